datasets:
  ssdi1893: {source: builtin}
studies:
  model_selection:
    kind: model_selection
    dataset: ssdi1893
    downsampling: {fractions: [1, 0.1], repeats: 3}
