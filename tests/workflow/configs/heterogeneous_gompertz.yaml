datasets:
  irish_males: {source: soa, ids: 2579}
studies:
  heterogeneous_gompertz:
    kind: heterogeneous_gompertz
    dataset: irish_males
    groups: 2
    forms: discrete
    starts: 6
