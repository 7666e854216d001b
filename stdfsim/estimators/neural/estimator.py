"""`neural`: a neural Bayes estimator for two columns, with its own interval."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field, field_validator

from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.estimators.base import ESTIMATORS, Estimator
from stdfsim.estimators.neural.features import FEWEST_ROWS, MOST_ROWS, curves
from stdfsim.estimators.neural.network import released_weights
from stdfsim.estimators.neural.posterior import Posterior, posterior
from stdfsim.settings import Problem, Whole

VERSIONS = (1,)  # A released version stays for good, so that stored studies can go on.


@ESTIMATORS.register
class Neural(Estimator):
    """Our own, for d = 2: a network trained on simulated distributions. It has its own interval."""

    name, interval_kind = "neural", "own"
    version: Whole = Field(VERSIONS[-1], description="of the weights; default the latest")

    @field_validator("version")
    @classmethod
    def _released(cls, version: int) -> int:
        if version not in VERSIONS:
            known = ", ".join(map(str, VERSIONS))
            raise ValueError(f"this release has no weights of version {version}, only of {known}")
        return version

    def spec(self, defaults: bool = True) -> dict[str, Any]:
        """With the version even at its default, which a later release may move."""
        return super().spec(defaults) | {"version": self.version}

    def problems(self, n: int, d: int) -> Iterator[Problem]:
        yield from super().problems(n, d)
        if d != 2:
            yield Problem((), f"neural is for two columns, not {d}; auto serves any number")
        elif n < FEWEST_ROWS:
            yield Problem((), f"neural needs n ≥ {FEWEST_ROWS}, not n = {n}; try auto")

    def diagnostics(self, sample: Sample) -> Iterator[str]:
        if sample.n > MOST_ROWS:
            yield (
                f"neural was trained on up to {MOST_ROWS:,} rows; it uses all {sample.n:,}, but "
                "looks no deeper into the tail than at that size, and its interval shrinks no more"
            )

    def evaluate(self, sample: Sample, x: Floats) -> Floats:
        return self._posterior(sample).estimate(x)[None]

    def own_interval(
        self, sample: Sample, x: Floats, confidence: float
    ) -> tuple[Floats, Floats, Floats]:
        lower, upper = self._posterior(sample).interval(x, confidence)
        return self.evaluate(sample, x), lower[None], upper[None]

    def _posterior(self, sample: Sample) -> Posterior:
        def compute() -> Posterior:
            self.require(sample.n, sample.d)
            return posterior(released_weights(self.version), *curves(sample))

        return sample.shared(self, compute)
