"""From a config to a Study, or to one error that lists all that is wrong with it."""

import hashlib
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError, MissingExtraError
from stdfsim.estimators import ESTIMATORS
from stdfsim.models import MODELS, Model
from stdfsim.settings import Place, Problem, SettingsError, validate
from stdfsim.spelling import option
from stdfsim.study.config.dict_document import DictDocument
from stdfsim.study.config.entries import Entry, EntryReader
from stdfsim.study.config.feasibility import check_design
from stdfsim.study.config.keys import Keys
from stdfsim.study.config.labels import check_labels, told_apart, with_swept
from stdfsim.study.config.locate import find_configs
from stdfsim.study.config.problems import Problems
from stdfsim.study.config.real_data import read_observed
from stdfsim.study.config.study import KINDS, Condition, Study, folder_name
from stdfsim.study.config.sweeps import is_sweep, swept_values
from stdfsim.study.config.yaml_document import Document
from stdfsim.study.estimands import STDF, Estimand
from stdfsim.study.identity import canonical
from stdfsim.study.metrics import METRICS
from stdfsim.study.user_code.r.session import ending_r
from stdfsim.study.user_code.reader import level_doubts


def load_studies(
    references: Sequence[str], replicates: object, seed: object, notify: Callable[[str], None]
) -> list[Study]:
    """All the studies, or one error for all of their configs."""
    configs = {
        path.resolve(): (path, origin) for r in references for path, origin in find_configs(r)
    }
    studies: dict[str, Study] = {}
    errors, skipped = [], []
    for path, origin in configs.values():
        try:
            study = load_study(path, origin, replicates, seed, notify)
        except MissingExtraError as error:
            skipped.append(f"{origin}: {error}")
        except InputError as error:
            errors.append(str(error))
        else:
            if (first := studies.setdefault(study.name.casefold(), study)) is not study:
                errors.append(f"{origin}: name: {first.origin} is also named {study.name!r}")
    if errors or not studies:
        raise InputError("\n".join(dict.fromkeys(errors or skipped or ["no config was given"])))
    for line in skipped:
        notify(f"Skipped {line}")
    return list(studies.values())


@ending_r()
def load_study(
    source: Path | Mapping[str, Any],
    origin: str | None = None,
    replicates: object = None,
    seed: object = None,
    notify: Callable[[str], None] = warnings.warn,
) -> Study:
    """Read and check a config. `replicates` and `seed` take the place of its own."""
    document: Document | DictDocument
    if isinstance(source, Path):
        document, stem, folder = Document(source), source.stem, source.parent
        origin = origin or str(source)
    else:
        document, stem, folder = DictDocument(source), "study", Path()
    if document.doubt:
        notify(document.doubt)

    @cache  # once, however many entries a sweep gives
    def notify_at(place: Place, text: str) -> None:
        notify(f"{document.locate(place)}: {text}")

    problems, values = Problems(), document.values
    reader = EntryReader(folder, isinstance(source, Path), problems, notify_at)
    keys = _read_keys(values, stem, _overrides(replicates, seed), problems)
    given = [key for key in ("model", "models", "data") if key in values]
    if len(given) != 1:
        problems.add(tuple(given[1:2]), "give exactly one of model, models and data")

    with problems.at("watch"):
        reader.code.watch(keys.watch)
    if not reader.read_estimand(keys.estimand):
        raise document.error(problems)  # what the other entries mean depends on it
    estimand = reader.estimand
    estimators = with_swept(reader.read("estimators", keys.estimators, ESTIMATORS))
    models, observed, conditions = [], None, []
    if given == ["data"]:
        if observed := read_observed(keys, folder, problems):
            conditions = [Condition(observed.label, *observed.values.shape)]
            for notice in observed.notices:
                notify(f"{observed.source}: {notice}")
    elif given:
        models = told_apart(reader.read(given[0], values[given[0]], MODELS))
        conditions = [
            Condition(model.label, n, model.component.dimension)
            for model in models
            for n in keys.n or ()
        ]
    default_metrics = _default_metrics(estimand, models, conditions)
    metrics = with_swept(reader.read("metrics", values.get("metrics", default_metrics), METRICS))

    check_labels(models, problems)
    check_labels(estimators, problems)
    check_labels(metrics, problems, lambda label: folder_name(label).casefold())
    targets = check_design(
        conditions, keys.replicates or 1, estimand, models, estimators, metrics, problems
    )
    if problems or document.faults:
        raise document.error(problems)
    for model, estimator in product(models, estimators):
        for doubt in estimand.doubts(estimator.component, model.component):
            notify_at(model.place, f"{model.label}: {doubt}")
    for estimator, metric in product(estimators, metrics):
        for doubt in level_doubts(estimator.component, metric.component):
            notify_at(estimator.place, doubt)
    if keys.watch and not reader.code.in_use:
        notify_at(("watch",), "no entry has a `function`, so nothing depends on these files")

    lists: tuple[list[Entry[Any]], ...] = models, estimators, metrics
    definitions = {
        kind: {entry.label: canonical(entry.component.definition()) for entry in entries}
        for kind, entries in zip(KINDS, lists, strict=True)
    }
    population: dict[str, Any] = {"models": [entry.spec() for entry in models], "n": keys.n}
    if observed:
        population = {"data": observed.spec}
        contents = hashlib.sha256(observed.values.tobytes()).hexdigest()
        definitions["models"][observed.label] = {"data": contents}
    config = {
        "name": keys.name,
        "description": keys.description,
        **population,
        "replicates": keys.replicates or 1,
        "seed": keys.seed,
        "estimators": [entry.spec() for entry in estimators],
        "metrics": [entry.spec() for entry in metrics],
    }
    if estimand != STDF:  # a study of L is stored as it was before there were other estimands
        config["estimand"] = estimand.spec().get("name") or estimand.spec()
        for definition in definitions["metrics"].values():
            definition["estimand"] = canonical(estimand.definition())
    return Study(
        name=str(keys.name),
        origin=origin,
        config=canonical(config),
        conditions=tuple(conditions),
        models={entry.label: entry.component for entry in models},
        data=observed.values if observed else None,
        estimand=estimand,
        estimators={entry.label: entry.component for entry in estimators},
        metrics={entry.label: entry.component for entry in metrics},
        definitions=definitions,
        targets=targets,
        timeout=keys.timeout,
    )


def _default_metrics(
    estimand: Estimand, models: list[Entry[Model]], conditions: list[Condition]
) -> list[str]:
    if estimand != STDF:
        return ["point"]
    if any(model.component.spec().get("name") == "population" for model in models):
        return ["joint"]  # a table has no L
    if all(condition.d == 2 for condition in conditions):
        return ["point", "l1" if models else "pickands"]
    return ["point"]


def _overrides(replicates: object, seed: object) -> dict[str, object]:
    given = {k: v for k, v in {"replicates": replicates, "seed": seed}.items() if v is not None}
    try:
        validate(Keys, given)
    except SettingsError as error:
        lines = (f"{option(str(place[0]))} {cause}" for place, cause in error.problems)
        raise InputError("\n".join(lines)) from None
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
    if is_sweep(sizes := values.get("n")):
        del values["n"]
        with problems.at("n"):
            values["n"] = swept_values(sizes)
    try:
        validate(Keys, values)
    except SettingsError as error:
        for place, cause in error.problems:
            values.pop(key := str(place[0]), None)
            typed = "N" if key == "replicates" and "N" in written else key
            problems.append(Problem((typed, *place[1:]), cause))
    return validate(Keys, values | overrides)
