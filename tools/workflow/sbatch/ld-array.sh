#!/bin/bash
# One task computes one shard of an LD store. Submit the same array again, and it computes only what is missing.
#
#     sbatch --array 1-N ld-array.sh FOLDER N GENOTYPES [FLAGS OF ld-compute]
#
#SBATCH --job-name ld-compute
#SBATCH --cpus-per-task 1
#SBATCH --mem 2G
#SBATCH --time 4:00:00
set -euo pipefail
folder=$1 shards=$2
shift 2

# A store has its name only once it is complete.
part=$folder/$SLURM_ARRAY_TASK_ID.zarr
[[ -e $part ]] && exit 0
mkdir -p -- "$folder"
ld-compute "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" -o "$part"
