description: Real data with times, as release 2 stores it.
data: {file: dated.csv, decluster: 3d}
estimators: [{name: empirical, k: [10, 30]}, ring_agg]
metrics: [{name: pickands, T: 4}]
