# A stdfsim study, named after this file. `stdfsim list` shows every name and setting.
# For completion in an editor, run `stdfsim schema > stdfsim.schema.json` and add the comment
# "yaml-language-server: $schema=stdfsim.schema.json" as the first line.

models:                 # every model is run at every n
  - {name: student, nu: 2, theta: 0.5, label: Student(2)}
  - {name: logistic, s: 1/3, label: Logistic(1/3)}
n: 1000                 # or a list, such as [250, 1000, 4000]
replicates: 200         # raise it or add entries later: only what is new is computed
seed: 1
estimand: stdf          # or chi, extremal_coefficient, eta, {parameter: s}

estimators:
  - {name: empirical, k: {from: 20, to: 980, step: 20}}   # or a list, {share: 0.05}, {power: 0.6}
  - ring_agg            # the paper's bias-corrected estimator
  - {name: ring_agg, rho: -1, label: ring_agg with rho -1}
  # - {name: ring_agg, a: [0.2, 0.4, 0.6]}                # a sweep: one entry for each value
  # - {function: "mine.py:shrunk", weight: 0.5}           # your own shrunk(data, x, weight)

metrics:
  - {name: point, x: [0.5, 0.5]}    # bias, ABias and MSE at a point
  - {name: l1, T: 30}               # the L1 error along the simplex
