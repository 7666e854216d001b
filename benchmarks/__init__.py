"""`make bench`: stdfsim beside the floor and a NumPy baseline."""
