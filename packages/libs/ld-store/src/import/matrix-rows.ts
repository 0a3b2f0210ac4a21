// The rows of a matrix, from text or from a Zarr array.
import {
  counted,
  DataError,
  isMissingNumber,
  noteTitle,
  openTable,
  parseNumber,
  quote,
  type Input,
  type Place,
  type Report,
} from "@ldpipe/io";
import { R_SCALE, type LdVariant } from "../source.ts";
import { folderStorage } from "../storage/folder.ts";
import { isDtype } from "../values.ts";
import { ChunkError, describeCause } from "../zarr/faults.ts";
import type { ZarrArray } from "../zarr/open-array.ts";

export interface MatrixRow {
  /** NaN where there is no r. */
  readonly values: Float64Array;
  readonly place: Place;
}

/** For matrices that were printed with few digits, or quantised. */
export const TOLERANCE = 0.01;

/**
 * Rows and columns may carry the variants' IDs, as R and pandas write them, and those are then checked. A first row of
 * one number starts a lower triangle, whose rows are filled up with zeros.
 */
export async function* textRows(
  input: Input,
  variants: readonly LdVariant[],
  report: Report,
): AsyncGenerator<MatrixRow> {
  const table = await openTable(input, report, { isHeader: () => false });
  const size = variants.length;
  let index = 0;
  let isTriangle = false;
  for await (const rows of table.rows()) {
    for (const row of rows) {
      let { cells } = row;
      if (index === 0 && isTitle(cells, size)) {
        noteTitle(report, table.file, { text: cells.join(" ").trim(), line: row.line });
        continue;
      }
      isTriangle ||= index === 0 && cells.length === 1;
      if (isTriangle) cells = squared(cells, index, size, (cause) => table.error(row, cause));
      const isHeader = index === 0 && cells.length >= size && cells.at(-1) === variants.at(-1)!.id;
      if (isHeader && cells.slice(-size).every((cell, at) => cell === variants[at]!.id)) continue;
      if (cells.length === size + 1 && cells.at(-1) === "") cells = cells.slice(0, -1);
      if (cells.length === size + 1 && cells[0] === variants[index]?.id) cells = cells.slice(1);
      if (cells.length !== size) {
        const expected = `a square matrix of the ${counted(size, "variant")} given, whose labels, if any, are their IDs`;
        throw table.error(row, `the row has ${counted(cells.length, "cell")}; expected ${expected}`);
      }
      const values = new Float64Array(size).map((_, at) => parseNumber(cells[at]!));
      const wrong = values.findIndex((value, at) => Number.isNaN(value) && !isMissingNumber(cells[at]!));
      // A cell with a decimal comma gets the table's own advice.
      if (/^-?\d+,\d+$/.test(cells[wrong] ?? "")) table.number({ ...row, cells }, wrong);
      if (wrong >= 0) {
        const cause = `column ${wrong + 1} is ${quote(cells[wrong]!)}, neither a number nor the ID of variant ${wrong + 1}`;
        throw table.error(row, cause);
      }
      yield { values, place: { file: table.file, line: row.line } };
      index++;
    }
  }
}

/** Words that are too few to be the labels of the columns. */
function isTitle(cells: readonly string[], size: number): boolean {
  const words = cells.filter((cell) => !isMissingNumber(cell));
  return words.length > 0 && words.length < size && words.every((word) => !/\d/.test(word));
}

function squared(cells: readonly string[], index: number, size: number, fault: (cause: string) => Error): string[] {
  const own = cells.length === index + 2 && cells.at(-1) === "" ? cells.slice(0, -1) : cells;
  if (index >= size) throw fault(`it has more rows than the ${counted(size, "variant")} given`);
  if (own.length !== index + 1)
    throw fault(`the row has ${counted(own.length, "cell")}; a triangle has ${index + 1} here`);
  return [...own, ...new Array<string>(size - own.length).fill("0")];
}

/** Integers are taken as quantised r. It holds as many rows in memory as a chunk has. */
export async function* zarrRows(folder: string, size: number, report: Report): AsyncGenerator<MatrixRow> {
  const { openZarrArray } = await import("../zarr/open-array.ts");
  const storage = folderStorage(folder);
  const { array } = (await openZarrArray(storage, 2)) ?? (await openZarrArray(storage, 3)) ?? {};
  const place = { file: folder };
  if (!array) throw new DataError("it is a folder, but no Zarr array", place);
  const { shape, chunks, dtype } = array;
  if (shape.length !== 2 || shape.some((length) => length !== size) || !isDtype(dtype)) {
    throw new DataError(
      `it is ${shape.join(" × ")} of ${dtype}, but there are ${counted(size, "variant")} and r is int8, int16 or a float`,
      place,
    );
  }
  const [height, width] = chunks as [number, number];
  for (let top = 0; top < size; top += height) {
    const rows = Array.from({ length: Math.min(height, size - top) }, () => new Float64Array(size));
    for (let left = 0; left < size; left += width) {
      const valueAt = await chunkAt(array, [top / height, left / width], folder, report);
      rows.forEach((values, row) => {
        for (let at = left; at < Math.min(size, left + width); at++)
          values[at] = valueAt(row, at - left) / R_SCALE[dtype];
      });
    }
    for (const values of rows) yield { values, place };
  }
}

async function chunkAt(array: ZarrArray["array"], indices: number[], file: string, report: Report) {
  try {
    const { data, stride } = await array.getChunk(indices);
    return (row: number, column: number): number => (data as Float64Array)[row * stride[0]! + column * stride[1]!]!;
  } catch (error) {
    if (!(error instanceof DataError))
      throw new ChunkError(`${file}/${indices.join(".")}`, `cannot be decoded (${describeCause(error)})`);
    if (!(error instanceof ChunkError)) throw error;
    report.warn(`${file}: some chunks are missing, and are read as empty; a lost chunk looks like an empty one`);
    return () => Number(array.fillValue);
  }
}
