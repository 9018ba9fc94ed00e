# Life expectancy over time, from a statistical office's life tables. See docs/office.md.
run: study

datasets:
  national:
    source: table
    path: life_tables.xlsx
    title: Invented life tables   # with a real file, delete this line
    simulated: true               # and this one

studies:
  over_time:
    kind: trends
    dataset: national
    groups: null                  # fit no mixture of subpopulations
