"""A picture is drawn again exactly when what it was made from has changed."""

import shutil
from pathlib import Path

import pytest

from stdfsim import InputError
from stdfsim.study.report import cache_index, drawing
from stdfsim.study.report.api import write_report

SAVED = Path(__file__).parents[2] / "released/release1/measured"


@pytest.fixture
def redrawn(tmp_path, monkeypatch):
    """Writes the report of the studies a and b, and returns the files that it drew."""
    for name in "ab":
        shutil.copytree(SAVED, tmp_path / name)
    drawn = []

    def draw(_, path):
        drawn.append(path.name)
        path.write_text(path.name)
        return {"drawn": True}

    def write(**options):
        drawn.clear()
        assert write_report(tmp_path, **options) == tmp_path / "report/index.html"
        return set(drawn)

    monkeypatch.setattr(drawing, "_draw", draw)
    monkeypatch.setattr(drawing, "_PICTURES_FOR_A_PROCESS", 1000)
    return write


def test_only_what_changed_is_drawn(redrawn, tmp_path):
    everything = redrawn()
    of_b = {name for name in everything if name.startswith("study-b-")}
    assert 0 < len(of_b) < len(everything)
    page = (tmp_path / "report/index.html").read_bytes()
    assert not redrawn()

    gone, edited = sorted(everything)[:2]
    (tmp_path / "report" / gone).unlink()
    (tmp_path / "report" / edited).write_text("another picture")
    (tmp_path / "report/index.html").write_text("another page")
    assert redrawn() == {gone, edited}
    assert (tmp_path / "report/index.html").read_bytes() == page

    manifest = tmp_path / "b/manifest.json"
    manifest.write_bytes(manifest.read_bytes().replace(b"real data", b"true data"))
    assert redrawn() == of_b


def test_a_part_counts_by_its_content(redrawn, tmp_path):
    redrawn()
    part = next(tmp_path.glob("b/point/*.parquet"))
    part.write_bytes(part.read_bytes()[:-1] + b"?")
    for _ in range(2):
        with pytest.warns(match="report: study-b-"), pytest.raises(InputError, match="damaged"):
            redrawn()


def test_another_program_or_a_broken_index_draws_all(redrawn, tmp_path, monkeypatch):
    everything = redrawn()
    (tmp_path / "report" / cache_index.INDEX_FILE).write_text('{"files": [')
    assert redrawn() == everything
    monkeypatch.setattr(cache_index, "_program", lambda: ["another"])
    assert redrawn() == everything


def test_a_format_that_was_not_drawn_again_is_named(redrawn, tmp_path):
    pictures = redrawn()
    assert redrawn(format=["png", "pdf"]) == {name.replace(".png", ".pdf") for name in pictures}
    manifest = tmp_path / "a/manifest.json"
    manifest.write_bytes(manifest.read_bytes() + b"\n")
    with pytest.warns(match=r"earlier report: (study-a-[\w-]+\.pdf(, )?)+$"):
        redrawn()
