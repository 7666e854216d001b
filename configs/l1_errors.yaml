description: The L¹ error of each estimator of L on ten models, behind Figures 3 and 4.
models:
  - {name: cauchy, label: Cauchy}
  - {name: student, nu: 2, theta: 0.5, label: Student(2)}
  - {name: bpii, beta: 3, label: BPII(3)}
  - {name: logistic, s: 1/3, label: Logistic(1/3)}
  - {name: archimax, generator: logistic, s: 0.5, label: Archimax logistic}
  - {name: archimax, generator: mixed, label: Archimax mixed}
  - {name: gaussian, theta: 0.5, label: Gaussian(0.5)}
  - {name: gaussian, theta: -0.5, label: Gaussian(−0.5)}
  - {name: logistic, s: 1/1.2, label: Logistic(1/1.2)}
  - {name: student, nu: 20, theta: 0.5, label: Student(20)}
n: 1000
replicates: 300   # the paper drew 100, too few to decide the claims
seed: 1
estimators:
  - {name: empirical, k: all}
  - {name: ring, k: all}
  - ring_agg
  - ring_aggc
  - tilde_agg
  - peng
  - {name: ring_agg, rho: pointwise, label: ring_agg(rho=pointwise)}
  # Each model's true ρ is one of these.
  - {name: ring_agg, rho: -0.1, label: ring_agg(rho=-0.1)}
  - {name: ring_agg, rho: -1/3, label: ring_agg(rho=-1/3)}
  - {name: ring_agg, rho: -1, label: ring_agg(rho=-1)}
  - {name: ring_agg, rho: -2, label: ring_agg(rho=-2)}
  - {name: ring_agg, rho: -3, label: ring_agg(rho=-3)}
metrics:
  - {name: l1, T: 30}
