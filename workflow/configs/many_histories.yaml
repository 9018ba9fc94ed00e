# The K- and G-models on 100,000 histories of the 1893 cohort, at each of two radixes:
#
#   mortflow run --configfile many_histories
run: many_histories

datasets:
  ssdi1893: {source: builtin}

studies:
  histories: {kind: life_table_simulation, dataset: ssdi1893, histories: 100000}
