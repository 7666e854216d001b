description: The Q-curves estimated from real wave and surge heights, on the right of Figure 7.
# Coles (2001), from the R package texmex; it needs the `data` extra. If you hold the paper's 828
# Dutch storms, write `data: {file: storms.csv}` instead.
data: {dataset: texmex/wavesurge, columns: [wave, surge]}
estimators:
  - {name: empirical, k: [50, 100, 800]}
  - ring_agg
metrics:
  - {name: q_curve, T: 30}
