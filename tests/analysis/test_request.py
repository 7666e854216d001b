import pytest

from stdfsim.analysis import request
from stdfsim.errors import InputError


def test_lists_may_be_repeated_and_quoted():
    assert request.items(['a, "b, m"', "c,"]) == ["a", "b, m", "c"]


def test_points():
    assert request.parse_points(["1/4, 1e1", "(0,2)"], "ab").tolist() == [[0.25, 10], [0, 2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,5,0,5", r"give 2 numbers, one for each column \(a, b\)"),
        ("1,-1", "cannot be negative"),
        ("1,1e308", "out of range"),
        ("1,nan", "should be a number"),
    ],
)
def test_bad_points(text, cause):
    with pytest.raises(InputError, match=cause):
        request.parse_points([text], "ab")


def test_level():
    assert request.parse_share("90%", "") == request.parse_share("0.9", "") == 0.9
    with pytest.raises(InputError, match="between 0 and 1"):
        request.parse_share("95", "0.95")
    assert request.parse_shares(["1%,1/1000", 0.01]) == [0.01, 0.001]


def test_a_setting_goes_to_the_estimators_that_have_it():
    built = request.build_estimators(["empirical,ring", "RING_AGG"], "50,100", ["rho=-1"])
    assert [estimator.spec(defaults=False) for estimator in built] == [
        {"name": "empirical", "k": [50, 100]},
        {"name": "ring", "k": [50, 100], "rho": -1},
        {"name": "ring_agg", "rho": -1},
    ]


@pytest.mark.parametrize(
    ("names", "k", "settings", "cause"),
    [
        (["ringagg"], None, [], "did you mean 'ring_agg'"),
        (["ring"], None, [], "ring needs a threshold"),
        ([], "100", [], "add estimator= with one of empirical, ring"),
        ([], None, ["kapa=5"], "did you mean 'kappa'"),
        ([], None, ["kappa"], "write KEY=VALUE"),
        (["ring"], "100", ["k=50"], "given twice"),
        (["ring"], "0", [], "ring: k: should be greater than 0"),
    ],
)
def test_bad_estimators(names, k, settings, cause):
    with pytest.raises(InputError, match=cause):
        request.build_estimators(names, k, settings)


@pytest.mark.parametrize("text", ["100y", "100 years", "1e2Y", "100-year", "100yr"])
def test_years(text):
    assert request.parse_period(text) == (100, "y")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"months": "6,13", "per_year": 0}, "per_year= should be .*; months= should be .* not 13"),
        ({"declustr": "3d"}, "did you mean 'decluster'"),
        ({"interval": "no"}, "True or False"),
        ({"tail_fit": "ml"}, "did you mean 'mle'"),
        ({"level": 95}, "level=: should be between 0 and 1"),
        ({"within": 50}, "no effect without exceed="),
        ({"given": "1%"}, "the level of one column"),
    ],
)
def test_a_bad_keyword_is_named_as_it_is_typed(fit, data, options, cause):
    with pytest.raises(InputError, match=cause):
        fit(data, **options)
