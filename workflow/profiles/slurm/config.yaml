# snakemake --profile workflow/profiles/slurm results/report.html. See docs/workflow.md.
# The rules state their own time and memory. With --config device=cuda, networks ask for a GPU.
executor: slurm
jobs: 100
# The most that one job, or one group of them, may take.
cores: 4
latency-wait: 60
# A job that ran out of time or memory asks for more, and training resumes from its checkpoint.
retries: 2
keep-going: true
# Your cluster may want these:
# default-resources: {slurm_partition: short, slurm_account: mine}
# set-resources: {train: {slurm_partition: gpu}}

# Jobs of a few seconds wait in the queue together.
groups:
  track: source
  listen: source
  align: source
  extract_features: data
  extract_target: data
  fit_scaling: data
  evaluate: scores
  write_table: tables
  summarise: tables
group-components:
  data: 8
  scores: 8
  tables: 32
