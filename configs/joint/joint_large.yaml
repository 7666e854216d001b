description: The joint exceedance probability from a million rows, inside the data and at its very edge.
models:
  - {name: student, nu: 4, label: Student(4)}
  - {name: logistic, s: 1/1.2, label: Logistic(1/1.2)}
  - {name: archimax, generator: mixed, label: Archimax mixed}
  - {name: gaussian, theta: 0.5, label: Gaussian(0.5)}
  - {name: gaussian, theta: 0.9, label: Gaussian(0.9)}
  - {name: frank, theta: 5, label: Frank(5)}
n: 1_000_000
replicates: 20
seed: 1
estimators: [auto]
metrics:
  - {name: joint, p: [[0.002, 0.002], [2e-6, 2e-6]]}
