// Writes .pgen files bit by bit as the specification words it, in whichever form is asked for.

export const MISSING = 0xffff;

export function seededRandom(seed) {
  let state = seed * 7919 + 1;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    return (Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 0) / 2 ** 32;
  };
}

const integer = (value, bytes) => Array.from({ length: bytes }, (_, at) => Math.floor(value / 256 ** at) % 256);
const varint = (value) => (value < 128 ? [value] : [128 + (value % 128), ...varint(value >> 7)]);
const placesWhere = (values, test) => values.flatMap((value, at) => (test(value, at) ? at : []));

function packed(values, width) {
  const bytes = new Array(Math.ceil((values.length * width) / 8)).fill(0);
  values.forEach((value, at) => {
    for (let bit = 0, to = at * width; bit < width; bit++, to++) bytes[to >> 3] |= ((value >> bit) & 1) << (to % 8);
  });
  return bytes;
}

function difflist(ids, samples, categories) {
  if (ids.length === 0) return [0];
  const groups = Array.from({ length: Math.ceil(ids.length / 64) }, (_, at) => ids.slice(64 * at, 64 * at + 64));
  const steps = groups.map((group) => group.slice(1).flatMap((id, at) => varint(id - group[at])));
  return [
    ...varint(ids.length),
    ...groups.flatMap(([first]) => integer(first, samples < 256 ? 1 : samples < 65536 ? 2 : 3)),
    ...steps.slice(0, -1).map(({ length }) => length - 63),
    ...(categories
      ? packed(
          ids.map((id) => categories[id]),
          2,
        )
      : []),
    ...steps.flat(),
  ];
}

const categoriesOf = ({ pairs }) => pairs.map((pair) => (pair ? Math.sign(pair[0]) + Math.sign(pair[1]) : 3));

function mainTrack(form, categories, base, random) {
  const listOf = (test, values = categories) => difflist(placesWhere(values, test), values.length, values);
  if (form === 0) return packed(categories, 2);
  if (form >= 4) return listOf((category) => category !== form - 4);
  if (form > 1)
    return listOf(
      (value, at) => value !== base[at],
      categories.map((c) => (form === 3 ? [2, 1, 0, 3][c] : c)),
    );
  const [code, low, high] = [
    [1, 0, 1],
    [2, 0, 2],
    [3, 0, 3],
    [5, 1, 2],
    [6, 1, 3],
    [9, 2, 3],
  ][Math.floor(6 * random())];
  return [
    code,
    ...packed(
      categories.map((c) => c === high),
      1,
    ),
    ...listOf((c) => c !== low && c !== high),
  ];
}

function alleleTrack({ pairs, alts }, categories, random) {
  const sorted = pairs.map((pair) => pair?.toSorted((a, b) => a - b));
  const sets = [1, 2].map((category) => {
    const members = placesWhere(categories, (c) => c === category);
    const ids = members.filter((id) => sorted[id][1] > 1);
    if (ids.length === 0) return { form: 15, bytes: [] };
    const form = Number(random() < 0.5);
    const which = form
      ? difflist(ids, pairs.length)
      : packed(
          members.map((id) => sorted[id][1] > 1),
          1,
        );
    const widthOf = (table) => table.find(([most]) => alts <= most)[1];
    const codes =
      category === 1
        ? packed(
            ids.map((id) => sorted[id][1] - 2),
            widthOf([
              [2, 0],
              [3, 1],
              [5, 2],
              [17, 4],
              [257, 8],
              [65537, 16],
            ]),
          )
        : alts === 2
          ? packed(
              ids.map((id) => sorted[id][0] === 2),
              1,
            )
          : packed(
              ids.flatMap((id) => sorted[id].map((allele) => allele - 1)),
              widthOf([
                [4, 2],
                [16, 4],
                [256, 8],
                [65536, 16],
              ]),
            );
    return { form, bytes: [...which, ...codes] };
  });
  return sets[0].form + sets[1].form === 30
    ? []
    : [sets[0].form + 16 * sets[1].form, ...sets[0].bytes, ...sets[1].bytes];
}

function phaseTrack({ pairs, isPhased }) {
  const hets = placesWhere(pairs, (pair) => pair && pair[0] !== pair[1]);
  const swaps = hets.filter((id) => isPhased[id]).map((id) => pairs[id][0] > pairs[id][1]);
  if (swaps.length === 0) return [];
  if (swaps.length === hets.length) return packed([0, ...swaps], 1);
  return [...packed([1, ...hets.map((id) => isPhased[id])], 1), ...packed(swaps, 1)];
}

function dosageTracks(variant, type) {
  const { dosages } = variant;
  const shorts = (values) => values.flatMap((value) => integer(value, 2));
  if ((type & 0x60) === 0x40) {
    const [all] = rowsOfVariant(variant).map((row) => row.dosages);
    return shorts([...all, ...(type & 0x80 ? all.map((value) => (value === MISSING ? 0x8000 : 0)) : [])]);
  }
  const ids = placesWhere(dosages, (value) => value !== undefined);
  const which =
    type & 0x40
      ? packed(
          dosages.map((value) => value !== undefined),
          1,
        )
      : difflist(ids, dosages.length);
  const flags = ids.map((id) => id % 2);
  const differences = type & 0x80 ? [...packed(flags, 1), ...shorts(flags.filter(Boolean).fill(0))] : [];
  return [...which, ...shorts(ids.map((id) => dosages[id])), ...differences];
}

/** Each sample has a pair of alleles or none, and may have a dosage. */
export function drawVariant(random, samples, { alts = 1, phasedShare = 0, dosageShare = 0 } = {}) {
  const [frequency, missingRate] = [random() ** 2, random() < 0.5 ? 0 : random() ** 3];
  const allele = () => (random() < frequency ? 1 + Math.floor(random() * alts) : 0);
  const pairs = Array.from({ length: samples }, () => (random() < missingRate ? undefined : [allele(), allele()]));
  const near = (pair) => Math.round(16384 * (pair ? Math.abs(pair[0] + pair[1] - 0.4 * random()) : 2 * random()));
  const dosages = pairs.map((pair) => (alts === 1 && random() < dosageShare ? near(pair) : undefined));
  return { alts, pairs, isPhased: pairs.map(() => random() < phasedShare), dosages };
}

/** Variants of every kind. */
export function drawVariants(random, samples, count, altCounts = [1, 1, 1, 1, 1, 1, 1, 2, 3, 4, 5, 6, 17, 18]) {
  const any = (choices) => choices[Math.floor(random() * choices.length)];
  const kind = () => ({ alts: any(altCounts), phasedShare: any([0, 0.5, 1]), dosageShare: any([0, 0.05, 0.5, 1]) });
  return Array.from({ length: count }, () => drawVariant(random, samples, kind()));
}

/** What a reader must give for each ALT, with calls written as `rowsOf` writes them. */
export function rowsOfVariant({ alts, pairs, isPhased, dosages }) {
  return Array.from({ length: alts }, (_, at) => {
    const copies = pairs.map((pair) => pair?.filter((allele) => allele === at + 1).length);
    const letter = (count, id) =>
      count === 1 && isPhased[id] ? "SF"[Number(pairs[id][0] === at + 1)] : (count ?? ".");
    return {
      calls: copies.map(letter).join(""),
      dosages: copies.map((count, id) => dosages[id] ?? (count === undefined ? MISSING : count * 16384)),
    };
  });
}

/** Records in forms drawn at random, whether or not they are short, or all of `fixedType`. */
export function plainRecords(variants, random, fixedType) {
  let base;
  return variants.map((variant, at) => {
    const categories = categoriesOf(variant);
    if (fixedType !== undefined) {
      return {
        type: fixedType,
        bytes: [...packed(categories, 2), ...(fixedType ? dosageTracks(variant, fixedType) : [])],
      };
    }
    const form = at % 65536 === 0 ? 0 : [0, 1, 2, 2, 3, 4, 6, 7][Math.floor(8 * random())];
    const main = mainTrack(form, categories, base, random);
    if (form !== 2 && form !== 3) base = categories;
    const [alleles, phase] = [alleleTrack(variant, categories, random), phaseTrack(variant)];
    const hasDosages = variant.dosages.some((value) => value !== undefined);
    const dosageType = hasDosages ? [0x20, 0x40, 0x60, 0xa0, 0xc0, 0xe0][Math.floor(6 * random())] : 0;
    const type = form | (alleles.length && 0x08) | (phase.length && 0x10) | dosageType;
    return { type, bytes: [...main, ...alleles, ...phase, ...(hasDosages ? dosageTracks(variant, type) : [])] };
  });
}

/** The .pgen, and its .pgi where the mode has one. `control` is the twelfth byte. */
export function plainPgen(records, samples, { mode = 0x10, control = 0x46 } = {}) {
  const headOf = (third) => [0x6c, 0x1b, third, ...integer(records.length, 4), ...integer(samples, 4), control];
  const flagsOf = ({ length }) => (control >> 6 === 3 ? packed(new Array(length).fill(1), 1) : []);
  const body = Buffer.from(records.flatMap(({ bytes }) => bytes));
  const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
  if (mode < 0x10) return { pgen: join(headOf(mode), flagsOf(records), body) };

  const blocks = Array.from({ length: Math.ceil(records.length / 65536) }, (_, at) =>
    records.slice(65536 * at, 65536 * (at + 1)),
  );
  const index = blocks.flatMap((block) => [
    ...packed(
      block.map(({ type }) => type),
      control & 4 ? 8 : 4,
    ),
    ...block.flatMap(({ bytes }) => integer(bytes.length, (control & 3) + 1)),
    ...block.flatMap(() => integer(2, (control >> 4) & 3)),
    ...flagsOf(block),
  ]);
  const isApart = mode >= 0x20;
  const extensionsTo = (footerAt) => (mode & 1 ? [2, 1, ...integer(footerAt, 8), 4, ...Buffer.from("test")] : []);
  let end = isApart ? 3 : 12 + 8 * blocks.length + index.length + extensionsTo(0).length;
  const offsets = blocks.flatMap((block) => {
    const start = end;
    for (const { bytes } of block) end += bytes.length;
    return integer(start, 8);
  });
  const header = join(headOf(isApart ? mode + 0x10 : mode), offsets, index, extensionsTo(end));
  const footer = mode & 1 ? [2, 7, 7] : [];
  return isApart ? { pgen: join([0x6c, 0x1b, mode], body, footer), pgi: header } : { pgen: join(header, body, footer) };
}

/** The files of a set named `a`. Variant k has the ID vk. */
export function plainSet(variants, records, { posOf = (at) => 100 + at, ...form } = {}) {
  const samples = variants[0].pairs.length;
  const { pgen, pgi } = plainPgen(records, samples, form);
  const altsOf = (count) => Array.from({ length: count }, (_, at) => `G${"T".repeat(at)}`).join(",");
  const lines = variants.map(({ alts }, at) => `1\t${posOf(at)}\tv${at}\tA\t${altsOf(alts)}\n`);
  return {
    "a.pgen": pgen,
    "a.pvar": `#CHROM\tPOS\tID\tREF\tALT\n${lines.join("")}`,
    "a.psam": `#IID\n${variants[0].pairs.map((_, at) => `s${at}\n`).join("")}`,
    ...(pgi && { "a.pgen.pgi": pgi }),
  };
}
