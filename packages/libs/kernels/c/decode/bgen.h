/* Decodes the probability blocks of BGEN variants. src/decode/bgen.ts knows these layouts and numbers. */
#pragma once

#include "dosages.h"

typedef enum {
  BGEN_SOUND,
  BGEN_BAD_COMPRESSION,
  BGEN_BAD_LENGTH,
  BGEN_BAD_COUNTS,
  BGEN_BAD_FORMAT,
  BGEN_BAD_PLOIDY,
  BGEN_BAD_SUM,
  BGEN_POLYPLOID,
  BGEN_NO_MEMORY,
} BgenFault;

typedef enum { BGEN_PLAIN, BGEN_ZLIB, BGEN_ZSTD } BgenCompression;

/* One row to make: the copies of one allele of one variant. */
typedef struct {
  uint32_t start, stored_bytes; /* its block in the input */
  uint32_t block_bytes;         /* once decompressed */
  uint32_t alleles, allele;
} BgenRow;

typedef struct {
  uint32_t samples, layout, compression;
  uint32_t reach; /* see nearest_calls */
  uint32_t takes_polyploids;
  /* Where rows go in the output, after the calls. With no phase, that offset is 0. With no dosages, all share a row. */
  uint32_t phase_at, dosages_at, has_dosages, tally_at;
  uint32_t rows;
  BgenRow row[];
} BgenPlan;

typedef struct {
  uint32_t lost, polyploids;
  uint32_t row, sample; /* where a fault lies */
} BgenTally;

/* `block` is that of row `at`, decompressed. */
BgenFault decode_bgen_row(const BgenPlan *plan, uint32_t at, const uint8_t *block, const uint8_t *used, uint8_t *out);
