description: Every estimator that serves d = 3, on five distributions. auto was fitted for d = 2 alone, to all of these families but Hüsler–Reiss.
models:
  - {name: logistic, s: 0.6, d: 3, label: Logistic(0.6)}
  - {name: archimax, s: 0.5, d: 3, label: Archimax(0.5)}
  - {name: student, nu: 4, theta: 0.5, d: 3, label: Student(4)}
  - {name: gaussian, theta: 0.5, d: 3, label: Gaussian(0.5)}
  # Brownian motion at whole times, so that near columns are the more dependent.
  - name: husler_reiss
    label: Hüsler–Reiss chain
    variogram:
      - [0, 1, 2]
      - [1, 0, 1]
      - [2, 1, 0]
n: 1000
replicates: 200
seed: 2
estimators:
  - {name: empirical, k: {from: 15, step: 15}}
  - {name: ring, k: {from: 15, step: 15}}
  - {name: tilde, k: {from: 15, step: 15}}
  - {name: kernel, k: {from: 30, count: 10}}
  - {name: beta, k: {from: 4, count: 12}}
  - ring_agg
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
  - ensemble
metrics:
  - {name: l1, T: 30}
  - coverage
