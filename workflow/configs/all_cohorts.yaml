# The nine laws on every complete cohort of 13 populations of the Human Mortality Database:
#
#   mortflow run --configfile all_cohorts --config data_dir=FOLDER
#
# FOLDER/hmd holds each population's Deaths_lexis.txt. Complete says nothing of quality: ages in
# the earliest cohorts are often misreported.
run: all_cohorts
data_dir: data

datasets:
  hmd:
    source: hmd
    path: hmd
    populations: [AUS, BEL, CHE, DEUTW, DNK, FRATNP, GBR_SCO, IRL, ITA, JPN, NLD, SWE, USA]
    ages: 80-109

studies:
  old_age: {kind: model_selection, dataset: hmd}
