description: The L¹ error of the estimated Q-curve on six models, behind Figure 8.
models:
  - {name: cauchy, label: Cauchy}
  - {name: student, nu: 2, theta: 0.5, label: Student(2)}
  - {name: bpii, beta: 3, label: BPII(3)}
  - {name: logistic, s: 1/3, label: Logistic(1/3)}
  - {name: archimax, generator: logistic, s: 0.5, label: Archimax logistic}
  - {name: archimax, generator: mixed, label: Archimax mixed}
n: 1000
replicates: 300   # the paper drew 100
seed: 1
estimators:
  - {name: empirical, k: all}
  - ring_agg
metrics:
  - {name: q_l1, T: 30}
