"""The figures of the manual that need more than the runner: python -m calibration.measure.

They are the coverage on series, the error of `--exceed`, and how often `estimate` warns.
"""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import lfilter
from scipy.special import ndtri

import stdfsim
from stdfsim.analysis.estimate import Estimate
from stdfsim.arrays import Floats
from stdfsim.models import Model
from stdfsim.models.population import joint_share

REPLICATES = 300
_RUN_IN = 500
Draw = Callable[[int, np.random.Generator], Floats]


def autoregression(model: Model, phi: float) -> Draw:
    return lambda n, rng: lfilter([1], [1, -phi], model.sample(n + _RUN_IN, rng), axis=0)[_RUN_IN:]


def clusters(model: Model, length: int) -> Draw:
    def draw(n: int, rng: np.random.Generator) -> Floats:
        return maximum_filter1d(model.sample(n + 2 * length, rng), length, axis=0)[length:-length]

    return draw


def series() -> Iterator[tuple[str, Model, Draw]]:
    """Each has the L of its noise."""
    student = stdfsim.make_model("student", nu=2)
    logistic = stdfsim.make_model("logistic", s=0.6)
    yield "independent rows", student, student.sample
    for phi in (0.8, 0.97):
        yield f"autoregression {phi}", student, autoregression(student, phi)
    for length in (6, 24):
        yield f"moving maxima {length}", logistic, clusters(logistic, length)


def on_series() -> None:
    print("Series, n: coverage of L(½, ½) without and with series=True, its width; then χ(0.002)")
    x, p = [0.5, 0.5], np.array([[0.002, 0.002]])
    for name, model, draw in series():
        rng = np.random.default_rng(2)
        truth = np.array([[model.stdf(x)], joint_share(draw(5_000_000, rng), p) / 0.002])
        for n in (1000, 5000):
            ends = np.empty((REPLICATES, 2, 2, 2))
            for each in ends:
                data = draw(n, rng)
                for flag in (0, 1):
                    ordered = bool(flag)
                    each[0, flag] = np.ravel(stdfsim.confidence_interval(data, x, series=ordered))
                    each[1, flag] = np.ravel(stdfsim.joint_probability(data, p, series=ordered)[1:])
            ends[:, 1] /= 0.002
            covered = ((ends[..., 0] <= truth) & (truth <= ends[..., 1])).mean(axis=0)
            widths = np.ptp(ends[:, :, 1], axis=-1).mean(axis=0)
            print(f"{name:20}{n:6}", np.column_stack([covered, widths]).ravel().round(2))


def of_ensemble() -> None:
    print("ensemble on normal series, where L(1, 1) = 2: its coverage, and the general interval's")
    for theta in (0.5, 0.8):
        model, rng = stdfsim.make_model("gaussian", theta=theta), np.random.default_rng(2)
        draws = {f"autoregression {phi}": autoregression(model, phi) for phi in (0.8, 0.97)}
        for name, draw in (draws | {"moving maxima 6": clusters(model, 6)}).items():
            for n in (1000, 5000):
                upper = [
                    stdfsim.confidence_interval(data, [1, 1], estimator, series=True)[1]
                    for data in (draw(n, rng) for _ in range(REPLICATES))
                    for estimator in ("ensemble", "ring_agg")
                ]
                covered = np.isclose(upper, 2).reshape(-1, 2).mean(axis=0)
                print(f"{theta} {name:20}{n:6}", covered.round(2))


def fits(model: Model, n: int, **options: Any) -> Iterator[dict[str, Any]]:
    rng = np.random.default_rng(2)
    for _ in range(REPLICATES):
        yield stdfsim.fit(model.sample(n, rng), estimator="ring_agg", **options).to_dict()


def of_exceed() -> None:
    print("--exceed at one in 5000 from 3000 rows: median of P(both) over the rarer margin against")
    print("the truth, the same by the limit; coverage of a margin, at least one, and both")
    p = 1 / 5000
    for model, level in (
        (stdfsim.make_model("gaussian", theta=0.7), -ndtri(p)),
        (stdfsim.make_model("logistic", s=0.6), -np.log(-np.log1p(-p))),
        (stdfsim.make_model("bpii", beta=3), 1 / p - 1),
    ):
        both, ratios, covered = float(np.asarray(model.joint_survival([p, p]))), [], []
        for answer in fits(model, 3000, exceed=level):
            found = answer["exceedance"]
            events = (
                found["margins"][0],
                found["at_least_one"],
                found["all"],
                found["limit"]["both"],
            )
            figures = np.array([(e["probability"], e["lower"], e["upper"]) for e in events])
            truths = np.array([p, 2 * p - both, both])
            covered.append((figures[:3, 1] <= truths) & (truths <= figures[:3, 2]))
            if rarer := min(margin["probability"] for margin in found["margins"]):
                ratios.append(figures[2:, 0] / rarer / (both / p))
        medians, coverage = np.median(ratios, axis=0).round(2), np.mean(covered, axis=0).round(2)
        print(model.spec(defaults=False), medians, coverage, f"({len(ratios)} margins above 0)")


def of_warnings() -> None:
    print("From 1000 rows: warned of the limit, told of a fall, coverage of η, its median")
    for model, eta in (
        *((stdfsim.make_model("gaussian", theta=t), (1 + t) / 2) for t in (0.0, 0.5, 0.8)),
        *((stdfsim.make_model("student", nu=nu), 1) for nu in (20, 4, 2)),
        *((stdfsim.make_model("logistic", s=s), 1) for s in (1 / 1.2, 1 / 3)),
    ):
        rows = []
        for answer in fits(model, 1000):
            text, found = " ".join(answer["warnings"]), Estimate(**answer["eta"])
            covered = (found.lower or 0) <= eta <= (found.upper or 1)
            fall = "weakens" in text or "falls to" in answer["summary"]
            rows.append(["overstate" in text, fall, covered, found.value])
        shares, median = np.mean(rows, axis=0)[:3].round(2), np.median(rows, axis=0)[3].round(2)
        print(model.spec(defaults=False), shares, median)


if __name__ == "__main__":
    warnings.simplefilter("ignore", stdfsim.DataWarning)
    on_series()
    of_ensemble()
    of_exceed()
    of_warnings()
