"""A study's folder of results."""
