studies:
  estimator_simulation:
    kind: estimator_simulation
    populations: [level_deaths, c=1.1]
    starters: 500
    entrants: 500
    small_samples: 10
    replicates: 20
    estimators: [ml, likelihood_analogue, hoem, product_limit, ml2_gompertz]
    assumptions: [level_deaths, balducci]
