"""Running a study again, further, changed, or in shards."""

import json
import re
import shutil

import numpy as np
import pytest

import stdfsim
from tests.studies import snapshot


@pytest.fixture
def finished(clean, study, tmp_path):
    return shutil.copytree(clean, tmp_path / "results/study")


@pytest.mark.slow
def test_more_replicates_and_workers_change_no_row(cli, study, assert_clean):
    stdfsim.run(study, study.parent / "results", replicates=40, jobs=1)
    assert "computed 220 replicates" in cli("run", study, "--jobs", 3).stderr
    assert_clean()


def test_a_retyped_config_is_the_same_study(cli, study, finished):
    lines = study.read_text().replace("nu: 2", "theta: 1/2, nu: 2.0").splitlines()
    study.write_text("\n# a comment\n".join(reversed(lines)))
    before = snapshot(finished)
    assert "nothing to compute" in cli("run", study).stderr
    assert snapshot(finished) == before


def test_a_changed_config_is_refused(cli, study, finished):
    study.write_text(study.read_text().replace("nu: 2", "nu: 3"))
    with (study.parent / "steer.py").open("a") as file:
        file.write("time.sleep(0)\n")
    before = snapshot(finished)
    said = cli("run", study, "--seed", 5, status=2).stderr
    for expected in (
        "models[student].nu: was 2, now 3",
        "seed: was 1, now 5",
        "steer.py has changed",
    ):
        assert expected in said
    assert "--overwrite" in said
    assert snapshot(finished) == before


def test_overwrite_removes_only_our_files(cli, study, finished, rows):
    mine = [finished / "notes.txt", finished / "l1/part-of-mine.txt"]
    for path in mine:
        path.write_text("mine")
    study.write_text(study.read_text() + "metrics: point\n")
    cli("run", study, "--overwrite", "--replicates", 3, "--jobs", 1)
    assert [path.read_text() for path in mine] == ["mine", "mine"]
    assert {name: len(table) for name, table in rows(finished).items()} == {"point": 2 * 3 * 4}
    assert json.loads((finished / "manifest.json").read_text())["config"]["replicates"] == 3


@pytest.mark.slow
def test_shards_at_once_in_one_folder(start, study, assert_clean):
    shards = [start("run", study, "--shard", f"{i}/2", "--jobs", 1) for i in range(2)]
    assert [shard.wait(120) for shard in shards] == [0, 0]
    assert_clean()


@pytest.mark.slow
def test_shards_copied_together(study, tmp_path, assert_clean):
    for i in range(2):
        stdfsim.run(study, tmp_path / f"node{i}", shard=f"{i}/2", jobs=1)
        shutil.copytree(tmp_path / f"node{i}", tmp_path / "results", dirs_exist_ok=True)
    assert_clean()


@pytest.mark.parametrize(
    "wrong",
    [
        *(
            {name: value}
            for name in ("overwrite", "update", "retry")
            for value in ("false", 2, [0])
        ),
        {"overwrite": 1},
        *({"jobs": value} for value in (True, 0, 1.5, "2", np.ones(2))),
        *({"out": value} for value in (None, 3, b"results", "a\0b")),
        *({"scheduler": value} for value in (False, 8786, "")),
        *({"shard": value} for value in (True, 0.5, (0, 2))),
        *({name: value} for name in ("seed", "replicates") for value in (True, -1, 2.5, "many")),
        *({"config": value} for value in (None, ["study.yaml"], "a\0b")),
    ],
    ids=repr,
)
def test_a_wrong_argument_is_refused_by_name(wrong, study, finished):
    before = snapshot(finished)
    with pytest.raises(stdfsim.InputError, match=f"^{next(iter(wrong))}"):
        stdfsim.run(**{"config": study, "out": finished.parent} | wrong)
    assert snapshot(finished) == before


def test_a_study_with_failed_or_missing_rows_is_not_called_complete(cli, tmp_path, inline):
    (tmp_path / "mine.py").write_text(
        "def f(data, x):\n    assert data[0, 0] < data[0, 1]\n    return x[:, 0]"
    )
    path = tmp_path / "s.yaml"
    path.write_text("model: cauchy\nn: 30\nN: 12\nestimators: {function: mine.py:f}")
    with pytest.raises(stdfsim.RunError):
        stdfsim.run(path, tmp_path / "results", shard="0/2")
    said = cli("run", path, "--retry", "--shard", "15/16", status=1).stderr
    assert re.search(r"nothing to compute; .* holds 6 of 12 replicates, and \d failed", said)
    assert "complete" not in said


def test_a_damaged_part_is_named(study, finished):
    part = min((finished / "l1").iterdir())
    part.write_bytes(part.read_bytes()[:-30])
    with pytest.raises(stdfsim.InputError, match=f"{part.name}: this part is damaged"):
        stdfsim.run(study, finished.parent)


def test_a_repeated_part_is_never_summarised_and_a_run_drops_it(study, finished, assert_clean):
    part = min((finished / "l1").iterdir())
    shutil.copy(part, part.with_stem(part.stem + "0"))
    with pytest.raises(stdfsim.InputError, match=r"l1.part-00000-.*repeats"):
        stdfsim.summary(finished)
    stdfsim.run(study, finished.parent)
    assert_clean()


def test_a_dry_run_projects_and_writes_nothing(cli, study, tmp_path):
    said = cli("run", study, "--dry-run", "--jobs", 1).stdout
    assert "300 replicates to compute, 2,400 rows, about" in said
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
def test_a_run_that_cannot_fit_is_refused(cli, tmp_path):
    config = "model: cauchy\nn: 1e4\nN: 1e8\nestimators: empirical\nmetrics: pickands"
    (tmp_path / "huge.yaml").write_text(config)
    assert "but the disk has" in cli("run", "huge.yaml", "--jobs", 1, status=2).stderr
    assert not (tmp_path / "results").exists()
