description: P(X > 10⁴ or Y > 2·10⁴) under BPII(3), with known and fitted margins, behind Figures 5 and 6.
model: {name: bpii, beta: 3, label: BPII(3)}
n: 1000
replicates: 500
seed: 1
estimators:
  - {name: empirical, k: all}
  - ring_agg
metrics:
  - {name: failure_known, levels: [1e4, 2e4]}
  - {name: failure_gpd, levels: [1e4, 2e4], top: 200}
