"""`neural`, our trained estimator. The folder training/ makes its weights."""

from stdfsim.estimators.neural.estimator import Neural

__all__ = ["Neural"]
