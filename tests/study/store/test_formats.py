"""A study stored in each format version opens whole, goes on and grows. Never regenerate one."""

import io
import itertools
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import stdfsim
from stdfsim.study.store.manifest import FORMAT_VERSION
from tests.studies import assert_same_rows, killed_at, read_rows, snapshot

pytestmark = pytest.mark.usefixtures("inline")

HERE = Path(__file__).parents[2] / "released"
every_format = pytest.mark.parametrize("name", [f"format{v + 1}" for v in range(FORMAT_VERSION)])


@every_format
def test_it_opens(name):
    before, whole = snapshot(HERE / name), stdfsim.summary(HERE / name)
    for metric, summary in whole.groupby("metric"):
        rows = pd.read_parquet(HERE / name / metric)
        assert summary.replicates.sum() == len(rows)
        column, mean = ("l1_error", "l1") if "l1_error" in rows else ("estimate", "mean")
        total = (summary[mean] * (summary.replicates - summary.undefined)).sum()
        assert total == pytest.approx(rows[column].sum())
    assert whole.metric.nunique() == 8
    assert snapshot(HERE / name) == before
    assert not (HERE / name / ".work").exists()


@every_format
def test_it_goes_on_as_if_run_today(name, tmp_path):
    shutil.copytree(HERE / name, tmp_path / "old" / name)
    old, new = (
        stdfsim.run(HERE / f"{name}.yaml", tmp_path / out, replicates=4)[0]
        for out in ("old", "new")
    )
    assert_same_rows(old, new, rtol=1e-6)


@pytest.fixture
def release1(tmp_path):
    return shutil.copytree(HERE / "release1", tmp_path / "release1")


def run_own(folder, out=".", **options):
    """Some of its replicates fail, by design."""
    with pytest.raises(stdfsim.RunError, match="an awkward sample"):
        stdfsim.run(folder / "own.yaml", folder / out, **options)
    return folder / out / "own"


def test_format_1_without_its_manifest_loses_no_part(release1):
    (release1 / "own/manifest.json").unlink()
    before = snapshot(release1 / "own")
    with pytest.raises(stdfsim.InputError, match="format 1 cannot be placed without its manifest"):
        stdfsim.run(release1 / "own.yaml", release1, update=True)
    assert snapshot(release1 / "own") == before


def test_migration_keeps_every_row_but_for_the_false_intervals(release1):
    before = read_rows(release1 / "own")
    after = read_rows(run_own(release1))
    coverage = before["coverage"]
    theirs = coverage.estimator == "blended"
    assert coverage.covered[theirs].count() > 0
    coverage.loc[theirs, ["lower", "upper", "covered", "width"]] = None
    for name, table in before.items():
        pd.testing.assert_frame_equal(after[name], table, check_exact=True)


def test_it_grows_with_users_code(release1):
    config = release1 / "own.yaml"
    grown = config.read_text().replace("nu: 2}", "nu: 2}, {name: student, nu: 4}")
    config.write_text(grown.replace("  - auto", "  - ring_agg\n  - auto"))
    # The old errors do not name their lines.
    assert_same_rows(run_own(release1, retry=True), run_own(release1, "clean"), rtol=1e-6)


def test_its_first_run_needs_the_bytes_of_users_code(release1):
    code = release1 / "mine.py"
    original = code.read_bytes()
    code.write_bytes(b"# a comment\n" + original)
    with pytest.raises(stdfsim.InputError, match=r"estimators\[blended\]: .*mine.py .* its bytes"):
        stdfsim.run(release1 / "own.yaml", release1)
    code.write_bytes(original)
    migrated = snapshot(run_own(release1))
    code.write_bytes(b"# a comment\n" + original)
    assert snapshot(run_own(release1)) == migrated


def test_a_study_of_real_data_goes_on(release1):
    before = read_rows(release1 / "measured")
    (folder,) = stdfsim.run(release1 / "measured.yaml", release1)
    pd.testing.assert_frame_equal(read_rows(folder)["pickands"], before["pickands"])
    data = release1 / "sample.csv"
    data.write_text(data.read_text() + "1,2\n")
    with pytest.raises(stdfsim.InputError, match="data: its contents have changed"):
        stdfsim.run(release1 / "measured.yaml", release1)


@pytest.mark.slow
def test_a_kill_at_every_step_of_a_migration(release1, tmp_path):
    config, original = release1 / "measured.yaml", release1 / "measured"
    for step in itertools.count():
        folder = shutil.copytree(original, tmp_path / f"{step}/measured")
        died = killed_at(step, lambda out=folder.parent: stdfsim.run(config, out))
        read_rows(folder)
        assert stdfsim.summary(folder).replicates.sum() == 18
        stdfsim.run(config, folder.parent)
        assert_same_rows(folder, original)
        if not died:
            break
    assert step > 10


@pytest.fixture
def release2(tmp_path):
    return shutil.copytree(HERE / "release2", tmp_path / "release2")


@pytest.mark.parametrize("name", ["script", "ours", "measured"])
def test_release_2_has_the_summary_that_it_had(name, cli):
    then = pd.read_csv(HERE / f"release2/{name}-summary.csv")
    now = pd.read_csv(
        io.StringIO(cli("summary", HERE / "release2" / name, "--format", "csv").stdout)
    )
    assert list(now)[: then.shape[1]] == list(then)
    pd.testing.assert_frame_equal(now[list(then)], then, rtol=1e-9)


@pytest.mark.parametrize(("name", "more"), [("ours", {"replicates": 3}), ("measured", {})])
def test_our_own_methods_give_the_rows_of_release_2(name, more, release2):
    old, new = (
        stdfsim.run(release2 / f"{name}.yaml", out, **more)[0]
        for out in (release2, release2 / "new")
    )
    # `neural` works in single precision, which each kind of CPU rounds in its own way.
    assert_same_rows(old, new, rtol=1e-5, atol=1e-6)


@pytest.mark.slow
def test_callables_of_a_script_go_on_though_our_modules_have_moved(release2):
    before = read_rows(release2 / "script")
    for out in (".", "new"):
        done = subprocess.run(
            [sys.executable, "script.py", out, "6"], cwd=release2, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
    after = read_rows(release2 / "script")["point"]
    kept = after[after.replicate < 4].reset_index(drop=True)
    pd.testing.assert_frame_equal(kept, before["point"])
    assert_same_rows(release2 / "script", release2 / "new/script", rtol=1e-6)
