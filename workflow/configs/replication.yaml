run: replication
seed: 1
ledger: true
data_dir: data

datasets:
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

studies:
  old_age:
    kind: model_selection
    dataset: feehan
    example: {population: DNK, sex: male, cohort: 1895}
    downsampling:
      cohort: {population: FRATNP, sex: female, cohort: 1872}
