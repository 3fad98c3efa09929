# Snakemake reads this profile by itself.
cores: all
rerun-incomplete: true
# Snakemake's lock outlives a killed run and blocks the next. The Snakefile takes one that does not.
nolock: true
