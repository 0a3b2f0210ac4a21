import { parsePosition, type Site } from "@ldpipe/genome";
import {
  DataError,
  openTable,
  parseNumber,
  quote,
  requireHeapRoom,
  type Job,
  type Table,
  type TableRow,
} from "@ldpipe/io";

/** Named numbers for each variant: LD scores or annotations. */
export interface VariantMatrix {
  readonly file: string;
  readonly names: readonly string[];
  /** Where the table names no variants, each is all unknown. */
  readonly variants: readonly Site[];
  /** Row by row. */
  readonly values: Float32Array;
}

const SITE_NAMES = {
  chrom: ["chrom", "chr"],
  pos: ["pos", "bp"],
  id: ["id", "snp", "rsid"],
  a1: ["a1", "alt"],
  a2: ["a2", "ref"],
  af: ["af", "maf", "alt_freqs", "frq"],
} as const;
const DESCRIBING = new Set<string>([...Object.values(SITE_NAMES).flat(), "cm"]);

export interface MatrixKind {
  /** Completes "found no …". */
  readonly expected: string;
  /** Whether a column, other than one that describes the variant, holds values. */
  isValue(name: string): boolean;
  isHeader(names: readonly string[]): boolean;
}

export async function readMatrix(job: Job, path: string, kind: MatrixKind): Promise<VariantMatrix> {
  const table = await openTable(await job.input(path), job.report, kind);
  const { file, columns } = table;
  if (!columns) throw new DataError(`found no ${kind.expected}`, { file });
  const names = columns.filter((name) => !DESCRIBING.has(name) && kind.isValue(name));
  const places = names.map((name) => table.find(name));
  const siteOf = siteReader(table);
  const variants: Site[] = [];
  const pieces: Float32Array[] = [];
  for await (const rows of table.rows()) {
    const piece = new Float32Array(rows.length * places.length);
    let at = 0;
    for (const row of rows) {
      variants.push(siteOf(row));
      for (const place of places) piece[at++] = row.cells[place] === "0" ? 0 : table.number(row, place);
    }
    pieces.push(piece);
    requireHeapRoom(file);
  }
  if (variants.length === 0) throw new DataError("it has no variants", { file });
  return { file, names, variants, values: concatenated(pieces) };
}

function siteReader(table: Table): (row: TableRow) => Site {
  const [chrom, pos, id, a1, a2, af] = Object.values(SITE_NAMES).map((names) => table.find(...names));
  return (row) => {
    const text = (column = -1): string => (column < 0 || row.cells[column] === "NA" ? "" : row.cells[column]!);
    const position = parsePosition(text(pos));
    if (text(pos) !== "" && Number.isNaN(position))
      throw table.error(row, `the position ${quote(text(pos))} is not a whole number`);
    const frequency = /^(|nan|\.)$/i.test(text(af)) ? NaN : table.number(row, af!);
    return { chrom: text(chrom), pos: position, id: text(id) || ".", a1: text(a1), a2: text(a2), af: frequency };
  };
}

export function concatenated(pieces: readonly Float32Array[]): Float32Array {
  if (pieces.length === 1) return pieces[0]!;
  const whole = new Float32Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return whole;
}

/** Joins the columns of matrices that list the same variants. */
export function sideBySide(parts: readonly VariantMatrix[]): VariantMatrix {
  if (parts.length === 1) return parts[0]!;
  const first = parts.find(({ variants }) => variants[0]!.id !== ".") ?? parts[0]!;
  const names: string[] = [];
  const width = parts.reduce((sum, part) => sum + part.names.length, 0);
  const values = new Float32Array(width * first.variants.length);
  parts.forEach((part, number) => {
    const differs = (site: Site, at: number): boolean => site.id !== "." && site.id !== first.variants[at]!.id;
    if (part.variants.length !== first.variants.length || part.variants.some(differs)) {
      throw new DataError(`${first.file} and ${part.file} must list the same variants, in one order`);
    }
    const { length } = part.names;
    part.variants.forEach((_, row) =>
      values.set(part.values.subarray(row * length, (row + 1) * length), row * width + names.length),
    );
    names.push(...part.names.map((name) => (names.includes(name) ? `${name}_${number + 1}` : name)));
  });
  return { ...first, names, values };
}

/** The matrix with only some columns, in the order given. */
export function pickColumns(matrix: VariantMatrix, columns: readonly number[]): VariantMatrix {
  const width = matrix.names.length;
  const values = new Float32Array(matrix.variants.length * columns.length);
  for (let row = 0, at = 0; at < values.length; row++)
    for (const column of columns) values[at++] = matrix.values[row * width + column]!;
  return { ...matrix, names: columns.map((column) => matrix.names[column]!), values };
}

export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell));
}
