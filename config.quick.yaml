# The miniature configuration, laid over config.yaml by ./run quick.
output: quick
horizon_days: 120

instances: [A1, V2_027, V2_100]
rolling_instances: [A1]

methods:
  multistart: {evaluations: 6}
  rolling: {time_limit: 5}
  certified: {time_limit: 5}
tutorials:
  first_plan: {time_limit: 5}
  what_if: {time_limit: 3, voyages: 1}
studies:
  search: {instances: [A1]}
  freedoms: {instances: [A1], time_limit: 3}
  samples: {instances: [V2_027, V2_100], sample_seeds: [1], evaluations: 4, time_limit: 5}
