"""Estimators of L and of η. They see a sample's ranks, and know nothing of files or processes."""

# Importing a family registers its estimators, and this is the order in which they are listed.
from stdfsim.estimators import empirical, ring, tilde, peng, kernel, beta  # noqa: F401, I001
from stdfsim.estimators import cfg, euclidean, parametric, auto, neural, ensemble, hill  # noqa: F401
from stdfsim.estimators.base import ESTIMATORS, Estimator

__all__ = ["ESTIMATORS", "Estimator"]
