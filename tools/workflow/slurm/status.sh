#!/bin/bash
# Tells Snakemake how a job stands. Without this it would wait for ever for one that Slurm has killed.
job=${1%%;*}

# The controller forgets a job some minutes after its end. The accounts remember, where they are kept.
state=$(squeue --noheader --states all --jobs "$job" --format %T 2> /dev/null)
[[ $state ]] || state=$(sacct --noheader --parsable2 --allocations --jobs "$job" --format State 2> /dev/null)

case $state in
  COMPLETED) echo success ;;
  BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | REVOKED | TIMEOUT) echo failed ;;
  "") if [[ $(squeue --jobs "$job" 2>&1) == *"Invalid job id"* ]]; then echo failed; else echo running; fi ;;
  *) echo running ;;
esac
