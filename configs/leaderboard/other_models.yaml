description: Every estimator on each family of models, at parameters that played no part in the design of auto. neural was fitted to all of these families, and auto to all but Hüsler–Reiss.
models:
  - {name: student, nu: 3.5, theta: 0.3, label: "Student(3.5), θ = 0.3"}
  - {name: student, nu: 7, theta: 0.7, label: "Student(7), θ = 0.7"}
  - {name: gaussian, theta: 0.6, label: Gaussian(0.6)}
  - {name: bpii, beta: 5, label: BPII(5)}
  - {name: logistic, s: 0.65, label: Logistic(0.65)}
  - {name: archimax, s: 0.35, label: Archimax(0.35)}
  - {name: elliptical, gamma: 0.4, rho: -0.8, label: Elliptical Burr}
  - {name: mixture, p: 0.6, model: {name: bpii, beta: 3}, label: Mixture(0.6)}
  - {name: asymmetric_logistic, s: 0.4, psi: [0.6, 0.9], label: Asymmetric logistic}
  - {name: husler_reiss, lam: 0.7, label: Hüsler–Reiss(0.7)}
  - {name: max_linear, weights: [[1, 1, 3], [4, 1, 1]], label: Max-linear}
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
