"""How often the reader warns: `python -m benchmarks.false_alarms [SAMPLES]`."""

import sys
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from stdfsim.arrays import Floats
from stdfsim.data.record import record_of
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.tables.typed import body_of
from stdfsim.models import make_model
from stdfsim.settings import validate

Law = Callable[[int, np.random.Generator], Floats]
SIZES = (50, 300, 2000, 10_000)
LAYOUTS = ("daily", "monthly", "no times", "sorted")


def _rain(n: int, rng: np.random.Generator) -> Floats:
    wetness = rng.normal(size=(n, 1)) + rng.normal(size=(n, 2))
    return (np.maximum(wetness, 0) ** 2 * 3).round(1)


def _autoregressive(n: int, rng: np.random.Generator) -> Floats:
    from scipy.signal import lfilter

    return lfilter([1], [1, -0.8], rng.standard_t(3, (n, 2)), axis=0)


INDEPENDENT: dict[str, Law] = {
    "Student(2)": make_model("student", nu=2).sample,
    "logistic, 6 columns": make_model("logistic", s=0.5, d=6).sample,
    "unrelated normal": lambda n, rng: rng.normal(size=(n, 2)),
    "rounded, half zeros": _rain,
}
DEPENDENT: dict[str, Law] = {
    "random walks": lambda n, rng: rng.normal(size=(n, 2)).cumsum(axis=0),
    "trend": lambda n, rng: rng.normal(size=(n, 2)) + np.linspace(0, 1.5, n)[:, None],
    "season": lambda n, rng: rng.normal(size=(n, 2)) + np.cos(np.arange(n) / 58.13)[:, None],
    "autoregressive": _autoregressive,
}


def warnings_of(values: Floats, layout: str) -> tuple[str, ...]:
    if layout == "sorted":
        values = values[np.argsort(values[:, -1])]
    columns = {f"x{j}": column for j, column in enumerate(values.T)}
    if unit := {"daily": "D", "monthly": "M"}.get(layout):
        steps = np.datetime64("1800-01-01").astype(f"M8[{unit}]") + np.arange(len(values))
        columns["date"] = steps.astype("M8[D]")
    return record_of([body_of(pa.table(columns))], validate(RecordOptions, {})).table.warnings


def _print_shares(samples: int) -> None:
    rng = np.random.default_rng(2016)  # not the seed on which the rules were chosen
    print(f"Any warning, of {samples} samples, at n = {SIZES}")
    for name, law in INDEPENDENT.items():
        for layout in LAYOUTS:
            counts = (
                sum(bool(warnings_of(law(n, rng), layout)) for _ in range(samples)) for n in SIZES
            )
            print(
                f"{name:22}{layout:10}",
                *(f"{count / samples:7.1%}" for count in counts),
                flush=True,
            )
    remedies = ("wanders", "a season in", "--decluster")
    print(f"Of {samples} daily series of 2000 rows, those with", *remedies, sep="  ")
    for name, law in DEPENDENT.items():
        said = [" ".join(warnings_of(law(2000, rng), "daily")) for _ in range(samples)]
        print(f"{name:32}", *(f"{np.mean([word in s for s in said]):7.1%}" for word in remedies))


if __name__ == "__main__":
    _print_shares(int(sys.argv[1]) if len(sys.argv) > 1 else 150)
