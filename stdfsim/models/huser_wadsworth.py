"""The model of Huser and Wadsworth (2019), from asymptotic independence to dependence."""

from functools import lru_cache

import numpy as np
import scipy
from pydantic import Field

from stdfsim.arrays import Floats
from stdfsim.models.base import MODELS, Model
from stdfsim.models.gaussian import Gaussian
from stdfsim.models.shares import pair_logs
from stdfsim.settings import Number


@MODELS.register
class HuserWadsworth(Model):
    """δ·E + (1 − δ)·V for exponential E and V, V with a normal copula. L = x + y for δ ≤ ½."""

    name = "huser_wadsworth"
    delta: Number = Field(
        ge=0.01, le=0.99, description="δ, the common term's weight; above ½ extremes are dependent"
    )
    theta: Number = Field(0.5, ge=-0.99, le=0.99, description="correlation θ of the normal copula")

    @property
    def eta(self) -> float:
        return min(1.0, max(self.delta / (1 - self.delta), (1 + self.theta) / 2))

    def _sample(self, n: int, rng: np.random.Generator) -> Floats:
        own = -scipy.special.log_ndtr(-Gaussian(theta=self.theta).sample(n, rng))
        return self.delta * rng.standard_exponential((n, 1)) + (1 - self.delta) * own

    def _stdf(self, x: Floats) -> Floats:
        if self.delta <= 0.5:
            return x.sum(axis=1)
        slopes = [self._slope(log_ratio) for log_ratio in pair_logs(x).flat]
        return (x * np.reshape(slopes, x.shape)).sum(axis=1)

    def _slope(self, log_ratio: float) -> float:
        """∂L/∂x = P(V₂ < V₁ + log(x/y)/a), where a = (1 − δ)/δ and V₁ is given the rate 1 − a."""
        a, step = (1 - self.delta) / self.delta, 0.04
        lead = log_ratio / a
        start = max(-lead, 0)
        nodes = np.exp(np.arange(-36, 3.7, step))  # the trapezoid rule in the logarithm
        first, second = (
            -scipy.special.ndtri_exp(-v - nodes / (1 - a)) for v in (start, start + lead)
        )
        below = scipy.special.ndtr((second - self.theta * first) / np.sqrt(1 - self.theta**2))
        return float(np.exp(-(1 - a) * start) * step * (nodes * np.exp(-nodes)) @ below)

    def exceedance_probabilities(self, data: Floats) -> Floats:
        light, heavy = sorted([self.delta, 1 - self.delta])
        scaled = np.maximum(data, 0) / heavy
        return np.exp(-scaled) * (1 + scaled * scipy.special.exprel(scaled * (1 - heavy / light)))

    def _joint_survival(self, p: Floats) -> Floats:
        return np.array([_both(self, *pair) for pair in p])


@lru_cache(maxsize=4096)
def _both(model: HuserWadsworth, p: float, q: float) -> float:
    """The normal copula's joint exceedance probability, averaged over the common term."""

    def level(share: float) -> float:
        return scipy.optimize.brentq(
            lambda u: model.exceedance_probabilities(u) - share,
            0,
            10 - 2 * np.log(share),
            xtol=1e-14,
        )

    levels, normal = np.array([level(p), level(q)]), Gaussian(theta=model.theta)

    def given(common: float) -> float:
        left = np.maximum(levels - model.delta * common, 0) / (1 - model.delta)
        return float(np.exp(-common) * np.asarray(normal.joint_survival(np.exp(-left))))

    # From these values on, the common term alone exceeds one level, and then both.
    one, both = np.sort(levels) / model.delta
    parts = [
        scipy.integrate.quad(given, *ends, epsabs=0, epsrel=1e-7)[0]
        for ends in ((0, one), (one, both))
    ]
    return sum(parts) + float(np.exp(-both))
