description: The L¹ error of the estimated M(·)/M(½, ½) at every k, behind Figure 10.
models:
  - {name: logistic, s: 0.1, label: Logistic(0.1)}
  - {name: logistic, s: 0.5, label: Logistic(0.5)}
  - {name: logistic, s: 0.9, label: Logistic(0.9)}
  - {name: archimax, generator: mixed, label: Archimax mixed}
n: 1000
replicates: 100   # the paper does not say
seed: 1
# Figure 10 shows the multiples of 150, where k·x and a·k·x are whole all over the grid. At other k,
# rounding them down swamps the M of Logistic(0.1). The claim on large k takes every k.
metrics:
  - {name: m_l1, T: 30, k: all, a: 0.4}
