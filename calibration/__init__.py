"""Scripts that fit the constants of `stdfsim.inference`, or measure what the runner cannot."""
