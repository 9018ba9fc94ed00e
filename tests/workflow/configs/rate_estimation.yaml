datasets:
  portfolio: {source: simulated_portfolio, lives: 2000}
  ssdi1893: {source: builtin}
studies:
  rate_estimation:
    kind: rate_estimation
    dataset: portfolio
    standard: ssdi1893
