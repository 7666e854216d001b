"""Numbers such as 99.0 and −999 that stand for a missing value."""

import re
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from stdfsim.arrays import Floats

_CODE = re.compile(
    r"-?99+(\.9+)?|-?9\.9+|-9|-?9{3,}\.?9*8|-(777+|888+)(\.[78]+)?|7777+|8888+|-?3276[678]|65535"
    r"|-999\.25|-?[67]999|-?3276\.[78]|-?327\.6[78]|-?214748364[78]|4294967295|-9{3,}0{3,}"
)
_COMMON = [sign * code for sign in (-1, 1) for code in (99, 99.9, 99.99, 999, 999.9, 9999, 9999.9)]
# What NetCDF and GIS programs fill with, to four digits
_FILL = re.compile(
    r"-?(1e\+(15|20|3[0-8])|9\.99e\+3[0-7]|9\.969e\+36|9\.999e\+20|(3\.403|3\.4|1\.701)e\+38|1\.798e\+308)"
)
_MOST_CODES = 4  # at each end of a column
_SURE = 1e-6
_REPEATED, _CLASSES = 5, 10
_JUMP, _AROUND = 6, 4  # times the largest of so many steps on each side


def find_codes(values: Floats) -> list[float]:
    """The codes that lie apart from the column's other values."""
    values = values[np.isfinite(values)]
    if not len(values) or not (_looks_coded(values.min()) or _looks_coded(values.max())):
        return []
    distinct = np.unique(values)
    low, high = _candidates(distinct), _candidates(distinct[::-1])
    if len(distinct) < len(low) + len(high) + 2:
        return []
    inner = np.sort(values[~np.isin(values, low + high)])
    codes = []
    for sign, candidates in ((-1, low), (1, high)):
        others = sign * inner[::sign]
        for at, code in enumerate(candidates):
            count = int((values == code).sum())
            if _lies_apart(code, sign, count, others):
                codes += candidates[at:]
                break
            others = np.append(others, [sign * code] * count)
    return sorted(codes)


def suspected_codes(values: Floats) -> Iterator[float]:
    """Among the values in use, those that may be codes though they do not clearly lie apart."""
    if not len(values) or values.min() == values.max():
        return
    if zeros := _zeros_are_isolated(values):
        yield 0.0
    for extreme in (each for each in (values.min(), values.max()) if each or not zeros):
        others = values[values != extreme]
        far = np.abs(others - extreme).min() > np.ptp(others)
        # Any number may be a provider's code, such as 255, or 0 for a pressure, or −1 for rain.
        repeated = len(values) - len(others) >= _REPEATED and (far or extreme < 0 <= others.min())
        if (far and _looks_coded(extreme) and abs(extreme) >= 99) or (
            repeated and _stands_out(extreme, len(values) - len(others), others, far)
        ):
            yield float(extreme)
    # Within the range, a code shows only by being far more frequent than its neighbours.
    found = values[np.isin(values, _COMMON)]
    for code in np.unique(found) if len(found) >= 5 else ():
        distinct, counts = np.unique(values, return_counts=True)
        at = int(np.searchsorted(distinct, code))
        around = np.delete(counts, at)[max(at - 5, 0) : at + 5]
        if 0 < at < len(distinct) - 1 and counts[at] >= 5 * around.max():
            yield float(code)


def _zeros_are_isolated(values: Floats) -> bool:
    """Whether the series jumps to most of its zeros, from a level that otherwise moves little.

    Rain, returns and a river that runs dry reach zero by steps of their usual size.
    """
    rows = np.flatnonzero(values)
    if len(rows) == len(values) or len(np.unique(values[rows[:10_000]])) < _CLASSES:
        return False
    level = values[rows]
    steps = np.abs(np.diff(level))
    usual = np.median(steps[steps > 0])
    # For each run of zeros, the place in `level` of the value after it
    after = np.flatnonzero(np.diff(rows, prepend=-1, append=len(values)) > 1)[:10_000, None]
    height = np.abs(level.take(after + np.arange(-1, 1), mode="clip")).min(axis=1)
    nearby = steps.take(after + np.arange(-_AROUND - 1, _AROUND), mode="clip").max(axis=1)
    return bool((height > _JUMP * np.maximum(nearby, usual)).mean() > 0.5)


def _stands_out(value: float, count: int, others: Floats, far: bool) -> bool:
    """Unlike one of a few classes, or the −1 that whole degrees now and then reach."""
    distinct, counts = np.unique(others, return_counts=True)
    if len(distinct) < _CLASSES:
        return False
    return bool(far or count > counts[0] or distinct[0] - value > 3 * np.median(np.diff(distinct)))


def _looks_coded(value: float) -> bool:
    """Seven digits, since a file may have held the code in single precision."""
    spellings = (f"{value:.15g}", f"{value:.7g}")
    return bool(_FILL.fullmatch(f"{value:.4g}")) or any(map(_CODE.fullmatch, spellings))


def _candidates(distinct: Floats) -> list[float]:
    """The values at the start that look like codes, the innermost first."""
    return list(takewhile(_looks_coded, distinct[:_MOST_CODES].tolist()))[::-1]


def _lies_apart(code: float, sign: int, count: int, others: Floats) -> bool:
    """`others` rise toward the code: at the lower end (sign −1) they are negated."""
    if code < 0 and sign < 0 and others[-1] <= 0:
        return True  # the one negative value of an amount
    # If the code were a cap, rows would lead up to it. How likely is it that none does, even
    # under a Pareto tail?
    heights = others - others[0]
    reach, highest = sign * code - others[0], heights[-1]
    top = heights[heights > 0][-int(np.clip(len(heights) // 10, 5, 100)) - 1 :]
    hill = np.log(top[1:] / top[0]).mean() if len(top) > 1 else 0.0
    probability = (highest / reach) ** (count / max(hill, 0.01))
    if reach > 2 * highest and abs(code) >= 99:
        # Limits of policies are long numbers, such as 9999 and 99999.99.
        may_be_cap = code >= 999 and round(code % 1, 2) in (0, 0.99)
        return bool(probability < (0.02 if may_be_cap else 0.25) or reach > 1e6 * highest)
    usual_step = np.median(np.diff(np.unique(heights)[-10:]))
    clear = reach - highest > max(3 * usual_step, (highest - np.median(heights)) / 4)
    return bool(clear and probability < _SURE)
