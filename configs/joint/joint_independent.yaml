description: The probability that both columns are in their top 0.2%, under asymptotic independence.
# calibration/cases.py has the distributions of the tuning. None of these is among them.
models:
  - {name: gaussian, theta: 0.3, label: Gaussian(0.3)}
  - {name: gaussian, theta: 0.5, label: Gaussian(0.5)}
  - {name: gaussian, theta: 0.7, label: Gaussian(0.7)}
  - {name: gaussian, theta: 0.9, label: Gaussian(0.9)}
  - {name: inverted, model: {name: logistic, s: 0.5}, label: Inverted logistic(0.5)}
  - {name: clayton, theta: 2, label: Clayton(2)}
  # From families that the tuning did not see.
  - {name: huser_wadsworth, delta: 0.4, label: Huser–Wadsworth(0.4)}
  - {name: frank, theta: 5, label: Frank(5)}
n: [300, 1000, 10000]
replicates: 200
seed: 1
estimators: [ring_agg]
metrics:
  - {name: joint, p: [[0.002, 0.002], [0.002, 0.02]]}
