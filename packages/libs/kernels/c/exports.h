/* The functions that TypeScript may call, with their parameters: ARRAY(type, place) takes a typed array as a pointer,
 * and NUMBER(type, place) takes a number. Each function returns a number.
 *
 *     KERNEL(result type, name, parameters...)
 */
KERNEL(uint32_t, bytes_to_alignment, ARRAY(const uint8_t, 0))

KERNEL(uint32_t, zstd_version_at_least, NUMBER(uint32_t, 0))
KERNEL(double, zstd_compress, ARRAY(const uint8_t, 0), NUMBER(size_t, 1), ARRAY(uint8_t, 2), NUMBER(size_t, 3),
       NUMBER(int, 4))
KERNEL(double, zstd_decompress, ARRAY(const uint8_t, 0), NUMBER(size_t, 1), ARRAY(uint8_t, 2), NUMBER(size_t, 3))
KERNEL(uint32_t, shuffle_bytes, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), ARRAY(uint8_t, 3))
KERNEL(uint32_t, unshuffle_bytes, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), ARRAY(uint8_t, 3))
KERNEL(uint32_t, copy_without_absent, ARRAY(const void, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), ARRAY(void, 3))
KERNEL(uint32_t, count_outside, ARRAY(const void, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), NUMBER(double, 3))
KERNEL(uint32_t, add_scores, ARRAY(const void, 0), NUMBER(uint32_t, 1), NUMBER(double, 2), NUMBER(double, 3),
       NUMBER(double, 4), ARRAY(const uint32_t, 5), NUMBER(uint32_t, 6), ARRAY(const double, 7), NUMBER(double, 8),
       ARRAY(const uint32_t, 9), NUMBER(uint32_t, 10), NUMBER(uint32_t, 11), ARRAY(double, 12), ARRAY(const double, 13),
       NUMBER(uint32_t, 14), NUMBER(uint32_t, 15))
KERNEL(uint32_t, add_products, ARRAY(const void, 0), NUMBER(uint32_t, 1), NUMBER(double, 2), NUMBER(double, 3),
       ARRAY(const uint32_t, 4), NUMBER(uint32_t, 5), NUMBER(uint32_t, 6), NUMBER(uint32_t, 7), ARRAY(const double, 8),
       ARRAY(double, 9))
KERNEL(uint32_t, remove_components, ARRAY(const double, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), ARRAY(double, 3))
KERNEL(uint32_t, write_number_line, ARRAY(const double, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), ARRAY(uint8_t, 3))

KERNEL(uint32_t, store_calls, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), ARRAY(void, 5), ARRAY(uint64_t, 6))
KERNEL(uint32_t, store_phase, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), ARRAY(void, 5), ARRAY(uint64_t, 6))
KERNEL(uint32_t, view_block, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), ARRAY(uint8_t, 3))
KERNEL(uint32_t, fill_tile, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), ARRAY(uint8_t, 2))
KERNEL(uint32_t, list_rows, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), ARRAY(const void, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), ARRAY(const uint8_t, 5), ARRAY(uint32_t, 6), ARRAY(uint16_t, 7))
KERNEL(uint32_t, choose_bases, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), ARRAY(const void, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), ARRAY(uint8_t, 5))
KERNEL(uint32_t, add_bases, ARRAY(const void, 0), NUMBER(uint32_t, 1), ARRAY(const uint8_t, 2), ARRAY(void, 3))
KERNEL(uint32_t, add_lists, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), ARRAY(const void, 2), NUMBER(uint32_t, 3),
       ARRAY(const uint32_t, 4), ARRAY(const uint16_t, 5), ARRAY(void, 6))
KERNEL(uint32_t, write_rows, ARRAY(const void, 0), ARRAY(const void, 1), ARRAY(const void, 2), ARRAY(const void, 3),
       NUMBER(uint32_t, 4), NUMBER(uint32_t, 5), ARRAY(uint8_t, 6), NUMBER(uint32_t, 7), ARRAY(uint32_t, 8))
KERNEL(uint32_t, write_pairs, ARRAY(const void, 0), ARRAY(const void, 1), ARRAY(const void, 2), ARRAY(const void, 3),
       NUMBER(uint32_t, 4), ARRAY(uint32_t, 5), ARRAY(uint32_t, 6), ARRAY(double, 7), ARRAY(uint32_t, 8),
       NUMBER(uint32_t, 9), ARRAY(double, 10))
KERNEL(uint32_t, write_pair_lines, ARRAY(const void, 0), NUMBER(uint32_t, 1), ARRAY(const uint8_t, 2),
       ARRAY(const void, 3), NUMBER(uint32_t, 4), ARRAY(const uint32_t, 5), ARRAY(const uint32_t, 6),
       ARRAY(const uint32_t, 7), ARRAY(const double, 8), ARRAY(const double, 9), ARRAY(uint8_t, 10))
#ifdef __AVX512F__
KERNEL(uint32_t, split_rows, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), ARRAY(const void, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), ARRAY(int32_t, 5), ARRAY(uint8_t, 6))
KERNEL(uint32_t, split_page, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), ARRAY(int32_t, 2), ARRAY(uint8_t, 3))
KERNEL(uint32_t, add_popcounts, ARRAY(const uint8_t, 0), ARRAY(const int32_t, 1), NUMBER(uint32_t, 2),
       NUMBER(uint32_t, 3), ARRAY(const void, 4), NUMBER(uint32_t, 5), ARRAY(const int32_t, 6), ARRAY(const uint8_t, 7),
       ARRAY(void, 8))
#endif

KERNEL(uint32_t, scan_vcf, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), NUMBER(uint32_t, 5), ARRAY(void, 6), ARRAY(uint8_t, 7), ARRAY(uint8_t, 8))
KERNEL(uint32_t, blank_weak_calls, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2),
       NUMBER(uint32_t, 3), ARRAY(const uint8_t, 4), ARRAY(void, 5), ARRAY(uint8_t, 6), ARRAY(uint8_t, 7))
KERNEL(uint32_t, pick_calls, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2),
       ARRAY(const uint32_t, 3), NUMBER(uint32_t, 4), ARRAY(uint8_t, 5))
#ifndef __wasm__
KERNEL(uint32_t, can_inflate)
KERNEL(uint32_t, inflate_members, ARRAY(const uint8_t, 0), NUMBER(size_t, 1), ARRAY(uint8_t, 2), NUMBER(size_t, 3))
#endif

KERNEL(uint32_t, count_chosen_calls, ARRAY(const uint64_t, 0), ARRAY(const uint64_t, 1), NUMBER(uint32_t, 2),
       ARRAY(uint32_t, 3))
KERNEL(uint32_t, list_chosen_calls, ARRAY(const uint64_t, 0), ARRAY(const uint64_t, 1), NUMBER(uint32_t, 2),
       ARRAY(const uint32_t, 3), ARRAY(const float, 4), ARRAY(uint32_t, 5), ARRAY(float, 6), ARRAY(uint32_t, 7))
KERNEL(uint32_t, sum_listed_rows, ARRAY(const double, 0), NUMBER(uint32_t, 1), ARRAY(const uint32_t, 2),
       ARRAY(const float, 3), NUMBER(uint32_t, 4), ARRAY(double, 5))
KERNEL(uint32_t, add_to_listed_rows, ARRAY(double, 0), NUMBER(uint32_t, 1), ARRAY(const uint32_t, 2),
       ARRAY(const float, 3), NUMBER(uint32_t, 4), ARRAY(const double, 5))
KERNEL(uint32_t, multiply_listed_rows, ARRAY(const double, 0), NUMBER(uint32_t, 1), ARRAY(const uint32_t, 2),
       NUMBER(uint32_t, 3), NUMBER(uint32_t, 4), ARRAY(double, 5))
KERNEL(uint32_t, logistic_sums, ARRAY(const double, 0), ARRAY(const double, 1), NUMBER(uint32_t, 2),
       NUMBER(uint32_t, 3), ARRAY(const double, 4), NUMBER(uint32_t, 5), ARRAY(const double, 6), ARRAY(double, 7),
       ARRAY(double, 8))

KERNEL(uint32_t, mirror_band, ARRAY(void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3))
KERNEL(uint32_t, taper_band, ARRAY(void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       ARRAY(const float, 4))
KERNEL(uint32_t, add_band_rows, ARRAY(const void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       NUMBER(uint32_t, 4), ARRAY(const double, 5), ARRAY(double, 6))
KERNEL(double, sum_band_squares, ARRAY(const void, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2))
KERNEL(uint32_t, variational_sweep, ARRAY(const void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2),
       NUMBER(uint32_t, 3), ARRAY(const void, 4), ARRAY(const void, 5), NUMBER(uint32_t, 6), ARRAY(double, 7),
       ARRAY(double, 8), ARRAY(void, 9), ARRAY(void, 10))
KERNEL(uint32_t, gibbs_sweep, ARRAY(const void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       ARRAY(const void, 4), ARRAY(const void, 5), ARRAY(float, 6), ARRAY(uint8_t, 7), ARRAY(float, 8), ARRAY(void, 9),
       ARRAY(uint64_t, 10), ARRAY(void, 11))
KERNEL(uint32_t, gibbs_jumps, ARRAY(const void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       ARRAY(const void, 4), ARRAY(const void, 5), ARRAY(float, 6), ARRAY(uint8_t, 7), ARRAY(float, 8),
       ARRAY(uint32_t, 9), ARRAY(uint64_t, 10), NUMBER(uint32_t, 11), NUMBER(uint32_t, 12))

KERNEL(uint32_t, index_score_tables, ARRAY(const uint64_t, 0), NUMBER(uint32_t, 1), ARRAY(uint64_t, 2))
KERNEL(uint32_t, add_score_panel, ARRAY(const uint8_t, 0), NUMBER(uint32_t, 1), ARRAY(const double, 2),
       NUMBER(uint32_t, 3), ARRAY(double, 4), ARRAY(double, 5))
