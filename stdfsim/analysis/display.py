"""The answer as text for a person to read."""

from collections.abc import Sequence
from itertools import groupby

from stdfsim.analysis.answer import Answer, Estimate
from stdfsim.analysis.chi_at_levels import Figure, percent
from stdfsim.analysis.exceedance import Exceedance
from stdfsim.analysis.probability import Chance, period_of
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.analysis.sentence import sentence
from stdfsim.output.escaping import terminal_text
from stdfsim.output.text_table import aligned

_CURVE_ROWS = 8  # JSON and CSV have every point.


def as_table(
    answer: Answer, exceedance: Exceedance | None, curve: ReturnCurve | None = None
) -> str:
    parts = [_data(answer), _estimates(answer)]
    if answer.parameters:
        parts.append(_parameters(answer))
    if answer.sample.d > 2:
        parts.append(_pairs(answer))
    parts.append(terminal_text(sentence(answer)))
    if exceedance:
        parts += [_chances(answer, exceedance), _method(answer, exceedance)]
    if curve:
        parts.append(_curve(answer, curve))
    if (exceedance or curve) and answer.per_year and not answer.timeline.clusters:
        parts[-1] += (
            "\nThe periods are the mean wait for such a row. "
            "If one storm can fill several rows, use --decluster."
        )
    return "\n\n".join(parts) + "\n"


def _data(answer: Answer) -> str:
    table = answer.table
    names = (name + " (lower tail)" * (name in table.lower) for name in table.columns)
    ties = "; ties broken at random" if answer.sample.tied else ""
    clusters = " storms" if answer.timeline.clusters else ""
    return _aligned(
        [
            ["Columns", ", ".join(names)],
            ["Rows", f"{answer.sample.n:,}{clusters} used, {table.rows_dropped:,} dropped{ties}"],
            *_time(answer),
            ["ρ̂", f"{answer.rho:.2f}"],
        ]
    )


def _time(answer: Answer) -> list[list[str]]:
    timeline = answer.timeline
    if not (timeline.years and answer.per_year):
        return []
    span = "{} to {}; ".format(*timeline.span).replace("T", " ") if timeline.span else ""
    rate = f"{_rounded(answer.per_year)} {'storms' if timeline.clusters else 'rows'} a year"
    return [["Time", f"{span}{_rounded(timeline.years)} years observed, {rate}"]]


def _rounded(number: float, digits: int = 3) -> str:
    rounded = float(f"{number:.{digits}g}")  # More digits would claim too much.
    return f"{rounded:,.10g}" if rounded < 1e9 else f"{rounded:g}"


def _estimates(answer: Answer) -> str:
    named = [(_at(estimate), estimate) for estimate in answer.estimates]
    named += [(f"Extremal coefficient {_at(e)}", e) for e in answer.extremal_coefficient]
    named += [("χ = 2 − L(1, 1)", estimate) for estimate in answer.chi]
    rows = [
        ["", "estimator", "estimate", f"{100 * answer.level:g}% interval" if answer.level else ""]
    ]
    previous = None
    for name, e in named:
        size = sum(e.x)
        form = ".3f" if size == 0 or 0.5 <= size < 1e4 else "#.3g"
        ends = "" if e.lower is None else f"{e.lower:{form}} to {e.upper:{form}}"
        rows.append([name * (name != previous), e.label, f"{e.value:{form}}", ends])
        previous = name
    if found := answer.at_rarities:
        rows += [_at_rarity(f"χ at the top {percent(chi.p)}", chi) for chi in found.chi]
        rows.append(_at_rarity("η (1 if extremes stay together)", found.eta))
    return _aligned(rows)


def _at_rarity(name: str, figure: Figure) -> list[str]:
    def write(number: float) -> str:
        return f"{number:.3f}" if number >= 0.001 or number == 0 else f"{number:.1e}"

    ends = [write(end) for end in (figure.lower, figure.upper) if end is not None]
    return [name, "joint_probability", write(figure.value), " to ".join(ends)]


def _parameters(answer: Answer) -> str:
    fits = groupby(answer.parameters, lambda fitted: (fitted.estimator, fitted.k))
    return "\n".join(
        f"Fitted by {estimator}{'' if k is None else f', k = {k:.10g}'}: "
        + ", ".join(f"{fitted.name} = {fitted.value:.3g}" for fitted in parameters)
        for (estimator, k), parameters in fits
    )


def _at(estimate: Estimate) -> str:
    x = [f"{value:.4g}" for value in estimate.x]
    return f"L({x[0]}, …, {x[0]})" if len(x) > 3 and len(set(x)) == 1 else f"L({', '.join(x)})"


def _pairs(answer: Answer) -> str:
    names = answer.table.columns
    rows = [
        [name, *(f"{chi:.3f}" for chi in row)]
        for name, row in zip(names, answer.chi_matrix, strict=True)
    ]
    title = f"χ of each pair, by {answer.extremal_coefficient[0].label}"
    return f"{title}\n{_aligned([['', *names], *rows])}"


def _chances(answer: Answer, exceedance: Exceedance) -> str:
    def row(event: str, chance: Chance) -> list[str]:
        period = chance.return_period
        periods = [f"{_rounded(period)} {answer.unit}" if period else "none"]
        if answer.per_year:
            years = answer.in_years(period)
            periods.append(f"{_rounded(years)} years" if years else "none")
        value = [f"{chance.probability:.3g}"]
        if answer.level:
            value.append(f"{chance.lower:.2g} to {chance.upper:.2g}")
            periods.append(_periods(answer, chance))
        return [event, *value, *periods, f"{chance.observed:,}"]

    interval = [f"{100 * answer.level:g}% interval"] if answer.level else []
    seen = "storms seen" if answer.timeline.clusters else "rows seen"
    years = ["in years"] * bool(answer.per_year)
    rows = [["", "probability", *interval, "return period", *years, *interval, seen]]
    rows += [row(margin.event, margin.chance) for margin in exceedance.margins]
    if len(exceedance.margins) > 1:
        rows.append(row("at least one", exceedance.at_least_one))
    if exceedance.both:
        rows.append(row("both", exceedance.both))
    if not exceedance.counted and (limit := exceedance.limit["both"]):
        rows.append(row("both, by the limit L", limit))
    return _aligned(rows)


def _periods(answer: Answer, chance: Chance) -> str:
    """The interval of a return period, in years where there are times."""
    ends = (period_of(end) for end in (chance.upper, chance.lower))
    shortest, longest = (
        _rounded(period / (answer.per_year or 1), 2) if period else None for period in ends
    )
    unit = " years" * bool(answer.per_year)
    if shortest is None:
        return "none"
    return f"{shortest} to {longest}{unit}" if longest else f"{shortest}{unit} or more"


def _method(answer: Answer, exceedance: Exceedance) -> str:
    if exceedance.counted:
        return "No level is extreme, so these are the frequencies in the data."
    text = (
        f"Generalised Pareto tails are fitted to the {exceedance.top:,} most extreme values of "
        "each column; try another --top too."
    )
    label = answer.extremal_coefficient[0].label
    if exceedance.both:
        text += (
            f"\nThe last row is the paper's formula, by {label}. "
            "It is too high if the extremes come apart."
        )
    elif len(exceedance.margins) > 2:
        text += f"\n'At least one' is by the limit L, from {label}."
    return text


def _curve(answer: Answer, curve: ReturnCurve) -> str:
    names = [name + (" <" if name in answer.table.lower else " >") for name in answer.table.columns]
    interval = [f"{100 * answer.level:g}% interval of the period"] if answer.level else []
    rows = [[*names, *interval]]
    for point in curve.points[:: len(curve.points) // _CURVE_ROWS]:
        periods = [_periods(answer, point.chance)] if answer.level else []
        rows.append([*(f"{level:.4g}" for level in point.levels), *periods])
    return f"Levels that are passed together once in {curve.label}\n{_aligned(rows)}"


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    return "\n".join("   ".join(row).rstrip() for row in aligned(rows))
