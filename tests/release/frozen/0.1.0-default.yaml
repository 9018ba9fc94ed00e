# The default run: every kind of study, on data that needs no network and no account.
# For a run of your own, copy what you need into another file and give it as `--configfile`.
# docs/config.md lists every setting.
run: default # results go to results/default/
seed: 1
ledger: true # set our numbers beside those that the five papers print

datasets:
  # Americans born in 1893, from age 80.
  ssdi1893: {source: builtin}
  # The 18 Siler laws that Octavo, Ong Oh and Jos (2016) fitted to Philippine females.
  philippines: {source: parameters, published: octavo2016}
  # From the Society of Actuaries' collection, which is installed with mortflow.
  ireland: {source: soa, ids: [2579, 2580]}
  united_states: {source: soa, ids: [1501, 1502], years: 1950-2007, title: United States life tables}
  peru_and_chile: {source: soa, ids: [2986, 23027]}
  insured:
    source: soa
    title: US insured
    ids: {1958: [5, 6], 1980: [42, 36], 2001: [1136, 1139], 2017: [3287, 3288]}
  # Invented pensioners, one row for each.
  portfolio: {source: simulated_portfolio}

studies:
  # Mortality after age 80.
  old_age: {kind: model_selection, dataset: ssdi1893}
  slowing: {kind: deceleration, dataset: ssdi1893}
  histories: {kind: life_table_simulation, dataset: ssdi1893}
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

  # The whole of life.
  irish_tables: {kind: life_tables, dataset: ireland}
  subpopulations: {kind: heterogeneous_gompertz, dataset: ireland}
  siler: {kind: bootstrap, dataset: philippines, example: {population: Philippines}}
  siler_abridged: {kind: bootstrap, dataset: peru_and_chile}

  # Change over time.
  us_trends: {kind: trends, dataset: united_states}
  insured_trends:
    kind: trends
    title: The mortality of American insured lives in four valuation tables
    dataset: insured
    groups: null

  # One row per life.
  portfolio_rates: {kind: rate_estimation, dataset: portfolio, by: [sex, pension], standard: ireland}
  estimators: {kind: estimator_simulation}
