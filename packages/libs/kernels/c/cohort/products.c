/* Products of the matrix of calls, or of its transpose, with WIDTH vectors at once.
 *
 * The four calls in a byte pick a row of a table that holds their four terms already added, so a word of 32 calls takes
 * eight additions and no multiplication. Sums run in one order, so every target gives the same bits. */
#include "cohort/panel.h"
#include "regress/doubles.h"

#define WIDTH 8
#define ROW_VECTORS (WIDTH / DOUBLE_LANES)
#define TABLES 8
#define TABLE_CALLS 4
#define HALF_ROWS 16

typedef struct {
  Doubles part[ROW_VECTORS];
} Row;

typedef Row Table[HALF_ROWS * HALF_ROWS];

/* Row x + count * y of `sums` is row x of `terms` plus its row count + y. */
INLINE void add_each_to_each(const Row *terms, int count, Row *restrict sums) {
  for (int y = 0; y < count; y++) {
    UNROLL for (int x = 0; x < count; x++) {
      UNROLL for (int v = 0; v < ROW_VECTORS; v++) {
        sums[x + count * y].part[v] = terms[x].part[v] + terms[count + y].part[v];
      }
    }
  }
}

/* Call i of a word adds `weights[i]` times the value of its kind, which is in `values + i * value_step`. */
static void fill_tables(const Row *weights, const double *values, size_t value_step, Table *tables) {
  for (size_t table = 0; table < TABLES; table++) {
    Row terms[TABLE_CALLS * CALL_KINDS], halves[2 * HALF_ROWS];
    for (size_t call = 0; call < TABLE_CALLS; call++, weights++, values += value_step) {
      UNROLL for (int kind = 0; kind < CALL_KINDS; kind++) {
        UNROLL for (int v = 0; v < ROW_VECTORS; v++) {
          terms[call * CALL_KINDS + kind].part[v] = weights->part[v] * values[kind];
        }
      }
    }
    add_each_to_each(terms, CALL_KINDS, halves);
    add_each_to_each(terms + 2 * CALL_KINDS, CALL_KINDS, halves + HALF_ROWS);
    add_each_to_each(halves, HALF_ROWS, tables[table]);
  }
}

static void add_words(const uint64_t *words, size_t count, Table *tables, Row *restrict sums) {
  for (size_t i = 0; i < count; i++) {
    const Row *rows[TABLES];
    UNROLL for (int table = 0; table < TABLES; table++) rows[table] = &tables[table][words[i] >> 8 * table & 0xff];
    UNROLL for (int v = 0; v < ROW_VECTORS; v++) {
      Doubles first = (rows[0]->part[v] + rows[1]->part[v]) + (rows[2]->part[v] + rows[3]->part[v]);
      Doubles second = (rows[4]->part[v] + rows[5]->part[v]) + (rows[6]->part[v] + rows[7]->part[v]);
      sums[i].part[v] += first + second;
    }
  }
}

/* Adds to each of the first `samples` the sum over a chunk of its call's value times the variant's weights. `words`
 * comes from `transpose_columns`, and `values` is [variant][kind of call]. */
EXPORT uint32_t add_over_variants(const uint64_t *words, uint32_t columns, uint32_t samples, uint32_t variants,
                                  const double *values, const void *weights, void *tables, void *sums) {
  for (size_t first = 0; first < variants; first += WORD_CALLS) {
    fill_tables((const Row *)weights + first, values + first * CALL_KINDS, CALL_KINDS, tables);
    add_words(words + first * columns, samples, tables, sums);
  }
  return samples;
}

/* Adds to each variant of a chunk the sum over some columns of minor alleles times the sample's weights. */
EXPORT uint32_t add_over_samples(const uint64_t *chunk, uint32_t columns, uint32_t variants, const void *weights,
                                 void *tables, void *sums) {
  static const double COPIES[CALL_KINDS] = {[HET] = 1, [MINOR] = 2};
  for (size_t column = 0; column < columns; column++) {
    fill_tables((const Row *)weights + column * WORD_CALLS, COPIES, 0, tables);
    add_words(chunk + column * CHUNK_VARIANTS, variants, tables, sums);
  }
  return variants;
}

/* Adds to each variant of a chunk the weights of the samples that lack its call. */
EXPORT uint32_t add_over_missing(const uint64_t *chunk, uint32_t columns, uint32_t variants, const void *all_weights,
                                 void *all_sums) {
  Row *sums = all_sums;
  for (size_t column = 0; column < columns; column++, chunk += CHUNK_VARIANTS) {
    const Row *weights = (const Row *)all_weights + column * WORD_CALLS;
    uint16_t found[CHUNK_VARIANTS];
    size_t count = 0;
    for (size_t variant = 0; variant < variants; variant++) {
      found[count] = variant;
      count += calls_of_kind(chunk[variant], MISSING) != 0;
    }
    for (size_t i = 0; i < count; i++) {
      for (uint64_t bits = calls_of_kind(chunk[found[i]], MISSING); bits; bits &= bits - 1) {
        const Row *weight = &weights[__builtin_ctzll(bits) / 2];
        UNROLL for (int v = 0; v < ROW_VECTORS; v++) sums[found[i]].part[v] += weight->part[v];
      }
    }
  }
  return variants;
}

/* Gives each variant, as its weights, the values of the calls of WIDTH samples, from sample `first` of the columns. */
EXPORT uint32_t weigh_by_samples(const uint64_t *chunk, uint32_t first, const double *values, double *weights) {
  const uint64_t *column = chunk + (size_t)(first / WORD_CALLS) * CHUNK_VARIANTS;
  for (size_t variant = 0; variant < CHUNK_VARIANTS; variant++, values += CALL_KINDS) {
    uint64_t calls = column[variant] >> 2 * (first % WORD_CALLS);
    UNROLL for (int sample = 0; sample < WIDTH; sample++) *weights++ = values[calls >> 2 * sample & 3];
  }
  return first;
}
