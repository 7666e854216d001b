"""A study stored in each format version opens whole, and goes on. Never regenerate one."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import stdfsim
from stdfsim.report.results import open_results
from stdfsim.store.manifest import FORMAT_VERSION

HERE = Path(__file__).with_name("released")
every_format = pytest.mark.parametrize("name", [f"format{v + 1}" for v in range(FORMAT_VERSION)])


@every_format
def test_it_opens(name):
    studies, damaged = open_results(HERE / name)
    study = studies[name]
    assert not damaged
    assert study.held == study.wanted == 6
    for metric, summary in study.summary.groupby("metric"):
        rows = pd.read_parquet(HERE / name / metric)
        assert summary.replicates.sum() == len(rows)
        column, mean = ("l1_error", "l1") if "l1_error" in rows else ("estimate", "mean")
        total = (summary[mean] * (summary.replicates - summary.undefined)).sum()
        assert total == pytest.approx(rows[column].sum())
    assert study.summary.metric.nunique() == 8


@every_format
def test_it_goes_on_as_if_run_today(name, tmp_path):
    shutil.copytree(HERE / name, tmp_path / "old" / name)
    old, new = (
        stdfsim.run(HERE / f"{name}.yaml", tmp_path / out, replicates=4, jobs=1)[0]
        for out in ("old", "new")
    )
    for metric in (path.name for path in (HERE / name).iterdir() if path.is_dir()):
        tables = [pd.read_parquet(folder / metric) for folder in (old, new)]
        in_order = [t.sort_values(["model", "replicate"], ignore_index=True) for t in tables]
        pd.testing.assert_frame_equal(*in_order, rtol=1e-6)
