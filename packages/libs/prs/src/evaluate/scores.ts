import { describeSample, FID_NAMES, IID_NAMES, SampleIndex, unrelatedSample, type Sample } from "@ldpipe/genotypes";
import { DataError, openTable, quote, type Job, type Table } from "@ldpipe/io";
import { basename } from "node:path";

/** Ours, and those of PLINK's .sscore and .profile and of pgsc_calc. */
const SCORE_NAME = /^(score|prs|pgs)|(^|_)(avg|sum)$/;
const NOT_A_SCORE = /^(named_allele_dosage_sum|(nmiss_)?allele_ct|denom|cnt2?|pheno\d*|sid|)$/;
const MISSING = /^(|na|nan|-nan|\.)$/i;

export interface NamedScore {
  readonly name: string;
  /** One for each sample, and NaN where it is missing. */
  readonly values: Float64Array;
}

export interface ScoreSheet {
  readonly samples: readonly Sample[];
  readonly scores: readonly NamedScore[];
}

/** Joins tables of scores by sample ID. With several, each score's name starts with its file's. */
export async function readScores(job: Job, paths: readonly string[], wanted?: readonly string[]): Promise<ScoreSheet> {
  const sheets: ScoreSheet[] = [];
  for (const path of paths) sheets.push(await readSheet(job, path, wanted));
  if (sheets.length === 1) return sheets[0]!;
  const samples: Sample[] = [];
  const places = sheets.map((sheet) => {
    const index = new SampleIndex(samples);
    return sheet.samples.map((sample) => index.find(sample)[0] ?? samples.push(sample) - 1);
  });
  const areDistinct = new Set(paths.map((path) => basename(path))).size === paths.length;
  const scores = sheets.flatMap((sheet, file) =>
    sheet.scores.map(({ name, values }) => {
      const joined = new Float64Array(samples.length).fill(NaN);
      places[file]!.forEach((place, row) => (joined[place] = values[row]!));
      return { name: `${areDistinct ? basename(paths[file]!) : paths[file]}:${name}`, values: joined };
    }),
  );
  return { samples, scores };
}

async function readSheet(job: Job, path: string, wanted: readonly string[] | undefined): Promise<ScoreSheet> {
  const isHeader = (names: readonly string[]): boolean =>
    names.length > 1 && names.some((name) => IID_NAMES.includes(name));
  const table = await openTable(await job.input(path), job.report, { isHeader });
  const { file, labels } = table;
  if (!labels) throw new DataError("scores need a header such as `fid iid score`", { file });
  const [fid, iid] = [table.find(...FID_NAMES), table.find(...IID_NAMES)];
  const columns = scoreColumns(table, [fid, iid], wanted).map((at) => ({ at, values: [] as number[] }));
  const samples: Sample[] = [];
  const lines = new Map<string, number>();
  for await (const rows of table.rows()) {
    for (const row of rows) {
      const sample = { ...unrelatedSample(row.cells[iid]!), fid: row.cells[fid] || row.cells[iid]! };
      const key = `${sample.fid}\t${sample.iid}`;
      if (lines.has(key)) {
        const cause = `${quote(describeSample(sample))} is also on line ${lines.get(key)}`;
        throw table.error(row, `${cause}; give each sample one row, and each score a column`);
      }
      lines.set(key, row.line);
      samples.push(sample);
      for (const { at, values } of columns) values.push(MISSING.test(row.cells[at]!) ? NaN : table.number(row, at));
    }
  }
  if (samples.length === 0) throw new DataError("it has a header, but no rows", { file });
  return {
    samples,
    scores: columns.map(({ at, values }) => ({ name: labels[at]!, values: Float64Array.from(values) })),
  };
}

function scoreColumns(table: Table, ids: readonly number[], wanted: readonly string[] | undefined): number[] {
  const { file, columns = [], labels = [] } = table;
  const others = columns.filter((name, at) => !ids.includes(at) && !NOT_A_SCORE.test(name));
  // PLINK's average is its sum divided by a count.
  const isRepeat = (name: string): boolean => name.endsWith("avg") && others.includes(name.replace(/avg$/, "sum"));
  // Beside pgsc_calc's SUM, the column PGS holds the score's name.
  const isLabel = (name: string): boolean => name === "pgs" && others.includes("sum");
  const known = others.filter((name) => SCORE_NAME.test(name) && !isRepeat(name) && !isLabel(name));
  const names = wanted ?? (known.length > 0 ? known : others);
  if (names.length === 0) throw new DataError("it has no column of scores beside the sample IDs", { file });
  return names.map((name) => {
    const at = table.find(name.toLowerCase());
    if (at < 0)
      throw new DataError(`there is no column ${quote(name)}; the columns are ${labels.join(", ")}`, { file });
    return at;
  });
}
