import copy
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import stdfsim
from stdfsim.study.config.loading import load_study
from stdfsim.study.config.locate import paper_studies
from stdfsim.study.report.paper.evidence import is_the_papers
from stdfsim.study.report.paper.verdicts import Check, Verdict, median_within, overall, within
from stdfsim.study.summaries.ratio import Ratio


@pytest.mark.parametrize(
    ("top", "bounds", "verdict"),
    [
        (0.9, {"high": 1}, "holds"),
        (0.99, {"high": 1}, "undecided"),
        (1.01, {"high": 1}, "undecided"),
        (1.1, {"high": 1}, "does not hold"),
        (1.1, {"low": 1}, "holds"),
        (1.0, {"low": 0.9, "high": 1.1}, "holds"),
        (0.8, {"low": 0.9, "high": 1.1}, "does not hold"),
        (np.nan, {"high": 1}, "undecided"),
    ],
)
def test_a_ratio_has_to_clear_its_bound(top, bounds, verdict):
    assert within("", Ratio(top, 1, 0.01**2, 0, 0), **bounds).verdict == verdict


def test_a_divisor_of_zero_still_decides():
    check = within("", Ratio(0.5, 0, 0.01**2, 0, 0, exact=1), high=1.25)
    assert check == ("", "0.500 ± 0.010 against 0", "does not hold")


def test_a_huge_error_does_not_overflow():
    assert Ratio(1e300, 0.1, 0, 1e-4, 0).standard_error == np.inf


def test_one_case_against_a_claim_refutes_it():
    holds, fails, undecided = (Check("", "", verdict) for verdict in list(Verdict)[:3])
    assert overall([holds, holds]) == "holds"
    assert overall([holds, undecided]) == "undecided"
    assert overall([holds, undecided, fails]) == "does not hold"


def test_the_standard_error_of_a_median():
    values = np.random.default_rng(0).normal(-1, 1, 40_000)
    check = median_within("", values, -1.25, -0.75)
    assert check.verdict == "holds"
    assert float(check.measured.split("±")[1]) == pytest.approx(1.2533 / 200, rel=0.2)
    assert median_within("", values + 0.3, -1.25, -0.75).verdict == "does not hold"


def test_mean_errors_agree_with_a_separate_implementation(tmp_path, request):
    folder = stdfsim.run("reference_errors", tmp_path, replicates=100, jobs=1)[0]
    keys = ["model", "estimator", "k"]
    ours = pd.read_parquet(folder / "l1").groupby(keys, dropna=False).l1_error.agg(["mean", "sem"])
    theirs = pd.read_csv(request.config.rootpath / "tests/reference/monte_carlo.csv")
    both = theirs.merge(ours.reset_index(), on=keys)
    assert len(both) == len(theirs) == 50
    # The table has five decimals.
    far = abs(both["mean"] - both.mean_l1) > 4 * np.hypot(both["sem"], both.mcse) + 5e-6
    assert not far.any(), both[far]


def test_a_study_of_the_paper_is_known_without_the_settings_added_since():
    config = copy.deepcopy(load_study(paper_studies()["student2"]).config)
    study = SimpleNamespace(name="student2", config=config)
    del config["models"][0]["correlation"]
    assert is_the_papers(study)
    config["models"][0]["nu"] = 3
    assert not is_the_papers(study)
