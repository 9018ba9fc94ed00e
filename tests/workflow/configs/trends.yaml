datasets:
  us_males: {source: soa, ids: 1501, years: 2000-2007}
studies:
  trends: {kind: trends, dataset: us_males, groups: 2, horizon: 3, holdout: 3}
