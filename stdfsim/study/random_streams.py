"""The random numbers of a replicate, from the text that names it."""

# ruff: noqa: NPY002 (users' code may draw from the global generator)

import hashlib
import pickle
import random
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from stdfsim.counting.sample import Sample

# Whether anyone needs the state that the global generators are in. In a worker nobody does
# between calls, and to save it takes five times as long as to seed them.
KEEP_GLOBAL_STATE = ContextVar("keep_global_state", default=True)
_DREW: ContextVar[set[str] | None] = ContextVar("drew", default=None)


class _HashedSeed(ISpawnableSeedSequence):
    """A generator's state from a hash of text, in a tenth of the time of NumPy's SeedSequence."""

    def __init__(self, text: str) -> None:
        self._text, self._children = text, 0

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        word = np.dtype(dtype)
        state = hashlib.shake_256(self._text.encode()).digest(n_words * word.itemsize)
        return np.frombuffer(state, word.newbyteorder("<")).astype(word)

    def spawn(self, n_children: int) -> list[Any]:
        first, self._children = self._children, self._children + n_children
        return [_HashedSeed(f"{self._text}/{child}") for child in range(first, self._children)]


class Replicate(Sample):
    """A sample that knows what it was drawn from."""

    seed: str


def seed_of(sample: Sample, purpose: str) -> str:
    assert isinstance(sample, Replicate)
    return f"{sample.seed}/{purpose}"


def own_rng(sample: Sample) -> np.random.Generator:
    """A new generator for users' code, which shares nothing with the sampler's."""
    return generator(seed_of(sample, "own"))


def generator(text: str) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(_HashedSeed(text)))  # type: ignore[arg-type]


@contextmanager
def seeded_globals(seed: str, who: str) -> Iterator[None]:
    """NumPy's and Python's global generators start from `seed`, and are put back afterwards."""
    kept = _global_state() if KEEP_GLOBAL_STATE.get() else None
    words = hashlib.shake_256(seed.encode()).digest(32)
    # Both are Mersenne Twisters, which would give the same numbers from the same words.
    np.random.seed(np.frombuffer(words[:16], "<u4"))
    random.seed(int.from_bytes(words[16:]))
    drew = _DREW.get()
    seeded = None if drew is None else pickle.dumps(_global_state())
    token = KEEP_GLOBAL_STATE.set(True)  # a metric's numbers go on after its estimator's call
    try:
        yield
    finally:
        KEEP_GLOBAL_STATE.reset(token)
        if drew is not None and seeded != pickle.dumps(_global_state()):
            drew.add(who)
        if kept:
            np.random.set_state(kept[0])
            random.setstate(kept[1])


@contextmanager
def global_draws() -> Iterator[set[str]]:
    """Gathers the references of users' functions that use NumPy's or Python's global generator."""
    drew: set[str] = set()
    token = _DREW.set(drew)
    try:
        yield drew
    finally:
        _DREW.reset(token)


def _global_state() -> tuple[Any, Any]:
    return np.random.get_state(legacy=False), random.getstate()
