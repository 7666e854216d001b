"""However a study is grown, split or stopped, its rows are those of one clean run."""

import itertools
import shutil
import sys
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow.dataset
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import stdfsim
from stdfsim.study.runner.observer import Observer
from stdfsim.study.store import files, writer
from stdfsim.study.store.journal import Journal
from stdfsim.study.store.locks import Locks
from stdfsim.study.store.shards import Shard
from tests.studies import assert_same_rows, killed_at, read_rows, snapshot

pytestmark = pytest.mark.usefixtures("inline")

CODE = """
import os

def counted(data, x, weight=1):
    with open(os.environ["CALLS"], "a") as log:
        log.write(".")
    if os.environ.get("FLAKY") and data[0, 0] > data[0, 1]:
        raise OSError("the licence server is down")
    return weight * x.sum(axis=1) * data[0, 0]
"""
STUDENT = {"name": "student", "nu": 2}
COUNTED = {"function": "mine.py:counted"}
BASE = {
    "models": [STUDENT],
    "n": [40],
    "replicates": 5,
    "estimators": [{"name": "empirical", "k": [5, 10]}, COUNTED],
    "metrics": [{"name": "point"}],
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CALLS", str(tmp_path / "calls"))
    (tmp_path / "mine.py").write_text(CODE)
    (tmp_path / "calls").touch()


@pytest.fixture
def calls(tmp_path):
    def since_last_asked():
        count = len((tmp_path / "calls").read_text())
        (tmp_path / "calls").write_text("")
        return count

    return since_last_asked


@pytest.fixture
def assert_clean(tmp_path):
    def check(config, out="results"):
        (clean,) = stdfsim.run(config, tmp_path / "clean", overwrite=True)
        assert_same_rows(tmp_path / out / "study", clean)
        summaries = (stdfsim.summary(folder) for folder in (tmp_path / out / "study", clean))
        pd.testing.assert_frame_equal(*summaries, rtol=1e-9)

    return check


@pytest.mark.parametrize(
    ("change", "new_calls"),  # with one call that checks a stored replicate, if its cells grow
    [
        ({"replicates": 7}, 3),
        ({"models": [{"name": "student", "nu": 4}, STUDENT]}, 6),  # which relabels the first
        ({"n": [30, 40]}, 6),
        ({"estimators": ["ring_agg", *BASE["estimators"]]}, 0),
        ({"metrics": ["l1", "point", "rho"]}, 6),
        (
            {"estimators": [BASE["estimators"][0], COUNTED, COUNTED | {"weight": 2, "label": "w"}]},
            5,
        ),
        (
            {
                "estimators": [
                    COUNTED | {"label": "empirical"},
                    {"name": "empirical", "k": [5, 10], "label": "counted"},
                ]
            },
            0,
        ),
        ({"metrics": [{"name": "point", "label": "centre"}], "timeout": 9}, 0),
    ],
)
def test_only_what_is_new_is_computed(change, new_calls, calls, assert_clean):
    stdfsim.run(BASE)
    assert calls() == 5
    stdfsim.run(BASE | change)
    assert calls() == new_calls
    assert_clean(BASE | change)


@pytest.mark.parametrize(
    ("change", "said", "new_calls"),
    [
        ({"models": [STUDENT | {"nu": 3}]}, "models[student].nu: was 2, now 3", 5),
        ({"n": [50]}, "n: 40 is gone", 5),
        ({"estimators": [COUNTED]}, "estimators[empirical]: is gone", 0),
        ({"estimators": [{"name": "empirical", "k": 5}, COUNTED]}, "k: was [5, 10], now [5]", 0),
        ({"metrics": ["l1"]}, "metrics[point]: is gone", 5),
    ],
)
def test_nothing_is_discarded_without_update(change, said, new_calls, calls, assert_clean):
    (folder,) = stdfsim.run(BASE)
    before, _ = snapshot(folder), calls()
    with pytest.raises(stdfsim.InputError, match="update=True") as refusal:
        stdfsim.run(BASE | change)
    assert said in str(refusal.value)
    assert snapshot(folder) == before
    stdfsim.run(BASE | change, update=True)
    assert calls() == new_calls
    assert_clean(BASE | change)


def test_an_update_that_discards_all_forgets_the_earlier_number_of_replicates(assert_clean):
    stdfsim.run(BASE)
    changed = BASE | {"n": 50, "replicates": 2}
    (folder,) = stdfsim.run(changed, update=True)
    with warnings.catch_warnings(action="error"):  # that it is unfinished
        stdfsim.summary(folder)
    assert_clean(changed)


def test_an_update_tells_of_foreign_rows_that_it_discards(monkeypatch, assert_clean):
    (folder,) = stdfsim.run(BASE)
    (other,) = stdfsim.run(BASE, "other", seed=2)
    shutil.copytree(other / "point", folder / "point", dirs_exist_ok=True)
    said = []
    monkeypatch.setattr(Observer, "notice", lambda _, text: said.append(text))
    stdfsim.run(BASE, update=True)
    assert said == ["study: discarded 15 rows."]
    assert_clean(BASE)


def test_a_plain_run_finishes_an_update_that_was_to_discard_a_journal(monkeypatch, assert_clean):
    (folder,) = stdfsim.run(BASE)
    Journal(folder, Shard()).append(path.read_bytes() for path in folder.glob("point/*"))
    changed = BASE | {"n": 50}
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(files, "finish_replacement", sys.exit)
        stdfsim.run(changed, update=True)
    stdfsim.run(changed)
    assert_clean(changed)


def test_another_seed_needs_overwrite():
    stdfsim.run(BASE)
    with pytest.raises(stdfsim.InputError, match=r"(?s)seed: was 1, now 2.*overwrite=True"):
        stdfsim.run(BASE, seed=2, update=True)


def test_retry_computes_only_what_failed(monkeypatch, calls, assert_clean, tmp_path):
    config = BASE | {"replicates": 12}
    monkeypatch.setenv("FLAKY", "1")
    with pytest.raises(stdfsim.RunError, match="retry"):
        stdfsim.run(config)
    monkeypatch.delenv("FLAKY")
    failed = read_rows(tmp_path / "results/study")["point"].error.count()
    assert 1 < failed < calls()
    with pytest.raises(stdfsim.RunError):
        stdfsim.run(config)
    assert calls() == 0
    stdfsim.run(config, retry=True)
    assert calls() == failed + 1
    assert_clean(config)


@pytest.mark.parametrize("fewer", [{"replicates": 2}, {"shard": "0/3"}])
def test_retry_keeps_the_failed_rows_that_it_does_not_compute(fewer, monkeypatch):
    config = BASE | {"replicates": 40}
    monkeypatch.setenv("FLAKY", "1")
    with suppress(stdfsim.RunError):
        stdfsim.run(config)
    before = read_rows(Path("results/study"))["point"]
    assert before.error[before.replicate >= 2].count() > 5
    with suppress(stdfsim.RunError):
        stdfsim.run(config, retry=True, **fewer)
    pd.testing.assert_frame_equal(read_rows(Path("results/study"))["point"], before)


GROWN = BASE | {
    "models": [STUDENT, {"name": "student", "nu": 4}],
    "estimators": [COUNTED | {"label": "mine"}, "ring_agg"],
    "metrics": [{"name": "point", "label": "centre"}],
    "replicates": 5,
}


@pytest.mark.slow
def test_a_kill_at_every_step_of_an_update(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "SAVE_SECONDS", 0)
    (start,) = stdfsim.run(BASE, "start")
    (clean,) = stdfsim.run(GROWN, "clean")
    for step in itertools.count():
        folder = shutil.copytree(start, tmp_path / f"{step}/study")
        died = killed_at(step, lambda out=folder.parent: stdfsim.run(GROWN, out, update=True))
        read_rows(folder)  # no row twice, even now
        with warnings.catch_warnings(action="ignore"):  # that it is unfinished
            rows = stdfsim.summary(folder)
        assert rows[rows.estimator.isin(["counted", "mine"])].replicates.iloc[0] == 5
        stdfsim.run(GROWN, folder.parent, update=True)
        assert_same_rows(folder, clean)
        if not died:
            break
    assert step > 20


def test_saved_results_outlive_a_kill_before_they_are_published(monkeypatch, calls, assert_clean):
    monkeypatch.setattr(writer, "SAVE_SECONDS", 0)
    monkeypatch.setattr(writer, "_LONGEST_INTERVAL", 1e9)
    monkeypatch.setattr(writer, "_MOST_PIECES", 2)
    start = writer.Store.__init__

    def long_under_way(self, *arguments):
        start(self, *arguments)
        self._started -= 1e6

    monkeypatch.setattr(writer.Store, "__init__", long_under_way)
    config = BASE | {"replicates": 20}
    assert killed_at(12, lambda: stdfsim.run(config))
    assert not list(Path("results").glob("*/*/*.parquet"))
    before = calls()
    stdfsim.run(config)
    assert before > 8
    assert before + calls() <= 20 + 4 + 1  # the tasks that were under way, and the check
    assert_clean(config)


def test_a_reader_is_not_disturbed_by_a_run(monkeypatch, tmp_path):
    monkeypatch.setattr(writer, "SAVE_SECONDS", 0)
    (folder,) = stdfsim.run(BASE)
    seen, readers = {}, []

    def look(self, _):
        now = snapshot(folder / "point")
        assert seen.items() <= now.items()
        seen.update(now)
        readers.append(pyarrow.dataset.dataset(folder / "point"))
        assert readers[0].to_table().num_rows == 15

    monkeypatch.setattr(Observer, "advance", look)
    stdfsim.run(BASE, replicates=40)
    assert len(seen) > 2
    (merged,) = (folder / "point").iterdir()
    assert merged not in seen


def test_another_run_at_work_stops_merging_and_relabelling(tmp_path, assert_clean):
    (folder,) = stdfsim.run(BASE, shard="1/2")
    before = snapshot(folder / "point")
    other = Locks(folder / ".work").claim(Shard(1, 2))
    stdfsim.run(BASE, shard="0/2")
    assert before.items() < snapshot(folder / "point").items()
    with pytest.raises(stdfsim.InputError, match="another run is already working"):
        stdfsim.run(BASE | {"models": [STUDENT | {"label": "t"}]}, shard="0/2")
    other.release()
    assert_clean(BASE)


def test_shards_of_a_grown_study_copied_together(tmp_path, assert_clean):
    (start,) = stdfsim.run(BASE, "start")
    for i in range(2):
        node = shutil.copytree(start, tmp_path / f"node{i}/study").parent
        stdfsim.run(GROWN, node, shard=f"{i}/2", update=True)
        shutil.copytree(node, tmp_path / "results", dirs_exist_ok=True)
    assert_clean(GROWN)


def test_a_lost_manifest_is_written_again(calls, assert_clean):
    (folder,) = stdfsim.run(BASE)
    (folder / "manifest.json").unlink()
    with pytest.raises(stdfsim.InputError, match="comes from another config"):
        stdfsim.run(BASE | {"n": 50})
    stdfsim.run(BASE)
    assert calls() == 5
    assert_clean(BASE)


def some(choices, labelled=True):
    entries = st.lists(st.sampled_from(choices), min_size=1, max_size=3, unique_by=str)
    if not labelled:
        return entries
    labels = st.permutations(["a", "b", "c", None, None, None])
    return st.builds(
        lambda found, names: [
            entry | ({"label": name} if name else {})
            for entry, name in zip(found, names, strict=False)
        ],
        entries,
        labels,
    )


CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "models": some([STUDENT, STUDENT | {"nu": 4}, {"name": "logistic", "s": 0.5}]),
        "n": some([30, 40], labelled=False),
        "estimators": st.sampled_from([5, [5, 10]]).flatmap(
            lambda k: some([{"name": "empirical", "k": k}, {"name": "ring_agg"}, COUNTED])
        ),
        "metrics": some([{"name": "point"}, {"name": "l1"}, {"name": "rho"}]),
    },
)
OPTIONS = st.fixed_dictionaries(
    {
        "replicates": st.integers(1, 7),
        "shard": st.sampled_from([None, "0/2", "1/3"]),
        "retry": st.booleans(),
    }
)
# A change, a run that may be killed, and another run.
STEPS = st.tuples(st.just({}) | CHANGES, OPTIONS, st.none() | st.integers(0, 40), OPTIONS)


def held_rows(folder):
    return {
        (name, *key)
        for name, table in read_rows(folder).items()
        for key in table.filter(["model", "n", "estimator", "replicate"]).itertuples(index=False)
    }


@pytest.mark.slow
@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(STEPS, min_size=1, max_size=4))
def test_random_growth_ends_with_the_rows_of_one_clean_run(
    tmp_path, monkeypatch, assert_clean, steps
):
    monkeypatch.setattr(writer, "SAVE_SECONDS", 0)
    shutil.rmtree(tmp_path / "results", ignore_errors=True)
    config, folder = BASE | {"replicates": 7}, tmp_path / "results/study"

    def run(**options):
        with suppress(stdfsim.RunError):  # the flaky estimator's
            stdfsim.run(config, update=True, **options)

    monkeypatch.setenv("FLAKY", "1")
    run()
    for change, options, kill, later in steps:
        config, go = config | change, partial(run, **options)
        go() if kill is None else killed_at(kill, go)
        # Once the folder is that of this config, no choice of options may cost a row.
        if kill is not None:
            go()
        before = held_rows(folder)
        run(**later)
        assert before <= held_rows(folder)
    monkeypatch.setenv("FLAKY", "")
    stdfsim.run(config, update=True, retry=True)
    assert_clean(config)
