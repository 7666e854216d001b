"""The random numbers of a replicate, from the text that names it."""

import hashlib
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from stdfsim.counting.sample import Sample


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


def own_rng(sample: Sample) -> np.random.Generator:
    """A new generator for users' code, which shares nothing with the sampler's."""
    assert isinstance(sample, Replicate)
    return generator(f"{sample.seed}/own")


def generator(text: str) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(_HashedSeed(text)))  # type: ignore[arg-type]
