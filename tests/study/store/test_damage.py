"""Damage is named, and is never summarised."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import stdfsim
from tests.studies import assert_same_rows, snapshot

pytestmark = pytest.mark.usefixtures("inline")

RELEASED = Path(__file__).parents[2] / "released"
CONFIG = {"model": {"name": "student", "nu": 2}, "n": 40, "replicates": 3, "metrics": "point"}


@pytest.fixture
def folder(tmp_path):
    return stdfsim.run(CONFIG, tmp_path)[0]


def test_any_flipped_bit_in_a_part_is_named(folder):
    (part,) = folder.glob("point/*")
    whole = part.read_bytes()
    for position in [*range(0, len(whole), 13), whole.rindex(b"abs_error") + 8]:
        part.write_bytes(whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :])
        with pytest.raises(stdfsim.InputError, match=f"{part.name}: .* damaged .its hash"):
            stdfsim.summary(folder)
    with pytest.raises(stdfsim.InputError, match="this part is damaged"):
        stdfsim.run(CONFIG, folder.parent, update=True)
    assert part.exists()


def test_a_renamed_column_is_seen_in_format_1_which_has_no_hash(tmp_path):
    folder = shutil.copytree(RELEASED / "release1/own", tmp_path / "own")
    part = min(folder.glob("point/*"))
    part.write_bytes(part.read_bytes().replace(b"abs_error", b"abs_erros"))
    with pytest.raises(stdfsim.InputError, match=f"{part.name}: this part is damaged"):
        stdfsim.summary(folder)


def edit(folder, change):
    content = json.loads((folder / "manifest.json").read_text())
    change(content)
    (folder / "manifest.json").write_text(json.dumps(content))


@pytest.mark.parametrize("study", [None, "release1/own", "release2/script"])
@pytest.mark.parametrize(
    "change",
    [
        lambda m: m["config"]["estimators"].pop(),
        lambda m: m["config"]["estimators"].append("auto"),
        lambda m: m["config"]["metrics"][0].update(label="centre"),
        lambda m: m["config"]["models"][0].pop("label"),
        lambda m: m["config"]["metrics"][0].pop("name"),
        lambda m: m["config"].update(n=[41]),
        lambda m: m["config"].update(estimand="chi"),
        lambda m: m["config"]["models"][0].update(nu=7),
        lambda m: m["config"]["metrics"][0].update(x=[[1, 2]]),
        lambda m: m["config"]["estimators"][0].update(a=0.3),
        lambda m: (
            m["entries"]["metrics"]["point"].update(definition={}) if "entries" in m else m.clear()
        ),
        lambda m: m["config"].update(replicates=-1),
        lambda m: m["config"].update(replicates=10**15),
        lambda m: m["config"].update(name=None),
        lambda m: m.get("conditions", m.get("cells")).pop(),
        lambda m: m.get("entries", m["config"]).pop("models"),
        lambda m: m.update(format_version="2"),
    ],
)
def test_a_manifest_that_was_edited_is_named(study, change, request, tmp_path):
    folder = (
        shutil.copytree(RELEASED / study, tmp_path / "old")
        if study
        else request.getfixturevalue("folder")
    )
    edit(folder, change)
    with pytest.raises(stdfsim.InputError, match=r"manifest\.json: damaged, edited by hand"):
        stdfsim.summary(folder)


def test_an_edited_setting_is_seen_but_an_edited_description_is_allowed(folder):
    before = stdfsim.summary(folder)
    edit(folder, lambda m: m["config"].update(description="Mine."))
    pd.testing.assert_frame_equal(stdfsim.summary(folder), before)
    edit(folder, lambda m: m["config"]["models"][0].update(nu=3))
    with pytest.raises(stdfsim.InputError, match="edited by hand"):
        stdfsim.summary(folder)


def test_an_edited_seed_of_release_2_is_not_blamed_on_the_rows_alone(tmp_path):
    folder = shutil.copytree(RELEASED / "release2/script", tmp_path / "old")
    edit(folder, lambda m: m["config"].update(seed=77))
    with pytest.raises(stdfsim.InputError, match=r"manifest\.json, which has 77, was edited"):
        stdfsim.summary(folder)


def test_without_a_manifest_another_seed_still_needs_overwrite(folder):
    (folder / "manifest.json").unlink()
    before = snapshot(folder)
    with pytest.raises(stdfsim.InputError, match=r"(?s)seed: was 1, now 2.*overwrite=True"):
        stdfsim.run(CONFIG, folder.parent, seed=2, update=True)
    assert snapshot(folder) == before


def test_without_a_manifest_a_relabelled_metric_takes_its_rows_along(folder, tmp_path):
    (folder / "manifest.json").unlink()
    relabelled = CONFIG | {"metrics": [{"name": "point", "label": "centre"}]}
    stdfsim.run(relabelled, folder.parent)
    assert not (folder / "point").exists()
    assert_same_rows(folder, stdfsim.run(relabelled, tmp_path / "clean")[0])
