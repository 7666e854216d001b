description: Estimates of the second-order parameter ρ on five models where it is −1, behind Figure 9.
models:
  - {name: student, nu: 2, theta: 0.5, label: Student(2)}
  - {name: bpii, beta: 3, label: BPII(3)}
  - {name: logistic, s: 1/3, label: Logistic(1/3)}
  - {name: archimax, generator: logistic, s: 0.5, label: Archimax logistic}
  - {name: archimax, generator: mixed, label: Archimax mixed}
n: 1000
replicates: 500
seed: 1
metrics:
  - {name: rho, x: [0.5, 0.5], a: 0.4, r: 0.4}
