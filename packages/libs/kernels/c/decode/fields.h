/* The dosage of a biallelic record's DS or GP, by the rules of genotypes/src/vcf/dosages.ts. Each function gives
 * UNUSUAL for values that it leaves to that general parser. A haploid sample's dosage counts twice. */
#pragma once

#include "dosages.h"

#define UNUSUAL 0x10000

INLINE uint32_t dosage_of_ds(double ds, bool is_haploid) {
  double copies = is_haploid ? 2 * ds : ds;
  return copies >= 0 && copies <= 2 ? (uint32_t)(copies * ONE_COPY + 0.5) : UNUSUAL;
}

/* `gp` has two values for a haploid sample, and three for a diploid one. */
INLINE uint32_t dosage_of_gp(const double gp[3], uint32_t count) {
  if (count != 2 && count != 3) return UNUSUAL;
  double last = gp[count - 1], het = count == 3 ? gp[1] : 0, total = gp[0] + het + last;
  if (!(gp[0] >= 0 && het >= 0 && last >= 0)) return UNUSUAL;
  if (total == 0) return NO_DOSAGE;
  return total > 0.95 && total < 1.05 ? (uint32_t)((het + last + last) / total * ONE_COPY + 0.5) : UNUSUAL;
}
