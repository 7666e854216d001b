"""The answer as text for a person to read."""

from collections.abc import Sequence

from stdfsim.analysis.answer import Answer, Estimate
from stdfsim.analysis.exceedance import Chance, Exceedance
from stdfsim.analysis.sentence import sentence
from stdfsim.output.escaping import terminal_text
from stdfsim.output.text_table import aligned


def as_table(answer: Answer, exceedance: Exceedance | None) -> str:
    parts = [_data(answer), _estimates(answer)]
    if answer.sample.d > 2:
        parts.append(_pairs(answer))
    parts.append(terminal_text(sentence(answer)))
    if exceedance:
        parts += [_chances(answer, exceedance), _method(answer, exceedance)]
        if answer.per_year and not answer.timeline.storms:
            parts[-1] += (
                "\nThe periods are the mean wait for such a row. "
                "If one storm can fill several rows, use --decluster."
            )
    return "\n\n".join(parts) + "\n"


def _data(answer: Answer) -> str:
    table = answer.table
    names = (name + " (lower tail)" * (name in table.lower) for name in table.columns)
    ties = "; ties broken at random" if answer.sample.tied else ""
    storms = " storms" if answer.timeline.storms else ""
    return _aligned(
        [
            ["Columns", ", ".join(names)],
            ["Rows", f"{answer.sample.n:,}{storms} used, {table.rows_dropped:,} dropped{ties}"],
            *_time(answer),
            ["ρ̂", f"{answer.rho:.2f}"],
        ]
    )


def _time(answer: Answer) -> list[list[str]]:
    timeline = answer.timeline
    if not (timeline.years and answer.per_year):
        return []
    span = "{} to {}; ".format(*timeline.span).replace("T", " ") if timeline.span else ""
    rate = f"{_rounded(answer.per_year)} {'storms' if timeline.storms else 'rows'} a year"
    return [["Time", f"{span}{_rounded(timeline.years)} years observed, {rate}"]]


def _rounded(number: float) -> str:
    rounded = float(f"{number:.3g}")  # More digits would claim too much.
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
    return _aligned(rows)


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
    unit = "storms" if answer.timeline.storms else "observations"

    def row(event: str, chance: Chance) -> list[str]:
        period = chance.return_period
        periods = [f"{_rounded(period)} {unit}" if period else "none"]
        if answer.per_year:
            years = answer.in_years(period)
            periods.append(f"{_rounded(years)} years" if years else "none")
        return [event, f"{chance.probability:.3g}", *periods, f"{chance.observed:,}"]

    seen = "storms seen" if answer.timeline.storms else "rows seen"
    rows = [["", "probability", "return period", *["in years"] * bool(answer.per_year), seen]]
    rows += [row(margin.event, margin.chance) for margin in exceedance.margins]
    if len(exceedance.margins) > 1:
        rows.append(row("at least one", exceedance.at_least_one))
    if exceedance.both:
        rows.append(row("both", exceedance.both))
    return _aligned(rows)


def _method(answer: Answer, exceedance: Exceedance) -> str:
    if exceedance.counted:
        return "No level is extreme, so these are the frequencies in the data."
    return (
        f"By {answer.extremal_coefficient[0].label}, with generalised Pareto tails fitted to the "
        f"{exceedance.top:,} most extreme values of each column.\n"
        "The tails are less certain than L: try another --top to see how much."
    )


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    return "\n".join("   ".join(row).rstrip() for row in aligned(rows))
