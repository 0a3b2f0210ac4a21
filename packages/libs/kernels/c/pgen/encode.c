/* Writes rows of calls, phase and dosages as .pgen records, each in its shortest form. */
#include "pgen/record.h"

/* Appends to an array of bits. It writes up to eight bytes past the last. */
typedef struct {
  uint8_t *at;
  uint64_t held;
  uint32_t count;
} BitWriter;

INLINE void put_bits(BitWriter *writer, uint64_t bits, uint32_t count) {
  writer->held |= bits << writer->count;
  writer->count += count;
  store_word(writer->at, writer->held);
  writer->at += writer->count / 8;
  writer->held >>= writer->count & ~7u;
  writer->count %= 8;
}

INLINE uint8_t *end_of_bits(const BitWriter *writer) { return writer->at + (writer->count > 0); }

INLINE uint8_t *put_varint(uint8_t *out, uint32_t value) {
  for (; value >= 0x80; value >>= 7) *out++ = value | 0x80;
  *out++ = value;
  return out;
}

/* Writes a difflist of samples, with their categories in `row` if that is given. */
static uint8_t *put_list(uint8_t *out, const uint32_t *list, uint32_t length, uint32_t samples, const uint8_t *row,
                         bool is_inverted) {
  out = put_varint(out, length);
  if (length == 0) return out;
  uint32_t groups = divide_up(length, LIST_GROUP), width = sample_number_bytes(samples);
  for (uint32_t group = 0; group < groups; group++) {
    for (uint32_t byte = 0; byte < width; byte++) *out++ = list[group * LIST_GROUP] >> 8 * byte;
  }
  uint8_t *sizes = out;
  out += groups - 1;
  for (uint32_t first = 0; row && first < length; first += 4) {
    uint32_t count = lesser(4, length - first), four = 0;
    for (uint32_t at = 0; at < count; at++) four |= call_in_row(row, list[first + at]) << 2 * at;
    *out++ = categories_of_calls(is_inverted ? inverted_calls(four) : four) & ((1 << 2 * count) - 1);
  }
  for (uint32_t group = 0; group < groups; group++) {
    uint8_t *start = out;
    uint32_t end = lesser(length, (group + 1) * LIST_GROUP);
    for (uint32_t at = group * LIST_GROUP + 1; at < end; at++) out = put_varint(out, list[at] - list[at - 1]);
    if (group + 1 < groups) sizes[group] = out - start - (LIST_GROUP - 1);
  }
  return out;
}

/* About the bytes of a list with categories. PLINK takes only lists of under an eighth of the samples, or a sixteenth
 * after a one-bit track, which is what `share` says. */
static uint32_t list_cost(uint32_t length, uint32_t samples, uint32_t share) {
  if (length >= samples / share) return UINT32_MAX / 2;
  return 1 + length + length / 4 + (length ? sample_number_bytes(samples) : 0);
}

/* A main track. `common` and `second` are the two commonest calls. */
typedef struct {
  uint32_t type, common, second;
} Form;

INLINE uint64_t inverted_word(uint64_t calls) { return calls ^ (~(calls ^ calls >> 1) & EACH_LOW_BIT) * 3; }

static Form choose_form(const uint8_t *row, const uint8_t *base, uint32_t samples) {
  uint32_t odd = 0, high = 0, both = 0, unlike = 0, unlike_inverted = 0;
  for (uint32_t word = 0; word < divide_up(samples, CALL_WORD); word++) {
    uint64_t calls = row_word(row, samples, word), before = base ? row_word(base, samples, word) : 0;
    odd += count_ones(calls & EACH_LOW_BIT);
    high += count_ones(calls & ~EACH_LOW_BIT);
    both += count_ones(calls & calls >> 1 & EACH_LOW_BIT);
    unlike += count_ones(nonzero_pairs(calls ^ before));
    unlike_inverted += count_ones(nonzero_pairs(inverted_word(calls) ^ before) & samples_in_word(samples, word));
  }
  uint32_t counts[4] = {
      [HOM_ALT] = samples - odd - high + both, [NO_CALL] = odd - both, [HET] = high - both, [HOM_REF] = both};
  uint32_t common = HOM_REF;
  for (uint32_t call = 0; call < 4; call++) common = counts[call] > counts[common] ? call : common;
  uint32_t second = common ^ 1;
  for (uint32_t call = 0; call < 4; call++) second = call != common && counts[call] > counts[second] ? call : second;

  uint32_t types[] = {SPARSE + (categories_of_calls(common) & 3), ONE_BIT, LIKE_BASE, LIKE_INVERTED_BASE};
  uint32_t costs[] = {
      list_cost(common == HET ? samples : samples - counts[common], samples, 8),
      1 + divide_up(samples, 8) + list_cost(samples - counts[common] - counts[second], samples, 16),
      list_cost(base ? unlike : samples, samples, 8),
      list_cost(base ? unlike_inverted : samples, samples, 8),
  };
  Form form = {PLAIN, common, second};
  for (uint32_t at = 0, least = divide_up(samples, 4); at < 4; at++) {
    if (costs[at] >= least) continue;
    least = costs[at];
    form.type = types[at];
  }
  return form;
}

/* The samples whose calls the form does not imply. */
INLINE uint64_t exceptions(Form form, uint64_t calls, const uint8_t *base, uint32_t samples, uint32_t word) {
  if (form.type >= SPARSE) return ~pairs_equal_to(calls, form.common);
  if (form.type == ONE_BIT) return ~(pairs_equal_to(calls, form.common) | pairs_equal_to(calls, form.second));
  return nonzero_pairs((form.type == LIKE_BASE ? calls : inverted_word(calls)) ^ row_word(base, samples, word));
}

static uint8_t *put_one_bit(uint8_t *out, Form form, const uint8_t *row, uint32_t samples) {
  uint32_t one = categories_of_calls(form.common) & 3, other = categories_of_calls(form.second) & 3;
  uint32_t lower = lesser(one, other), higher = greater(one, other);
  *out++ = 4 * lower + higher - lower;
  for (uint32_t word = 0; word < divide_up(samples, CALL_WORD); word++) {
    uint64_t flagged = pairs_equal_to(row_word(row, samples, word), call_of_category(higher));
    store_word(out + 4 * word, gather_bits(flagged & samples_in_word(samples, word), EACH_LOW_BIT));
  }
  return out + divide_up(samples, 8);
}

static uint8_t *put_calls(uint8_t *out, Form form, const uint8_t *row, const uint8_t *base, uint32_t samples,
                          uint32_t *list) {
  if (form.type == PLAIN) {
    uint32_t bytes = divide_up(samples, 4);
    for (uint32_t at = 0; at < bytes; at++) out[at] = categories_of_calls(row[at]);
    if (samples % 4) out[bytes - 1] &= (1 << 2 * (samples % 4)) - 1;
    return out + bytes;
  }
  if (form.type == ONE_BIT) out = put_one_bit(out, form, row, samples);
  uint32_t length = 0;
  for (uint32_t word = 0; word < divide_up(samples, CALL_WORD); word++) {
    uint64_t listed = exceptions(form, row_word(row, samples, word), base, samples, word);
    for (listed &= samples_in_word(samples, word); listed; listed &= listed - 1) {
      list[length++] = CALL_WORD * word + first_one(listed) / 2;
    }
  }
  return put_list(out, list, length, samples, row, form.type == LIKE_INVERTED_BASE);
}

/* Writes nothing if no heterozygote is phased. */
static uint8_t *put_phase(uint8_t *out, const uint8_t *row, const uint8_t *phase, uint32_t samples) {
  uint32_t words = divide_up(samples, CALL_WORD);
  uint64_t any_phased = 0, any_unphased = 0;
  for (uint32_t word = 0; word < words; word++) {
    uint64_t hets = pairs_equal_to(row_word(row, samples, word), HET), known = row_word(phase, samples, word) >> 1;
    any_phased |= hets & known;
    any_unphased |= hets & ~known;
  }
  if (!any_phased) return out;
  BitWriter bits = {out, 0, 0};
  put_bits(&bits, any_unphased != 0, 1);
  if (any_unphased) {
    for (uint32_t word = 0; word < words; word++) {
      uint64_t hets = pairs_equal_to(row_word(row, samples, word), HET);
      put_bits(&bits, gather_bits(row_word(phase, samples, word) >> 1, hets), count_ones(hets));
    }
    bits = (BitWriter){end_of_bits(&bits), 0, 0};
  }
  for (uint32_t word = 0; word < words; word++) {
    uint64_t order = row_word(phase, samples, word);
    uint64_t phased = pairs_equal_to(row_word(row, samples, word), HET) & order >> 1;
    put_bits(&bits, gather_bits(~order, phased), count_ones(phased));
  }
  return end_of_bits(&bits);
}

/* Lists the samples whose dosage says more than their call. The format forbids a call that is over half a copy from its
 * dosage, so such calls become missing, and are counted in `blanked`. */
static uint32_t list_dosages(uint8_t *row, const uint16_t *dosages, uint32_t samples, uint32_t *list,
                             uint32_t *blanked) {
  uint32_t length = 0;
  for (uint32_t sample = 0; sample < samples; sample++) {
    uint32_t dosage = dosages[sample], implied = dosage_of_call(call_in_row(row, sample));
    list[length] = sample;
    length += (dosage != implied) & (dosage != NO_DOSAGE);
    if (dosage - implied + ONE_COPY / 2 <= ONE_COPY || dosage == NO_DOSAGE || implied == NO_DOSAGE) continue;
    set_pair(row, sample, NO_CALL);
    ++*blanked;
  }
  return length;
}

static uint32_t dosage_type(uint32_t length, uint32_t samples) {
  if (length == 0) return 0;
  if (length <= samples / 9) return LISTED_DOSAGES;
  return samples - length <= samples / 16 ? ALL_DOSAGES : FLAGGED_DOSAGES;
}

static uint8_t *put_dosages(uint8_t *out, uint32_t type, const uint8_t *row, const uint16_t *dosages, uint32_t samples,
                            const uint32_t *list, uint32_t length) {
  if (type == ALL_DOSAGES) {
    for (uint32_t sample = 0; sample < samples; sample++, out += 2) {
      uint16_t dosage = dosages[sample] == NO_DOSAGE ? dosage_of_call(call_in_row(row, sample)) : dosages[sample];
      copy_bytes(out, &dosage, 2);
    }
    return out;
  }
  if (type == LISTED_DOSAGES) out = put_list(out, list, length, samples, NULL, false);
  if (type == FLAGGED_DOSAGES) {
    fill_bytes(out, 0, divide_up(samples, 8));
    for (uint32_t at = 0; at < length; at++) out[list[at] / 8] |= 1 << list[at] % 8;
    out += divide_up(samples, 8);
  }
  for (uint32_t at = 0; at < length; at++, out += 2) copy_bytes(out, dosages + list[at], 2);
  return out;
}

/* Encodes `count` rows, of which the first is variant `first` of its file. `tracks` says which of `phase` and `dosages`
 * are given. `base` keeps the row that later ones may refer to, and `lists` has room for twice the samples.
 * Gives the number of calls that `list_dosages` made missing. */
EXPORT uint32_t encode_pgen(uint8_t *calls, const uint8_t *phase, const uint16_t *dosages, uint32_t tracks,
                            uint32_t count, uint32_t samples, uint32_t first, uint8_t *base, uint32_t *lists,
                            uint8_t *out, uint8_t *types, uint32_t *lengths) {
  uint32_t bytes = divide_up(samples, 4), blanked = 0, *dosage_list = lists + samples;
  for (uint32_t at = 0; at < count; at++, calls += bytes) {
    const uint16_t *values = tracks & DOSAGE_TRACK ? dosages + (size_t)at * samples : NULL;
    uint32_t listed = values ? list_dosages(calls, values, samples, dosage_list, &blanked) : 0;
    bool starts_block = (first + at) % 65536 == 0;
    Form form = choose_form(calls, starts_block ? NULL : base, samples);
    uint8_t *start = out, *calls_end = put_calls(out, form, calls, base, samples, lists);
    if (form.type != LIKE_BASE && form.type != LIKE_INVERTED_BASE) copy_bytes(base, calls, bytes);
    out = tracks & PHASED ? put_phase(calls_end, calls, phase + (size_t)at * bytes, samples) : calls_end;
    types[at] = form.type | (out > calls_end ? PHASED : 0) | dosage_type(listed, samples);
    out = put_dosages(out, types[at] & DOSAGE_TRACK, calls, values, samples, dosage_list, listed);
    lengths[at] = out - start;
  }
  return blanked;
}
