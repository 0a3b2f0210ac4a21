/* Sums over variants of a value of each sample's dosage, for every sample and score.
 * Each sample's sum runs in the order of the variants, so it is the same on any target and in any shard. */
#include "decode/dosages.h"

/* The samples whose sums stay in the cache while the variants go by. */
#define TILE 256

/* What a variant adds to a score: `none` for everyone, and then so much for each unit of the first copy, for each of
 * the second, or for a missing dosage. */
typedef struct {
  double none, first, second, missing;
} Values;

/* `dosages` is [variant][sample], `values` is [variant][score], and `sums` is [score][sample]. */
EXPORT uint32_t add_dosage_scores(const uint16_t *dosages, uint32_t variants, uint32_t samples, const void *values,
                                  uint32_t scores, double *restrict sums) {
  for (size_t start = 0; start < samples; start += TILE) {
    size_t length = lesser(TILE, samples - start);
    for (size_t variant = 0; variant < variants; variant++) {
      const uint16_t *row = dosages + variant * samples + start;
      double firsts[TILE], seconds[TILE], gaps[TILE];
      for (size_t at = 0; at < length; at++) {
        int32_t is_missing = row[at] == NO_DOSAGE, known = row[at] & (is_missing - 1);
        int32_t first = known < ONE_COPY ? known : ONE_COPY;
        firsts[at] = first;
        seconds[at] = known - first;
        gaps[at] = is_missing;
      }
      for (size_t score = 0; score < scores; score++) {
        Values per = ((const Values *)values)[variant * scores + score];
        if (per.none == 0 && per.first == 0 && per.second == 0 && per.missing == 0) continue;
        double *restrict sum = sums + score * samples + start;
        for (size_t at = 0; at < length; at++) {
          sum[at] += (per.none + per.first * firsts[at]) + (per.second * seconds[at] + per.missing * gaps[at]);
        }
      }
    }
  }
  return variants;
}
