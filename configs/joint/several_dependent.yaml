description: One, half and all of several columns in their top 0.2%, under asymptotic dependence.
# calibration/cases.py has the distributions of the tuning. None of these is among them.
models:
  - {name: logistic, s: 0.5, d: 5, label: "Logistic(0.5), d = 5"}
  - {name: logistic, s: 0.75, d: 10, label: "Logistic(0.75), d = 10"}
  - {name: student, nu: 2, d: 3, label: "Student(2), d = 3"}
  - {name: student, nu: 4, d: 8, label: "Student(4), d = 8"}
  - {name: bpii, beta: 3, d: 5, label: "BPII(3), d = 5"}
  - {name: archimax, d: 4, label: "Archimax logistic, d = 4"}
  - name: husler_reiss
    variogram: [[0, 1, 2, 2], [1, 0, 1, 1], [2, 1, 0, 2], [2, 1, 2, 0]]
    label: Hüsler–Reiss on a star, d = 4
  - {name: noisy, model: {name: logistic, s: 0.4, d: 3}, label: "Noisy logistic, d = 3"}
n: 1000
replicates: 40
seed: 1
estimators: [ring_agg]
metrics:
  - {name: joint, p: 0.002}
