description: Every estimator on the models of Figures 3 and 4, less Gaussian(−0.5), where the best k has no error. Both neural and auto were fitted to all of these families.
models:
  - {name: cauchy, label: Cauchy}
  - {name: student, nu: 2, theta: 0.5, label: Student(2)}
  - {name: bpii, beta: 3, label: BPII(3)}
  - {name: logistic, s: 1/3, label: Logistic(1/3)}
  - {name: archimax, generator: logistic, s: 0.5, label: Archimax logistic}
  - {name: archimax, generator: mixed, label: Archimax mixed}
  - {name: gaussian, theta: 0.5, label: Gaussian(0.5)}
  - {name: logistic, s: 1/1.2, label: Logistic(1/1.2)}
  - {name: student, nu: 20, theta: 0.5, label: Student(20)}
n: [250, 1000, 4000]
replicates: 300
seed: 2
estimators:
  - {name: empirical, k: {from: 15, step: 15}}
  - {name: ring, k: {from: 15, step: 15}}
  - {name: tilde, k: {from: 15, step: 15}}
  - {name: kernel, k: {from: 30, count: 10}}
  - {name: beta, k: {from: 4, count: 12}}
  - ring_agg
  - ring_aggc
  - tilde_agg
  - peng
  - kernel_agg
  # The default block follows a rule in n. The other two show what a user's choice may gain or lose.
  - cfg
  - {name: cfg, block: 1, label: cfg block 1}
  - {name: cfg, block: 12, label: cfg block 12}
  - {name: euclidean, k: {from: 4, count: 16}}
  - {name: parametric, family: logistic, k: {from: 15, step: 15}}
  - auto
  - neural
  - ensemble
metrics:
  - {name: l1, T: 30}
  - coverage
