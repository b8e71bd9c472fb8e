"""Rolling forecasts of several days' sum."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from topics import warns_of

import lessonlib as ll

MODELS = {
    "historical": ll.Historical(),
    "normal": ll.Normal(),
    "ewma": ll.EWMA(),
    "gjr": ll.GJR(ar=1, errors="t"),
    "gev": ll.GEV("month"),
    "filtered": ll.Filtered(ll.GJR(), ll.GPD()),
}


class OneDay:
    def fit(self, returns):
        self.sigma = self.volatility = float(returns.std())
        return self

    def value_at_risk(self, level):
        return self.sigma * stats.norm.ppf(level)


class RootOfTime(OneDay):
    def value_at_risk(self, level, horizon=1):
        return math.sqrt(horizon) * super().value_at_risk(level)


class Simulates(OneDay):
    def simulate(self, days, rng, paths):
        return pd.DataFrame(rng.normal(0, self.sigma, (days, paths)))


@pytest.fixture(scope="module")
def returns(sp500):
    return sp500.loc["2003":].iloc[:1067]


@pytest.fixture(scope="module")
def risk(sp500):
    return ll.rolling_risk(sp500, ll.Normal(), 0.95, refit_every=250, horizon=10)


def test_a_row_is_a_whole_period_dated_by_its_first_day(returns):
    risk = ll.rolling_risk(returns, ll.Normal(), horizon=10)
    assert risk.index.equals(returns.index[1000:1060:10])
    assert list(risk) == ["return", "var", "es", "fit_failed"]
    for row, start in enumerate(range(1000, 1060, 10)):
        past = returns.iloc[start - 1000 : start]
        total = stats.norm(10 * past.mean(), math.sqrt(10) * past.std())
        assert risk["return"].iloc[row] == pytest.approx(returns.iloc[start : start + 10].sum())
        assert risk["var"].iloc[row] == pytest.approx(-total.ppf(0.01))


@pytest.mark.parametrize("refit_every", [1, 25])
@pytest.mark.parametrize("name", MODELS)
def test_no_forecast_sees_its_own_period_or_the_units(returns, name, refit_every):
    changed = returns.copy()
    changed.iloc[1040:] = 3 * changed.iloc[1040:] - 0.03
    before, after, percent = (
        ll.rolling_risk(each, MODELS[name], refit_every=refit_every, horizon=20, draws=2000)
        for each in (returns, changed, 100 * returns)
    )
    pd.testing.assert_frame_equal(before[["var", "es"]], after[["var", "es"]], check_exact=True)
    np.testing.assert_allclose(percent[["var", "es"]], 100 * before[["var", "es"]], rtol=1e-3)


def test_refits_are_counted_in_days(returns):
    risk = ll.rolling_risk(returns, ll.Normal(), refit_every=25, horizon=10)
    assert (risk["var"].diff() != 0).tolist() == [True, False, False] * 2


def test_an_autoregression_has_its_known_sum():
    shocks = np.random.default_rng(0).standard_normal(1005)
    x = pd.Series(shocks).ewm(alpha=0.5).mean()
    fit = ll.ARMA(ar=1).fit(x.iloc[:1000])
    ahead, phi = fit.forecast(5), fit.params["ar1"]
    spread = ahead["volatility"].iloc[0] * np.linalg.norm(np.cumsum(phi ** np.arange(5)))
    row = ll.rolling_risk(x, ll.ARMA(ar=1), horizon=5, volatility=True).iloc[0]
    assert row["var"] == pytest.approx(-stats.norm.ppf(0.01, ahead["mean"].sum(), spread), 0.03)
    assert row["volatility"] == pytest.approx(spread, 0.01)


def test_a_students_class_answers_by_formula_or_by_simulation(returns):
    formula, simulated = (
        ll.rolling_risk(returns, model, horizon=9)["var"] for model in (RootOfTime(), Simulates())
    )
    daily = ll.rolling_risk(returns, OneDay(), volatility=True).loc[formula.index]
    np.testing.assert_allclose(formula, 3 * daily["var"])
    np.testing.assert_allclose(simulated, 3 * stats.norm.ppf(0.99) * daily["volatility"], 0.03)
    with pytest.raises(ValueError, match=r"OneDay forecasts one day only.*simulate"):
        ll.rolling_risk(returns, OneDay(), horizon=9)


@pytest.mark.parametrize(("horizon", "cause"), [(0, "horizon"), (2.5, "horizon"), (68, "of 68")])
def test_bad_horizons(returns, horizon, cause):
    with pytest.raises(ValueError, match=cause):
        ll.rolling_risk(returns, ll.Normal(), horizon=horizon)


def test_a_backtest_counts_periods(risk):
    year = risk.loc["2008"]
    result = ll.backtest(year["return"], year["var"], es=year["es"])
    assert result.exceptions == (year["return"] < -year["var"]).sum()
    assert "25 periods of 10 days" in repr(result.summary()) and result.level == 0.95


def test_a_ten_day_var_is_not_judged_on_daily_returns(sp500, risk):
    for daily in (sp500, sp500.loc[risk.index], sp500.loc[risk.index].to_numpy()):
        with pytest.raises(ValueError, match="needs 10-day returns"):
            ll.backtest(daily, risk["var"])
    own = sp500.rolling(10).sum().shift(-9).loc[risk.index]
    own.attrs["horizon"] = 10
    assert ll.backtest(own, risk["var"]).hits.equals(ll.backtest(risk["return"], risk["var"]).hits)


def test_a_daily_var_must_be_scaled_up_for_ten_day_returns(sp500, risk):
    daily = ll.rolling_risk(sp500, ll.Normal(), 0.95, refit_every=250)["var"].loc[risk.index]
    assert ll.backtest(risk["return"], math.sqrt(10) * daily).horizon == 10
    with warns_of(ll.DataWarning, "conflicting horizons"):
        ll.backtest(risk["return"], daily)


def test_the_true_model_passes_the_ten_day_scoreboard():
    returns = pd.Series(np.random.default_rng(0).standard_normal(6000))
    models = {"normal": ll.Normal(), "historical": ll.Historical()}
    board = ll.scoreboard(returns, models, 0.9, 2000, 500, horizon=10, draws=1000)
    assert board["expected"].tolist() == [40, 40] and set(board["verdict"]) == {"passes"}
    assert board["mean VaR"].tolist() == pytest.approx([stats.norm.ppf(0.9) * 10**0.5] * 2, 0.1)


def test_paths_of_ones_own_may_be_an_array_of_the_right_shape():
    class Paths(OneDay):
        def simulate(self, days, rng, paths):
            return self.turn(rng.normal(0, self.sigma, (days, paths)))

    fit = Paths().fit(pd.Series([-1.0, 0.0, 1.0]))
    fit.turn = np.asarray
    assert ll.monte_carlo_risk(fit, horizon=4).var == pytest.approx(2 * 2.326, rel=0.02)
    fit.turn = np.transpose
    with pytest.raises(ValueError, match="a row a day"):
        ll.monte_carlo_risk(fit)
