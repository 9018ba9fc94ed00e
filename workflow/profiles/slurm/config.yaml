# Submit each job to Slurm. The rules state their own memory and time. See docs/cluster.md.
executor: slurm
jobs: 100
# A second attempt asks for twice the memory and time.
retries: 1
# A shared file system may show a node's output late.
latency-wait: 60

# If your cluster has no default account or partition:
# default-resources:
#   slurm_account: demography
#   slurm_partition: short
