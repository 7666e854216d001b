"""What tables and plots have to say about the rows of a summary that they show."""

import pandas as pd

from stdfsim.study.summaries.statistics import BEST, NAMES, better, has
from stdfsim.study.summaries.sweeps import by_stem

_WHOSE = {
    "general": "stdfsim's general interval, stretched to hold the estimate, so even a biased "
    "estimator may cover",
    "combined": "the smallest interval that holds those of its members",
    "wald": "the Wald interval, with no allowance for bias",
    "own": "the estimator's own interval",
}


def interval_notes(rows: pd.DataFrame) -> str:
    """Whose interval each estimator has, or why it has no coverage."""
    if not (has(rows, "interval") or has(rows, "note")):
        return ""
    rows = rows.reindex(columns=["estimator", "interval", "note"]).drop_duplicates()
    said = rows["interval"].map(_WHOSE).where(rows["interval"].notna(), rows["note"])
    sentences = []
    for text, labels in rows["estimator"].groupby(said, sort=False):
        # A sweep goes by one name, unless its members differ in this.
        others = by_stem(rows["estimator"][said != text])
        stems = by_stem(labels.unique()).items()
        names = (
            ", ".join(own) if stem in others or not own[1:] else f"{stem}(…)" for stem, own in stems
        )
        sentences.append(f" {', '.join(names)}: {text}.")
    return "".join(sentences)


def best_text(statistic: str, rows: pd.DataFrame) -> str:
    """Such as "least", or "best" for metrics that differ in it."""
    ways = set(better(statistic, rows)) - {"none"}
    return BEST[ways.pop()] if len(ways) == 1 else "best"


def criterion_text(rows: pd.DataFrame) -> str:
    """What makes a k the best, to follow "the k"."""
    statistic = rows["criterion"][rows["best"]].iloc[0]
    text = f"whose {NAMES[statistic]} is {best_text(statistic, rows)}"
    return text + ", which takes knowing the truth" * (statistic != "value")


def of_what(rows: pd.DataFrame) -> str:
    """To follow a statistic in a table's title. L goes without saying."""
    return f" of {rows['symbol'].iloc[0]}" if rows["estimand"].iloc[0] else ""


def points_note(rows: pd.DataFrame) -> str:
    if "points" not in rows or (most := rows["points"].max()) == 1:
        return ""
    points = f"{most:,} points" if rows["points"].min() == most else "the points"
    return f" Each figure is a mean over {points}, from the replicates that are defined at each."
