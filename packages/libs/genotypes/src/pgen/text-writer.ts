// The two text files beside a .pgen.
import { describeVariant } from "@ldpipe/genome";
import { DataError, quote, type Job, type Report } from "@ldpipe/io";
import { firstRepeated } from "../samples.ts";
import type { GenotypeHeader, GenotypeVariant, Sample } from "../source.ts";

const ANNOTATIONS = ["qual", "filter", "info"];

function withoutSpaces(text: string, file: string, report: Report): string {
  if (!text.includes(" ")) return text;
  report.warn(`${file}: spaces became underscores, as PLINK's files cannot hold them`);
  return text.replaceAll(" ", "_");
}

export function psamText(samples: readonly Sample[], file: string, report: Report): string {
  const ids = new Set(samples.map(({ fid, iid }) => `${fid}\t${iid}`));
  const clash = firstRepeated(Array.from(ids, (id) => id.replaceAll(" ", "_")));
  if (clash) throw new DataError(`two samples would both be ${quote(clash.replace("\t", " "))} in ${file}; rename one`);
  const hasPhenotype = samples.some(({ phenotype }) => phenotype !== "-9");
  const lines = samples.map(({ fid, iid, father, mother, sex, phenotype }) => {
    const last = hasPhenotype ? `\t${phenotype === "-9" ? "NA" : phenotype}` : "";
    return `${fid}\t${iid}\t${father}\t${mother}\t${sex === "0" ? "NA" : sex}${last}\n`;
  });
  return withoutSpaces(`#FID\tIID\tPAT\tMAT\tSEX${hasPhenotype ? "\tPHENO1" : ""}\n${lines.join("")}`, file, report);
}

/** Gives the function that writes variants' lines. */
export function pvarWriter(
  job: Job,
  { build, contigs, otherLines, extraColumns }: GenotypeHeader,
  file: string,
): (variants: readonly GenotypeVariant[]) => Promise<void> {
  const annotations = ANNOTATIONS.filter((name) => extraColumns.includes(name));
  const places = annotations.map((name) => extraColumns.indexOf(name));
  const meta = [
    ...(build === undefined || otherLines.some((line) => line.startsWith("reference=")) ? [] : [`reference=${build}`]),
    ...otherLines.filter((line) => line.includes("=")),
    ...contigs.flatMap(({ name, length }) => (length ? `contig=<ID=${name},length=${length}>` : [])),
  ];
  const names = ["#CHROM", "POS", "ID", "REF", "ALT", ...annotations, "CM"].join("\t").toUpperCase();
  const output = job.output(file);
  output.append(`${meta.map((line) => `##${line}\n`).join("")}${names}\n`);

  return (variants) => {
    let lines = "";
    for (const variant of variants) {
      const { chrom, pos, id, a1, a2, cm, extra } = variant;
      if (a1.includes(",") || a2.includes(",")) {
        throw new DataError(`${describeVariant(variant)} has a comma in an allele, which ${file} would take for two`);
      }
      lines += `${chrom}\t${pos}\t${id}\t${a2}\t${a1}`;
      for (const place of places) lines += `\t${extra?.[place] ?? "."}`;
      lines += `\t${cm}\n`;
    }
    return output.write(withoutSpaces(lines, file, job.report));
  };
}
