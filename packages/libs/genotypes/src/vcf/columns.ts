import { counted, type Report } from "@ldpipe/io";

/** What a variant keeps of its VCF record, as extra columns. `n_alt` is the number of ALT alleles that it had. */
export const VCF_COLUMNS = ["qual", "filter", "info", "n_alt"] as const;

/** Why `--pass` drops a record with this FILTER, if it does. */
export function filterObjection(filter: string): string | undefined {
  return filter === "." || filter.toUpperCase() === "PASS" ? undefined : "failed_filter";
}

/** What an INFO key has a value for: each ALT, each allele, or each genotype. */
export type InfoNumber = "A" | "R" | "G";

/** The INFO of one ALT of a multi-allelic record. `alt` counts from 1. */
export function infoOfAlt(info: string, alt: number, alts: number, numbers: ReadonlyMap<string, InfoNumber>): string {
  const genotypes = ((alts + 1) * (alts + 2)) / 2;
  const het = (alt * (alt + 1)) / 2;
  const placesOf = (number: InfoNumber | undefined, count: number): number[] | undefined => {
    if (number === "A") return count === alts ? [alt - 1] : undefined;
    if (number === "G" && count === genotypes) return [0, het, het + alt];
    return number && count === alts + 1 ? [0, alt] : undefined;
  };
  const entries = info.split(";").map((entry) => {
    const equals = entry.indexOf("=");
    const values = entry.slice(equals + 1).split(",");
    const places = equals < 0 ? undefined : placesOf(numbers.get(entry.slice(0, equals)), values.length);
    return places ? entry.slice(0, equals + 1) + places.map((at) => values[at]).join(",") : entry;
  });
  return entries.join(";");
}

export function noteSplitRecords(report: Report, file: string, records: number): void {
  if (records === 0) return;
  report.note(`${file}: ${counted(records, "multi-allelic record")} split into one variant for each ALT`);
}
