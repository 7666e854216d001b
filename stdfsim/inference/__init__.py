"""Estimates with their uncertainty: intervals, the tails of margins and joint probabilities."""
