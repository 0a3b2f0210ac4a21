import { counted, DataError, quote, type LineScanner } from "@ldpipe/io";
import type { Header } from "../dialects/layout.ts";
import { Cells } from "./cells.ts";
import type { CellTable } from "./table.ts";

const FIRST_TRAIT = 9;
const SITE_NAMES = ["CHROM", "POS", "ID", "REF", "ALT", "FILTER"];
const USUAL_FIELDS = ["ES", "SE", "LP", "AF"];
/** These become columns only where the header declares them. */
const OPTIONAL_FIELDS = ["EZ", "SS", "NS", "NC", "SI"];

/** Shows one trait of a GWAS-VCF as a table, with a row for each ALT and a column for each FORMAT field. */
export function vcfTable(lines: LineScanner, header: Header, trait: string | undefined): CellTable {
  const isDeclared = (field: string): boolean => header.metadata.includes(`##FORMAT=<ID=${field},`);
  if (header.names.length <= FIRST_TRAIT || (isDeclared("GT") && !isDeclared("ES"))) {
    throw new DataError(
      "it is a VCF without association results: a GWAS-VCF has the FORMAT fields ES, SE and LP",
      header,
    );
  }
  const column = traitColumn(header, trait);
  const fields = [...USUAL_FIELDS, ...OPTIONAL_FIELDS.filter(isDeclared)];
  const names = [...SITE_NAMES, ...fields];
  const cells = new Cells("\t", names.length);

  const eachRow: CellTable["eachRow"] = (take) => {
    const record = lines.text().trim().split("\t");
    if (record[0]!.startsWith("#")) return;
    if (record.length !== header.names.length) {
      throw lines.error(`the row has ${counted(record.length, "cell")} but the header has ${header.names.length}`);
    }
    const [chrom = "", pos = "", id = "", ref = "", alts = "", , filter = "", info = "", format = ""] = record;
    const [keys, values] = [format.split(":"), record[column]!.split(":")];
    const valueOf = (field: string): string => values[keys.indexOf(field)] ?? infoValue(info, field) ?? ".";
    const rsid = id === "." ? (infoValue(info, "RSID") ?? valueOf("ID")) : id;
    alts.split(",").forEach((alt, allele, { length }) => {
      const ofAllele = (field: string): string => {
        if (length === 1) return valueOf(field);
        const list = valueOf(field).split(",");
        return list.length === length ? list[allele]! : /^(SS|NS|NC)$/.test(field) ? list[0]! : ".";
      };
      cells.set([chrom, pos, rsid, ref, alt, filter, ...fields.map(ofAllele)]);
      take(cells);
    });
  };
  // Only this trait's totals may be read from the metadata.
  const isOtherTrait = (line: string): boolean =>
    /^##(SAMPLE|trait)=/.test(line) && !line.includes(`<ID=${header.names[column]},`);
  const metadata = header.metadata.split("\n").filter((line) => !isOtherTrait(line));
  return { header: { ...header, names, metadata: metadata.join("\n") }, lines, eachRow };
}

function traitColumn(header: Header, trait: string | undefined): number {
  const traits = header.names.slice(FIRST_TRAIT);
  if (trait === undefined ? traits.length === 1 : traits.includes(trait))
    return FIRST_TRAIT + traits.indexOf(trait ?? traits[0]!);
  const cause = trait === undefined ? "it has several traits" : `it has no trait ${quote(trait)}`;
  throw new DataError(`${cause}; choose one of ${traits.join(", ")} with gwas-munge --trait`, header);
}

function infoValue(info: string, key: string): string | undefined {
  if (key !== "AF" && key !== "RSID") return undefined;
  return info
    .split(";")
    .find((entry) => entry.startsWith(`${key}=`))
    ?.slice(key.length + 1);
}
