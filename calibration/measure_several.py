"""Figures of docs/methods/conditional.md that need more than the runner.

Run it as python -m calibration.measure_several. None of these cases is in the tuning.
"""

from collections.abc import Iterator

import numpy as np

import stdfsim
from calibration.measure import autoregression
from stdfsim.arrays import Floats
from stdfsim.counting.sample import Sample
from stdfsim.inference.joint.events import simulate
from stdfsim.inference.joint.probabilities import at_least
from stdfsim.inference.joint.structure import extremal_tree, groups
from stdfsim.inference.margins.distribution import Margin
from stdfsim.models import Model
from stdfsim.models.population import joint_share

SERIES = np.array([0])


def models(d: int) -> Iterator[Model]:
    yield stdfsim.make_model("logistic", s=0.5, d=d)
    yield stdfsim.make_model("student", nu=4, d=d)
    yield stdfsim.make_model("gaussian", theta=0.7, d=d)
    yield stdfsim.make_model("inverted", model={"name": "logistic", "s": 0.5, "d": d})


def of_rare_events(replicates: int = 20) -> None:
    print("1 in 30,000 from 20,000 rows: median ratio to the truth, within a factor of 3, covered")
    for model in models(3):
        for name, signs, third in ("all three", 1, 0), ("the third under its median", -1, 0.5):
            rng, sign = np.random.default_rng(3), np.array([1, 1, signs])
            # The event's level is read from a large sample, in which it has 100 rows.
            large = Sample(model.sample(3_000_000, rng) * sign).ranks / 3_000_000
            entries = large[:2, large[2] <= third].max(axis=0) if third else large.max(axis=0)
            top = np.sort(entries)[99]
            p = np.array([top, top, third or top])
            samples = (Sample(model.sample(20_000, rng) * sign) for _ in range(replicates))
            ratio, lower, upper = 30_000 * np.array([at_least(s, p, 0.95)[:, 2] for s in samples]).T
            near, covered = abs(np.log(ratio)) < np.log(3), (lower <= 1) & (upper >= 1)
            print(f"{model.name:9}{name:28}{np.median(ratio):5.2f}", near.mean(), covered.mean())


def of_totals(replicates: int = 10) -> None:
    print("The total's 99.95% quantile from 2000 rows of 5 columns: median relative error")
    for model in models(5):
        rng, errors = np.random.default_rng(3), []
        truth = np.quantile(model.sample(2_000_000, rng).sum(axis=1), 0.9995)
        for _ in range(replicates):
            data = model.sample(2000, rng)
            pieces = simulate(Sample(data), [Margin(column) for column in data.T], 200_000, rng)
            errors.append(np.quantile(np.vstack(list(pieces)).sum(axis=1), 0.9995) / truth - 1)
        print(f"{model.name:9}{np.median(np.abs(errors)):.3f}")


def of_series(replicates: int = 30) -> None:
    print("Coverage on an autoregression of 0.8, from 3000 rows, for m = 1, 2, 3 at p = 0.002")
    draw, rng = (
        autoregression(stdfsim.make_model("student", nu=2, d=3), 0.8),
        np.random.default_rng(3),
    )
    truth = joint_share(draw(3_000_000, rng), np.full((3, 3), 0.002), [1, 2, 3])
    samples = (Sample(draw(3000, rng)) for _ in range(replicates))
    ends = np.array([at_least(sample, np.full(3, 0.002), 0.95, SERIES) for sample in samples])
    print(((ends[:, 1] <= truth) & (truth <= ends[:, 2])).mean(axis=0).round(2))


def of_groups(replicates: int = 100) -> None:
    print("The share of samples of 1000 rows in which any of 50 independent columns are joined")
    noise, rng = stdfsim.make_model("gaussian", theta=0, d=50), np.random.default_rng(3)
    for phi, segments in (0, None), (0.5, SERIES), (0.95, SERIES):
        samples = (Sample(autoregression(noise, phi)(1000, rng)) for _ in range(replicates))
        print(phi, np.mean([len(groups(sample, segments)) < 50 for sample in samples]))


def river(rows: int, downstream: list[int], rng: np.random.Generator) -> Floats:
    """Each gauge has its own heavy-tailed runoff, and all that of the gauges above it."""
    flows = rng.lognormal(size=(rows, 1)) * rng.pareto(3, (rows, len(downstream) + 1))
    for gauge, below in reversed(list(enumerate(downstream, 1))):
        flows[:, below] += flows[:, gauge]
    return flows


def of_trees(replicates: int = 30) -> None:
    print("The share of a river's 14 edges that are found from 3000 rows")
    downstream, rng = [gauge // 2 for gauge in range(14)], np.random.default_rng(3)
    edges = {(below, gauge) for gauge, below in enumerate(downstream, 1)}
    trees = (extremal_tree(Sample(river(3000, downstream, rng))) for _ in range(replicates))
    print(np.mean([len(edges & set(tree)) / 14 for tree in trees]).round(3))


if __name__ == "__main__":
    of_rare_events()
    of_totals()
    of_series()
    of_groups()
    of_trees()
