run: bootstrap
datasets:
  philippines: {source: parameters, published: octavo2016, populations: [NCR, ARMM]}
studies:
  siler: {kind: bootstrap, dataset: philippines, histories: 40}
