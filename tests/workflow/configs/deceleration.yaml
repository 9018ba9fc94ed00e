datasets:
  ssdi1893: {source: builtin}
studies:
  deceleration:
    kind: deceleration
    dataset: ssdi1893
    laws: [gompertz, kannisto, logistic]
    overstatement_years: 10
    repeats: 10
