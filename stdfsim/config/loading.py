"""From a config file to a Study, or to one error that lists all that is wrong with it."""

import hashlib
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from stdfsim.config.document import Document
from stdfsim.config.entries import Problems, check_labels, read_entries, told_apart
from stdfsim.config.feasibility import check_design
from stdfsim.config.keys import Keys
from stdfsim.config.real_data import read_observed
from stdfsim.config.study import Cell, Study, canonical, folder_name
from stdfsim.config.user_components import UserComponent, UserEstimator, UserModel
from stdfsim.errors import InputError
from stdfsim.estimators import ESTIMATORS
from stdfsim.metrics import METRICS
from stdfsim.models import MODELS
from stdfsim.settings import Problem, SettingsError, validate


def load_study(
    path: Path,
    origin: str | None = None,
    replicates: object = None,
    seed: object = None,
    notify: Callable[[str], None] = warnings.warn,
) -> Study:
    """Read and check a config. `replicates` and `seed` take the place of its own."""
    document, problems, folder = Document(path), Problems(), path.parent
    if document.doubt:
        notify(document.doubt)
    keys = _read_keys(document.values, path.stem, _overrides(replicates, seed), problems)
    given = [key for key in ("model", "models", "data") if key in document.values]
    if len(given) != 1:
        problems.add(tuple(given[1:2]), "give exactly one of model, models and data")

    estimators = read_entries(
        "estimators", keys.estimators, ESTIMATORS, problems, folder, UserEstimator.build
    )
    models, observed, cells = [], None, []
    if given == ["data"]:
        if observed := read_observed(keys, folder, problems):
            cells = [Cell(observed.label, *observed.values.shape)]
            for notice in observed.notices:
                notify(f"{observed.source}: {notice}")
    elif given:
        entries = document.values[given[0]]
        models = told_apart(
            read_entries(given[0], entries, MODELS, problems, folder, UserModel.build)
        )
        cells = [Cell(m.label, n, m.component.dimension) for m in models for n in keys.n or ()]
    default_metrics = ["point"]
    if all(cell.d == 2 for cell in cells):
        default_metrics.append("l1" if models else "pickands")
    listed_metrics = document.values.get("metrics", default_metrics)
    metrics = read_entries("metrics", listed_metrics, METRICS, problems, folder)

    check_labels(models, problems)
    check_labels(estimators, problems)
    check_labels(metrics, problems, lambda label: folder_name(label).casefold())
    check_design(cells, keys.replicates or 1, models, estimators, metrics, problems)
    if problems or document.faults:
        raise document.error(problems)

    components = [*(m.component for m in models), *(e.component for e in estimators)]
    functions = [c.function for c in components if isinstance(c, UserComponent)]
    sources = {function.where: function.digest() for function in functions}
    population: dict[str, Any] = {"models": [entry.spec() for entry in models], "n": keys.n}
    if observed:
        population = {"data": observed.spec}
        sources[observed.source] = hashlib.sha256(observed.values.tobytes()).hexdigest()
    config = {
        "name": keys.name,
        "description": keys.description,
        **population,
        "replicates": keys.replicates or 1,
        "seed": keys.seed,
        "estimators": [entry.spec() for entry in estimators],
        "metrics": [entry.spec() for entry in metrics],
    }
    return Study(
        name=str(keys.name),
        origin=origin or str(path),
        config=canonical(config),
        sources=sources,
        cells=tuple(cells),
        models={entry.label: entry.component for entry in models},
        data=observed.values if observed else None,
        estimators={entry.label: entry.component for entry in estimators},
        metrics={entry.label: entry.component for entry in metrics},
    )


def _overrides(replicates: object, seed: object) -> dict[str, object]:
    given = {k: v for k, v in {"replicates": replicates, "seed": seed}.items() if v is not None}
    try:
        validate(Keys, given)
    except SettingsError as error:
        raise InputError("\n".join(f"--{problem}" for problem in error.problems)) from None
    return given


def _read_keys(
    written: dict[str, Any], stem: str, overrides: dict[str, object], problems: Problems
) -> Keys:
    """The keys that are sound. What is wrong with the others goes to `problems`."""
    values = {"name": stem} | written
    values["name"] = values["name"] or stem
    values["description"] = values.get("description") or ""
    if "N" in values and "replicates" in values:
        problems.add(("N",), "means the same as replicates; give only one")
    if "N" in values:
        values["replicates"] = values.pop("N")
    if "data" in values:
        overrides.pop("replicates", None)  # so that it can apply to a folder of configs
    else:
        for key in ("n", "replicates"):
            if (values | overrides).get(key) is None:
                problems.add((key,), f"is required: {Keys.model_fields[key].description}")
    try:
        validate(Keys, values)
    except SettingsError as error:
        for place, cause in error.problems:
            values.pop(key := str(place[0]), None)
            typed = "N" if key == "replicates" and "N" in written else key
            problems.append(Problem((typed, *place[1:]), cause))
    return validate(Keys, values | overrides)
