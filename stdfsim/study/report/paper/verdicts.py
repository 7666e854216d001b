"""How a measured figure and its Monte Carlo error decide a claim."""

import math
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from stdfsim.arrays import Floats
from stdfsim.output.text_table import with_error
from stdfsim.study.summaries.ratio import Ratio

# A figure has to clear its bound by this many standard errors, on either side.
CLEAR = 2.0
# With fewer replicates, the standard error is itself too uncertain to decide anything.
FEWEST_REPLICATES = 20


class Verdict(StrEnum):
    holds = "holds"
    fails = "does not hold"
    undecided = "undecided"
    unmeasured = "not measured"


class Check(NamedTuple):
    case: str
    measured: str
    verdict: Verdict


def decide(*margins: float, clear: float = CLEAR) -> Verdict:
    """Each margin is the distance inside a bound, in standard errors."""
    if any(margin < -clear for margin in margins):
        return Verdict.fails
    return Verdict.holds if all(margin > clear for margin in margins) else Verdict.undecided


def overall(checks: Iterable[Check]) -> Verdict:
    """One case against a claim refutes it, and it holds only if it holds in all."""
    verdicts = {check.verdict for check in checks}
    order = (Verdict.fails, Verdict.undecided, Verdict.holds)
    return next((verdict for verdict in order if verdict in verdicts), Verdict.unmeasured)


def ratio_text(ratio: Ratio) -> str:
    if ratio.meaningful or math.isnan(ratio.top):
        return with_error(ratio.value, ratio.standard_error)
    top = with_error(ratio.top, ratio.top_variance**0.5)
    return f"{top} against {with_error(ratio.bottom, ratio.bottom_variance**0.5)}"


def within(case: str, ratio: Ratio, low: float | None = None, high: float | None = None) -> Check:
    margins = [] if low is None else [ratio.above(low)]
    margins += [] if high is None else [-ratio.above(high)]
    return Check(case, ratio_text(ratio), decide(*margins))


def median_within(case: str, values: Floats, low: float, high: float) -> Check:
    """The standard error is half the gap between the quantiles one binomial deviation away."""
    values = values[~np.isnan(values)]
    if len(values) < 2:
        return Check(case, "–", Verdict.undecided)
    step = 0.5 / len(values) ** 0.5
    below, median, above = np.quantile(values, [0.5 - step, 0.5, 0.5 + step]).tolist()
    error = max((above - below) / 2, 1e-300)
    verdict = decide((median - low) / error, (high - median) / error)
    return Check(case, with_error(median, error), verdict)
