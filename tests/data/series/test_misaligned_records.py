"""Files in the layouts of public providers, whose times are easily misaligned or miscounted.

Each holds a logistic pair with χ = 0.59, where a row has both above 10 with probability 0.00395.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stdfsim
from stdfsim.errors import InputError
from stdfsim.study.config.real_data import Observed

pytestmark = pytest.mark.filterwarnings("ignore::stdfsim.errors.DataWarning")

N = 1096
DAYS = pd.date_range("2000-01-01", periods=N)
HOURS = pd.date_range("2021-02-01", periods=N, freq="h", tz="UTC")
DENVER = HOURS.tz_convert("America/Denver")
RNG = np.random.default_rng(0)


def pairs(n):
    return (5 + stdfsim.make_model("logistic", s=0.5).sample(n, np.random.default_rng(n))).round(3)


A, B = pairs(N).T


def dated(times, name="time"):
    return pd.DataFrame(pairs(len(times)), times, ["a", "b"]).reset_index(names=name)


def blank(frame, rows, columns="b"):
    frame.loc[rows, columns] = np.nan
    return frame


def lines(head, template):
    rows = enumerate(zip(DAYS, A, B, strict=True))
    return head + "".join(template.format(i=i, t=t, a=a, b=b) + "\n" for i, (t, a, b) in rows)


def summers():
    frame = dated(pd.date_range("2000", "2014-12-31"))
    return blank(frame, ~frame["time"].dt.month.isin([6, 7, 8]), ["a", "b"])


def three_hourly():
    values = B[:731, None] - RNG.permuted(np.tile(range(8), (731, 1)), axis=1)
    return {"time": pd.date_range("2000", periods=values.size, freq="3h"), "b": values.ravel()}


def passes():
    begins = pd.date_range("2013", periods=405, freq="238h")
    return dated(begins.repeat(12) + pd.to_timedelta([*range(12)] * 405, "s"))


def stations():
    rows = {"station": np.repeat(["north", "south"], N), "date": [*DAYS] * 2}
    return rows | {"rain": [*A, *B], "wind": pairs(2 * N)[:, 0]}


def own_dates():
    kept = np.arange(N) != 20
    table = pd.concat(map(pd.Series, (DAYS, A, DAYS[kept], B[kept])), axis=1)
    return table.set_axis(["Date a", "a", "Date b", "b"], axis=1)


def prices():
    close = (1400 + (A - A.mean()).cumsum()).round(2)
    return {
        "date": DAYS,
        "close": close,
        "low": (close - B / 9).round(2) * (DAYS.day_of_year % 80 > 0),
    }


def finer_later():
    times = pd.date_range("1994", "2002-09-30").union(pd.date_range("2002-10", "2003-02", freq="h"))
    return blank(dated(times), times < "2000-09-29")


def rated_peaks():
    stage = (A[:500] / 8).round(2)
    days = DAYS[0] + pd.to_timedelta(RNG.integers(3, 50, 500).cumsum(), "D")
    return {"DATE": days.strftime("%d/%m/%Y"), "stage": stage, "flow": (30 * stage**2).round(3)}


def intervals():
    hours, layout = pd.date_range("2019", periods=1500, freq="h"), "%d.%m.%Y %H:%M"
    return dated(hours.strftime(f"{layout} - ") + hours.shift(1).strftime(layout), "Time (UTC)")


def flagged():
    head = "Port: Somewhere\n Cycle Date Time Level Surge\n Number yyyy mm dd hh mi ssf f f\n"
    rows = lines("", "{i:6}) {t:%Y/%m/%d %T} {a:9.3f}? {b:9.3f}?").splitlines()
    return head + "\n".join(row.replace("?", " M"[i % 100 == 99]) for i, row in enumerate(rows))


TABLES = {
    "zone-names": lambda: {"time": DENVER.strftime("%F %H:%M %Z"), "a": A},
    "zone-column": lambda: {
        "datetime": DENVER.strftime("%F %H:%M"),
        "tz_cd": DENVER.strftime("%Z"),
        "a": A,
    },
    "utc": lambda: {"time": HOURS.strftime("%FT%TZ"), "b": B},
    "nine-o-clock": lambda: {"date": DAYS.strftime("%F 09:00:00+10:00"), "a": A},
    "midnight-in-utc": lambda: {"time": DAYS.tz_localize("Etc/GMT-1").tz_convert("UTC"), "a": A},
    "end-of-day": lambda: {"time": DAYS.strftime("%F 24:00"), "a": A},
    "days": lambda: {"date": DAYS, "b": B},
    "downstream": lambda: {"date": DAYS, "a": A, "b": np.roll(B, 2)},
    "daily": lambda: {"date": DAYS[:731], "a": A[:731]},
    "three-hourly": three_hourly,
    "summers": summers,
    "passes": passes,
    "event-years": lambda: dated(np.sort(RNG.integers(1, 1001, 3000)), "year"),
    "stations": stations,
    "year-2000": lambda: dated(DAYS)[:366],
    "year-2001": lambda: dated(DAYS)[366:731],
    "spaces-and-tabs": lambda: lines(
        "  41.00\n 300.00\nYear Mnth Day Hr rain(mm) flow(m3/s)\n", "{t:%Y %m %d} 12\t{a}\t{b}"
    ),
    "no-header": lambda: lines("", "{t.year}\t{t.month}\t{t.day}\t{a}\t{b}"),
    "accumulated": lambda: dated(DAYS).assign(
        span=RNG.choice([np.nan, 1, 2], N, p=[0.55, 0.4, 0.05])
    ),
    "airports": lambda: {"date": DAYS, "DAY": A.round(), "ORD": B.round()},
    "directions": lambda: {"date": DAYS, "hs": A, "wave direction (°)": RNG.uniform(0, 360, N)},
    "rated-peaks": rated_peaks,
    "intervals": intervals,
    "own-dates": own_dates,
    "two-dates": lambda: {"Policy start": RNG.permutation(DAYS), "Loss date": DAYS, "a": A, "b": B},
    "comma-in-name": lambda: lines("date,a,level (m, datum),b,wind\n", "{t:%F},{a},1.5,{b},{i}.5"),
    "zero-holidays": prices,
    "early-years": lambda: dated((np.datetime64("0850-01-01") + np.arange(N)).astype(str)),
    "dash-hour": lambda: dated(HOURS.strftime("%F-%H")),
    "empty-column": lambda: {"date": DAYS, "lat": 18.0, "a": A, "surge": np.nan},
    "flagged": flagged,
    "two-cadences": lambda: blank(
        dated(pd.date_range("2020", periods=6000, freq="10min")), np.arange(6000) % 6 > 0
    ),
    "finer-later": finer_later,
    "year-start": lambda: {"date": pd.date_range("1900", periods=120, freq="YS"), "a": A[:120]},
    "year-end": lambda: {"date": pd.date_range("1900", periods=120, freq="YE"), "b": B[:120]},
}
WHOLE = {"shape": (N, 2), "chi": 0.59, "years": 3}
CASES = [
    ("zone-names utc", {}, {"chi": 0.59}),
    ("zone-column utc", {}, {"chi": 0.59}),
    ("nine-o-clock days", {}, WHOLE),
    ("end-of-day days", {}, WHOLE),
    ("midnight-in-utc days", {}, {"warning": "--lag b=1d"}),
    ("downstream", {}, {"warning": "--lag b=2d"}),
    ("downstream", {"lag": "b=2d"}, {"chi": 0.59}),
    ("daily three-hourly", {}, {"warning": "--resample 1d"}),
    ("daily three-hourly", {"resample": "1d"}, {"chi": 0.59, "shape": (731, 2)}),
    ("summers", {}, {"period": 2.8}),
    ("passes", {"decluster": "1d"}, {"years": 11}),
    ("event-years", {"time": "year"}, {"period": 84}),
    ("stations", {"pivot": "station", "columns": "rain"}, WHOLE),
    ("stations", {"where": "station=north"}, {"shape": (N, 2)}),
    ("year-2000 year-2001", {}, {"shape": (731, 2), "years": 2}),
    ("spaces-and-tabs", {}, WHOLE),
    ("no-header", {}, WHOLE),
    ("accumulated", {}, {"warning": "--columns a,b"}),
    ("airports", {}, {"shape": (N, 2)}),
    ("directions", {}, {"warning": "wave direction"}),
    ("rated-peaks", {}, {"unsaid": "copies"}),
    ("intervals", {}, {"years": 0.171}),
    ("own-dates", {}, {"chi": 0.59}),
    ("two-dates", {}, {"note": "--time 'Policy start'"}),
    (
        "zero-holidays",
        {"transform": "differences", "lower": ["close", "low"]},
        {"warning": "low=0"},
    ),
    ("early-years", {}, WHOLE),
    ("dash-hour", {}, {"years": 0.125}),
    ("empty-column", {}, {"note": "'surge' (empty)"}),
    ("two-cadences", {}, {"years": 0.114}),
    ("finer-later", {"decluster": "3d"}, {"years": 2.34}),
    ("year-start year-end", {"resample": "1y"}, {"shape": (120, 2), "years": 120}),
]


@pytest.fixture
def written(tmp_path, monkeypatch):
    def write(names):
        monkeypatch.chdir(tmp_path)
        for name in names.split():
            table = TABLES[name]()
            text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
            Path(name).write_text(text, encoding="utf-8")
        return names.split()

    return write


@pytest.mark.parametrize(("names", "options", "must"), CASES, ids=[case[0] for case in CASES])
def test_it_is_read_rightly_or_warned_of(written, names, options, must):
    frame = stdfsim.read(files := written(names), **options)
    time, notes, warnings = (frame.attrs[key] for key in ("time", "notes", "warnings"))
    top = frame.rank(pct=True) > 0.9
    found = {
        "shape": frame.shape,
        "chi": pytest.approx(top.all(axis=1).mean() / 0.1, abs=0.1),
        "years": pytest.approx(time["years"], rel=0.01),
        "period": pytest.approx(1 / 0.00395 / time["per_year"], rel=0.03),
    }
    assert {key: found.get(key, value) for key, value in must.items()} == must
    assert must.get("warning", "") in " ".join(warnings)
    assert must.get("note", "") in " ".join(notes)
    assert must.get("unsaid", "\n") not in " ".join(notes)
    if frame.shape[1] > 1:
        table = Observed(file=files, **options).read(Path())
        assert np.array_equal(table.values, frame)
        # The advice that follows is spelt for each front end.
        assert [w.split(";")[0] for w in table.warnings] == [w.split(";")[0] for w in warnings]


@pytest.mark.parametrize(("name", "said"), [("comma-in-name", "header"), ("flagged", "DataFrame")])
def test_it_is_refused_with_the_cause(written, name, said):
    with pytest.raises(InputError, match=said):
        stdfsim.read(written(name))
