# A pension scheme's mortality, from its list of members. See docs/scheme.md.
run: study

datasets:
  members:
    source: records
    path: members.csv
    columns: {entry: Pension start}
    status_codes: {Died: died, In payment: alive, Transferred: alive}
    start: 2015-01-01
    end: 2019-12-31
    title: An invented pension scheme
    simulated: true               # with a real file, delete this line
  standard: {source: soa, ids: [2381, 2385], title: the S1 pensioner tables}

studies:
  experience: {kind: rate_estimation, dataset: members, by: [sex], standard: standard}
  basis: {kind: graduation, dataset: members, by: [sex], standard: standard, interest: 0.023}
