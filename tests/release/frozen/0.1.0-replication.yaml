# The five papers on their own data:
#
#   mortflow run --configfile replication --config data_dir=FOLDER
#
# FOLDER holds hmd/ and cso/ (docs/sources.md). What it lacks is downloaded, which for the Human
# Mortality Database needs HMD_USER and HMD_PASSWORD (docs/downloads.md).
run: replication
seed: 1
ledger: true
data_dir: data

datasets:
  # Feehan's 360 cohorts. He fitted the Kannisto-Thatcher database's counts, and these are the HMD's.
  feehan:
    source: hmd
    path: hmd
    download: true
    ages: 80-109
    cohorts:
      SWE: 1821-1895
      FRATNP: 1866-1892
      NLD: 1871-1895
      DNK: 1881-1895
      ITA: 1881-1895
      DEUTW: 1891-1895
      JPN: 1891-1895
      GBR_SCO: 1891-1895
      CHE: 1891-1895
      BEL: 1893-1895
  ssdi1893: {source: builtin}
  philippines: {source: parameters, published: octavo2016}
  # Christopher's data.
  sweden_2007: {source: hmd, download: true, item: Mx_1x1, populations: SWE, sex: total, years: 2007}
  irish_males_2016: {source: cso, download: true, tables: VSA32, sex: male, years: 2016}
  irish_life_tables: {source: cso, download: true, tables: VSA32}
  ireland_tables: {source: hmd, download: true, item: bltper_1x1, populations: IRL, years: 1950-2017}
  ireland_rates:
    {source: hmd, download: true, item: Mx_1x1, populations: IRL, sex: total, years: 1950-2017}

studies:
  # Feehan (2018), and what it leaves open.
  old_age:
    kind: model_selection
    dataset: feehan
    example: {population: DNK, sex: male, cohort: 1895}
    downsampling:
      cohort: {population: FRATNP, sex: female, cohort: 1872}
  slowing:
    kind: deceleration
    dataset: feehan
    example: {population: DNK, sex: male, cohort: 1895}

  # The thesis on the 1893 cohort.
  histories: {kind: life_table_simulation, dataset: ssdi1893}

  # Christopher (2022).
  irish_tables: {kind: life_tables, dataset: irish_life_tables}
  sweden:
    kind: heterogeneous_gompertz
    dataset: sweden_2007
    title: "Gompertz subpopulations: Sweden in 2007"
  irish_males: {kind: heterogeneous_gompertz, dataset: irish_males_2016, q_as_m: true}
  irish_survival:
    kind: trends
    dataset: ireland_tables
    title: "Mortality over time: Ireland's life tables"
    groups: null
  irish_rates:
    kind: trends
    dataset: ireland_rates
    title: "Mortality over time: Ireland's death rates and their subpopulations"
    fixed_model: # the published fit to Irish males in 2016
      - {rho: 0.002547208824796, m0: 3.20393321656011, beta: 0.010226506161476}
      - {rho: 0.000650784396633, m0: 0.282271320800018, beta: 0.221852537463537}
      - {rho: 0.006435402652686, m0: 0.000570813106869, beta: 0.206653841941924}
      - {rho: 0.990366604125885, m0: 0.00001717315579, beta: 0.100761335928826}

  # Octavo, Ong Oh and Jos (2016).
  siler: {kind: bootstrap, dataset: philippines, example: {population: Philippines}}

  # Puzey (1993).
  estimators: {kind: estimator_simulation}
