/* Decompresses and decodes BGEN blocks one at a time, so that each is still in the cache. */
#include <stdlib.h>

#include "../decode/bgen.h"
#include "unpack.h"

/* As decode_bgen_rows. The library for the plan's compression must be there. */
EXPORT uint32_t decode_compressed_bgen_rows(const void *whole_plan, const uint8_t *blocks, const uint8_t *used,
                                            uint8_t *out) {
  const BgenPlan *plan = whole_plan;
  const bool is_zlib = plan->compression == BGEN_ZLIB;
  size_t largest = 1;
  for (uint32_t at = 0; at < plan->rows; at++) largest = greater(largest, plan->row[at].block_bytes);
  uint8_t *block = malloc(largest);
  void *codec = is_zlib ? open_inflater() : open_zstd_reader();
  BgenFault fault = block && codec ? BGEN_SOUND : BGEN_NO_MEMORY;
  for (uint32_t at = 0; at < plan->rows && !fault; at++) {
    const BgenRow *row = plan->row + at;
    bool is_ready = (at > 0 && row->start == row[-1].start) ||
                    (is_zlib ? inflate_zlib : read_zstd_frames)(codec, blocks + row->start, row->stored_bytes, block,
                                                                row->block_bytes);
    ((BgenTally *)(out + plan->tally_at))->row = at;
    fault = is_ready ? decode_bgen_row(plan, at, block, used, out) : BGEN_BAD_COMPRESSION;
  }
  if (codec) (is_zlib ? close_inflater : close_zstd_reader)(codec);
  free(block);
  return fault;
}
