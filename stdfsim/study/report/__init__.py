"""Figures, claims and the HTML page, all computed from stored results."""
