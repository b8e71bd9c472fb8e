import runpy

import numpy as np
import pandas as pd
import pytest
from topics import warns_of

import lessonlib as ll
from lessonlib.course import PRACTICE_FILE


def found(prices):
    return [
        (row.finding, str(row.date.date()), row.days)
        for row in ll.check_prices(prices).itertuples()
    ]


@pytest.fixture
def index():
    return ll.load("sp500").loc["2019":"2020"].copy()


@pytest.mark.parametrize("name", ["sp500", "usdidr", "usdchf", "gbpusd"])
def test_real_crashes_are_not_faults(name):
    assert ll.check_prices(ll.load(name)).empty


def test_every_planted_fault_is_found_and_nothing_else(root):
    planted = runpy.run_path(root / "data" / "plant_faults.py")["practice_download"]()
    assert planted == PRACTICE_FILE.read_text(encoding="utf-8")
    with warns_of(ll.DataWarning, "duplicate dates"):
        prices = ll.read_prices(PRACTICE_FILE)
    before = prices.copy()
    assert found(prices) == [
        ("stale run", "2015-02-10", 7),
        ("bad tick", "2016-05-17", 1),
        ("holiday row", "2017-12-25", 1),
        ("duplicate date", "2019-03-14", 2),
        ("likely split", "2020-08-31", 1),
    ]
    assert prices.equals(before)


def test_gaps_zeros_weekends_and_longer_ticks(index):
    index["2019-02-05"], index["2019-03-05"] = 0, np.nan
    index["2019-05-07":"2019-05-08"] *= 1.3
    index[pd.Timestamp("2019-06-08")] = index["2019-06-07"]
    index = index.sort_index()
    index["2020-10-01":] *= 10
    assert found(index.drop(index.loc["2019-08"].index)) == [
        ("non-positive price", "2019-02-05", 1),
        ("missing price", "2019-03-05", 1),
        ("bad tick", "2019-05-07", 2),
        ("holiday row", "2019-06-08", 1),
        ("gap", "2019-07-31", 34),
        ("likely split", "2020-10-01", 1),
    ]


def test_markets_that_never_close_and_weekly_prices_are_clean(index):
    assert found(index.set_axis(pd.date_range("2019-01-01", periods=len(index)))) == []
    assert found(index.resample("W").last()) == []


def test_three_for_two_is_named_and_no_real_fall_is_taken_for_it(index):
    index["2019-07-01":] /= 1.5
    assert '{"2019-07-01": 3 / 2}' in ll.check_prices(index)["repair"].item()
    assert ll.clean_prices(index).equals(index)
    assert not ll.check_prices(ll.load("stocks"))["detail"].str.contains("3 for 2").any()
