description: How often the 95% interval for L(½, ½) covers the truth, and how wide it is.
models:
  # Asymptotically dependent, with ρ from −2 to −0.5.
  - {name: cauchy, label: Cauchy}
  - {name: student, nu: 2, label: Student(2)}
  - {name: student, nu: 4, label: Student(4)}
  - {name: student, nu: 3, theta: 0.8, label: "Student(3), θ = 0.8"}
  - {name: bpii, beta: 2.5, label: BPII(2.5)}
  - {name: bpii, beta: 3, label: BPII(3)}
  - {name: bpii, beta: 4, label: BPII(4)}
  - {name: logistic, s: 1/3, label: Logistic(1/3)}
  - {name: logistic, s: 1/1.2, label: Logistic(1/1.2)}
  - {name: archimax, label: Archimax logistic}
  - {name: archimax, generator: mixed, label: Archimax mixed}
  - {name: elliptical, rho: -0.5, label: Elliptical Burr}
  - {name: asymmetric_logistic, s: 0.4, psi: [0.6, 0.9], label: Asymmetric logistic}
  - {name: husler_reiss, lam: 0.7, label: Hüsler–Reiss(0.7)}
  - {name: max_linear, weights: [[1, 1, 3], [4, 1, 1]], label: Max-linear}
  - {name: mixture, p: 0.6, model: {name: bpii, beta: 3}, label: Mixture(0.6)}
  # At or near asymptotic independence, where the interval fails.
  - {name: student, nu: 20, label: Student(20)}
  - {name: gaussian, theta: 0.5, label: Gaussian(0.5)}
  - {name: gaussian, theta: 0.8, label: Gaussian(0.8)}
n: [400, 1000, 2000]
replicates: 1000
seed: 1
estimators: [ring_agg]
metrics:
  - {name: coverage, x: [0.5, 0.5], level: 0.95}
