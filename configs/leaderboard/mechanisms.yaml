description: Every estimator on distributions that come from a mechanism, six asymptotically dependent and three not. No estimator was fitted to them, and they were fixed before any was run on them.
models:
  - {function: "mechanisms.py:Runoff", alpha: 4, storage: 0.5, label: Runoff}
  - {function: "mechanisms.py:SharedClaims", alpha: 2, shared: 4, own: 2, label: Shared claims}
  - {function: "mechanisms.py:Degrees", rates: [0.6, 0.45], offset: 3, label: Degrees in a network}
  - {function: "mechanisms.py:Contagion", alpha: 2.5, capital: 1, share: 0.6, label: Contagion}
  - {function: "mechanisms.py:Queue", load: 0.6, label: Queue}
  - {function: "mechanisms.py:Transfer", alpha: 1.5, load: 0.5, latency: 2, label: File transfer}
  # Asymptotically independent.
  - {function: "mechanisms.py:TwoLargest", claims: 20, label: Two largest claims}
  - {function: "mechanisms.py:Receivers", distance: 0.3, label: Two receivers}
  - {function: "mechanisms.py:Waves", shape: 1.5, spread: 0.5, label: Wave height and period}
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
