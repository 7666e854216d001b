"""The summaries of release 1's studies keep every field and value."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

from stdfsim.study.summaries.api import summary
from stdfsim.study.summaries.export import as_csv, as_json
from stdfsim.study.summaries.results import open_study
from stdfsim.study.summaries.summary_tables import text_tables

SAVED = Path(__file__).parents[2] / "released/release1"
BLANKED = ["coverage", "coverage_se", "width", "width_se"]
READERS = {
    "csv": (as_csv, lambda text: pd.read_csv(io.StringIO(text))),
    "json": (as_json, lambda text: pd.DataFrame(json.loads(text))),
}


@pytest.mark.parametrize(
    ("folder", "suffix"),
    [(name, suffix) for name in ("own", "measured") for suffix in READERS]
    + [("../format1", "csv")],
)
def test_every_field_and_value_is_kept(folder, suffix):
    write, read = READERS[suffix]
    then = read((SAVED / f"{Path(folder).name}-summary.{suffix}").read_text(encoding="utf-8"))
    now = read(write(summary(SAVED / folder)))
    then.loc[then.estimator == "blended", BLANKED] = None
    pd.testing.assert_frame_equal(now.iloc[:, : then.shape[1]], then, rtol=1e-12, atol=1e-15)


def test_the_false_coverage_of_users_code_is_blanked_with_the_reason():
    assert (
        pd.read_parquet(SAVED / "own/coverage").query("estimator == 'blended'").covered.max() == 1
    )
    rows = summary(SAVED / "own").query("metric == 'coverage'")
    own = rows.estimator == "blended"
    assert rows.loc[own, BLANKED].isna().all(axis=None)
    assert rows.loc[~own, BLANKED].notna().all(axis=None)
    assert rows.note.notna().equals(own)
    note = text_tables(open_study(SAVED / "own").rows)[-1].note
    assert "blended: no coverage, as its stored interval is not its own" in note
