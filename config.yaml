run: default
ledger: true
seed: 1

datasets:
  ssdi1893: {source: builtin}

studies:
  old_age: {kind: model_selection, dataset: ssdi1893}
