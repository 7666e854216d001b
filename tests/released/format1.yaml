description: A study as format 1 stores it.
models: [{name: bpii, beta: 3}, {name: logistic, s: 0.5, label: "Gumbel ½"}]
n: 60
replicates: 3
estimators: [{name: empirical, k: [5, 20]}, ring_agg]
metrics:
  - point
  - l1
  - {name: pickands, T: 2}
  - {name: q_curve, T: 2}
  - coverage
  - {name: failure_known, levels: [10, 10]}
  - rho
  - {name: m_l1, k: [2, 50]}
