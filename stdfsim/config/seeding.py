"""Each replicate's sample, from the seed, the model's name and parameters, n and its index."""

import hashlib
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from stdfsim.arrays import Floats
from stdfsim.config.study import Condition, Study, digest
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


class Sampler:
    """The replicates of one condition, by their index."""

    def __init__(self, study: Study, condition: Condition) -> None:
        self._data, self._n = study.data, condition.n
        self._model = study.models.get(condition.model)
        law = study.definitions["models"][condition.model]
        if self._model and "code" in law:  # an edit to users' code leaves its random numbers
            law = self._model.spec()
        self._key = digest([study.seed, law, condition.n])

    def draw(self, index: int) -> Floats:
        if self._model is None:
            assert self._data is not None
            return self._data
        return self._model.sample(self._n, _generator(f"{self._key}/{index}"))

    def replicate(self, index: int) -> Replicate:
        replicate = Replicate(self.draw(index))
        replicate.seed = f"{self._key}/{index}"
        return replicate


def own_rng(sample: Sample) -> np.random.Generator:
    """A new generator for users' code, which shares nothing with the sampler's."""
    assert isinstance(sample, Replicate)
    return _generator(f"{sample.seed}/own")


def _generator(text: str) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(_HashedSeed(text)))  # type: ignore[arg-type]
