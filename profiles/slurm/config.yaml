# ./run --workflow-profile profiles/slurm
# Each rule declares its threads, memory and run time. Name your site's partition and account here if it needs them:
#   default-resources: {slurm_partition: NAME, slurm_account: NAME}
executor: slurm
jobs: 100
max-threads: 8 # what a rule that takes all cores asks for
latency-wait: 60
rerun-incomplete: true
nolock: true
