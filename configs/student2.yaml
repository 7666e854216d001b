description: Bias and variance against k at (½, ½) for Student(2), behind Figures 1 and 2.
model: {name: student, nu: 2, theta: 0.5}
n: 1000
replicates: 200
seed: 1
estimators:
  - {name: empirical, k: all}
  - {name: ring, k: all, a: 0.4, k_rho: 990}
  - {name: tilde, k: all, a: 0.4, k_rho: 990}
  - ring_agg
  - tilde_agg
metrics:
  - {name: point, x: [0.5, 0.5]}
