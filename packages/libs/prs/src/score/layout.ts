import { parsePosition } from "@ldpipe/genome";
import { DataError, parseNumber, quote, type Table, type TableRow } from "@ldpipe/io";

/** In order of preference. In the PGS Catalog's first format, `reference_allele` is the other allele. */
const NAMES = {
  id: ["id", "rsid", "snp", "rs_id", "snp_id", "snpid", "sid", "variant_id", "variant", "marker", "markername"],
  chrom: ["chrom", "chr_name", "chr", "chromosome"],
  pos: ["pos", "chr_position", "bp", "position", "base_pair_location"],
  a1: ["effect_allele", "a1", "ea", "risk_allele", "allele"],
  a2: ["other_allele", "non_effect_allele", "reference_allele", "a2", "nea", "oa", "a0"],
  af: ["af", "allelefrequency_effect", "effect_allele_frequency", "eaf", "a1_freq", "a1frq"],
} as const;
/** The columns of weights are those that fit the first of these to fit any. The group is the score's name. */
const WEIGHT_NAMES = [
  /^(?:effect_)?weight(?:_(?!type$)(.+))?$/i,
  /^(?:beta|effect|effect_size|a1effect|b)(?:_(\d+))?$/i,
];
const DOSAGE_WEIGHTS = ["dosage_0_weight", "dosage_1_weight", "dosage_2_weight"];
/** A table with one of these has columns that are not weights. */
const STATISTICS = /^(or|hr|odds_?ratio|hazard_?ratio|se|p|pval|p_value|z|n|pip|maf|freq|frq|info|dosage_\d_weight)$/;

/** Which cell holds what; -1 for none. */
export interface Layout extends Readonly<Record<keyof typeof NAMES, number>> {
  readonly weights: readonly { readonly name: string; readonly at: number }[];
  /** True where no name shows the weights, and they are the columns that are left. */
  readonly areLeftOver?: boolean;
  /** The PGS Catalog's further columns. */
  readonly harmonisedId: number;
  readonly inferredA2: number;
  readonly dosageWeights: readonly number[];
  readonly flags: Readonly<Partial<Record<Flag, number>>>;
}

const FLAGS = ["dominant", "recessive", "haplotype", "diplotype", "interaction"] as const;
export type Flag = (typeof FLAGS)[number];

const NO_CELLS = { chrom: -1, pos: -1, a2: -1, af: -1, harmonisedId: -1, inferredA2: -1, dosageWeights: [], flags: {} };

/** Spreadsheets and R part the words of a name with spaces, hyphens or dots. */
function joined(name: string): string {
  return name.replace(/(?<=[a-z])[ .-]+(?=[a-z])/gi, "_");
}

/** True for the name of a column that holds no weights, such as that of odds ratios. */
export function isStatistic(name: string): boolean {
  return STATISTICS.test(joined(name).toLowerCase());
}

export function isHeader(cells: readonly string[]): boolean {
  const names = cells.map(joined);
  const has = (aliases: readonly string[]): boolean => aliases.some((alias) => names.includes(alias));
  return has(NAMES.a1) || (has(NAMES.chrom) && has(NAMES.pos));
}

export function headerLayout(table: Table, labels: readonly string[], wanted?: readonly string[]): Layout {
  const { file } = table;
  const names = table.columns!.map(joined);
  const find = (part: keyof typeof NAMES): number =>
    NAMES[part].map((alias) => names.indexOf(alias)).find((at) => at >= 0) ?? -1;
  const catalog = (name: string): number =>
    table.find(name, ...table.columns!.filter((column) => column.replace(/[ .-]+/g, "_") === name));
  // A harmonised file's other positions are in the authors' build, so the two are never mixed.
  const isHarmonised = catalog("hm_pos") >= 0;
  const [chrom, pos] = isHarmonised ? [catalog("hm_chr"), catalog("hm_pos")] : [find("chrom"), find("pos")];
  const naming = { id: find("id"), chrom, pos, a1: find("a1"), a2: find("a2"), af: find("af") };
  if (naming.a1 < 0) throw new DataError("no column is the effect allele; name it a1", { file });
  if (naming.id < 0 && (chrom < 0 || pos < 0)) {
    throw new DataError("no column names the variants; it needs id, or chrom and pos", { file });
  }
  const dosageWeights = DOSAGE_WEIGHTS.map(catalog);
  const hasDosages = dosageWeights.every((at) => at >= 0);
  const named = wanted ? namedColumns(file, labels, wanted) : weightColumns(labels);
  const weights = named.length > 0 ? named : leftOver(labels, Object.values(naming));
  if (weights.length === 0 && !hasDosages) {
    const wayOut = "name it weight, or choose it with --weight-name (of an odds ratio, take the logarithm first)";
    throw new DataError(`it is not clear which column holds the weights; ${wayOut}`, { file });
  }
  return {
    ...naming,
    weights: weights.length > 0 ? weights : [{ name: "", at: -1 }],
    areLeftOver: named.length === 0 && weights.length > 0,
    harmonisedId: catalog("hm_rsid"),
    inferredA2: catalog("hm_inferotherallele"),
    dosageWeights: hasDosages && weights.length < 2 ? dosageWeights : [],
    flags: Object.fromEntries(FLAGS.map((flag) => [flag, catalog(`is_${flag}`)] as const).filter(([, at]) => at >= 0)),
  };
}

function weightColumns(labels: readonly string[]): Layout["weights"] {
  for (const pattern of WEIGHT_NAMES) {
    const found = labels.flatMap((label, at) => {
      const match = pattern.exec(label) ?? pattern.exec(joined(label));
      return match ? [{ name: match[1] ?? "", at }] : [];
    });
    if (found.length > 0) return found;
  }
  return [];
}

function leftOver(labels: readonly string[], naming: readonly number[]): Layout["weights"] {
  if (labels.some(isStatistic)) return [];
  const others = labels.flatMap((name, at) => (naming.includes(at) || name === "" ? [] : [{ name, at }]));
  return others.length === 1 ? [{ ...others[0]!, name: "" }] : others;
}

function namedColumns(file: string, labels: readonly string[], wanted: readonly string[]): Layout["weights"] {
  return wanted.map((name) => {
    const at = labels.findIndex((label) => label.toLowerCase() === name.toLowerCase());
    if (at < 0)
      throw new DataError(`there is no column ${quote(name)}; the columns are ${labels.join(", ")}`, { file });
    return { name: wanted.length === 1 ? "" : name.replace(/^weight(_|$)/i, ""), at };
  });
}

/** Without a header, a row is PLINK's `ID ALLELE WEIGHT…` or PRS-CS's `CHROM ID POS A1 A2 WEIGHT`; undefined if neither. */
export function guessLayout({ cells }: TableRow): Layout | undefined {
  const isNumber = (cell = ""): boolean => Number.isFinite(parseNumber(cell));
  const isWeight = (cell: string): boolean => isNumber(cell) || cell === "NA";
  if (cells.length === 6 && parsePosition(cells[2]!) >= 0 && !isWeight(cells[3]!) && isWeight(cells[5]!)) {
    return { ...NO_CELLS, chrom: 0, id: 1, pos: 2, a1: 3, a2: 4, weights: [{ name: "", at: 5 }] };
  }
  const values = cells.slice(2, cells.findLastIndex(Boolean) + 1);
  if (values.length === 0 || !values.every(isWeight)) return undefined;
  const weights = values.map((_, at) => ({ name: values.length > 1 ? String(at + 1) : "", at: at + 2 }));
  return { ...NO_CELLS, id: 0, a1: 1, weights };
}
