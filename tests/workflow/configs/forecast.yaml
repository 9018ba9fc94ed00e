datasets:
  us_males: {source: soa, ids: 1501, years: 1990-2007}
studies:
  forecast:
    kind: forecast
    dataset: us_males
    models: [combination, lee_carter]
    ages: 60-89
    horizon: 5
    holdout: 3
    origins: 2
    paths: 100
    refits: 10
    other_closures: gompertz
