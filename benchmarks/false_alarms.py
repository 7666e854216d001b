"""How often the reader warns: `python -m benchmarks.false_alarms [SAMPLES [SEED]]`."""

import sys
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd
from scipy.ndimage import grey_dilation
from scipy.signal import lfilter

from stdfsim.arrays import Floats
from stdfsim.data.record import read_record
from stdfsim.data.series.options import RecordOptions
from stdfsim.models import make_model

Sampler = Callable[[int, np.random.Generator], Floats]
SIZES = (50, 300, 2000, 10_000)
LAG_SIZES = (1000, 10_000)
LAYOUTS = ("daily", "monthly", "no times", "sorted")


def _rain(n: int, rng: np.random.Generator) -> Floats:
    wetness = rng.normal(size=(n, 1)) + rng.normal(size=(n, 2))
    return (np.maximum(wetness, 0) ** 2 * 3).round(1)


def _autoregressive(n: int, rng: np.random.Generator) -> Floats:
    return lfilter([1], [1, -0.8], rng.standard_t(3, (n, 2)), axis=0)


INDEPENDENT: dict[str, Sampler] = {
    "Student(2)": make_model("student", nu=2).sample,
    "logistic, 6 columns": make_model("logistic", s=0.5, d=6).sample,
    "unrelated normal": lambda n, rng: rng.normal(size=(n, 2)),
    "rounded, half zeros": _rain,
}
DEPENDENT: dict[str, Sampler] = {
    "random walks": lambda n, rng: rng.normal(size=(n, 2)).cumsum(axis=0),
    "trend": lambda n, rng: rng.normal(size=(n, 2)) + np.linspace(0, 1.5, n)[:, None],
    "season": lambda n, rng: rng.normal(size=(n, 2)) + np.cos(np.arange(n) / 58.13)[:, None],
    "autoregressive": _autoregressive,
}


def _pair(n: int, rng: np.random.Generator, s: float) -> Floats:
    """Logistic on Gumbel margins: χ is 0.59 for s = 0.5, and 0 for s = 1."""
    return make_model("logistic", s=s).sample(n, rng) if s < 1 else rng.gumbel(size=(n, 2))


def _events(n: int, rng: np.random.Generator, s: float, lengths: tuple[int, int]) -> Floats:
    """Each peak rises and falls over so many rows."""
    shapes = (np.log(np.sin(np.linspace(0, np.pi, m + 2)[1:-1]) ** 2) for m in lengths)
    pairs = zip(_pair(n, rng, s).T, shapes, strict=True)
    return np.column_stack([grey_dilation(peaks, structure=shape) for peaks, shape in pairs])


def _recessions(n: int, rng: np.random.Generator, s: float) -> Floats:
    """Rivers that rise at once, and fall at different rates."""
    pairs = zip(np.exp(_pair(n, rng, s).T / 3), (0.7, 0.9), strict=True)
    return np.column_stack([lfilter([1], [1, -rate], rain) for rain, rate in pairs])


def _cycles(n: int, rng: np.random.Generator, s: float, period: float) -> Floats:
    """The second column peaks an eighth of the period after the first."""
    return _pair(n, rng, s) + 1.5 * np.cos(
        2 * np.pi * (np.arange(n)[:, None] / period - [0, 1 / 8])
    )


def _smoothed(n: int, rng: np.random.Generator, s: float, cycle: float) -> Floats:
    """Autoregressive, with a daily cycle that peaks three hours later in the second column."""
    daily = np.cos(2 * np.pi * (np.arange(n)[:, None] - [0, 3]) / 24)
    return lfilter([1], [1, -0.85], _pair(n, rng, s), axis=0) + cycle * daily


def _rare_events(n: int, rng: np.random.Generator, s: float) -> Floats:
    """About one in six days, over a calm background."""
    peaks = (_pair(n, rng, s) - 5).clip(0)
    shape = np.exp(-np.abs(np.arange(-60, 61)) / 10)
    return (
        np.column_stack([np.convolve(p, shape, "same") for p in peaks.T]) + rng.random((n, 2)) / 9
    )


# For the test of lags: the step of the rows, a lag in rows, and a sampler that takes s.
RECORDS: dict[str, tuple[str, int, Callable[..., Floats]]] = {
    "independent days": ("D", 2, _pair),
    "independent hours": ("h", 7, _pair),
    "events of 5 days": ("D", 1, partial(_events, lengths=(5, 5))),
    "events of 25 hours": ("h", 5, partial(_events, lengths=(25, 25))),
    "events of 13 and 49 hours": ("h", 8, partial(_events, lengths=(13, 49))),
    "recessions": ("D", 3, _recessions),
    "rare events of 2 days": ("h", 5, _rare_events),
    "autoregressive": ("h", 5, partial(_smoothed, cycle=0)),
    "autoregressive, a daily cycle": ("h", 7, partial(_smoothed, cycle=3)),
    "a season": ("D", 2, partial(_cycles, period=365.25)),
    "a daily cycle": ("h", 7, partial(_cycles, period=24)),
}


def warnings_of(values: Floats, layout: str) -> tuple[str, ...]:
    if layout == "sorted":
        values = values[np.argsort(values[:, -1])]
    frame = pd.DataFrame(values).add_prefix("x")
    if unit := {"daily": "D", "monthly": "M"}.get(layout, layout if len(layout) == 1 else None):
        steps = np.datetime64("1800-01-01").astype(f"M8[{unit}]") + np.arange(len(values))
        frame.index = pd.DatetimeIndex(steps.astype("M8[s]"))
    return read_record(
        frame, None, RecordOptions.model_validate({}), fewest_columns=1
    ).table.warnings


def lag_found(name: str, n: int, rng: np.random.Generator, s: float, late: bool) -> str | None:
    """The warning of a lag for one of the RECORDS, with its second column late or not."""
    unit, lag, sampler = RECORDS[name]
    values = sampler(n, rng, s)
    values[:, 1] = np.roll(values[:, 1], lag * late)
    return next((text for text in warnings_of(values, unit) if "remove the lag" in text), None)


def _print_row(label: str, shares: Iterable[float]) -> None:
    print(f"{label:32}", *(f"{share:7.1%}" for share in shares), flush=True)


def _print_shares(samples: int, rng: np.random.Generator) -> None:
    print(f"Any warning, of {samples} samples, at n = {SIZES}")
    for name, sampler in INDEPENDENT.items():
        for layout in LAYOUTS:
            counts = (
                sum(bool(warnings_of(sampler(n, rng), layout)) for _ in range(samples))
                for n in SIZES
            )
            _print_row(f"{name:22}{layout}", (count / samples for count in counts))
    remedies = ("wanders", "a season in", "decluster")
    print(f"Of {samples} daily series of 2000 rows, those with", *remedies, sep="  ")
    for name, sampler in DEPENDENT.items():
        said = [" ".join(warnings_of(sampler(2000, rng), "daily")) for _ in range(samples)]
        _print_row(name, (sum(word in text for text in said) / samples for word in remedies))


def _print_lags(samples: int, rng: np.random.Generator) -> None:
    print(f"A warning of a lag, of {samples} records: independent, aligned and late columns,")
    print(f"each at n = {LAG_SIZES}")
    cases = [(n, *case) for case in ((1, False), (0.5, False), (0.5, True)) for n in LAG_SIZES]
    for name in RECORDS:
        counts = (
            sum(bool(lag_found(name, n, rng, s, bool(late))) for _ in range(samples))
            for n, s, late in cases
        )
        _print_row(name, (count / samples for count in counts))


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 2016  # The rules were chosen on others.
    _print_lags(samples, np.random.default_rng(seed))
    _print_shares(samples, np.random.default_rng(seed))
