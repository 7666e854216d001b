"""`auto`, our estimator without settings."""

from stdfsim.estimators.auto.estimator import Auto, near_independence

__all__ = ["Auto", "near_independence"]
