description: Every estimator on asymptotically dependent distributions that are far from the paper's. They were fixed before any estimator was run on them. N and A mark the families that neural and auto were fitted to.
models:
  # Noise that hides the dependence in the body, and fades slowly or quickly.
  - {name: noisy, model: {name: logistic, s: 0.5}, alpha: 1.5, label: "Logistic + slow noise [N]"}
  - {name: noisy, model: {name: husler_reiss, lam: 0.6}, alpha: 3, scale: 5, label: "Hüsler–Reiss + loud noise [N]"}
  # Strong asymmetry.
  - {name: bilogistic, alpha: 0.15, beta: 0.8, label: "Bilogistic(0.15, 0.8)"}
  - {name: dirichlet, alpha: 0.2, beta: 8, label: "Dirichlet(0.2, 8) [N]"}
  - {name: asymmetric_logistic, s: 0.15, psi: [0.25, 0.95], label: "Lopsided logistic [N, A]"}
  # A tail that few rows hold.
  - {name: mixture, p: 0.15, model: {name: negative_logistic, dep: 1.5}, label: "Negative logistic in 15% [N, A]"}
  - {name: mixture, p: 0.4, model: {name: max_linear, weights: [[6, 1, 2, 1], [1, 5, 1, 3]]}, label: "Max-linear in 40% [N, A]"}
  # Weak dependence: χ = 0.14.
  - {name: negative_logistic, dep: 0.35, label: "Negative logistic(0.35) [N]"}
  # Slow convergence, with a normal copula of either sign.
  - {name: huser_wadsworth, delta: 0.6, theta: 0.3, label: "Huser–Wadsworth(0.6, 0.3)"}
  - {name: huser_wadsworth, delta: 0.7, theta: -0.6, label: "Huser–Wadsworth(0.7, −0.6)"}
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
