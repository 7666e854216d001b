"""The figures of docs/methods/margins.md: python -m calibration.margins [TABLE ...].

The tables are `accuracy`, `sizes`, `forms`, `hurricanes` and `constants`. The last compares the
shipped prior and thresholds with their neighbours on the tuning cases, where they were chosen.
The others use the cases that were set aside. All take about ten minutes.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from zlib import crc32

import numpy as np
import pandas as pd
from scipy import stats

from calibration import margin_cases as cases
from calibration.margin_cases import Case
from stdfsim.arrays import Floats
from stdfsim.errors import InputError
from stdfsim.inference.margins.bayes import Average
from stdfsim.inference.margins.column import Column
from stdfsim.inference.margins.distribution import Margin
from stdfsim.inference.margins.posterior import PRIOR, Prior
from stdfsim.inference.margins.thresholds import usable

Fitter = Callable[..., Margin | Average]


def measure(
    group: Iterable[Case], n: int, p: float, replicates: int, fitter: Fitter = Margin
) -> pd.DataFrame:
    """A row for each sample: the estimate and its interval over the truth, and any warning."""
    rows = []
    for case in group:
        level, truth = case.truth(p)
        rng, levels = np.random.default_rng([n, crc32(case.name.encode())]), np.array([level])
        for _ in range(replicates):
            try:
                fit = fitter(case.draw(n, rng), np.array([0]) if case.series else None)
            except InputError:
                rows.append([case.name, *[np.nan] * 4, True])
                continue
            found = np.append(fit.survival(levels), fit.survival_interval(levels, 0.95))
            warned = isinstance(fit, Margin) and bool(fit.diagnostics())
            rows.append(
                [case.name, *found / truth, fit.level(np.array([truth]))[0] / level, warned]
            )
    found = pd.DataFrame(rows, columns=["case", "ratio", "lower", "upper", "level", "warned"])
    return found.assign(covers=(found.lower <= 1) & (found.upper >= 1))


def show(label: str, found: pd.DataFrame) -> None:
    errors = abs(np.log(found.ratio.clip(lower=1e-300)))
    covers, warned = (found.groupby("case")[name].mean() for name in ("covers", "warned"))
    print(
        f"{label:34} factor {np.exp(errors.median()):5.2f}  bias {found.ratio.median():4.2f}  "
        f"10× low {(found.ratio < 0.1).mean():.3f}  covers {found.covers.mean():.3f}  "
        f"level {found.level.median():4.2f}  "
        f"upper {found.upper.median():4.1f}  warned {found.warned.mean():.3f}  "
        f"either {(found.covers | found.warned).mean():.2f}  refused {found.ratio.isna().sum()}  "
        f"[{len(covers)} cases; covers {covers.min():.2f} {covers.idxmin()}; "
        f"warned {warned.max():.2f} {warned.idxmax()}]",
        flush=True,
    )


def distributions(form: Callable[..., Case] = cases.independent) -> list[Case]:
    return [form(*each) for each in cases.REPORT_DISTRIBUTIONS.items()]


def accuracy() -> None:
    columns = list(cases.columns(cases.REPORT_COLUMNS))
    for method in ("bayes", "mle"):
        fitter = partial(Margin, method=method)
        show(f"{method}, real columns", measure(columns, 1000, 1e-3, 50, fitter))
        show(f"{method}, distributions", measure(distributions(), 1000, 1e-4, 150, fitter))


def sizes() -> None:
    """At the level that is exceeded once in ten records."""
    for n, replicates in (40, 50), (100, 50), (30000, 30), (10**6, 15):
        show(f"independent, {n}", measure(distributions(), n, 0.1 / n, replicates))


def forms() -> None:
    """Series and ties, at the same level."""
    for form in cases.autoregressive, cases.clustered, cases.rounded, cases.mostly_zero:
        show(f"{form.__name__}, 5000", measure(distributions(form), 5000, 0.1 / 5000, 25))


def hurricanes() -> None:
    """At the 100-year level, from annual maxima, cluster peaks and days."""
    for rows in 40, 400, 14610:
        for ordinary in stats.logistic(), stats.weibull_min(2):
            found = measure(cases.hurricanes(ordinary, rows), rows, 0.4 / rows, 20)
            show(f"{ordinary.dist.name}, {rows}", found)
    for size in 0.5, 1, 2:
        show(f"tides, surges of {size}", measure([cases.surges(size)], 14610, 1 / 36525, 100))


def constants() -> None:
    def fit(prior: Prior, fewest: int, most: int, values: Floats, _: None) -> Average:
        column = Column(values, None)
        tops = usable(column, (round(top) for top in np.geomspace(fewest, most, 5)))
        return Average(column, tops, prior)

    columns = list(cases.columns(cases.TUNING_COLUMNS))
    standard = [cases.independent(*each) for each in cases.TUNING_DISTRIBUTIONS.items()]
    changes = {
        "centre": (-0.1, 0.1),
        "spread": (0.15, 0.35),
        "degrees": (4,),
        "persistence": (0, 1),
    }
    fitters = {"shipped": partial(fit, PRIOR, 10, 253)}
    for name, values in changes.items():
        for value in values:
            fitters[f"{name} {value}"] = partial(fit, replace(PRIOR, **{name: value}), 10, 253)
    for tops in (25, 253), (10, 100), (10, 500):
        fitters[f"tops {tops}"] = partial(fit, PRIOR, *tops)
    for label, fitter in fitters.items():
        show(f"{label}, real columns", measure(columns, 1000, 1e-3, 10, fitter))
        show(f"{label}, distributions", measure(standard, 1000, 1e-4, 50, fitter))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (accuracy, sizes, forms, hurricanes, constants)}
    for name in sys.argv[1:] or tables:
        tables[name]()
