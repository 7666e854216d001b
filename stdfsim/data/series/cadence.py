"""The step at which a series is read, which may change along the record."""

import numpy as np

from stdfsim.arrays import Floats

_WINDOW = 32  # steps
_TOLERANCE = 0.11  # Months differ by a tenth.
_MOST_CADENCES = 6
_REGULAR = 0.45  # With half of the rows missing at random, half of the steps are the cadence.


def cadences(steps: Floats, regular: float = _REGULAR) -> Floats:
    """For each positive step, the cadence around it. NaN where the times are uneven.

    A cadence is the shortest step that makes up a quarter of those just before or just after, and
    the share `regular` of all the steps that it is so given to.
    """
    if not len(steps) or steps.max() < (1 + _TOLERANCE) * steps.min():
        return np.full(len(steps), np.median(steps) if len(steps) else np.nan)
    classes = np.round(2 * np.log2(steps / steps.min())).astype(np.int64)
    sizes = np.bincount(classes)
    width = min(_WINDOW, len(steps))
    of_window = np.full(len(steps) - width + 1, np.nan)
    for each in np.sort(np.argsort(-sizes)[:_MOST_CADENCES]):
        if sizes[each] < width / 4:
            continue
        cadence = np.quantile(steps[classes == each], 0.5, method="lower")
        so_far = np.append(0, (np.abs(steps / cadence - 1) < _TOLERANCE).cumsum())
        shares = (so_far[width:] - so_far[:-width]) / width
        claimed = (shares >= 0.25) & np.isnan(of_window)
        if claimed.any() and shares[claimed].mean() >= regular:
            of_window[claimed] = cadence
    after, before = (np.pad(of_window, ends, "edge") for ends in ((0, width - 1), (width - 1, 0)))
    return np.fmax(before, after)


def main_cadence(times: Floats) -> float | None:
    """That of most rows, or None for a list of events."""
    steps = np.diff(np.sort(times))
    local = cadences(steps[steps > 0])
    kinds, counts = np.unique(local[np.isfinite(local)], return_counts=True)
    return float(kinds[counts.argmax()]) if 2 * counts.sum() > len(local) else None
