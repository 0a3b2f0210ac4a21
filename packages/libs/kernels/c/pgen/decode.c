/* Turns .pgen records into rows of calls, phase and dosages. */
#include "pgen/tracks.h"

/* Reads what follows the main track, as far as `phase` and `dosages`, which may be null, call for it. */
static bool read_other_tracks(Cursor *cursor, uint32_t type, const uint8_t *row, const Split *split, uint32_t *list,
                              uint8_t *phase, uint16_t *dosages) {
  if (type & PHASED) {
    if (!phase && !dosages) return true;
    if (!read_pgen_phase(cursor, row, split, phase)) return false;
  } else if (phase) fill_bytes(phase, 0, divide_up(cursor->samples, 4));
  if (!dosages && type & DOSAGE_TRACK) return true;
  return (!dosages || read_pgen_dosages(cursor, type, row, list, dosages)) && cursor->at == cursor->end;
}

/* `tracks` says which of `phase` and `dosages` to fill. `rows` has room for four rows, and keeps in the first the base
 * for the next call. Gives the number of steps that were done: fewer than `count` if a record is damaged. */
EXPORT uint32_t decode_pgen(const uint8_t *records, const void *plan, uint32_t count, uint32_t samples, uint32_t tracks,
                            uint8_t *rows, uint32_t *list, uint8_t *calls, uint8_t *phase, uint16_t *dosages) {
  size_t bytes = divide_up(samples, 4);
  const uint8_t *base = rows;
  if (!(tracks & PHASED)) phase = NULL;
  if (!(tracks & DOSAGE_TRACK)) dosages = NULL;
  for (uint32_t done = 0; done < count; done++) {
    Step step = ((const Step *)plan)[done];
    Cursor cursor = {records + step.start, records + step.start + step.length, samples};
    bool is_base = !needs_base(step.type), is_split = step.alts > 1;
    uint8_t *categories = step.alt > 0 && !is_split ? calls : is_base ? rows : rows + bytes;
    if (!read_pgen_calls(&cursor, step.type, base, categories)) return done;
    if (is_base) base = categories;
    if (step.alt == 0) continue;

    Split split = {step.alts, step.alt, rows + 2 * bytes, rows + 3 * bytes};
    if (is_split && !read_pgen_alleles(&cursor, step.type, categories, split, list, calls)) return done;
    if (!read_other_tracks(&cursor, step.type, calls, is_split ? &split : NULL, list, phase, dosages)) return done;
    calls += bytes;
    if (phase) phase += bytes;
    if (dosages) dosages += samples;
  }
  if (base != rows) copy_bytes(rows, base, bytes);
  return count;
}
