description: Our own methods, as release 2 stores them.
models: [{name: student, nu: 2}, {name: gaussian, theta: 0.5}]
n: 300
replicates: 2
estimators: [auto, neural, ring_agg, ring_aggc, peng, {name: kernel, k: 100}, {name: beta, k: 30}]
metrics: [point, coverage, joint, {name: failure_gpd, levels: [10, 10], top: 50}]
