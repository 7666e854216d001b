"""Configs as people type them."""

import numpy as np
import pytest

from stdfsim import InputError
from stdfsim.study.config.loading import load_study
from stdfsim.study.runner.replay import sample_of

CLEAN = """\
model: {name: logistic, s: 0.25}
n: 1000
replicates: 10000
estimators:
  - {name: empirical, k: [50, 100]}
  - ring_agg
metrics:
  - {name: point, x: [0.5, 0.5]}
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "s.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(path)

    return load


@pytest.mark.parametrize(
    "typed",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        ("# Fougères’ study\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("n: 1000", "n: 1e3").replace("10000", "10_000").replace("0.25", "1/4"),
        CLEAN.replace("n: 1000", 'n: "1000"').replace("0.25", "'0.25'").replace("50,", "50.0,"),
        CLEAN.replace("logistic", "Logistic").replace("ring_agg", "RING_AGG"),
        CLEAN.replace("replicates", "N"),
        "---\n" + CLEAN.replace("[0.5, 0.5]", "[&half 0.5, *half]") + "...\n",
    ],
    ids=range(10),
)
def test_other_spellings_are_the_same_study(typed, load):
    assert load(typed).config == load(CLEAN).config
    assert (load(typed).conditions[0].n, load(typed).replicates) == (1000, 10_000)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("replicates", "replicats", "line 3: replicats: unknown key; did you mean 'replicates'?"),
        ("logistic", "logistc", "line 1: model: unknown model 'logistc'; did you mean 'logistic'?"),
        ("n: 1000", "n: 1000\nn: 500", "line 3: n: given twice, first on line 2"),
        ("n: 1000", "n: 1000\nN: 5", "line 3: N: means the same as replicates"),
        ("  - ring_agg", "\t- ring_agg", "line 6: a tab"),
        (CLEAN, "# nothing\n", "line 1: the file is empty"),
        ("0.25", "1.5", "line 1: s: should be less than or equal to 1, not 1.5"),
        ("0.25", ".nan", "line 1: s: should be a number"),
        ("100]", "1001]", "line 5: k: 1001 is past n = 1000"),
        ("0.5]", "0.5, 1]", "line 8: x: the point has 3 coordinates, but the dimension is 2"),
        ("- ring_agg", "- {name: ring, label: empirical}", "line 6: label: two entries have"),
        ("point, x: [0.5, 0.5]", "q_l1}\nmodels: {name: x", "give exactly one of"),
        ("n: 1000", "n: 1000\nname: ../up", "line 3: name: '../up' would not be one folder"),
        ("n: 1000", "n: 10_000_001", "line 2: n: should be less than or equal to 10000000"),
        ("[50, 100]", "{from: 1, to: 900, step: 1e-5}", "line 5: k: 89,900,001 values are past"),
        ("0.25", "[" * 5000, "line 1: nested past the limit"),
        ("0.25", "!!python/name:os.system x", "line 1: the tag"),
        ("n: 1000", "n: 1000\n#" + "x" * 1_000_000, "limited to 1 MB"),
    ],
    ids=range(18),
)
def test_a_mistake_is_named(old, new, said, load):
    with pytest.raises(InputError, match=r"s\.yaml") as caught:
        load(CLEAN.replace(old, new))
    assert said in str(caught.value)


@pytest.mark.parametrize(
    ("model", "metric", "said"),
    [
        ("{name: logistic, s: 0.5, d: 3}", "q_l1", "q_l1 needs d = 2, not d = 3"),
        ("{name: logistic, s: 1}", "failure_known", "failure_known cannot serve 'logistic'"),
    ],
)
def test_a_metric_that_the_model_cannot_serve(model, metric, said, load):
    with pytest.raises(InputError, match=f"line 4: metrics: {said}"):
        load(f"model: {model}\nn: 100\nN: 1\nmetrics: [{metric}]")


def test_a_guessed_encoding_is_told_where_it_matters(load):
    with pytest.warns(UserWarning, match="line 9: .* read as Windows-1252: 'Fougères'"):
        study = load(f"{CLEAN}description: Fougères".encode("cp1252"))
    assert study.config["description"] == "Fougères"


def test_aliases_cannot_explode(load):
    levels = [f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]" for i in range(1, 12)]
    with pytest.raises(InputError, match="past the limit of 100,000 values"):
        load("\n".join(["a0: &a0 [1]", *levels]))


def test_all_errors_come_at_once_and_nothing_is_written(cli, tmp_path):
    (tmp_path / "good.yaml").write_text(CLEAN)
    wrong = CLEAN.replace("ring_agg", "ring_ag").replace("100]", "1e4]") + "sede: 1\n"
    (tmp_path / "wrong.yaml").write_text(wrong)
    lines = cli("run", "good.yaml", "wrong.yaml", status=2).stderr.removeprefix("Error: ")
    places = [line.split(":")[0] for line in lines.splitlines()]
    assert places == [f"wrong.yaml, line {line}" for line in (5, 6, 9)]
    assert not (tmp_path / "results").exists()


def test_a_sample_depends_only_on_seed_model_n_and_index(load):
    sample = sample_of(load(CLEAN), None, None, 7)
    other = "models: [cauchy, {name: logistic, s: 1/4, d: 2, label: x}]\nn: [9, 1000]\nN: 1\n"
    np.testing.assert_array_equal(sample_of(load(other), "x", 1000, 7), sample)
    assert not np.isin(sample_of(load(CLEAN), None, None, 8), sample).any()
    assert not np.isin(sample_of(load(CLEAN + "seed: 2"), None, None, 7), sample).any()


@pytest.mark.parametrize(("mark", "value"), [("comma", 1.234), ("','", 1.234), ("Point", 1234)])
def test_the_decimal_mark_is_named_as_on_the_command_line(mark, value, load, tmp_path):
    (tmp_path / "d.csv").write_text(
        "a;b\n" + "".join(f"1,{234 + i};2,{999 - i * i // 3}\n" for i in range(40))
    )
    assert load(f"data: {{file: d.csv, columns: [a, b], decimal: {mark}}}").data[0, 0] == value


def test_rows_dropped_from_data_are_told(load, tmp_path):
    (tmp_path / "d.csv").write_text(
        "a,b\n3,NA\n" + "".join(f"{i % 7},{i % 11}\n" for i in range(40))
    )
    with pytest.warns(UserWarning, match="d.csv: dropped 1 of 41 rows"):
        assert load("data: d.csv").conditions[0].n == 40


def test_a_data_set_has_no_sheet(load):
    with pytest.raises(InputError, match=r"line 1: data: `(sheet|decimal):` is for a file"):
        load("data: {dataset: texmex/wavesurge, sheet: one}")
