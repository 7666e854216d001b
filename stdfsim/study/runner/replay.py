"""One replicate of a study, again and in this process."""

import pickle
from collections.abc import Iterator
from typing import NoReturn

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats
from stdfsim.errors import InputError, RunError, explain, suggest
from stdfsim.limits import MAX_REPLICATES
from stdfsim.spelling import option
from stdfsim.study.config.seeding import Sampler
from stdfsim.study.config.study import Condition, Study
from stdfsim.study.runner.rows import Recorder


def chosen_condition(study: Study, model: str | None, n: int | None, replicate: int) -> Condition:
    """The model and n may be left out where the study has only one."""
    if not 0 <= replicate < MAX_REPLICATES:
        raise InputError(
            f"{option('replicate')} should be from 0 to {MAX_REPLICATES - 1:,}, not {replicate}"
        )
    conditions = study.conditions
    for key, wanted in (("model", model), ("n", n)):
        choices = list(dict.fromkeys(str(getattr(condition, key)) for condition in conditions))
        if wanted is None and len(choices) > 1:
            raise InputError(
                f"{study.origin}: give {option(key)}; choose from {', '.join(choices)}"
            )
        conditions = tuple(c for c in conditions if wanted in (None, getattr(c, key)))
        if not conditions:
            raise InputError(
                f"{study.origin} has no {key} {wanted!r}; {suggest(str(wanted), choices)}"
            )
    return conditions[0]


def sample_of(study: Study, model: str | None, n: int | None, replicate: int) -> Floats:
    sampler = Sampler(study, chosen_condition(study, model, n, replicate))
    try:
        with np.errstate(all="ignore"):
            return sampler.draw(replicate)
    except (Exception, SystemExit) as error:
        raise RunError(f"sampling replicate {replicate} failed: {explain(error)}") from None


def chosen_cells(study: Study, estimator: str | None) -> dict[str, list[str]]:
    """The estimators of each metric: all, or only this one."""
    cells = {metric: list(study.recorded(metric)) for metric in study.metrics}
    if estimator is None:
        return cells
    if not (chosen := {metric: [estimator] for metric in cells if estimator in cells[metric]}):
        known = (label for labels in cells.values() for label in labels)
        raise InputError(
            f"{study.origin} has no estimator {estimator!r}; {suggest(estimator, known)}"
        )
    return chosen


def replay(
    study: Study, condition: Condition, replicate: int, cells: dict[str, list[str]]
) -> Iterator[tuple[str, pa.Table]]:
    """Each metric's rows. An error passes through as it was raised."""
    study = pickle.loads(pickle.dumps(study))  # users' modules are then as a worker has them
    with np.errstate(all="ignore"):
        sample = Sampler(study, condition).replicate(replicate)
        for metric, estimators in cells.items():
            recorder = Recorder(study, condition, metric, estimators, _pass_on)
            recorder.begin(1)
            recorder.record(0, sample)
            yield metric, recorder.finish(np.array([replicate]))


def _pass_on(error: BaseException) -> NoReturn:
    raise error
