"""What a replicate records."""

# Importing a family registers its metrics.
from stdfsim.study.metrics import coverage, curves, failure, joint, point, second_order, timing  # noqa: F401
from stdfsim.study.metrics.base import METRICS, Metric

__all__ = ["METRICS", "Metric"]
