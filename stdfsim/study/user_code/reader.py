"""From a config's entry with `function:` to an estimator, model, metric or estimand."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from stdfsim.errors import InputError, suggest
from stdfsim.estimators import Estimator
from stdfsim.settings import Problem, SettingsError, parse_label, shown
from stdfsim.study.estimands import Estimand
from stdfsim.study.metrics.base import Metric
from stdfsim.study.metrics.coverage import Coverage
from stdfsim.study.user_code.components import UserComponent
from stdfsim.study.user_code.estimand import UserEstimand
from stdfsim.study.user_code.estimator import UserEstimator
from stdfsim.study.user_code.finder import Finder
from stdfsim.study.user_code.function import UserFunction
from stdfsim.study.user_code.metric import UserMetric
from stdfsim.study.user_code.model import UserModel
from stdfsim.study.user_code.r.function import RFunction
from stdfsim.study.user_code.settings import doubts, signature_of, typed

_KINDS: dict[str, Any] = {
    "estimand": UserEstimand,
    "estimator": UserEstimator,
    "metric": UserMetric,
    "model": UserModel,
}
_BETTER = ("lower", "higher", "zero", "none")


class CodeReader:
    """Of one config."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._finder = folder, Finder(folder)
        self._watched: dict[str, str] = {}
        self.in_use = False

    def watch(self, paths: Sequence[str]) -> None:
        """Make the contents of these files and folders count as a part of each function's code."""
        for written in paths:
            path, digest = self._folder / written, hashlib.sha256()
            try:
                for name, file in _files(path):
                    with file.open("rb") as content:
                        digest.update(name + hashlib.file_digest(content, "sha256").digest())
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                raise InputError(f"cannot read {path}: {cause}") from None
            self._watched[Path(written).as_posix()] = digest.hexdigest()[:16]

    def read(
        self, settings: dict[str, Any], kind: str, estimand: Estimand, is_yaml: bool
    ) -> tuple[UserComponent, list[str]]:
        """The component, and what is allowed in it but is likely not what the user meant."""
        if "name" in settings:
            raise InputError("give either name or function; `label` names the entry")
        self.in_use = True
        function, ours, said = self._finder.find(settings.pop("function")), {}, []
        for key in ("version", "better") if kind == "metric" else ("version",):
            if key in settings and (taker := _taker(function, key)) is None:
                ours[key] = _checked(key, settings.pop(key))
            elif key in settings and (taker != key or settings[key] in _BETTER):
                said.append(
                    f"`{key}` goes to {function.name}, whose `{taker}` takes it, and so means "
                    "nothing to stdfsim."
                )
        if is_yaml:
            said += doubts(settings, function.loaded)
            settings = typed(settings, function.loaded)
        component = _KINDS[kind].build(function, settings, estimand)
        component = component.model_copy(update={"ours": ours, "watched": self._watched})
        return component, [*said, *component.entry_doubts()]


def level_doubts(estimator: Estimator, metric: Metric) -> Iterator[str]:
    if isinstance(estimator, UserEstimator) and isinstance(metric, Coverage):
        yield from estimator.level_doubts(metric.level)


def _taker(function: UserFunction, key: str) -> str | None:
    """The parameter that would take this key. R's `...` does not count: it is seldom meant to."""
    signature = signature_of(function.loaded)
    if signature is None or key in signature.parameters:
        return key
    rest = [f"**{p.name}" for p in signature.parameters.values() if p.kind is p.VAR_KEYWORD]
    return rest[0] if rest and not isinstance(function, RFunction) else None


def _checked(key: str, value: object) -> str:
    try:
        if key == "version":
            return str(parse_label(str(value) if type(value) in (int, float) else value))
        if (word := str(value).casefold()) not in _BETTER:
            raise ValueError(f"unknown value {shown(value)}; {suggest(word, _BETTER)}")
    except ValueError as error:
        raise SettingsError([Problem((key,), str(error))]) from None
    return word


def _files(path: Path) -> Iterator[tuple[bytes, Path]]:
    """Each with its name inside a folder, of which hidden files and Python's caches are no part."""
    if not path.is_dir():
        if path.exists() and not path.is_file():
            raise ValueError("it is neither a file nor a folder")
        yield b"", path
        return
    for inside in sorted((file.relative_to(path) for file in path.rglob("*")), key=Path.as_posix):
        hidden = any(part.startswith(".") or part == "__pycache__" for part in inside.parts)
        if not hidden and (path / inside).is_file():
            yield inside.as_posix().encode(errors="replace"), path / inside
