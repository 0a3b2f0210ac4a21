/** Makes the files that the examples in the help and the docs name. */
export async function makeStudy(box) {
  await box.ok(`
    geno-sim --samples 120 --variants 1200 --chroms 2 --missing-rate 0.01 -o cohort
    vcf2bed cohort.bed --to vcf -o cohort.vcf.gz
    ld-compute cohort.bed --window-kb 1000 -o ld.zarr
    awk 'NR % 200 == 50 { print $2 }' cohort.bim > hits.txt
    awk 'NR <= 60 { print $1, $2 }' cohort.fam > samples.txt
  `);
}
