"""Whether a study's estimators and metrics can serve its models and sizes, within the limits."""

from itertools import product

from stdfsim import limits
from stdfsim.errors import InputError
from stdfsim.estimators import Estimator
from stdfsim.models import Model
from stdfsim.study.config.entries import Entry
from stdfsim.study.config.problems import Problems
from stdfsim.study.config.study import Condition
from stdfsim.study.estimands import Estimand
from stdfsim.study.metrics import Metric
from stdfsim.study.metrics.base import Target


def check_design(
    conditions: list[Condition],
    replicates: int,
    estimand: Estimand,
    models: list[Entry[Model]],
    estimators: list[Entry[Estimator]],
    metrics: list[Entry[Metric]],
    problems: Problems,
) -> dict[tuple[str, str], Target]:
    """Returns the target of each metric and model, which are of use if there is no problem."""
    if (count := len(conditions)) > limits.MAX_CONDITIONS:
        cause = f"{count:,} pairs of model and n are past the limit of {limits.MAX_CONDITIONS:,}"
        problems.add(("n",), cause)
        return {}
    if count * replicates > limits.MAX_REPLICATES:
        cause = f"{count * replicates:,} in all are past the limit of {limits.MAX_REPLICATES:,}"
        problems.add(("replicates",), cause)
    for n, d in {(condition.n, condition.d) for condition in conditions}:
        if n * d > limits.MAX_SAMPLE_VALUES:
            problems.add(
                ("n",), f"n × d = {n * d:,} is past the limit of {limits.MAX_SAMPLE_VALUES:,}"
            )
        for estimator in estimators:
            problems.extend(p.under(*estimator.place) for p in estimator.component.problems(n, d))
    with_interval = any(metric.component.with_interval for metric in metrics)
    for estimator, d in product(estimators, {condition.d for condition in conditions}):
        for cause in estimand.refusals(estimator.component, d, with_interval):
            problems.add(estimator.place, f"{estimator.label} {cause}")

    found: dict[tuple[str, str], Target] = {}
    by_label = {entry.label: entry.component for entry in models}
    at_largest_n = {condition.model: condition for condition in sorted(conditions)}
    for condition in at_largest_n.values():
        sizes = [other.n for other in conditions if other.model == condition.model]
        model = by_label.get(condition.model)
        targets = [
            _target(metric, estimand, model, condition, sizes, problems) for metric in metrics
        ]
        if not problems:
            _check_size(condition.n, estimators, metrics, [t for t in targets if t], problems)
        found |= {(m.label, condition.model): t for m, t in zip(metrics, targets, strict=True) if t}
    return found


def _target(
    entry: Entry[Metric],
    estimand: Estimand,
    model: Model | None,
    condition: Condition,
    sizes: list[int],
    problems: Problems,
) -> Target | None:
    metric = entry.component
    found = [problem for n in sizes for problem in metric.problems(n, condition.d)]
    if found := list(metric.estimand_problems(estimand)) or found:
        problems.extend(problem.under(*entry.place) for problem in found)
    elif model is None and metric.needs_model:
        problems.add(entry.place, f"{metric.name} needs the truth, which real data does not have")
    else:
        try:
            return metric.target(model, condition.d, estimand)
        except InputError as error:
            problems.add(entry.place, f"{metric.name} cannot serve {condition.model!r}: {error}")
    return None


def _check_size(
    n: int,
    estimators: list[Entry[Estimator]],
    metrics: list[Entry[Metric]],
    targets: list[Target],
    problems: Problems,
) -> None:
    of_study = {entry.label: entry.component for entry in estimators}
    rows = values = 0
    for metric, target in zip(metrics, targets, strict=True):
        for estimator in metric.component.estimators(of_study).values():
            k = estimator.thresholds(n)
            count = 1 if k is None else len(k)
            rows += count * target.rows
            values += count * len(target.x) * metric.component.per_point
            if rows > limits.MAX_REPLICATE_ROWS or values > limits.MAX_REPLICATE_VALUES:
                cause = (
                    f"at n = {n}, one replicate is past the limit of {limits.MAX_REPLICATE_ROWS:,} "
                    f"rows or {limits.MAX_REPLICATE_VALUES:,} estimates; give fewer values of k"
                )
                problems.add(("estimators",), cause)
                return
