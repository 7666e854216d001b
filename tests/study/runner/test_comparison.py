import pyarrow as pa
import pytest

from stdfsim.study.runner.comparison import _difference


@pytest.mark.parametrize(
    ("column", "was", "now", "differs"),
    [
        ("l1_error", 0.005, 0.005 + 3e-8, False),  # as `neural` on another kind of CPU
        ("l1_error", 0.005, 0.00501, True),
        ("estimate", 0.8, 0.8 + 3e-8, False),
        ("estimate", 1e-7, 1.3e-7, True),
    ],
)
def test_rounding_is_no_difference(column, was, now, differs):
    old, new = (
        pa.table({column: [value], "error": pa.nulls(1, pa.string())}) for value in (was, now)
    )
    assert bool(_difference(old, new)) == differs
