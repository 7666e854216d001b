description: The probability that both columns are in their top 0.2%, under asymptotic dependence.
# calibration/cases.py has the distributions of the tuning. None of these is among them.
models:
  - {name: cauchy, label: Cauchy}
  - {name: student, nu: 2, label: Student(2)}
  - {name: student, nu: 4, label: Student(4)}
  - {name: bpii, beta: 3, label: BPII(3)}
  - {name: logistic, s: 1/3, label: Logistic(1/3)}
  - {name: logistic, s: 1/1.2, label: Logistic(1/1.2)}
  - {name: archimax, label: Archimax logistic}
  - {name: archimax, generator: mixed, label: Archimax mixed}
  # From families that the tuning did not see.
  - {name: husler_reiss, lam: 0.7, label: Hüsler–Reiss(0.7)}
  - {name: asymmetric_logistic, s: 0.4, psi: [0.6, 0.9], label: Asymmetric logistic}
  - {name: dirichlet, alpha: 0.5, beta: 4, label: "Dirichlet(0.5, 4)"}
  - {name: huser_wadsworth, delta: 0.7, label: Huser–Wadsworth(0.7)}
n: [300, 1000, 10000]
replicates: 200
seed: 1
estimators: [ring_agg]
metrics:
  - {name: joint, p: [[0.002, 0.002], [0.002, 0.02]]}
