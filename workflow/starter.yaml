# `mortflow run` carries out this file. After an edit, it repeats only what the edit affects.

run: study    # results go to results/study/; start at index.html there
seed: 1       # the same seed gives the same numbers

datasets:
  # Real counts: Americans born in 1893 who reached 80, from the Social Security Death Index.
  # Put your own file in its place: CSV, Excel or Parquet, with a column `age` and either
  # `deaths` with `alive` or `exposure`, or one of `qx`, `mx` and `lx`.
  # `mortflow lifetable FILE` shows at once how a file is read.
  example:
    source: table
    path: example.csv
    title: The United States cohort born in 1893
    # columns: {deaths: Tote, alive: Lebende}   # if your columns have other names
    # extinct: true                             # if you have only the deaths of an extinct cohort

  # Files of the Human Mortality Database, in a folder or a zip:
  # nordic: {source: hmd, path: ~/hmd, populations: [DNK, SWE], cohorts: 1881-1895}

  # One row per life, with `birth`, `entry`, `exit` and `died`:
  # members: {source: records, path: members.xlsx, start: 2019-01-01, end: 2024-12-31}

# Each study ends in a paper, as PDF and HTML, with its tables and figures beside it.
studies:
  # Which of nine mortality laws fits best? `mortflow laws` prints their formulas.
  old_age:
    kind: model_selection
    dataset: example
    ages: 80-104
    # author: Your Name

  # Life tables and life expectancy:
  # tables: {kind: life_tables, dataset: example}

  # Death rates with standard errors, from records:
  # rates: {kind: rate_estimation, dataset: members}
