datasets:
  portfolio: {source: simulated_portfolio, lives: 2000}
  ireland: {source: soa, ids: [2579, 2580]}
studies:
  graduation:
    kind: graduation
    dataset: portfolio
    standard: ireland
    laws: [gompertz]
    interest: 0.03
