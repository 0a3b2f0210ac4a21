/* See ../exports.h. */
KERNEL(uint32_t, mirror_band, ARRAY(void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3))
KERNEL(uint32_t, taper_band, ARRAY(void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       ARRAY(const float, 4))
KERNEL(uint32_t, predict_band, ARRAY(void, 0), ARRAY(const void, 1), NUMBER(uint32_t, 2), NUMBER(uint32_t, 3),
       ARRAY(const uint32_t, 4), ARRAY(const uint32_t, 5), ARRAY(const float, 6), NUMBER(uint32_t, 7),
       NUMBER(float, 8), NUMBER(float, 9))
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
KERNEL(uint32_t, add_dosage_scores, ARRAY(const uint16_t, 0), NUMBER(uint32_t, 1), NUMBER(uint32_t, 2),
       ARRAY(const void, 3), NUMBER(uint32_t, 4), ARRAY(double, 5))
