description: Every estimator on distributions that are dependent but asymptotically independent, so that L = x + y. They were fixed before any estimator was run on them. N and A mark the families that neural and auto were fitted to.
models:
  # The joint exceedance probability falls like p^(1/η), with η from 0.85 down to ½.
  - {name: gaussian, theta: 0.7, label: "Gaussian(0.7) [N, A]"}
  - {name: inverted, model: {name: logistic, s: 0.5}, label: "Inverted logistic [N]"}
  - {name: inverted, model: {name: dirichlet, alpha: 0.5, beta: 4}, label: "Inverted Dirichlet [N]"}
  - {name: huser_wadsworth, delta: 0.4, theta: 0.3, label: "Huser–Wadsworth(0.4, 0.3)"}
  - {name: clayton, theta: 3, label: "Clayton(3) [N]"}
  - {name: frank, theta: 8, label: "Frank(8) [A]"}
n: [250, 1000, 4000]
replicates: 200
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
