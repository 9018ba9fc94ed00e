# The nine laws and the tests of deceleration on every calendar year since 1950, in 12 populations
# of the Human Mortality Database:
#
#   mortflow run --configfile all_years --config data_dir=FOLDER
#
# FOLDER/hmd holds each population's Deaths_1x1.txt and Exposures_1x1.txt.
run: all_years
data_dir: data

datasets:
  hmd:
    source: hmd
    path: hmd
    item: Deaths_1x1
    populations: [BEL, CHE, DEUTW, DNK, FRATNP, GBR_SCO, IRL, ITA, JPN, NLD, SWE, USA]
    years: 1950-2024
    ages: 80-109

studies:
  old_age:
    kind: model_selection
    dataset: hmd
    profile_intervals: false # they take three quarters of this study's time; standard errors stay
  slowing:
    kind: deceleration
    dataset: hmd
    ageing_step: 5
    overstatement_years: 10
