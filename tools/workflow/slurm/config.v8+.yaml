# Snakemake 8 and later read this in place of config.yaml. They need snakemake-executor-plugin-cluster-generic.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p results/logs &&
  sbatch --parsable --job-name ldpipe-{rule} --cpus-per-task {threads} --mem {resources.mem_mb}
  --time {resources.runtime} --output results/logs/slurm-%j.out
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
jobs: 100
keep-going: true
rerun-incomplete: true
latency-wait: 60
max-status-checks-per-second: 2
