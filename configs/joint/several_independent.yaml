description: One, half and all of several columns in their top 0.2%, under asymptotic independence.
# calibration/cases.py has the distributions of the tuning. None of these is among them.
models:
  - {name: gaussian, theta: 0.3, d: 12, label: "Gaussian(0.3), d = 12"}
  - {name: gaussian, theta: 0.5, d: 5, label: "Gaussian(0.5), d = 5"}
  - {name: gaussian, theta: 0.7, d: 8, label: "Gaussian(0.7), d = 8"}
  - {name: gaussian, theta: 0.9, d: 3, label: "Gaussian(0.9), d = 3"}
  - {name: inverted, model: {name: logistic, s: 0.5, d: 4}, label: "Inverted logistic(0.5), d = 4"}
  - {name: clayton, theta: 2, d: 3, label: "Clayton(2), d = 3"}
n: 1000
replicates: 40
seed: 1
estimators: [ring_agg]
metrics:
  - {name: joint, p: 0.002}
