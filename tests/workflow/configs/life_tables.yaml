datasets:
  abridged: {source: soa, ids: 2986}
studies:
  life_tables: {kind: life_tables, dataset: abridged, lives: 500}
