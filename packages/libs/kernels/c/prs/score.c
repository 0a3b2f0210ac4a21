/* Sums over variants of a value for each kind of call, for every sample and score.
 *
 * A sample's calls at four variants make one byte, which picks a row of a table that holds the four values already added.
 * Scores lie side by side in panels of 1 or WIDE. Within a word of 32 calls, sample 4 j + k has place 8 k + j.
 * Sums run in one order, so every target gives the same bits. */
#include "regress/doubles.h"

#define TABLES 8
#define VARIANTS_PER_TABLE 4
#define CALL_KINDS 4
#define TABLE_ROWS 256
#define CALLS_PER_WORD 32
#define WIDE 8

/* Turns TABLES × 4 rows of calls into TABLES rows of one byte a sample. */
EXPORT uint32_t index_score_tables(const uint64_t *calls, uint32_t words, uint64_t *restrict indexes) {
  const uint64_t first_calls = 0x0303030303030303;
  for (size_t table = 0; table < TABLES; table++, calls += (size_t)VARIANTS_PER_TABLE * words) {
    for (size_t word = 0; word < words; word++) {
      UNROLL for (int k = 0; k < 4; k++) {
        uint64_t bytes = 0;
        UNROLL for (size_t variant = 0; variant < VARIANTS_PER_TABLE; variant++) {
          bytes |= (calls[variant * words + word] >> 2 * k & first_calls) << 2 * variant;
        }
        *indexes++ = bytes;
      }
    }
  }
  return words;
}

/* Rows are made for the first variant, then the first two, and so on. The rows of kind 0 are the source of the others. */
INLINE void fill_table(const double *values, double *restrict table, const int width) {
  copy_bytes(table, values, CALL_KINDS * width * sizeof(double));
  for (int rows = CALL_KINDS; rows < TABLE_ROWS; rows *= CALL_KINDS) {
    values += CALL_KINDS * width;
    for (int kind = CALL_KINDS - 1; kind >= 0; kind--) {
      for (int row = 0; row < rows; row++) {
        double *to = table + (kind * rows + row) * width;
        const double *from = table + row * width, *value = values + kind * width;
        if (width == 1) *to = *from + *value;
        else {
          UNROLL for (int k = 0; k < WIDE; k += DOUBLE_LANES) {
            store_doubles(to + k, load_doubles(from + k) + load_doubles(value + k));
          }
        }
      }
    }
  }
}

INLINE void add_panel(const uint8_t *indexes, size_t places, const double *values, double *restrict tables,
                      double *restrict sums, const int width) {
  for (int table = 0; table < TABLES; table++) {
    fill_table(values + table * VARIANTS_PER_TABLE * CALL_KINDS * width, tables + table * TABLE_ROWS * width, width);
  }
  for (size_t place = 0; place < places; place++, sums += width) {
    const double *rows[TABLES];
    UNROLL for (size_t table = 0; table < TABLES; table++) {
      rows[table] = tables + (table * TABLE_ROWS + indexes[table * places + place]) * width;
    }
    if (width == 1) {
      *sums += ((*rows[0] + *rows[1]) + (*rows[2] + *rows[3])) + ((*rows[4] + *rows[5]) + (*rows[6] + *rows[7]));
      continue;
    }
    UNROLL for (int k = 0; k < WIDE; k += DOUBLE_LANES) {
      Doubles pairs[TABLES / 2];
      UNROLL for (int pair = 0; pair < TABLES / 2; pair++) {
        pairs[pair] = load_doubles(rows[2 * pair] + k) + load_doubles(rows[2 * pair + 1] + k);
      }
      store_doubles(sums + k, load_doubles(sums + k) + ((pairs[0] + pairs[1]) + (pairs[2] + pairs[3])));
    }
  }
}

/* `values` is [variant][kind of call][width], and `sums` is [place][width]. */
EXPORT uint32_t add_score_panel(const uint8_t *indexes, uint32_t words, const double *values, uint32_t width,
                                double *restrict tables, double *restrict sums) {
  size_t places = (size_t)words * CALLS_PER_WORD;
  if (width == 1) add_panel(indexes, places, values, tables, sums, 1);
  else add_panel(indexes, places, values, tables, sums, WIDE);
  return words;
}
