run: life_table_simulation
datasets:
  ssdi1893: {source: builtin}
studies:
  histories:
    kind: life_table_simulation
    dataset: ssdi1893
    laws: [logistic_k, {law: kannisto, objective: linear}]
    radixes: [own, 1000]
    histories: 40
