description: Mean L¹ errors to compare with those of a separate implementation.
# Labels and the values of k are those of tests/reference/monte_carlo.csv.
models:
  - {name: cauchy, label: cauchy}
  - {name: student, nu: 2, theta: 0.5, label: student2}
  - {name: bpii, beta: 3, label: bpii3}
  - {name: logistic, s: 1/3, label: logistic_1/3}
  - {name: archimax, generator: logistic, s: 0.5, label: archimax_logistic}
  - {name: archimax, generator: mixed, label: archimax_mixed}
  - {name: gaussian, theta: 0.5, label: gaussian_0.5}
  - {name: gaussian, theta: -0.5, label: gaussian_-0.5}
  - {name: logistic, s: 1/1.2, label: logistic_1/1.2}
  - {name: student, nu: 20, theta: 0.5, label: student20}
n: 1000
replicates: 1000
seed: 1
estimators:
  - {name: empirical, k: {from: 30, step: 30}}
  - ring_agg
  - {name: ring_agg, rho: pointwise, label: ring_agg(rho=pointwise)}
  - {name: ring_agg, rho: -1, label: ring_agg(rho=-1)}
  - tilde_agg
metrics:
  - {name: l1, T: 30}
