# Three kinds of the default run again, with other data and settings. It needs no network:
#
#   mortflow run --configfile more_examples
run: more_examples
seed: 1

datasets:
  ssdi1893: {source: builtin}
  peru_and_chile: {source: soa, ids: [2986, 23027]}
  insured:
    source: soa
    title: US insured
    ids: {1958: [5, 6], 1980: [42, 36], 2001: [1136, 1139], 2017: [3287, 3288]}

studies:
  # Each law may have its own objective and ages.
  other_fits:
    kind: life_table_simulation
    title: Other laws, objectives and ages for the 1893 cohort
    dataset: ssdi1893
    radixes: [own, 10000, 1000]
    histories: 500
    laws:
      - logistic_k
      - {law: logistic_k, objective: binomial}
      - {law: logistic_k, ages: 80-105}
      - {law: kannisto, objective: binomial}
      - {law: kannisto, objective: linear}
      - logistic

  # A bootstrap from life tables in five-year groups.
  siler_abridged: {kind: bootstrap, dataset: peru_and_chile}

  # A trend through a few tables, decades apart.
  insured_trends:
    kind: trends
    title: The mortality of American insured lives in four valuation tables
    dataset: insured
    groups: null
