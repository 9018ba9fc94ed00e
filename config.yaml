# The default run: every kind of study once, on data that need no network and no account.
# For a run of your own, copy what you need into another file and give it as `--configfile`.
# docs/config.md lists every setting, and `--configfile more_examples` shows more of them at work.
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
  # Invented pensioners, one row for each.
  portfolio: {source: simulated_portfolio}

studies:
  # Mortality after age 80.
  old_age: {kind: model_selection, dataset: ssdi1893}
  slowing: {kind: deceleration, dataset: ssdi1893}
  histories: {kind: life_table_simulation, dataset: ssdi1893}

  # The whole of life.
  irish_tables: {kind: life_tables, dataset: ireland}
  subpopulations: {kind: heterogeneous_gompertz, dataset: ireland}
  siler: {kind: bootstrap, dataset: philippines, example: {population: Philippines}}

  # Change over time.
  us_trends: {kind: trends, dataset: united_states}
  us_forecast: {kind: forecast, dataset: united_states, horizon: 20, interest: 0.023, paths: 400}

  # One row per life.
  portfolio_rates: {kind: rate_estimation, dataset: portfolio, by: [sex, pension], standard: ireland, amount: amount}
  portfolio_basis: {kind: graduation, dataset: portfolio, by: [sex], interest: 0.023}
  estimators: {kind: estimator_simulation}
