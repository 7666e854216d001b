"""What a stored config says of its rows. None of this runs users' code."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from stdfsim.counting.thresholds import OfSize, parse_thresholds
from stdfsim.estimators import ESTIMATORS
from stdfsim.study.estimands import ESTIMANDS, STDF, Estimand


def estimand_symbol(config: Mapping[str, Any]) -> str:
    """L, χ, θ or η, or else the name of a parameter or of a function, which is users' text."""
    entry = config.get("estimand", STDF.name)
    return ESTIMANDS.find(entry).sign if isinstance(entry, str) else Estimand.symbol_of(entry)


def whose_interval(config: Mapping[str, Any], estimator: str) -> str:
    """general (ours, stretched to hold the estimate), combined, wald, or the estimator's own."""
    spec = _spec(config, estimator)
    if "name" not in spec or "function" in spec:
        return "own"
    return spec.get("interval") or ESTIMATORS.find(spec["name"]).interval_kind


def k_rules(config: Mapping[str, Any], estimator: str, n: int) -> dict[float, str]:
    """Each k at this n with its rule, such as 0.05·n. Empty where k does not follow n."""
    with suppress(ValueError):  # there is no k
        if isinstance(k := parse_thresholds(_spec(config, estimator).get("k")), OfSize):
            return dict(zip(k.values(n).tolist(), k.rules(), strict=True))
    return {}


def _spec(config: Mapping[str, Any], label: str) -> dict[str, Any]:
    """Empty for an estimator that a metric brings."""
    return next((spec for spec in config["estimators"] if spec["label"] == label), {})
