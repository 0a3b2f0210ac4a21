/* The track of a .pgen record that tells its ALTs apart. It patches samples with one ALT, then those with two. */
#include "pgen/tracks.h"

enum { FLAGGED_PATCHES = 0, LISTED_PATCHES = 1, NO_PATCHES = 15 };

/* The bits that tell `choices` things apart. */
static uint32_t code_bits(uint32_t choices) {
  uint32_t bits = choices > 1;
  while (bits < 16 && choices > 1u << bits) bits *= 2;
  return choices > 65536 ? 24 : bits;
}

/* Lists the samples to patch, among those whose call in `categories` is `call`. Gives their number, or DAMAGED. */
static uint32_t list_patches(Cursor *cursor, uint32_t form, const uint8_t *categories, uint32_t call, uint32_t *list) {
  if (form == NO_PATCHES) return 0;
  if (form == LISTED_PATCHES) {
    uint32_t length = read_list(cursor, NULL, list);
    for (uint32_t at = 0; length != DAMAGED && at < length; at++) {
      if (call_in_row(categories, list[at]) != call) return DAMAGED;
    }
    return length;
  }
  if (form != FLAGGED_PATCHES) return DAMAGED;
  uint32_t samples = cursor->samples, length = 0, flag = 0;
  for (uint32_t word = 0; word < divide_up(samples, CALL_WORD); word++) {
    if (flag / 8 > (size_t)(cursor->end - cursor->at)) return DAMAGED;
    uint64_t members = pairs_equal_to(row_word(categories, samples, word), call) & samples_in_word(samples, word);
    for (uint64_t ones = scatter_bits(bits_at(cursor->at, flag, CALL_WORD), members); ones; ones &= ones - 1) {
      list[length++] = CALL_WORD * word + first_one(ones) / 2;
    }
    flag += count_ones(members);
  }
  return take_bits(cursor, flag) ? length : DAMAGED;
}

static bool patch_one_alt(Cursor *cursor, Split split, const uint32_t *list, uint32_t length, uint8_t *row) {
  uint32_t width = code_bits(split.alts - 1);
  const uint8_t *codes = length == DAMAGED ? NULL : take_bits(cursor, (uint64_t)length * width);
  for (uint32_t at = 0; codes && at < length; at++) {
    uint32_t allele = 2 + bits_at(codes, (uint64_t)at * width, width);
    if (allele > split.alts) return false;
    set_pair(row, list[at], allele == split.alt ? HET : HOM_REF);
  }
  return codes;
}

static bool patch_two_alts(Cursor *cursor, Split split, const uint32_t *list, uint32_t length, uint8_t *row) {
  // With two ALTs the later allele can only be the second, and is left out.
  uint32_t width = code_bits(split.alts), stride = split.alts == 2 ? 1 : 2 * width;
  const uint8_t *codes = length == DAMAGED ? NULL : take_bits(cursor, (uint64_t)length * stride);
  for (uint32_t at = 0; codes && at < length; at++) {
    uint32_t earlier = 1 + bits_at(codes, (uint64_t)at * stride, width);
    uint32_t later = split.alts == 2 ? 2 : 1 + bits_at(codes, (uint64_t)at * stride + width, width);
    if (earlier > later || later > split.alts) return false;
    set_pair(row, list[at], call_of_category((earlier == split.alt) + (later == split.alt)));
    set_pair(split.hets, list[at], earlier != later);
    set_pair(split.lower, list[at], earlier == split.alt);
  }
  return codes;
}

bool read_pgen_alleles(Cursor *cursor, uint32_t type, const uint8_t *categories, Split split, uint32_t *list,
                       uint8_t *row) {
  // Until it is patched, every ALT is the first.
  uint32_t samples = cursor->samples;
  for (uint32_t word = 0; word < divide_up(samples, CALL_WORD); word++) {
    uint64_t calls = row_word(categories, samples, word), present = samples_in_word(samples, word);
    uint64_t no_carriers = present | (present & ~pairs_equal_to(calls, NO_CALL)) << 1;
    set_row_word(row, samples, word, split.alt == 1 ? calls : no_carriers);
    set_row_word(split.hets, samples, word, pairs_equal_to(calls, HET));
  }
  fill_bytes(split.lower, 0, divide_up(samples, 4));
  if (!(type & MULTI_ALLELIC)) return true;

  const uint8_t *forms = take(cursor, 1);
  return forms && patch_one_alt(cursor, split, list, list_patches(cursor, *forms % 16, categories, HET, list), row) &&
         patch_two_alts(cursor, split, list, list_patches(cursor, *forms / 16, categories, HOM_ALT, list), row);
}
