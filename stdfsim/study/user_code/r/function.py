"""A function in an R file, with the face of one in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Self

from stdfsim.errors import InputError
from stdfsim.study.user_code.function import UserFunction
from stdfsim.study.user_code.r.file import RFile
from stdfsim.study.user_code.r.process import RError
from stdfsim.study.user_code.r.session import SEED, Closure, call, session


@dataclass(eq=False)
class RFunction(UserFunction):
    file: RFile
    _closure: Closure | None = None

    @classmethod
    def find(cls, reference: str, name: str, file: RFile) -> Self:
        function = cls(reference, name, {}, file)
        function.loaded  # noqa: B018 (which shows the files that it sources)
        function.digests = file.digests()
        return function

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_closure": None}

    @property
    def loaded(self) -> Closure:
        try:
            (r := session()).load(self.file)
            self._closure = self._closure or call(self.file, "find", self.name)
        except RError as error:
            raise InputError(f"cannot load {error.place or self.where}: {error}") from error
        except OSError as error:
            raise InputError(f"cannot start R: {error}") from error
        if self._closure is None:
            raise self._missing(r.functions[self.file])
        return self._closure

    @contextmanager
    def running(self, seed: str) -> Iterator[None]:
        token = SEED.set(seed)
        try:
            yield
        finally:
            SEED.reset(token)

    def place(self, error: BaseException) -> str | None:
        return error.place if isinstance(error, RError) else None

    def model(self, settings: dict[str, Any]) -> SimpleNamespace:
        """The list or environment that it returns, as an object with `sample(n, rng)`."""
        whole, parts = call(self.file, "build", self.loaded, settings)
        model = SimpleNamespace(**(parts if isinstance(parts, dict) else {}), _in_r=whole)
        if callable(sample := getattr(model, "sample", None)):
            model.sample = lambda n, rng: sample(n)
        return model
