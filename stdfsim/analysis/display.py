"""The answer for a person to read: what was asked for comes first."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from stdfsim.analysis.answer import Answer
from stdfsim.analysis.conditional import Conditional
from stdfsim.analysis.dependence import AtPoint, Dependence
from stdfsim.analysis.estimate import Estimate
from stdfsim.analysis.event import Event
from stdfsim.analysis.exceedance import Exceedance
from stdfsim.analysis.fitted_column import FittedColumn
from stdfsim.analysis.fitted_record import FittedRecord
from stdfsim.analysis.return_curve import ReturnCurve
from stdfsim.analysis.return_levels import ReturnLevels
from stdfsim.analysis.sentence import percent, sentence
from stdfsim.errors import listed
from stdfsim.output.text_table import TextTable
from stdfsim.output.text_table import percent as share
from stdfsim.spelling import option

_CURVE_ROWS = 8  # JSON and CSV have every point.
_WIDTH = 100  # characters
_STRONGEST = 10

Part = TextTable | str


def parts(answer: Answer) -> Iterator[Part]:
    fitted, dependence = answer.fitted, answer.dependence
    yield _data(fitted)
    if answer.return_levels:
        yield _return_levels(fitted, answer.return_levels)
    if answer.exceedance:
        yield from _exceedance(fitted, answer.exceedance)
    yield from (_curve(fitted, curve) for curve in answer.curves)
    if answer.given:
        yield _given(answer.given)
    if notes := list(_tail_notes(answer)):
        yield "\n".join(notes)
    if fitted.d > 1:
        yield _dependence(fitted, dependence)
        if fitted.d > 2:
            yield from _structure(fitted, dependence)
        text = sentence(fitted, dependence)
        # The sentence on a pair holds its names, which stay on one line to search for.
        yield textwrap.fill(text, _WIDTH) if fitted.d > 2 else text


def _table(
    title: str, header: list[str], rows: Sequence[Sequence[str]], note: str = ""
) -> TextTable:
    """Without the columns that are blank in every row."""
    kept = [j for j in range(len(rows[0])) if any(row[j] for row in rows)]
    cells = [tuple(row[j] for j in kept) for row in rows]
    return TextTable(title, header and [header[j] for j in kept], cells, len(kept), note)


def _data(fitted: FittedRecord) -> TextTable:
    table, timeline = fitted.table, fitted.timeline
    names = (name + " (lower tail)" * (name in table.lower) for name in table.columns)
    ties = "; ties broken at random" if fitted.d > 1 and fitted.sample.tied else ""
    clusters = " clusters" if timeline.clusters else ""
    rows = [
        *_listing("Columns", names),
        ["Rows", f"{fitted.n:,}{clusters} used, {table.rows_dropped:,} dropped{ties}"],
    ]
    if timeline.years and fitted.per_year:
        span = "{} to {}; ".format(*timeline.span).replace("T", " ") if timeline.span else ""
        count = _rounded(fitted.per_year)
        rate = f"{count} {fitted.unit.removesuffix('s' * (count == '1'))} a year"
        rows.append(["Time", f"{span}{_rounded(timeline.years)} years observed, {rate}"])
    return _table("", [], rows)


def _return_levels(fitted: FittedRecord, found: ReturnLevels) -> TextTable:
    rows = []
    for column, own in groupby(found.levels, lambda each: each.column):
        name = column.name + " (lower tail)" * (column.sign < 0)
        record = f"{column.sign * column.margin.values.max() + 0.0:,.6g}"
        for _, period, level in own:
            ends = " to ".join(column.written(end) for end in level[1:] if end is not None)
            rows.append([name, fitted.period(period), column.written(level.value), ends, record])
            name = record = ""
    return _table("", ["", "return period", "return level", _interval(fitted), "record"], rows)


def _exceedance(fitted: FittedRecord, found: Exceedance) -> Iterator[TextTable]:
    d = len(found.margins)
    events: list[tuple[str, Event]] = [(margin.name, margin) for margin in found.margins]
    counts = dict.fromkeys([1, found.asked or 1, d] if d > 1 else [])
    names = {1: "at least one", d: "both" if d == 2 else f"all {d}"}
    events += [(names.get(m, f"at least {m}"), found.at_least[m - 1]) for m in counts]
    note = "No level is extreme, so these follow the frequencies in the data." * found.counted
    if not found.counted and (limit := found.limit["both"]):
        events.append(("both, by the limit L", limit))
        note = (
            f"The last row is the paper's formula, by {fitted.headline.name}. "
            "It is too high under asymptotic independence."
        )
    elif d > 2:
        note = "The joint events are by the conditional extremes model of Heffernan and Tawn."
    interval = _interval(fitted)
    header = ["", "probability", interval, "return period", "in years", interval]
    rows = [
        [
            name,
            f"{event.probability.value:.3g}",
            _ends(event.probability, ".2g"),
            _period(event.return_period(), fitted.unit),
            _period(event.return_period(in_years=True), "years"),
            _periods(event),
            f"{event.observed:,}",
        ]
        for name, event in events
    ]
    yield _table("", [*header, f"{fitted.unit} seen"], rows, note)

    lengths = {1.0: "annual exceedance probability"} if fitted.per_year else {}
    if found.within:
        lengths.setdefault(found.within, f"within {fitted.period(found.within)}")
    if lengths:
        header = ["", *(text for title in lengths.values() for text in (title, interval))]
        rows = [
            [name, *(text for length in lengths for text in _shares(event.within(length)))]
            for name, event in events
            if event is not found.limit["both"]
        ]
        yield _table("", header, rows)


def _curve(fitted: FittedRecord, curve: ReturnCurve) -> TextTable:
    count = len(curve.levels)
    rows = [
        [
            *map(FittedColumn.written, curve.columns, curve.levels[i]),
            _periods(Event(curve.probabilities[i], 0, fitted.per_year)),
            "the most likely design event" * (i == curve.design),
        ]
        for i in sorted({*range(0, count, count // _CURVE_ROWS), curve.design})
    ]
    header = [
        *(column.heading for column in curve.columns),
        f"{_interval(fitted)} of the period",
        "",
    ]
    which = (
        "that are jointly exceeded" if curve.event == "all" else "of which at least one is exceeded"
    )
    beyond = f"{fitted.unit.capitalize()} seen beyond this curve: {curve.beyond.sum():,}"
    return _table(f"Levels {which} once in {fitted.period(curve.period)}", header, rows, beyond)


def _given(found: Conditional) -> TextTable:
    top = percent(float(f"{found.p:.3g}"))
    rows = [
        [
            name,
            "none" if each.mean is None else f"{each.mean:.4g}",
            f"{each.median:.4g}",
            f"{each.low:.4g} to {each.high:.4g}",
            share(each.probability),
        ]
        for name, each in found.columns.items()
    ]
    header = ["", "mean", "median", "95% of values", f"in its own most extreme {top}"]
    return _table(f"When {found.event.name}", header, rows)


def _tail_notes(answer: Answer) -> Iterator[str]:
    fitted, columns = answer.fitted, []
    if answer.return_levels:
        columns = fitted.columns()
    elif answer.curves or answer.given:
        columns = [fitted.in_common(j) for j in range(fitted.d)]
    elif answer.exceedance and not answer.exceedance.counted:
        columns = [margin.column for margin in answer.exceedance.margins]
    if columns:
        tops = [top for column in columns for top in column.margin.tops]
        span = f"{min(tops):,}" + f" to {max(tops):,}" * (max(tops) > min(tops))
        averaged = "scale, shape and threshold" if fitted.top is None else "scale and shape"
        how = "by maximum likelihood" if fitted.tail_fit == "mle" else f"averaged over {averaged}"
        tails = (
            "Generalised Pareto tails are" if len(columns) > 1 else "A generalised Pareto tail is"
        )
        yield f"{tails} fitted to the {span} most extreme values, {how}."
    own = [column for column in columns if len(column.margin.values) != fitted.n]
    if own:
        lengths = [f"{each.name} {len(each.margin.values):,}" for each in own]
        yield f"Each tail is fitted to its column's own {fitted.unit}: {listed(lengths)}."
    periods = answer.return_levels or answer.exceedance or answer.curves
    if periods and (fitted.per_year or 0) > 1.5 and not fitted.timeline.clusters:
        yield (
            "The periods are the mean wait for such a row. "
            f"If one event can fill several rows, use {option('decluster')}."
        )


def _dependence(fitted: FittedRecord, dependence: Dependence) -> TextTable:
    named = [(_at(each), each) for each in dependence.estimates]
    named += [(f"Extremal coefficient {_at(e)}", e) for e in dependence.extremal_coefficient]
    named += [("χ = 2 − L(1, 1)", each) for each in dependence.chi]
    rows, previous = [], None
    for name, each in named:
        size = sum(each.x)
        form = ".3f" if size == 0 or 0.5 <= size < 1e4 else "#.3g"
        figures = f"{each.estimate.value:{form}}", _ends(each.estimate, form)
        rows.append([name * (name != previous), each.label, *figures])
        previous = name
    finite = {f"χ at the top {percent(p)}": chi for p, chi in dependence.at_shares.items()}
    if dependence.eta:
        finite["η (1 if asymptotically dependent)"] = dependence.eta
    for name, figure in finite.items():
        value, *ends = (
            f"{number:.3f}" if number >= 0.001 or number == 0 else f"{number:.1e}"
            for number in figure
            if number is not None
        )
        rows.append([name, "joint_probability", value, " to ".join(ends)])
    rows.append(["ρ̂ (second-order parameter)", "", f"{dependence.rho:.2f}", ""])
    fits = groupby(dependence.parameters, lambda each: (each.estimator, each.k))
    note = "\n".join(
        f"Fitted by {estimator}{'' if k is None else f', k = {k:.10g}'}: "
        + ", ".join(f"{each.name} = {each.value:.3g}" for each in parameters)
        for (estimator, k), parameters in fits
    )
    return _table("", ["", "estimator", "estimate", _interval(fitted)], rows, note)


def _structure(fitted: FittedRecord, dependence: Dependence) -> Iterator[Part]:
    names, label = fitted.names, dependence.extremal_coefficient[0].label
    if sum(max(len(name), 5) + 3 for name in names) + max(map(len, names)) <= _WIDTH:
        rows = [
            [name, *(f"{chi:.3f}" for chi in row)]
            for name, row in zip(names, dependence.chi_matrix, strict=True)
        ]
        yield _table(f"χ of each pair, by {label}", ["", *names], rows)
    else:
        rows = []
        for i, j in dependence.strongest_pairs(_STRONGEST):
            chi = dependence.chi_of_pair(i, j)
            rows.append([names[i], names[j], f"{chi.value:.3f}", _ends(chi, ".3f")])
        yield _table(f"The strongest pairs, by {label}", ["", "", "χ", _interval(fitted)], rows)
    together = [[names[j] for j in group] for group in dependence.groups if len(group) > 1]
    alone = [names[group[0]] for group in dependence.groups if len(group) == 1]
    if len(dependence.groups) == 1:
        yield "All columns are in one group: none is independent of all the others."
    else:
        rows = [row for i, each in enumerate(together, 1) for row in _listing(f"group {i}", each)]
        rows += _listing("each alone", alone)
        yield _table("Groups, with no sign of dependence between them", [], rows)


def _listing(title: str, names: Iterable[str]) -> list[list[str]]:
    """Rows that fit the terminal, and split no name."""
    lines: list[str] = []
    for name in names:
        if lines and len(lines[-1]) + len(name) < _WIDTH - 20:
            lines[-1] += f", {name}"
        else:
            lines[-1:] = [*(f"{line}," for line in lines[-1:]), name]
    return [[title * (i == 0), line] for i, line in enumerate(lines)]


def _at(found: AtPoint) -> str:
    x = [f"{value:.4g}" for value in found.x]
    return f"L({x[0]}, …, {x[0]})" if len(x) > 3 and len(set(x)) == 1 else f"L({', '.join(x)})"


def _interval(fitted: FittedRecord) -> str:
    return f"{100 * fitted.confidence:g}% interval" if fitted.confidence else ""


def _ends(estimate: Estimate, form: str) -> str:
    return "" if estimate.lower is None else f"{estimate.lower:{form}} to {estimate.upper:{form}}"


def _shares(estimate: Estimate) -> tuple[str, str]:
    value, *ends = (share(min(p, 0.999)) for p in estimate if p is not None)
    return value, " to ".join(dict.fromkeys(ends))


def _rounded(number: float, digits: int = 3) -> str:
    rounded = float(f"{number:.{digits}g}")  # More digits would claim too much.
    return f"{rounded:,.10g}" if rounded < 1e9 else f"{rounded:g}"


def _period(period: Estimate | None, unit: str) -> str:
    if period is None:
        return ""
    return f"{_rounded(period.value)} {unit}" if period.value else "none"


def _periods(event: Event) -> str:
    """The interval of a return period, in years where there are times."""
    period = event.return_period(in_years=bool(event.per_year))
    if period is None or event.probability.lower is None:
        return ""
    unit = " years" * bool(event.per_year)
    if period.lower is None:
        return "none"
    shortest = _rounded(period.lower, 2)
    if period.upper is None or period.upper >= 1e9:
        return f"{shortest}{unit} or more"
    return f"{shortest} to {_rounded(period.upper, 2)}{unit}"
