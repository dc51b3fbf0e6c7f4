# Copy this folder to add your site's slurm_partition and slurm_account to default-resources.
executor: slurm
jobs: 100
latency-wait: 60
default-resources:
  mem_mb: 2000
  runtime: 240
