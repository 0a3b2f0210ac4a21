/* Packs the common forms of VCF calls, 32 samples to a word, in the layout of a PLINK .bed. */
#pragma once

#include "../vector.h"

#ifdef __wasm__
#include <wasm_simd128.h>
#endif

#define WORD_SAMPLES 32
#define PLAIN_CELL_BYTES 4
#define LOW_BITS 0x5555555555555555u

/* Two bits a sample, as in the packed word. The low one is about its first allele, the high one about its second. */
typedef struct {
  uint64_t ones; /* the allele is 1 */
  uint64_t dots; /* the allele is . */
  uint64_t bars; /* the allele is followed by | */
} Alleles;

/* The top bit of each 16-bit lane. */
INLINE uint64_t top_bits(Shorts lanes) {
#if defined(__AVX512F__)
  return _mm512_movepi16_mask((__m512i)lanes);
#elif defined(__AVX2__)
  return _pext_u32((uint32_t)_mm256_movemask_epi8((__m256i)lanes), 0xaaaaaaaau);
#elif defined(__ARM_NEON)
  return vaddvq_u16((uint16x8_t)(lanes >> 15 << (Shorts){0, 1, 2, 3, 4, 5, 6, 7}));
#else
  return wasm_i16x8_bitmask((v128_t)lanes);
#endif
}

/* Reads 32 cells of exactly `a/b<TAB>` or `a|b<TAB>`, each allele being 0, 1 or a dot. False for anything else.
 *
 * A 16-bit lane holds an allele and the byte after it. Of the bytes allowed, one bit tells each apart:
 *
 *     0  0011 0000      /    0010 1111
 *     1  0011 0001      |    0111 1100
 *     .  0010 1110      TAB  0000 1001
 *               ^^ one        ^ bar
 *               dot
 */
INLINE bool read_plain_cells(const uint8_t *text, Alleles *alleles) {
  const Shorts slashes = (Shorts)((Ints){0} + ('/' | '\t' << 16));
  const Shorts bars = (Shorts)((Ints){0} + ('|' | '\t' << 16));
  Alleles found = {0, 0, 0};
  uint64_t valid = 0;
  UNROLL
  for (int lane = 0; lane < 2 * WORD_SAMPLES; lane += VECTOR_BYTES / 2) {
    Shorts lanes = (Shorts)load_vector(text + 2 * lane);
    Shorts allele = lanes & 0xff, after = lanes >> 8;
    Shorts is_allele = (Shorts)(((allele | 1) == '1') | (allele == '.'));
    valid |= top_bits(is_allele & (Shorts)((after == slashes) | (after == bars))) << lane;
    found.ones |= top_bits(lanes << 15) << lane;
    found.dots |= top_bits(lanes << 14) << lane;
    found.bars |= top_bits(lanes << 1) << lane;
  }
  if (~valid) return false;
  *alleles = found;
  return true;
}

/* The first tab or line ending at or after `at`, or any other byte below 14; `end` if there is none. */
INLINE const uint8_t *find_break(const uint8_t *at, const uint8_t *end) {
  const uint64_t each_byte = 0x0101010101010101u;
  for (; end - at >= 8; at += 8) {
    uint64_t word = load_word(at);
    uint64_t low = (word - each_byte * ('\r' + 1)) & ~word & each_byte * 0x80;
    if (low) return at + __builtin_ctzll(low) / 8;
  }
  while (at < end && *at > '\r') at++;
  return at;
}

INLINE bool is_plain_allele(uint8_t byte) { return (byte | 1) == '1' || byte == '.'; }

/* Reads one haploid or diploid call of such alleles, and passes over any fields after it. Gives the end of the cell, or
 * NULL if the call starts in any other way. The caller checks what stands there. */
INLINE const uint8_t *read_cell(const uint8_t *at, const uint8_t *end, int sample, Alleles *alleles) {
  if (at == end || !is_plain_allele(*at)) return NULL;
  uint64_t first = *at++, second = first;
  if (end - at >= 2 && (*at == '/' || *at == '|') && is_plain_allele(at[1])) {
    alleles->bars |= (uint64_t)(*at == '|') << 2 * sample;
    second = at[1];
    at += 2;
  }
  alleles->ones |= ((first & 1) | (second & 1) << 1) << 2 * sample;
  alleles->dots |= ((first & 2) >> 1 | (second & 2)) << 2 * sample;
  return at < end && *at == ':' ? find_break(at, end) : at;
}

INLINE bool has_half_call(Alleles alleles) { return (alleles.dots ^ alleles.dots >> 1) & LOW_BITS; }

/* 00 for 1/1, 10 for 0/1, 11 for 0/0 and 01 for a missing call. */
INLINE uint64_t call_word(Alleles alleles) {
  uint64_t first = alleles.ones, second = alleles.ones >> 1;
  return (~(first | second) & LOW_BITS) | (~((first & second) | alleles.dots) & LOW_BITS) << 1;
}

/* 10 for 1|0, 11 for 0|1 and 00 for all else. */
INLINE uint64_t phase_word(Alleles alleles) {
  uint64_t first = alleles.ones, second = alleles.ones >> 1;
  uint64_t phased_hets = (first ^ second) & alleles.bars & LOW_BITS;
  return phased_hets << 1 | (phased_hets & second);
}
