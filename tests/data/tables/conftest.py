import numpy as np
import pytest

from tests.data.tables.reading import read_table


@pytest.fixture(scope="session")
def values():
    """Two columns with signs, thousands and up to two decimals."""
    return np.random.default_rng(0).normal([3000, 0], [2000, 1], (60, 2)).round(2)


@pytest.fixture
def lines(values):
    """The rows of `values` as text, from a template with the fields a, b and i."""

    def write(template="{a},{b}"):
        return [template.format(a=a, b=b, i=i) for i, (a, b) in enumerate(values, 1)]

    return write


@pytest.fixture
def read(tmp_path):
    def run(*rows, encoding="utf-8", newline="\n", **options):
        path = tmp_path / "data.txt"
        path.write_bytes(newline.join(rows).encode(encoding))
        return read_table(path, **options)

    return run
