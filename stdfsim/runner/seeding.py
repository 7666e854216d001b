"""Each replicate's sample, from the seed, the model's name and parameters, n and its index."""

import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from stdfsim.arrays import Floats
from stdfsim.config.study import Cell, Study, digest
from stdfsim.errors import InputError, RunError, describe, suggest
from stdfsim.limits import MAX_REPLICATES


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


def sampler(study: Study, cell: Cell) -> Callable[[int], Floats]:
    """The function from a replicate's index to its sample."""
    if (data := study.data) is not None:
        return lambda replicate: data
    model = study.models[cell.model]
    # Parameters at their default are left out, so that a model may gain one and keep its samples.
    key = digest([study.seed, model.spec(defaults=False), cell.n])

    def draw(replicate: int) -> Floats:
        seed = _HashedSeed(f"{key}/{replicate}")
        return model.sample(cell.n, np.random.Generator(np.random.PCG64(seed)))  # type: ignore[arg-type]

    return draw


def replay(study: Study, model: str | None, n: int | None, replicate: int) -> Floats:
    """One replicate's sample. The model and n may be left out where the study has only one."""
    if not 0 <= replicate < MAX_REPLICATES:
        raise InputError(
            f"--replicate: should be from 0 to {MAX_REPLICATES - 1:,}, not {replicate}"
        )
    cells = study.cells
    for key, wanted in (("model", model), ("n", n)):
        choices = list(dict.fromkeys(str(getattr(cell, key)) for cell in cells))
        if wanted is None and len(choices) > 1:
            raise InputError(f"{study.origin}: give --{key}; choose from {', '.join(choices)}")
        cells = tuple(cell for cell in cells if wanted in (None, getattr(cell, key)))
        if not cells:
            raise InputError(
                f"{study.origin} has no {key} {wanted!r}; {suggest(str(wanted), choices)}"
            )
    try:
        with np.errstate(all="ignore"):
            return sampler(study, cells[0])(replicate)
    except (Exception, SystemExit) as error:
        raise RunError(f"sampling replicate {replicate} failed: {describe(error)}") from None
