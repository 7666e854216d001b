"""Against values from a separate implementation and from the R packages."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stdfsim
from stdfsim.counting.sample import Sample
from stdfsim.counting.second_order import pooled_rho, rho_hat

REFERENCE = Path(__file__).parents[1] / "reference"


def groups(file):
    table = pd.read_csv(REFERENCE / file)
    table = table[~table.quantity.str.startswith("gpd")]
    grouped = table.groupby(["sample", "quantity"])
    return [pytest.param(*key, rows, id=f"{file}-{'-'.join(key)}") for key, rows in grouped]


@pytest.mark.parametrize(
    ("sample", "quantity", "rows"), groups("expected.csv") + groups("peers.csv")
)
def test_reference_value(sample, quantity, rows):
    data = pd.read_csv(REFERENCE / f"{sample}.csv").to_numpy()
    for row in rows.itertuples():
        if quantity == "rho_pooled":
            value = pooled_rho(Sample(data))
        elif quantity == "rho":
            value = rho_hat(Sample(data), np.array([row.x.split()], float), row.k)[0]
        else:
            name, rho = re.fullmatch(r"(\w+)(?:\(rho=(.*)\))?", quantity).groups()
            settings = ({"rho": rho} if rho else {}) | ({} if np.isnan(row.k) else {"k": row.k})
            (value,) = stdfsim.estimate(data, np.array(row.x.split(), float), name, **settings)
        assert value == pytest.approx(row.value, abs=1e-9), row
