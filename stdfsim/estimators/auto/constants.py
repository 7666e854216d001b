"""The fitted constants of `auto`. calibration/fit_auto.py fits them again, to compare.

Stored studies depend on every digit. docs/methods/estimators.md has the formulas.
"""

from typing import NamedTuple


class Scenario(NamedTuple):
    """At the quantile level u, the bias has mean drift·u^power and deviation spread·u^growth."""

    name: str
    log_prior: float
    drift: float
    power: float
    spread: float
    growth: float
    length: float  # of its correlation, in log time


class Constants(NamedTuple):
    scenarios: tuple[Scenario, ...]
    # Multiplies the log weights: the L¹ error rewards a median, not a mean, of the scenarios.
    sharpness: float
    # Of the noise's variance: its size, its power of 1 − q, and its slope and rate in time.
    noise: tuple[float, ...]
    # Of the smoothing over the rays: its value at n = 1000, and its power of 1000/n.
    bandwidth: tuple[float, ...]


FITTED = Constants(
    scenarios=(
        Scenario("independent", -0.84, 0.51, 0.38, 0.59, 0.28, 3.2),
        Scenario("max-stable", -0.17, 0.13, 6.8, 0.0145, 0.57, 9.5),
        Scenario("rising", 0.12, 0.63, 0.64, 1.32, 1.03, 3.6),
        Scenario("rising steeply", -1.84, 1.82, 0.205, 0.22, 1.34, 26),
        Scenario("falling", 1.32, -1.355, 1.01, 2.05, 2.77, 1.48),
        Scenario("irregular", 0.26, 0.09, 0.52, 0.54, 0.57, 0.46),
    ),
    sharpness=1.74,
    noise=(2.46, 1.59, 1.94, 0.445),
    bandwidth=(0.17, 0.39),
)
