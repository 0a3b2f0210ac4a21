// PLINK's text format. A .map has a line for each marker, and a .ped one for each sample: the six fields of a .fam,
// and then two alleles for each marker, apart (A G) or together (AG).
import type { Variant } from "@ldpipe/genome";
import { counted, DataError, kindOfPath, LineScanner, quote, readLines, type Input, type Job } from "@ldpipe/io";
import { parsePlace } from "../bed/bim.ts";
import { hasEmptyField, isComment, splitFields, warnOfRepeats } from "../bed/fam.ts";
import { HASH, QUOTE, SPACE, textAt } from "../fields.ts";
import { plainHeader, type GenotypeFile } from "../file.ts";
import { sampleOf } from "../samples.ts";
import { SortKeys } from "../sort/order.ts";
import type { GenotypeNeeds, Sample } from "../source.ts";
import { CallTable, NO_ALLELE, type Marker } from "./table.ts";

export const PED_ENDING = /\.ped((?:\.gz|\.zst)?)$/;

const MAP_FIELDS = 4;
const SAMPLE_FIELDS = 6;
const COMMA = 44;
const SEMICOLON = 59;
const LETTERS = Array.from({ length: 256 }, (_, code) => {
  const letter = String.fromCharCode(code).toUpperCase();
  return letter === "N" || letter === "." ? NO_ALLELE : letter;
});

export async function openPed(job: Job, input: Input, needs: GenotypeNeeds): Promise<GenotypeFile> {
  const { name } = input;
  const map = [name.replace(PED_ENDING, ".map$1"), name.replace(PED_ENDING, ".map")].find(kindOfPath);
  if (!map) throw new DataError(`${name.replace(PED_ENDING, ".map")} is missing; a .ped needs it`, { file: name });
  const places = await readMap(job, map);
  const table = new CallTable();
  const markers = places.map((place): Marker => {
    return { ...place, number: table.addMarker(), objection: place.pos < 0 ? "negative_position" : undefined };
  });
  const lines = new PedLines(new LineScanner(input), table, markers.length, map);
  const samples = await lines.read();
  if (lines.hasDash) job.report.warn(`${name}: "-" is read as an allele; if it means a missing call, write 0 instead`);
  input.close();
  warnOfRepeats(samples, name, job.report);
  table.account(job.report, name);
  return {
    name,
    header: plainHeader(samples, new Set(markers.map(({ chrom }) => chrom))),
    sorting: "itself",
    read({ filter }) {
      const renamed = markers.map((marker) => ({ ...marker, chrom: filter.rename(marker.chrom) }));
      return table.batches(needs.sorted ? sortedMarkers(renamed) : renamed, filter);
    },
  };
}

export function sortedMarkers(markers: readonly Marker[]): Marker[] {
  const keys = new SortKeys();
  for (const { chrom, pos } of markers) keys.add(chrom, pos);
  return Array.from(keys.order(), (at) => markers[at]!);
}

/** Reads a PLINK .map, whose cM column may be left out. */
async function readMap(job: Job, file: string): Promise<Omit<Variant, "a1" | "a2">[]> {
  const input = await job.input(file);
  const places = [];
  let width: number | undefined;
  for await (const lines of readLines(input)) {
    for (const { text, line } of lines) {
      if (isComment(text)) continue;
      const error = (cause: string): DataError => new DataError(cause, { file, line });
      const fields = splitFields(text, MAP_FIELDS);
      width ??= fields.length === MAP_FIELDS - 1 && !hasEmptyField(text) ? fields.length : MAP_FIELDS;
      if (fields.length !== width) {
        const found = `${counted(fields.length, "field")} in ${quote(text)}`;
        throw error(`expected ${width} fields (chromosome, ID, cM, position), found ${found}`);
      }
      const cm = width === MAP_FIELDS ? fields[2]! : "0";
      places.push({ chrom: fields[0]!, id: fields[1]!, ...parsePlace(fields.at(-1)!, cm, error) });
    }
  }
  input.close();
  return places;
}

function isSeparator(byte: number): boolean {
  return byte <= SPACE || byte === COMMA || byte === SEMICOLON || byte === QUOTE;
}

class PedLines {
  /** Some files mean a deletion by `-`, and others no call. */
  hasDash = false;
  /** The start and end of each field of the current line. */
  private readonly bounds: Int32Array;

  constructor(
    private readonly lines: LineScanner,
    private readonly table: CallTable,
    private readonly markers: number,
    private readonly map: string,
  ) {
    this.bounds = new Int32Array(2 * (SAMPLE_FIELDS + 2 * markers));
  }

  async read(): Promise<Sample[]> {
    const { lines } = this;
    const samples: Sample[] = [];
    while (await lines.advance()) {
      if (lines.bytes[lines.start] === HASH && isComment(lines.text(lines.start, lines.start + 2))) continue;
      const fields = this.split();
      if (fields === 0) continue;
      this.readCalls(fields - SAMPLE_FIELDS);
      samples.push(sampleOf(Array.from({ length: SAMPLE_FIELDS }, (_, field) => this.text(field))));
    }
    return samples;
  }

  private split(): number {
    const { bounds } = this;
    const { bytes, end } = this.lines;
    let count = 0;
    for (let at = this.lines.start; at < end; at++) {
      if (isSeparator(bytes[at]!)) continue;
      const start = at;
      while (at < end && !isSeparator(bytes[at]!)) at++;
      if (2 * count < bounds.length) {
        bounds[2 * count] = start;
        bounds[2 * count + 1] = at;
      }
      count++;
    }
    return count;
  }

  private readCalls(fields: number): void {
    const { table, markers, bounds } = this;
    const { bytes } = this.lines;
    const isTogether = fields === markers;
    if (!isTogether && fields !== 2 * markers) throw this.wrongCount(fields);
    const sample = table.addSample();
    for (let marker = 0; marker < markers; marker++) {
      if (isTogether) {
        const start = bounds[2 * (SAMPLE_FIELDS + marker)]!;
        if (bounds[2 * (SAMPLE_FIELDS + marker) + 1] !== start + 2) throw this.wrongCount(fields);
        this.set(sample, marker, LETTERS[bytes[start]!]!, LETTERS[bytes[start + 1]!]!);
      } else {
        const field = SAMPLE_FIELDS + 2 * marker;
        this.set(sample, marker, this.allele(field), this.allele(field + 1));
      }
    }
  }

  private set(sample: number, marker: number, one: string, other: string): void {
    if (one === "-" && other === "-") this.hasDash = true;
    this.table.set(sample, marker, one, other);
  }

  private allele(field: number): string {
    const start = this.bounds[2 * field]!;
    if (this.bounds[2 * field + 1] === start + 1) return LETTERS[this.lines.bytes[start]!]!;
    const text = this.text(field);
    return text === "NA" || text === "-9" ? NO_ALLELE : text.toUpperCase();
  }

  private text(field: number): string {
    return textAt(this.lines.bytes, this.bounds[2 * field]!, this.bounds[2 * field + 1]!);
  }

  private wrongCount(fields: number): DataError {
    return this.lines.error(
      `the line has ${counted(SAMPLE_FIELDS + fields, "field")}, but ${counted(this.markers, "marker")} in ${this.map} ` +
        `need ${SAMPLE_FIELDS + 2 * this.markers}: FID, IID, father, mother, sex, phenotype and two alleles for each`,
    );
  }
}
