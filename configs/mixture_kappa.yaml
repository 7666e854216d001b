description: How the largest k in ring_agg, κ, matters when only a share p of the rows holds the tail.
# The paper's remark names the two distributions but no p.
models:
  - {name: mixture, p: 0.25, model: {name: bpii, beta: 3}, label: Mixture(0.25)}
  - {name: mixture, p: 0.5, model: {name: bpii, beta: 3}, label: Mixture(0.5)}
  - {name: mixture, p: 0.75, model: {name: bpii, beta: 3}, label: Mixture(0.75)}
n: 1000
replicates: 200
seed: 1
estimators:
  - {name: empirical, k: all}
  - {name: ring_agg, kappa: 250, label: ring_agg(kappa=250)}
  - {name: ring_agg, kappa: 500, label: ring_agg(kappa=500)}
  - {name: ring_agg, kappa: 750, label: ring_agg(kappa=750)}
  - ring_agg
metrics:
  - {name: l1, T: 30}
