#!/bin/bash
# Joins the stores that ld-array.sh or plink-array.sh left in a folder, and writes their LD scores beside the result.
#
#     sbatch --dependency afterok:ARRAY_JOB merge.sh FOLDER NAME.zarr
#
#SBATCH --job-name ld-merge
#SBATCH --cpus-per-task 1
#SBATCH --mem 2G
#SBATCH --time 12:00:00
#SBATCH --kill-on-invalid-dep yes
set -euo pipefail
folder=$1 store=$2

ld-zarr merge "$folder"/*.zarr -o "$store" --force
ld-score "$store" -o "${store%.zarr}.scores.tsv"
