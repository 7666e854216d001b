description: How often the interval of hill covers η, without bias and with it.
estimand: eta
models:
  - {name: logistic, s: 1, label: independent}
  - {name: inverted, model: {name: logistic, s: 0.5}, label: inverted logistic(0.5)}
  - {name: gaussian, theta: 0.5, label: Gaussian(0.5)}
  - {name: logistic, s: 0.5, label: logistic(0.5)}
n: 2000
replicates: 1000
estimators:
  - {name: hill, k: {share: [0.05, 0.2]}}
metrics: [point, coverage]
