import numpy as np
import pandas as pd
import pytest

from stdfsim.data.api import read


@pytest.fixture
def load(tmp_path, recwarn):
    """`stdfsim.read` of a file of these columns, with noise for a and b unless they are given."""

    def run(columns, **options):
        frame = pd.DataFrame(columns)
        for name, noise in zip(
            "ab", np.random.default_rng(0).normal(size=(2, len(frame))), strict=True
        ):
            frame[name] = frame.get(name, noise)
        frame.to_csv(tmp_path / "data.csv", index=False)
        return read(tmp_path / "data.csv", **options)

    return run
