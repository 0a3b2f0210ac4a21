/* The readers of a record's tracks, in their order. Each is false if the record is damaged. */
#pragma once

#include "pgen/cursor.h"

/* What a record of several ALTs says beyond the calls of one. Each row has the low bit of a sample's pair. */
typedef struct {
  uint32_t alts, alt;
  /* The samples with two different alleles, whichever these are. */
  uint8_t *hets;
  /* Those of them whose other allele comes later than `alt`. */
  uint8_t *lower;
} Split;

bool read_pgen_calls(Cursor *cursor, uint32_t type, const uint8_t *base, uint8_t *row);

/* Makes `row` the calls of one ALT, from `categories`, which takes all ALTs as one. */
bool read_pgen_alleles(Cursor *cursor, uint32_t type, const uint8_t *categories, Split split, uint32_t *list,
                       uint8_t *row);

/* `split` is null for a record of one ALT. With no `phase`, the track is passed over. */
bool read_pgen_phase(Cursor *cursor, const uint8_t *row, const Split *split, uint8_t *phase);

/* Samples without a dosage get that of their call. */
bool read_pgen_dosages(Cursor *cursor, uint32_t type, const uint8_t *row, uint32_t *list, uint16_t *dosages);

/* A record, and which of its ALTs to make a row of. With `alt` 0 it is read only as the base of later records. */
typedef struct {
  uint32_t start, length, type, alts, alt;
} Step;

INLINE bool needs_base(uint32_t type) { return (type & MAIN_TRACK & ~1) == LIKE_BASE; }
