description: How often the 95% interval for L covers the truth at the centre, for d from 3 to 30.
models:
  - {name: logistic, s: [0.5, 0.8], d: [3, 5, 10, 30]}
  - {name: student, nu: [2, 4], d: [3, 5, 10, 30]}
  - {name: bpii, beta: [3, 4], d: [3, 5, 10, 30]}
  - {name: archimax, d: [3, 5, 10, 30]}
n: [400, 2000]
replicates: 200
seed: 1
estimators: [ring_agg]
metrics: [coverage]
