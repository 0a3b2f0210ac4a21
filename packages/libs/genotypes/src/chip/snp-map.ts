import { chromKey, parsePosition } from "@ldpipe/genome";
import { DataError, namesEvery, openTable, parseNumber, quote, type Job, type Table } from "@ldpipe/io";

export interface MapPlace {
  readonly chrom: string;
  readonly pos: number;
  readonly cm: number;
}

/** How manifests write a marker that has no place. */
export const UNMAPPED: MapPlace = { chrom: "0", pos: 0, cm: 0 };

/** In lower case, the preferred first. In Illumina's own map, `SNP` holds the alleles. */
export const MAP_NAMES = {
  marker: [
    "name",
    "snp name",
    "snp_name",
    "snpname",
    "marker",
    "marker name",
    "marker_name",
    "markername",
    "snp_id",
    "snp id",
    "snpid",
    "snp",
    "rsid",
    "id",
  ],
  chrom: ["chromosome", "chr", "chrom"],
  pos: ["position", "mapinfo", "pos", "bp", "position (bp)", "position(bp)", "position_bp", "pos (bp)", "pos_bp"],
} as const;

/** The first four columns of a PLINK .map or .bim. */
const PLINK_COLUMNS = { chrom: 0, marker: 1, cm: 2, pos: 3 };
/** Printable ASCII without spaces, and not a spreadsheet's error such as #REF!. */
const CHROM_NAME = /^(?!#)[!-~]+$/;
const NOTHING = /^(0|0\.0|NA|#?N\/A|NaN|null|-|\.|)$/i;

/** Reads Illumina's SNP_Map.txt, any table with such columns, or a PLINK .map or .bim. */
export async function readSnpMap(job: Job, path: string): Promise<Map<string, MapPlace>> {
  const table = await openTable(await job.input(path), job.report, { isHeader: namesEvery(MAP_NAMES) });
  const at = table.columns ? columnsOf(table) : PLINK_COLUMNS;
  const places = new Map<string, MapPlace>();
  for await (const rows of table.rows()) {
    for (const row of rows) {
      const { cells } = row;
      const error = (cause: string): DataError => table.error(row, cause);
      const cm = at.cm < 0 ? 0 : parseNumber(cells[at.cm] ?? "");
      if (!table.columns && (![4, 6].includes(cells.length) || Number.isNaN(cm + parseNumber(cells[at.pos]!)))) {
        throw error(`expected a header that names Name, Chromosome and Position, found ${quote(cells.join(" "))}`);
      }
      const name = cells[at.marker]!;
      if (name === "") throw error("the marker has no name");
      const place = placeOf(cells[at.chrom]!, cells[at.pos]!, error, cm);
      const earlier = places.get(name) ?? place;
      if (chromKey(earlier.chrom) !== chromKey(place.chrom) || earlier.pos !== place.pos) {
        throw error(`${quote(name)} is at both ${earlier.chrom}:${earlier.pos} and ${place.chrom}:${place.pos}`);
      }
      places.set(name, place);
    }
  }
  if (places.size === 0) throw new DataError("it lists no marker", { file: table.file });
  return places;
}

function columnsOf(table: Table): typeof PLINK_COLUMNS {
  const { marker, chrom, pos } = MAP_NAMES;
  return { marker: table.find(...marker), chrom: table.find(...chrom), pos: table.find(...pos), cm: -1 };
}

export function placeOf(chrom: string, position: string, error: (cause: string) => Error, cm = 0): MapPlace {
  if (NOTHING.test(chrom) || NOTHING.test(position) || /^-\d+$/.test(position)) return UNMAPPED;
  if (!CHROM_NAME.test(chrom)) throw error(`${quote(chrom)} is not the name of a chromosome`);
  // A spreadsheet that shows 1.23E+08 also saves it, without the other digits.
  if (/^\d\.\d{1,5}E\+\d+$/.test(position)) {
    throw error(`the position ${quote(position)} has been rounded by a spreadsheet; use the original file`);
  }
  const pos = parsePosition(position);
  if (Number.isNaN(pos)) throw error(`the position ${quote(position)} is not a whole number`);
  // pandas writes 12.0 in a column that has gaps.
  return pos === 0 ? UNMAPPED : { chrom: chrom.replace(/^(\d+)\.0$/, "$1"), pos, cm };
}
