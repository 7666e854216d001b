description: An integrated MSE to compare with that of Haufs, Bücher, Segers and Lalancette.
# "Estimation of extremal dependence from bivariate r-largest order statistics" gives 0.565e-4.
# Their integral over t = 0.15, 0.20, …, 0.85 is 0.75 times the mean over these points, which
# `stdfsim summary results/integrated_error --integrated` prints.
model: {name: logistic, s: 0.5}
n: 10000
replicates: 1000
seed: 1
estimators:
  - {name: empirical, k: {share: 0.1}, clip: false}
metrics:
  - name: point
    x: [
      [0.85, 0.15], [0.8, 0.2], [0.75, 0.25], [0.7, 0.3], [0.65, 0.35],
      [0.6, 0.4], [0.55, 0.45], [0.5, 0.5], [0.45, 0.55], [0.4, 0.6],
      [0.35, 0.65], [0.3, 0.7], [0.25, 0.75], [0.2, 0.8], [0.15, 0.85],
    ]
