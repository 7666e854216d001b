"""`stdfsim report`, as a user runs it."""

import html
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import stdfsim

pytestmark = pytest.mark.slow


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_whole_paper(cli, tmp_path):
    cli("run", "paper", "--replicates", 20, "--jobs", 1)
    assert "Drew 10 of" in cli("report").stdout
    report = tmp_path / "results/report"
    assert {f"figure{number:02d}.png" for number in range(1, 11)} <= set(files(report))
    claims = (report / "claims.md").read_text()
    assert "not measured" not in claims
    assert "tilde_agg is worse than ring_agg" in claims

    rows = pd.read_parquet(tmp_path / "results/l1_errors/l1").query("model == 'BPII(3)'")
    means = rows.groupby("estimator").l1_error.mean()
    stated = re.search(r"## \d+\. tilde_agg is worse.*?BPII\(3\) \| ([\d.]+)", claims, re.DOTALL)
    assert float(stated[1]) == pytest.approx(means["tilde_agg"] / means["ring_agg"], abs=0.01)


def test_part_of_the_paper_gives_the_same_bytes_twice(cli, tmp_path):
    cli("run", "student2", "--replicates", 6, "--shard", "0/2", "--jobs", 1)
    said = cli("report", "--format", "png,pdf,svg").stderr
    assert "3 of 6 replicates are stored. The rest: stdfsim run student2 --replicates 6" in said
    assert re.search("For the rest of the paper: stdfsim run .*l1_errors", said)
    first = files(tmp_path / "results/report")
    assert {name for name in first if name.startswith("figure")} == {
        f"figure0{number}.{suffix}" for number in (1, 2) for suffix in ("png", "pdf", "svg")
    }
    assert "N = 3 replicates" in first["index.html"].decode()
    assert "**holds**" not in first["claims.md"].decode()

    (tmp_path / "matplotlibrc").write_text("font.size: 30\ntext.usetex: True\n")
    (tmp_path / "results").rename(tmp_path / "moved")
    cli("report", "--results", "moved", "--out", "again", "--format", "PNG,pdf,svg")
    assert files(tmp_path / "again") == first


def test_a_users_study_and_its_labels(cli, tmp_path, own):
    cli("report", "--results", own.parent, "--out", "out", "--format", "svg")
    page = (tmp_path / "out/index.html").read_text()
    assert "a/b <i>$x_1$ & 50%" in html.unescape(page)
    assert "<i>" not in page and "<script" not in page and "http" not in page
    kinds = ("against-n", "heat-map", "against-k", "boxplots")
    shown = re.findall(r'<img src="([^"]+)"', page)
    assert shown == [f"study-own-{m}-{kind}.svg" for m in ("point", "l1") for kind in kinds]
    for name in shown:
        assert "nonsense{" in (tmp_path / "out" / name).read_text()


def test_another_model_does_not_pass_for_the_papers(cli, tmp_path):
    (tmp_path / "student2.yaml").write_text(
        "model: {name: student, nu: 3, label: Student(2)}\nn: 1000\nN: 2\nmetrics: [point]\n"
        "estimators: [{name: empirical, k: 50}, {name: ring, k: 50}, {name: tilde, k: 50}]"
    )
    cli("run", "student2.yaml", "--jobs", 1)
    cli("report")
    assert not list(tmp_path.glob("results/report/figure*"))


def test_no_results_and_a_damaged_part(cli, tmp_path, own):
    assert "stdfsim run paper" in cli("report", status=2).stderr
    assert not (tmp_path / "results").exists()
    shutil.copytree(own, tmp_path / "results/own")
    part = next(tmp_path.glob("results/own/l1/*.parquet"))
    part.write_bytes(part.read_bytes()[:-50])
    said = cli("report", status=2).stderr
    assert part.name in said and "Delete this file and run the study again" in said


@pytest.mark.parametrize("damage", ["part", "column", "manifest", "entry"])
def test_one_damaged_study_does_not_stop_the_others(tmp_path, own, damage):
    released = Path(__file__).parents[2] / "released/release2/ours"
    bad = shutil.copytree(released if damage == "entry" else own, tmp_path / "bad")
    config = {"name": "good", "model": "cauchy", "n": 50, "replicates": 2, "metrics": ["l1"]}
    stdfsim.run(config | {"estimators": ["ring_agg"]}, tmp_path, jobs=1)
    path = next(bad.glob("point/*.parquet" if damage in ("part", "column") else "manifest.json"))
    old, new = {
        "part": (b"PAR1", b""),
        "column": (b"abs_error", b"abs_erros"),
        "manifest": (b"{", b""),
        "entry": (b'"label"', b'"lable"'),
    }[damage]
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(stdfsim.InputError, match=path.name):
        stdfsim.write_report(tmp_path)
    page = (tmp_path / "report/index.html").read_text(encoding="utf-8")
    assert "bad is left out" in page and "Study: good" in page


@pytest.mark.parametrize("format", ["png", "pdf"])
def test_a_full_disk_names_the_file_and_leaves_no_half_of_it(cli, tmp_path, own, format):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    arguments = "report", "--results", own, "--out", "out", "--format", format
    said = cli(*arguments, status=1, preexec_fn=limit, env={"PYTHONDONTWRITEBYTECODE": "1"}).stderr
    named = re.search(rf"Error: (out/study-\S+\.{format}): File too large", said)
    assert not (tmp_path / named[1]).exists()


def test_a_script_with_no_guard_gets_the_bytes_of_one_process(cli, tmp_path, own):
    script = f"import stdfsim\nprint(stdfsim.write_report({str(own)!r}, 'many'))"
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == (f"{Path('many/index.html')}\n", "")
    cli("report", "--results", own, "--out", "one", env={"LOKY_MAX_CPU_COUNT": "1"})
    assert files(tmp_path / "one") == files(tmp_path / "many")


@pytest.mark.parametrize("kind", ["model", "estimator", "metric"])
def test_a_sweep_of_40_values_gives_one_figure_and_a_short_page(tmp_path, kind):
    config = {
        "name": "s",
        "model": {"name": "student", "nu": list(range(1, 41)) if kind == "model" else 2},
        "estimators": [
            {"name": "empirical", "k": list(range(1, 41))}
            | ({"k": {"sweep": list(range(1, 41))}} if kind == "estimator" else {}),
            "peng",
        ],
        "metrics": [{"name": "l1", "T": list(range(2, 42)) if kind == "metric" else 4}],
    }
    stdfsim.run(config | {"n": 50, "replicates": 3}, tmp_path, jobs=1)
    page = stdfsim.write_report(tmp_path).read_text(encoding="utf-8")
    shown = re.findall(r'<img src="([^"]+)"', page)
    assert [name for name in shown if f"against-{kind}_" in name] == shown[:1]
    assert len(shown) <= 4
    assert re.sub("<details>.*?</details>", "", page, flags=re.DOTALL).count("<tr>") < 30
