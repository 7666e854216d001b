"""One column: its tail, exceedance probabilities and return levels."""
