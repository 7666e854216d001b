"""Simulation studies: from a config to stored rows, summaries and a report."""
