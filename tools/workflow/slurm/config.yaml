# A Snakemake 7 profile. sbatch takes a partition and an account from SBATCH_PARTITION and SBATCH_ACCOUNT.
cluster: >-
  mkdir -p results/logs &&
  sbatch --parsable --job-name ldpipe-{rule} --cpus-per-task {threads} --mem {resources.mem_mb}
  --time {resources.runtime} --output results/logs/slurm-%j.out
cluster-status: status.sh
cluster-cancel: scancel
jobs: 100
keep-going: true
rerun-incomplete: true
latency-wait: 60
max-status-checks-per-second: 2
