#pragma once

#include "kernel.h"

/* Two variants over the samples called at both. */
typedef struct {
  double haplotypes;  /* twice the samples */
  double x, y;        /* haplotypes with each variant's minor allele */
  double together;    /* haplotypes known to carry both */
  double ambiguous;   /* samples that are heterozygous at both, and unphased at either */
} TwoLoci;

/* D times the square of the number of haplotypes, if `together` of them carry both minor alleles. */
INLINE double scaled_d(const TwoLoci *loci, double together) { return loci->haplotypes * together - loci->x * loci->y; }

/* The same at the haplotype frequencies of greatest likelihood. */
double likeliest_scaled_d(const TwoLoci *loci);

/* |D'|, for variants that both vary. */
double d_prime(const TwoLoci *loci, double scaled_d);
