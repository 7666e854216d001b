"""The analysis of one table of real data, as `stdfsim estimate` gives it."""
