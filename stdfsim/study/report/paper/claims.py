"""What the paper concludes from its simulations, and the measurement that tests each claim."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stdfsim.models import MODELS as FAMILIES
from stdfsim.output.text_table import TextTable
from stdfsim.study.report.paper.evidence import (
    FIGURE_3,
    FIGURE_4,
    FIGURE_10,
    MODELS,
    TEN_MODELS,
    Evidence,
    MissingError,
    N,
)
from stdfsim.study.report.paper.verdicts import (
    FEWEST_REPLICATES,
    Check,
    Verdict,
    decide,
    median_within,
    overall,
    ratio_text,
    within,
)
from stdfsim.study.summaries.ratio import Ratio, paired, ratios
from stdfsim.study.summaries.results import Case

# The paper's "similar" and "almost" come with no number. This is ours.
SIMILAR = 1.25
_CRITERIA = {"ABias": ("abs_error", "abias"), "MSE": ("sq_error", "mse")}

Measure = Callable[[Evidence], Iterator[Check]]


class Claim(NamedTuple):
    section: str
    statement: str
    rule: str
    measure: Measure


class Finding(NamedTuple):
    claim: Claim
    checks: list[Check]
    verdict: Verdict
    replicates: int


CLAIMS: list[Claim] = []


def _claim(section: str, statement: str, rule: str) -> Callable[[Measure], Measure]:
    def register(measure: Measure) -> Measure:
        CLAIMS.append(Claim(section, statement, rule, measure))
        return measure

    return register


def weigh(claim: Claim, evidence: Evidence) -> Finding:
    try:
        checks = list(claim.measure(evidence))
    except MissingError:
        return Finding(claim, [], Verdict.unmeasured, 0)
    replicates = min(evidence.replicates)
    if replicates < FEWEST_REPLICATES:
        checks = [check._replace(verdict=Verdict.undecided) for check in checks]
    return Finding(claim, checks, overall(checks), replicates)


def _student2(evidence: Evidence) -> Case:
    names = ("empirical", "ring", "tilde", "ring_agg")
    return evidence.case("student2", "point", "Student(2)", *names)


def _l1(evidence: Evidence, model: str, top: str, bottom: str, study: str = "l1_errors") -> Ratio:
    """Of two mean L¹ errors, each at its best k."""
    case = evidence.case(study, "q_l1" if study == "q_curve_errors" else "l1", model, top, bottom)
    return ratios(case, "l1_error", [case.best(top)], [case.best(bottom)])[0]


def _least(case: Case, estimator: str, statistic: str) -> int:
    return int(case.of(estimator)[statistic].fillna(np.inf).idxmin())


def _against_the_minimum(evidence: Evidence, estimator: str) -> Iterator[Check]:
    case = _student2(evidence)
    for name, (column, statistic) in _CRITERIA.items():
        top, bottom = (_least(case, e, statistic) for e in (estimator, "empirical"))
        yield within(name, ratios(case, column, [top], [bottom])[0], high=SIMILAR)


@_claim(
    "5.1",
    "ring and tilde reduce the empirical estimator's error across k",
    "Student(2) at (½, ½): ABias averaged over all k, over that of empirical, is below 1.",
)
def _corrections_work(evidence: Evidence) -> Iterator[Check]:
    case = _student2(evidence)
    for name in ("ring", "tilde"):
        rows = [case.of(name).index], [case.of("empirical").index]
        yield within(name, ratios(case, "abs_error", *rows)[0], high=1)


@_claim(
    "5.1",
    "ring beats tilde at every k",
    "Student(2) at (½, ½): the error of ring over that of tilde is below 1 at each k. The k least "
    "in its favour is shown. As there are so many, it refutes the claim only by 4 standard errors.",
)
def _ring_beats_tilde(evidence: Evidence) -> Iterator[Check]:
    case = _student2(evidence)
    both = case.of("ring").reset_index().merge(case.of("tilde").reset_index(), on="k")
    if both.empty:
        raise MissingError("student2")
    for name, (column, _) in _CRITERIA.items():
        at_k = ratios(case, column, both["index_x"], both["index_y"])
        margins = np.array([-ratio.above(1) for ratio in at_k])
        worst = int(np.argmin(margins))
        verdict = decide(margins[worst], clear=4 if margins[worst] < 0 else 2)
        smaller = f"ring's is smaller at {(margins > 0).sum()} of {len(both)} values of k"
        yield Check(
            f"{name} at k = {both['k'][worst]:g}; {smaller}", ratio_text(at_k[worst]), verdict
        )


@_claim(
    "5.1",
    "ring almost reaches the empirical estimator's minimum",
    f"Student(2) at (½, ½): ring's least error over that of empirical is at most {SIMILAR}.",
)
def _ring_reaches_minimum(evidence: Evidence) -> Iterator[Check]:
    return _against_the_minimum(evidence, "ring")


@_claim(
    "5.1",
    "At a point, ring_agg is similar to the best empirical k",
    f"Student(2) at (½, ½): its error over the least of empirical is at most {SIMILAR}.",
)
def _aggregate_at_a_point(evidence: Evidence) -> Iterator[Check]:
    return _against_the_minimum(evidence, "ring_agg")


@_claim(
    "5.1",
    "In a mixture where a share p holds the tail, κ should not exceed p·n",
    "BPII(3) among uniform rows: ring_agg's L¹ error with κ = n − 1 over that with κ = p·n is "
    "above 1.",
)
def _mixtures(evidence: Evidence) -> Iterator[Check]:
    for model in (name for name in MODELS if name.startswith("Mixture")):
        settings = {"name": "ring_agg", "kappa": MODELS[model]["p"] * N}
        limited = evidence.label("mixture_kappa", settings)
        yield within(model, _l1(evidence, model, "ring_agg", limited, "mixture_kappa"), low=1)


def _compare(
    section: str,
    statement: str,
    top: str,
    bottom: str,
    models: Sequence[str],
    study: str = "l1_errors",
    **bounds: float,
) -> None:
    """Register a claim on the ratio of two L¹ errors, model by model."""
    names = [
        f"{name} at its best k" if name in ("ring", "empirical") else name for name in (top, bottom)
    ]
    words = {"low": "above", "high": "below"}
    limits = " and ".join(f"{words[side]} {bound:g}" for side, bound in bounds.items())
    error = "Q-curve's L¹ error" if study == "q_curve_errors" else "L¹ error"
    rule = f"The {error} of {names[0]} over that of {names[1]} is {limits}, for each model."

    @_claim(section, statement, rule)
    def measure(evidence: Evidence) -> Iterator[Check]:
        return (within(m, _l1(evidence, m, top, bottom, study), **bounds) for m in models)


_compare(
    "5.2",
    "For the whole of L, ring_agg is similar to the best empirical k",
    *("ring_agg", "empirical", FIGURE_3),
    high=SIMILAR,
)
_compare("5.2", "tilde_agg is worse than ring_agg", "tilde_agg", "ring_agg", FIGURE_3, low=1)
_compare(
    "5.3",
    "Near asymptotic independence, ring_agg still compares well with the best empirical k",
    *("ring_agg", "empirical", TEN_MODELS[len(FIGURE_3) :]),
    high=SIMILAR,
)


@_claim(
    "5.3",
    "L is harder to estimate near asymptotic independence",
    "ring_agg's L¹ error under the weaker dependence over that under the stronger is above 1. "
    "The two models' samples are independent.",
)
def _harder_near_independence(evidence: Evidence) -> Iterator[Check]:
    for pair in (FIGURE_4[2:4], FIGURE_4[4:]):
        weak, strong = (
            evidence.case("l1_errors", "l1", m, "ring_agg").of("ring_agg") for m in pair
        )
        moments = [rows[name].iloc[0] for name in ("l1", "l1_se") for rows in (weak, strong)]
        ratio = Ratio(moments[0], moments[1], moments[2] ** 2, moments[3] ** 2, 0.0)
        yield within(" over ".join(pair), ratio, low=1)


_compare(
    "5.3",
    "ring_aggc is equivalent to ring_agg",
    "ring_aggc",
    "ring_agg",
    FIGURE_4,
    low=0.9,
    high=1.1,
)
_compare(
    "5.3",
    "peng never beats ring_agg (ours is a reconstruction, and Peng's own may differ)",
    *("peng", "ring_agg", FIGURE_4),
    low=1,
)


def _failure(evidence: Evidence, metric: str) -> Case:
    return evidence.case("failure_probability", metric, "BPII(3)", "ring_agg", "empirical")


@_claim(
    "5.4",
    "With known margins, the failure probability favours ring_agg",
    "Its ABias over that of empirical at its best k is below 1.",
)
def _failure_known(evidence: Evidence) -> Iterator[Check]:
    case = _failure(evidence, "failure_known")
    rows = [case.best("ring_agg")], [case.best("empirical")]
    yield within("BPII(3)", ratios(case, "abs_error", *rows)[0], high=1)


@_claim(
    "5.4",
    "The margins add much more uncertainty to the failure probability than L does",
    "ring_agg's ABias with fitted margins over that with known margins is above 2.",
)
def _margins_dominate(evidence: Evidence) -> Iterator[Check]:
    cases = [_failure(evidence, metric) for metric in ("failure_gpd", "failure_known")]
    fitted, known = (case.values("abs_error", [case.best("ring_agg")]) for case in cases)
    fitted, known = fitted.align(known, join="inner")
    yield within("BPII(3)", paired([(fitted.to_numpy(), known.to_numpy())], 1)[0], low=2)


@_claim(
    "5.5",
    "The empirical Q-curve is very sensitive to k",
    "Its L¹ error at the largest k over that at the best k is above 2, for each model.",
)
def _q_curve_sensitive(evidence: Evidence) -> Iterator[Check]:
    for model in FIGURE_3:
        case = evidence.case("q_curve_errors", "q_l1", model, "empirical")
        rows = [case.of("empirical").index[-1]], [case.best("empirical")]
        yield within(model, ratios(case, "l1_error", *rows)[0], low=2)


_compare(
    "5.5",
    "For the Q-curve, ring_agg is similar to the best empirical k",
    *("ring_agg", "empirical", FIGURE_3, "q_curve_errors"),
    high=SIMILAR,
)


@_claim(
    "6.1",
    "ρ̂ is about right in median",
    "The median of ρ̂(½, ½) is within 0.25 of the true −1, for each model.",
)
def _rho_in_median(evidence: Evidence) -> Iterator[Check]:
    for model in FIGURE_3[1:]:
        case = evidence.case("rho_estimates", "rho", model, "rho_hat")
        values = case.values("estimate", [case.best("rho_hat")]).to_numpy()
        yield median_within(model, values, -1.25, -0.75)


def _with_rho(evidence: Evidence, model: str) -> dict[str, str]:
    """The label of ring_agg under each reading of ρ."""
    readings = {"pooled": "pooled", "pointwise": "pointwise"}
    return {
        reading: evidence.label("l1_errors", {"name": "ring_agg", "rho": rho})
        for reading, rho in (readings | {"true ρ": FAMILIES.build(MODELS[model]).rho}).items()
    }


@_claim(
    "6.1",
    "The uncertainty of ρ̂ has little influence on the estimate of L",
    f"ring_agg's L¹ error with ρ̂ over that with the true ρ is at most {SIMILAR}, for each model "
    "and for both readings of ρ̂.",
)
def _rho_matters_little(evidence: Evidence) -> Iterator[Check]:
    for reading in ("pooled", "pointwise"):
        for model in FIGURE_3[1:]:
            labels = _with_rho(evidence, model)
            ratio = _l1(evidence, model, labels[reading], labels["true ρ"])
            yield within(f"{model}, {reading}", ratio, high=SIMILAR)


@_claim(
    "6.2",
    "M is best estimated at large k",
    "The least L¹ error among k > n/2 over the least among k ≤ n/2 is below 1, for each model.",
)
def _m_at_large_k(evidence: Evidence) -> Iterator[Check]:
    for model in FIGURE_10:
        case = evidence.case("m_errors", "m_l1", model, "m_ratio")
        usual = case.rows[case.rows["undefined"] < case.replicates / 2]
        least = usual.groupby(usual["k"] > N / 2)["l1"].idxmin()
        if len(least) < 2:
            raise MissingError("m_errors")
        ratio = ratios(case, "l1_error", [least[True]], [least[False]])[0]
        yield within(f"{model}, at k = {usual['k'][least[True]]:g}", ratio, high=1)


_compare(
    "7",
    "ring outperforms the empirical estimator, whatever the model",
    *("ring", "empirical", TEN_MODELS),
    high=1,
)
_compare(
    "7",
    "The same, read as a claim on ring_agg, which needs no k",
    *("ring_agg", "empirical", TEN_MODELS),
    high=1,
)


def readings_of_rho(evidence: Evidence) -> TextTable | None:
    """The paper's main result under each choice of the ρ that goes into ring_agg."""
    rows = []
    try:
        for model in TEN_MODELS:
            labels = _with_rho(evidence, model)
            found = (_l1(evidence, model, label, "empirical") for label in labels.values())
            rows.append(
                (model, *(ratio_text(r) if r.meaningful else f"({r.top:.4f})" for r in found))
            )
    except MissingError:
        return None
    note = (
        "The mean L¹ error of ring_agg over that of empirical at its best k. The paper does not "
        "say at which point ρ is estimated. Pointwise takes ρ̂ at each point itself, which is the "
        "literal reading. Pooled, our default, averages ρ̂ over 29 points. A true ρ near 0 "
        "pushes the estimate past its upper bound, where it is clipped. Under independence that "
        "bound is the truth. Where the best k has next to no error, ring_agg's own is in brackets."
    )
    return TextTable("Three readings of ρ", ["model", *labels], rows, 1, note)
