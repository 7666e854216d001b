"""Means over replicates with their Monte Carlo errors, from a study's stored rows."""
