"""Calls between Python and this process's R, which is started again whenever it has ended.

Python sends a `call`, and R replies with a `value` or an `error`. Before that R may `ask`: for a
file's text, or for a call of something that Python has lent it, such as a metric's `estimate`.
"""

import atexit
import hashlib
import inspect
import itertools
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from stdfsim.errors import explain
from stdfsim.settings import parse_number
from stdfsim.study.user_code.function import FIXED_SEED
from stdfsim.study.user_code.r.file import RFile
from stdfsim.study.user_code.r.process import RError, RProcess
from stdfsim.study.user_code.r.values import decode, encode

SEED = ContextVar("seed", default=FIXED_SEED)


class RWarning(UserWarning):
    """R code has called warning()."""


class Request(NamedTuple):
    file: RFile
    function: "str | Held"  # one of the `services` of server.R, or the user's
    given: tuple[Any, ...]
    named: dict[str, Any]
    seed: str


class Held:
    """A value that stays in R. After a restart, the request that made it makes it again."""

    def __init__(self, session: "Session", request: Request, position: int, key: str, kind: str):
        self._session, self._key, self.kind = session, key, kind
        self._request, self._position = request, position

    def key(self, session: "Session") -> str:
        if session is not self._session:
            again = session.exchange(self._request)[1][self._position]
            self._session, again._session = again._session, self._session
            self._key, again._key = again._key, self._key
        return self._key

    def __del__(self) -> None:
        self._session.freed.append(self._key)


class Closure(Held):
    """A function in R."""

    defaults: dict[str, str]  # the text of each argument's, which is empty if it has none

    def __call__(self, /, *given: Any, **named: Any) -> Any:
        return call(self._request.file, self, *given, **named)

    @property
    def __signature__(self) -> inspect.Signature:
        kind: Any = inspect.Parameter.POSITIONAL_OR_KEYWORD
        formals: list[inspect.Parameter] = []
        for name, text in self.defaults.items():
            # Python has no way to pass these by position.
            after_default = formals and formals[-1].default is not inspect.Parameter.empty
            if name == "..." or (after_default and not text):
                kind = inspect.Parameter.KEYWORD_ONLY
            if name != "...":
                formals.append(_Formal(name, kind, text))
        if "..." in self.defaults:
            formals.append(_Formal("...", inspect.Parameter.VAR_KEYWORD, ""))
        return inspect.Signature(formals)


class _Formal(inspect.Parameter):
    """An argument of an R function, which may have a name that Python forbids, such as na.rm."""

    def __init__(self, name: str, kind: Any, text: str) -> None:
        default: object = text or self.empty
        with suppress(ValueError):
            default = parse_number(text.removesuffix("L"))
        # With this annotation, a setting that is in quotes stays text.
        super().__init__("_", kind, default=default, annotation=str)
        self._formal, self._text = name, text

    @property
    def name(self) -> str:
        return self._formal

    def __str__(self) -> str:
        return f"{self.name} = {self._text}" if self._text else self.name

    def _format(self, **_: object) -> str:  # what a signature prints since Python 3.14
        return str(self)


class Session:
    def __init__(self) -> None:
        self.process = RProcess()
        self.freed: list[str] = []  # keys of values that R may forget
        self._numbers = map(str, itertools.count())
        self._files: WeakKeyDictionary[RFile, str] = WeakKeyDictionary()
        self._lent: dict[str, Callable[..., Any]] = {}
        self.functions: WeakKeyDictionary[RFile, list[str]] = WeakKeyDictionary()

    def load(self, file: RFile) -> None:
        if file in self._files:
            return
        self._files[file] = next(self._numbers)
        try:
            request = Request(file, "load", (file.name, file.text), {}, FIXED_SEED)
            self.functions[file] = self.exchange(request)[0]
        except BaseException:
            del self._files[file]
            raise

    def exchange(self, request: Request) -> tuple[Any, list[Held]]:
        """What the call returns, and the values in that which stay in R."""
        self.load(request.file)
        held: list[Held] = []

        def borrow(description: list[Any]) -> Held:
            key, kind, defaults = description
            value = (Held if defaults is None else Closure)(self, request, len(held), key, kind)
            if isinstance(value, Closure):
                value.defaults = dict(defaults)
            held.append(value)
            return value

        state = np.frombuffer(hashlib.shake_256(request.seed.encode()).digest(624 * 4), "<i4")
        freed, self.freed = self.freed, []
        outer, self._lent = self._lent, dict(self._lent)
        try:
            message = self._encoded(
                kind="call",
                file=self._files[request.file],
                f=request.function,
                given=request.given,
                named=request.named,
                seed=np.maximum(state, 1 - 2**31),  # the least is R's NA
                freed=freed,
            )
            with self._ending_if_cut_short():
                self.process.send(message)
                while (reply := decode(self.process.receive, borrow))[0] == "ask":
                    self.process.send(self._answer(request.file, *reply[1:]))
        finally:
            self._lent = outer
        return _outcome(request.file, *reply), held

    @contextmanager
    def _ending_if_cut_short(self) -> Iterator[None]:
        """R would go on with the call, and its reply be taken for that of the next."""
        try:
            yield
        except BaseException:
            self.process.stop()
            raise

    def _answer(self, file: RFile, key: str, arguments: list[Any], names: list[str]) -> bytes:
        pairs = list(itertools.zip_longest(names, arguments))
        try:
            function = file.sourced if key == "source" else self._lent[key]
            value = function(*(v for n, v in pairs if not n), **{n: v for n, v in pairs if n})
            return self._encoded(kind="value", value=value)
        except (Exception, SystemExit) as error:
            if isinstance(error, MemoryError) or not self.process.alive:
                raise
            return self._encoded(kind="error", value=explain(error))

    def _encoded(self, **message: Any) -> bytes:
        return b"".join(encode(message, self._lend))

    def _lend(self, value: Any) -> dict[str, Any]:
        if isinstance(value, Held):
            return {"kind": "held", "id": value.key(self)}
        key = next(self._numbers)
        if callable(value):
            self._lent[key] = value
            return {"kind": "callable", "id": key}
        self._lent[key] = lambda name: getattr(value, name)
        return {"kind": "object", "id": key, "own": getattr(value, "_in_r", None)}


def _outcome(file: RFile, kind: str, value: Any, warned: list[Any], stack: list[Any]) -> Any:
    for text, (place,) in warned:
        name, line = place or (file.name, 0)
        warnings.warn_explicit(text, RWarning, name, int(line))
    if kind == "value":
        return value
    if value.startswith("cannot allocate "):
        raise MemoryError(f"R {value}")
    error, places = RError(value), [f"{name}, line {line:.0f}" for name, line in stack]
    if places:
        error.place = places[-1]
        error.add_note("\n  ".join(["In R, most recent call last:", *dict.fromkeys(places)]))
    raise error


_sessions: list[Session] = []  # at most one


def session() -> Session:
    if _sessions and not _sessions[0].process.alive:
        stop()
    if not _sessions:
        _sessions.append(Session())
    return _sessions[0]


def call(file: RFile, function: str | Held, /, *given: Any, **named: Any) -> Any:
    return session().exchange(Request(file, function, given, named, SEED.get()))[0]


@contextmanager
def ending_r() -> Iterator[None]:
    """Around the check of a config, after which only workers need R."""
    try:
        yield
    finally:
        stop()


@atexit.register
def stop() -> None:
    while _sessions:
        _sessions.pop().process.stop()
