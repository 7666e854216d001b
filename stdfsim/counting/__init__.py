"""What estimators are built from: ranks, thresholds, the compiled kernels and hazard rates."""
