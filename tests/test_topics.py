"""A warning's topic and figures are data: they survive every relay, and the words do not matter."""

import ast
import copy
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from topics import warns_of

import lessonlib as ll
from lessonlib.validation.notes import warn_of_data

STOCKS = ll.load("stocks").loc["2016":"2017", ["KO", "XOM"]]
RETURNS = ll.log_returns(STOCKS)
STALE = RETURNS.assign(KO=RETURNS["KO"].mask(RETURNS.index >= RETURNS.index[-15], 0))


class Complaining:
    def __init__(self, complain):
        self.complain = complain

    def fit(self, returns):
        self.complain(returns.index[-1])
        return ll.Normal().fit(returns)


def rolled(complain):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ll.rolling_risk(RETURNS["XOM"], Complaining(complain), window=450)
    return [each.message for each in caught]


@pytest.mark.parametrize("kind", [ll.DataWarning, ll.FitWarning])
def test_a_plain_warning_has_no_topic(kind):
    assert (str(kind("odd")), kind("odd").topic, kind("odd").figures) == ("odd", "", {})
    assert (kind().topic, kind().figures) == ("", {})


def test_a_warning_points_at_the_caller_and_can_be_copied():
    with warns_of(ll.DataWarning, "stale prices", days=15, first=RETURNS.index[-15]) as caught:
        ll.Filtered(ll.EWMA(), ll.Normal()).fit(STALE["KO"])
    assert {each.filename for each in caught} == {__file__}
    one = caught[0].message
    for other in (pickle.loads(pickle.dumps(one)), copy.deepcopy(one)):
        assert (type(other), str(other)) == (type(one), str(one))
        assert (other.topic, other.figures) == (one.topic, one.figures)


def test_a_portfolio_adds_the_asset_to_the_figures():
    with warns_of(ll.DataWarning, "stale prices", part="KO", days=15):
        ll.Covariance([0.5, 0.5]).fit(STALE)


def test_topics_come_back_from_other_processes():
    with warns_of(ll.DataWarning, "stale prices", days=10) as caught:
        ll.rolling_risk(STALE["KO"], ll.Normal(), window=100, n_jobs=2)
    assert len(caught) == 1


def test_windows_are_merged_by_topic_whatever_the_words():
    (merged,) = rolled(lambda day: warn_of_data(f"Hari {day:%A} aneh.", "odd day", day=day))
    assert (merged.topic, merged.figures) == ("odd day", {"day": RETURNS.index[449]})
    apart = rolled(lambda day: warn_of_data("The same words.", ("even", "odd")[day.day % 2]))
    assert sorted(each.topic for each in apart) == ["even", "odd"]


@pytest.mark.parametrize("kind", [UserWarning, ll.DataWarning])
def test_each_of_a_students_own_warnings_is_given_once(kind):
    def complain(day):
        warnings.warn(f"Day {day.day} is odd. Look.", kind, stacklevel=1)
        warnings.warn("The mean is large. Look.", kind, stacklevel=1)

    first, second = rolled(complain)
    assert "is odd" in str(first) and "mean is large" in str(second) and type(first) is kind


def test_the_package_warns_only_through_the_function_that_takes_a_note():
    callers = {
        path.name
        for path in Path(ll.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "warnings.warn"
    }
    assert callers == {"notes.py"}


def test_a_tables_notes_are_plain_text(tmp_path):
    STOCKS.iloc[np.r_[:50, 49:100]].to_csv(tmp_path / "twice.csv")
    with warns_of(ll.DataWarning, "duplicate dates", count=1, part="twice.csv"):
        prices = ll.read_prices(tmp_path / "twice.csv")
    assert {type(note) for note in ll.clean_prices(prices).attrs["notes"]} == {str}


@pytest.mark.parametrize(
    ("new", "old", "news"), [(2, 1, 1), (3, 2, 1), (5, 2, 1), (1, 2, 1), (1, 10, 1), (4, 1, 1.07)]
)
def test_the_models_and_check_prices_name_the_same_split(new, old, news):
    prices, day = STOCKS["KO"].copy(), pd.Timestamp("2017-06-01")
    prices[day:] *= news * old / new * prices.shift()[day] / prices[day]
    with warns_of(ll.DataWarning, "break", splits={day: (new, old)}):
        ll.Normal().fit(ll.log_returns(prices))
    (found,) = ll.check_prices(prices).itertuples()
    assert (found.finding, found.date) == ("likely split", day)
    assert found.detail.endswith(f"{new} for {old}")
