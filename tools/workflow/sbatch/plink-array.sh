#!/bin/bash
# As ld-array.sh, with PLINK 1.9 in place of ld-compute. One task does the chromosome that has its number.
#
#     sbatch --array 1-22 plink-array.sh FOLDER BED_PREFIX WINDOW_KB
#
#SBATCH --job-name plink-ld
#SBATCH --cpus-per-task 1
#SBATCH --mem 2G
#SBATCH --time 24:00:00
set -euo pipefail
folder=$1 prefix=$2 window_kb=$3 chrom=$SLURM_ARRAY_TASK_ID

part=$folder/$chrom.zarr
[[ -e $part ]] && exit 0
mkdir -p -- "$folder"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Left to itself, PLINK stops at 10 variants and signs r by the minor alleles. It always leaves out non-founders.
"${PLINK:-plink1.9}" --bfile "$prefix" --chr "$chrom" --keep-allele-order \
  --r gz --ld-window 999999999 --ld-window-kb "$window_kb" --ld-window-r2 0 \
  --threads "$SLURM_CPUS_PER_TASK" --memory $((SLURM_MEM_PER_NODE * 3 / 4)) --out "$scratch/pairs"
ld-zarr write "$part" "$scratch/pairs.ld.gz" --variants "$prefix.bed" --signed-by a1
