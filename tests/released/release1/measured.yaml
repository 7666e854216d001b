description: A study of real data, as release 1 stores it.
data: {file: sample.csv, lower: x2}
estimators: [{name: empirical, k: [5, 20]}, ring_agg]
metrics: [point, {name: pickands, T: 4}]
