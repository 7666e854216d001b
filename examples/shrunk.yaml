description: An estimator of one's own against the paper's.
model: {name: student, nu: 2}
n: 1000
replicates: 100
estimators:
  - {name: empirical, k: {from: 20, to: 500, step: 20}}
  - ring_agg
  - {function: "mine.py:shrunk", label: shrunk, weight: 0.5}
