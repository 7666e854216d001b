"""Simulated numbers in the layouts of weather services, gauges, banks and insurers."""

from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stdfsim.data.api import read
from stdfsim.errors import InputError

FOLDER = Path(__file__).parent / "published"
BUOY = {"columns": ["WSPD", "WVHT"]}
RETURNS = {"transform": "log-returns", "lower": ["AAA", "BBB"]}


@pytest.mark.parametrize(
    ("files", "options", "twin", "warned"),
    [
        ("industry-returns.csv", {"lower": ["Steel", "Chips"]}, "industry-returns", ["-99.99"]),
        ("buoy.txt", BUOY, "buoy", ["'WSPD' holds 99", "'WVHT' holds 99"]),
        ("buoy-recent.txt", BUOY, "buoy-recent", []),
        ("airport.csv", {}, "airport", ["999.9", "99.99"]),
        ("real-99.csv", {"na": "rain=99"}, "real-99", []),
        ("dots.csv", {}, "dots", []),
        ("station.csv", {}, "station", []),
        ("claims.csv", {}, "claims", []),
        ("gauge.rdb", {}, "gauge", []),
        ("tickers.csv", {"columns": ["Close AAA", "Close BBB"]}, "tickers", []),
        ("stacked.csv", {"table": 2}, "stacked", []),
        ("marked.txt", {}, "marked", []),
        ("river-a.csv river-b.csv", {}, "river", []),
        ("archive.zip", {}, "archive", []),
        ("prices.csv", RETURNS, "price-returns", []),
        ("season.csv", {"months": "12-2"}, "winter", []),
    ],
)
def test_it_is_read_as_its_clean_twin(recwarn, files, options, twin, warned):
    frame = read(*(FOLDER / name for name in files.split()), **options)
    clean = pd.read_csv(FOLDER / "clean" / f"{twin}.csv")
    assert_allclose(frame, -clean if "lower" in options else clean, rtol=1e-12)
    assert list(frame) == (["river-a Value", "river-b Value"] if twin == "river" else list(clean))
    for warning, part in zip(recwarn, warned, strict=True):
        assert part in str(warning.message)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("stacked.csv", "Equally weighted.*--table"),
        ("no-overlap.csv", "NEW.*OLD.*--columns"),
        ("grid.nc", "NetCDF"),
    ],
)
def test_refusals(name, said):
    with pytest.raises(InputError, match=said):
        read(FOLDER / name)


@pytest.mark.parametrize(
    ("name", "said", "remedy"),
    [
        ("prices.csv", "--transform", {"transform": "returns"}),
        ("season.csv", "a season", {"transform": "anomalies"}),
        ("storms.csv", "--decluster", {"decluster": "auto"}),
    ],
)
def test_a_warning_that_its_remedy_ends(recwarn, name, said, remedy):
    assert said in read(FOLDER / name).attrs["warnings"][-1]
    assert read(FOLDER / name, **remedy).attrs["warnings"] == []


@pytest.mark.slow
def test_the_command_takes_the_same_options(cli):
    files = (FOLDER / f"river-{each}.csv" for each in "ab")
    options = "--keep-codes --transform differences --months 3-9 --decluster 3d --dates dmy"
    done = cli("estimate", *files, *options.split())
    assert "40 of its 280 rows had no partner" in done.stderr
    assert "clusters used" in done.stdout
    assert "2019-03-01 to 2019-09-30" in done.stdout
