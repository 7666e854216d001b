description: A study with users' code, as release 1 stores it.
models: [{name: student, nu: 2}, {function: "mine.py:Shock", p: 0.3}]
n: 60
replicates: 6
estimators:
  - {name: empirical, k: [5, 20]}
  - auto
  - {function: "mine.py:blended", weight: 0.25}
metrics: [point, l1, coverage]
