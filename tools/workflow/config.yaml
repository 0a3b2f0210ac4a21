# The settings of one study. Paths start at the folder where snakemake runs, and results go to results/ there.
# Under `flags` stands any flag of the step's command, without its dashes: `true` for a switch, a list for several values.
# Any step may have `threads`, `mem_mb` and `minutes`. Leave out a step from `genes` on, and it is not run.

genotypes: cohort.bed # or a list, such as one file for each chromosome

qc: # geno-qc
  format: bed # pgen keeps dosages and phase
  flags:
    max-sample-missing-rate: 0.1
    max-missing-rate: 0.05
    hwe: 1e-6
    maf: 0.01
    plot: results/qc.svg

ld: # ld-compute, on the genotypes that pass
  shards: 3
  threads: 1
  mem_mb: 2000
  minutes: 60
  flags:
    window-kb: 1000

store: # ld-zarr merge

ld_scores: # ld-score

genes: # annot-overlap
  flags:
    candidates: hits.txt
    features: genes.gff3
    r2: 0.8

fit: # prs-fit
  associations: gwas.tsv

scores: # prs-score, on the genotypes that pass, unless it has `genotypes` of its own
  shards: 2

evaluation: # prs-eval
  flags:
    pheno: pheno.tsv
