"""Wide tables and the leaderboard against pandas on the stored rows."""

import csv
import io
import json
import shutil
import subprocess

import pandas as pd
import pytest

from stdfsim.output.markup import as_booktabs, as_markdown
from stdfsim.output.text_table import TextTable, in_brackets, percent
from stdfsim.study.report.plots.by_case import case_plots
from stdfsim.study.report.plots.trends import trend_plots
from stdfsim.study.summaries.export import wide_csv, wide_json
from stdfsim.study.summaries.leaderboard import Leaderboard
from stdfsim.study.summaries.results import open_study
from stdfsim.study.summaries.summary_tables import text_tables
from stdfsim.study.summaries.wide import wide_tables


@pytest.fixture(scope="module")
def study(mixed):
    return open_study(mixed)


@pytest.fixture(scope="module")
def tables(study):
    return {table.statistic: table for table in wide_tables(study)}


def at_best_k(rows, column):
    """Replicates by estimators."""
    errors = rows.fillna({"k": 0}).pivot(index="replicate", columns=["estimator", "k"])[column]
    return errors[list(errors.mean().groupby("estimator").idxmin())].droplevel("k", axis=1)


def test_bold_is_by_paired_differences_among_the_complete(mixed, tables):
    rows, ties = pd.read_parquet(mixed / "l1"), 0
    for model, scores in zip(tables["l1"].places.model, tables["l1"].scores, strict=True):
        errors = at_best_k(rows[rows.model == model], "l1_error")
        assert {label: s.value for label, s in scores.items()} == pytest.approx(dict(errors.mean()))
        complete = errors.dropna(axis=1)
        gaps = complete.sub(complete[complete.mean().idxmin()], axis=0)
        expected = set(gaps.columns[gaps.mean() <= 2 * gaps.sem()])
        assert {label for label, score in scores.items() if score.bold} == expected
        ties += len(expected) - 1
    assert ties


def test_the_best_coverage_is_the_nearest_to_the_level(tables):
    for scores in tables["coverage"].scores:
        off = pd.Series({label: abs(score.value - 0.8) for label, score in scores.items()})
        assert scores[off.idxmin()].bold
        assert not scores["constant"].bold
    assert not any(score.bold for scores in tables["width"].scores for score in scores.values())
    assert "constant: no coverage" in tables["coverage"].text().note


def test_an_estimator_that_mostly_fails_is_set_apart_everywhere(mixed, study, tables):
    failed = pd.read_parquet(mixed / "l1").query("estimator == 'lucky'").error.notna()
    first = percent(tables["l1"].scores[0]["lucky"].failed_or_undefined)
    assert failed.mean() > 0.7

    board = Leaderboard.of(study, "l1")
    assert board.ratio.mean().idxmin() == "lucky"
    *ranked, last = board.table().rows
    assert [row[0] for row in ranked] == ["1", "2", "3", "4", "5"]
    assert (*last[:2], last[-1]) == ("–", "lucky", percent(failed.mean()))

    wide = tables["l1"].text()
    assert wide.header[-1] == "lucky" and wide.rows[0][-1].endswith(f"[{first}]")
    assert text_tables(study.rows)[0].rows[0][-1].endswith(f"({first})")

    plots = {plot.kind: plot for plot in (*trend_plots(study, "l1"), *case_plots(study, "l1"))}
    for kind in ("against-model_s", "against-estimator_a", "against-k"):
        text = plots[kind].draw().legends[0].get_texts()[-1].get_text()
        assert text.startswith("lucky") and first in text
    assert plots["boxplots"].draw().axes[0].get_yticklabels()[-1].get_text() == f"lucky [{first}]"


def test_a_sweep_is_drawn_at_its_values(mixed, study):
    plot = next(p for p in trend_plots(study, "l1") if p.kind == "against-estimator_a")
    rows = pd.read_parquet(mixed / "l1").query("model == 'logistic(s=0.7)'")
    means = rows.groupby("estimator").l1_error.mean()
    x, y = plot.draw().axes[1].lines[0].get_data()
    assert list(x) == [0.4, 0.41]
    assert list(y) == pytest.approx([means["ring_aggc(a=0.4)"], means["ring_aggc(a=0.41)"]])


def test_every_format_marks_the_same_cells(tables):
    table = tables["l1"]
    cells, count = table.cells()[0], len(table.text().bold)
    bold = [cells[label] for label, score in table.scores[0].items() if score.bold]
    markdown, latex = as_markdown([table.text()]), as_booktabs([table.text()])
    assert markdown.count("**") == 2 * count and all(f"**{cell}**" in markdown for cell in bold)
    assert latex.count(r"\textbf") == count and all(rf"\textbf{{{cell}}}" in latex for cell in bold)
    row = next(csv.DictReader(io.StringIO(wide_csv([table]))))
    assert sorted(c[:-1] for c in row.values() if c.endswith("*")) == sorted(bold)
    record = json.loads(wide_json([table]))[0]["estimators"]
    assert [cells[label] for label in record if record[label]["bold"]] == bold


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.02413, 0.00123, "0.0241 (0.0012)"),
        (0.02413, 0.00061, "0.0241 (0.0006)"),
        (0.16111, 1e-7, "0.1611 (0.0000)"),
        (2.024e-6, 6.7e-8, "2.024e-6 (0.067e-6)"),
        (25.2, 3.1, "25.2 (3.1)"),
        (0.25, float("nan"), "0.2500"),
        (float("nan"), float("nan"), "–"),
    ],
)
def test_standard_errors_in_brackets(value, error, text):
    assert in_brackets(value, error, 4) == text


def test_a_share_is_never_rounded_to_none_or_all():
    assert list(map(percent, [0, 1e-6, 0.002, 0.9, 0.999, 1])) == [
        *("0%", "<0.01%", "0.2%", "90%", ">99%", "100%")
    ]


def awkward_table():
    labels = [f"θ_{i} $\\x & 5% | <b>*" for i in range(12)]
    rows = [(f"[−{i}]", *["-1.2e-7 (0.1e-7) [<0.01%]"] * 12) for i in range(50)]
    return TextTable("a_b #1", ["model", *labels], rows, 1, "† {", frozenset({(49, 12)}))


def test_labels_stay_text_and_no_cell_is_lost_in_folding():
    assert r"θ_0 \$\\x \& 5% \| \<b\>\*" in as_markdown([awkward_table()])
    latex = as_booktabs([awkward_table()])
    assert latex.isascii() and latex.count("1.2") == 600 and latex.count(r"\textbf") == 1


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles_and_fits_the_page(tables, tmp_path):
    body = as_booktabs([awkward_table(), *(table.text() for table in tables.values())])
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{preamble}\n{body}\\end{{document}}", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout and "too large" not in done.stdout


@pytest.mark.slow
def test_the_command(cli, mixed):
    assert "*0.0" in cli("summary", mixed, "--wide").stdout
    assert "| model " in cli("summary", mixed, "--format", "markdown").stdout
    assert r"\toprule" in cli("summary", mixed, "--wide", "--format", "latex").stdout
    assert "--all" in cli("summary", mixed, "--wide", "--all", status=2).stderr
