import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./shell.ts";
import { makeStudy } from "./study.ts";

const inDocs = readdirSync(join(ROOT, "docs"), { recursive: true }).filter((name) => name.endsWith(".md"));

/** The text of each page, by its path. */
export const PAGES = Object.fromEntries(
  ["README.md", ...inDocs.map((name) => `docs/${name}`)].map((path) => [path, readFileSync(join(ROOT, path), "utf8")]),
);

/** How to make the files that the manual names beyond those of the study, which these lines may use. */
const MORE_FILES = `
  cp hits.txt hits.tsv
  gzip -k genes.gff3
  awk -v OFS='\\t' '$3 == "gene" { print $1, $4, $5 }' genes.gff3 > enhancers.bed
  cp pheno.tsv height.tsv
  cp samples.txt tuning.txt; head -n 20 samples.txt > validation.tsv
  awk -v OFS='\\t' '{ print $1, $2, NR == 1 ? "t2d" : ($3 > 0) }' pheno.tsv > t2d.tsv
  awk -v OFS='\\t' '{ print $1, $2, NR == 1 ? "pc1" : NR * 37 % 101 / 100 }' pheno.tsv > pcs.tsv
  awk -v OFS='\\t' '{ print $2, NR == 1 ? "group" : NR % 2 ? "east" : "west" }' pheno.tsv > ancestry.tsv
  gzip < gwas.tsv | tee height.gz weight.gz disease.gz > /dev/null; cp gwas.tsv held-out.tsv

  dialect() { { echo "$1"; awk "NR > 1 { print $2 }" gwas.tsv; } | tr ' ' "\${3:-\\t}"; }
  dialect 'CHR SNP POS A1 A2 N AF1 BETA SE P' '$1, $3, $2, $4, $5, $7, $6, $8, $9, $11' | gzip > height.fastGWA.gz
  dialect 'CHR SNP BP A1 A2 FRQ_A_50 FRQ_U_70 INFO OR SE P' '$1, $3, $2, $4, $5, $6, $6, 1, exp($8), $9, $11' | gzip > daner.gz
  dialect 'SNP ALT REF BETA SE PVAL_META' '$3, $4, $5, $8, $9, $11' , > odd.csv
  dialect 'CHROM GENPOS ID ALLELE0 ALLELE1 A1FREQ N TEST BETA SE CHISQ LOG10P' \\
    '$1, $2, $3, $5, $4, $6, $7, "ADD", $8, $9, $10 ^ 2, -log($11) / log(10)' ' ' > study.regenie
  dialect 'chrom pos id a1 a2 weight' '$1, $2, $3, $4, $5, $8' > weights.tsv
  dialect 'rsID effect_allele other_allele effect_weight' '$3, $4, $5, $8' | gzip | tee PGS000018.txt.gz > PGS000337.txt.gz
  awk -v OFS='\\t' '{ print $1, $2, NR == 1 ? "score_new\\tscore_old" : $3 + NR % 5 "\\t" $3 + NR % 7 }' pheno.tsv > scores.tsv

  gzip -dc cohort.vcf.gz > cohort.vcf; cut -f 1-10 cohort.vcf > patient.vcf
  for chrom in 1 2; do awk "/^#/ || \\$1 == $chrom" cohort.vcf | gzip > chr$chrom.vcf.gz; done
  mkdir reports
  awk 'BEGIN { print "Name,Chromosome,Position" } { print $2 "," $1 "," $4 }' cohort.bim > SNP_Map.txt
  for cow in 5 6; do
    awk -v cow=$cow 'BEGIN { print "[Header]\\n[Data]\\nSNP Name,Sample ID,Allele1 - Top,Allele2 - Top" }
      { print $2 ",cow" cow "," $5 "," $cow }' cohort.bim > reports/cow$cow.txt
  done`;

/** Makes every file that the manual's examples take for granted. */
export async function makeManualFiles(box) {
  await makeStudy(box);
  await box.ok(MORE_FILES);
}
