/* Reads DS and GP from the text of a biallelic VCF record. */
#include "fields.h"

/* Within these, one division gives the nearest double. */
#define MAX_DIGITS 15
#define MAX_DECIMALS 22
#define BAD_LIST 4

static const double POWERS_OF_TEN[MAX_DECIMALS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

INLINE bool is_digit(const uint8_t *at, const uint8_t *end) { return at < end && (uint8_t)(*at - '0') <= 9; }
INLINE bool is_field_end(const uint8_t *at, const uint8_t *end) { return at == end || *at == ':' || *at == '\t'; }

/* Reads a number such as 1, 0.25 or 5e-05, and moves past it. Negative for any other text. */
INLINE double read_number(const uint8_t **place, const uint8_t *end) {
  const uint8_t *at = *place;
  uint64_t whole = 0;
  uint32_t digits = 0, decimals = 0;
  for (; is_digit(at, end); digits++) whole = whole * 10 + (*at++ - '0');
  if (at < end && *at == '.') {
    for (at++; is_digit(at, end); decimals++) whole = whole * 10 + (*at++ - '0');
  }
  digits += decimals;
  if (end - at >= 4 && at[0] == 'e' && at[1] == '-' && is_digit(at + 2, end) && is_digit(at + 3, end)) {
    decimals += (at[2] - '0') * 10 + (at[3] - '0');
    at += 4;
  }
  *place = at;
  return digits == 0 || digits > MAX_DIGITS || decimals > MAX_DECIMALS ? -1 : (int64_t)whole / POWERS_OF_TEN[decimals];
}

/* Reads a field of up to three numbers, and gives their count: 0 for a dot, and BAD_LIST for anything else. */
INLINE uint32_t read_list(const uint8_t **at, const uint8_t *end, double values[3]) {
  if (is_field_end(*at, end) || (**at == '.' && is_field_end(*at + 1, end))) return 0;
  for (uint32_t count = 0; count < 3; ++*at) {
    if ((values[count++] = read_number(at, end)) < 0) break;
    if (is_field_end(*at, end)) return count;
    if (**at != ',') break;
  }
  return BAD_LIST;
}

/* `text` is the sample columns, whose GT is known to be sound. A field's place in FORMAT is -1 if it has none.
 * False, with `dosages` spoilt, if the record needs the general parser. */
EXPORT uint32_t read_vcf_dosages(const uint8_t *text, uint32_t length, int32_t gt_field, int32_t ds_field,
                                 int32_t gp_field, uint32_t samples, const uint8_t *is_wanted, uint16_t *dosages) {
  const uint8_t *at = text, *end = text + length;
  for (uint32_t sample = 0; sample < samples; sample++) {
    double ds[3], gp[3];
    uint32_t ds_count = 0, gp_count = 0, ploidy = 2;
    for (int32_t field = 0;; field++, at++) {
      if (field == ds_field) ds_count = read_list(&at, end, ds);
      else if (field == gp_field && ds_count == 0) gp_count = read_list(&at, end, gp);
      else if (field == gt_field && !is_field_end(at, end)) {
        if (*at == ' ') return false;
        for (ploidy = 1, at++; !is_field_end(at, end); at++) ploidy += *at == '/' || *at == '|';
      }
      while (!is_field_end(at, end)) at++;
      if (at == end || *at == '\t') break;
    }
    if (at < end) at++;
    uint32_t dosage = NO_DOSAGE;
    if (is_wanted[sample] && ploidy <= 2) {
      if (ds_count > 0) dosage = ds_count == 1 ? dosage_of_ds(ds[0], ploidy == 1) : UNUSUAL;
      else if (gp_count > 0) dosage = dosage_of_gp(gp, gp_count);
    }
    if (dosage == UNUSUAL) return false;
    dosages[sample] = dosage;
  }
  return true;
}
