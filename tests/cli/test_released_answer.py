"""`estimate` still gives every key and value that a release gave."""

import csv
import json
from pathlib import Path

import pytest

RELEASED = Path(__file__).parents[1] / "released" / "release1"
ARGUMENTS = ["--at", "0.5,0.5", "--at", "1,3", "--exceed", "x1=20,x2=25", "--tail-fit", "mle"]
# Wording may change, and the joint chances of --exceed are now under `limit`.
FREE = {"summary", "warnings", "probability", "return_period"}


def assert_holds(new, old, free=FREE):
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old.keys() - free:
            assert_holds(new[key], old[key], free)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, free)
    else:
        assert new == (pytest.approx(old, rel=1e-5) if isinstance(old, float) else old)


@pytest.mark.slow
def test_json(cli):
    done = cli("estimate", RELEASED / "sample.csv", *ARGUMENTS, "--format", "json")
    new, old = json.loads(done.stdout), json.loads((RELEASED / "estimate.json").read_text())
    assert_holds(new, old)
    now, then = new["exceedance"], old["exceedance"]
    events = [(now["limit"][event], then[event]) for event in ("at_least_one", "both")]
    for found, released in [*events, *zip(now["margins"], then["margins"], strict=True)]:
        for key in ("probability", "observed", "return_period"):
            assert found[key] == pytest.approx(released[key], rel=1e-5)


@pytest.mark.slow
def test_csv(cli):
    done = cli("estimate", RELEASED / "sample.csv", *ARGUMENTS, "--format", "csv")
    header, *new = csv.reader(done.stdout.splitlines())
    old_header, *old = csv.reader((RELEASED / "estimate.csv").read_text().splitlines())
    assert header == old_header
    kept = [row for row in new if row[0] in {row[0] for row in old}]
    assert [row[:5] for row in kept] == [row[:5] for row in old]
    for now, then in zip(kept, old, strict=True):
        if not then[0].startswith(("probability", "return_period")):
            assert_holds(*([cell and float(cell) for cell in row[5:]] for row in (now, then)))


SECOND = RELEASED.with_name("release2")
ASKED = json.loads((SECOND / "answers.json").read_text())


def as_release_2(cli, name, form):
    file, *options = ASKED[name].split()
    done = cli("estimate", SECOND / file, *options, "--tail-fit", "mle", "--format", form)
    return done.stdout, (SECOND / f"answer-{name}.{form}").read_text()


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name != "declustered")) for name in ASKED],
)
def test_json_of_release_2(cli, name):
    new, old = map(json.loads, as_release_2(cli, name, "json"))
    assert list(new)[: len(old)] == list(old)
    if name == "three":  # Its at_least_one is corrected, and the old value is under `limit`.
        del old["exceedance"]["at_least_one"]
    assert_holds(new, old, free={"summary", "warnings", "notes", "source"})


@pytest.mark.slow
@pytest.mark.parametrize("name", ASKED)
def test_csv_of_release_2(cli, name):
    new, old = (list(csv.reader(text.splitlines())) for text in as_release_2(cli, name, "csv"))
    assert new[0] == old[0]
    for now, then in zip(new[1 : len(old)], old[1:], strict=True):
        assert now[:3] + now[4:5] == then[:3] + then[4:5]
        assert_holds(
            *([float(x or 0) for x in row[3].lstrip("'").split("|")] for row in (now, then))
        )
        if name == "three" and then[0].endswith("at_least_one"):
            continue
        assert_holds(*([cell and float(cell) for cell in row[5:]] for row in (now, then)))
