description: The Q-curves estimated from one Student(2) sample, on the left of Figure 7.
model: {name: student, nu: 2, theta: 0.5, label: Student(2)}
n: 1000
replicates: 1
seed: 1
estimators:
  - {name: empirical, k: [50, 100, 800]}
  - ring_agg
metrics:
  - {name: q_curve, T: 30}
