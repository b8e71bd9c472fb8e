import numpy as np
import pandas as pd
import pytest
from scipy import stats
from topics import warns_of

import lessonlib as ll


def with_exceptions(days, on, level=0.99):
    returns = np.zeros(days)
    returns[list(on)] = -2
    return ll.backtest(returns, np.ones(days), level)


def test_pof_matches_matlabs_example():
    pof = with_exceptions(1043, range(57), 0.95).pof
    assert (pof.statistic, pof.pvalue, pof.df) == pytest.approx((0.46147, 0.49694, 1), abs=1e-5)


@pytest.mark.parametrize(("days", "count"), [(250, 0), (250, 250), (4000, 55), (1_000_000, 10_200)])
def test_pof_is_the_binomial_likelihood_ratio(days, count):
    ratio = stats.binom.logpmf(count, days, count / days) - stats.binom.logpmf(count, days, 0.01)
    assert with_exceptions(days, range(count)).pof.statistic == pytest.approx(2 * ratio)


class TestPairing:
    @pytest.fixture
    def risk(self, sp500):
        return ll.rolling_risk(sp500.iloc[:600], ll.EWMA(), window=100)

    def test_forecasts_are_matched_by_date_not_position(self, risk):
        straight = ll.backtest(risk["return"], risk["var"])
        assert ll.backtest(risk["return"], risk["var"].iloc[::-1]).hits.equals(straight.hits)
        assert ll.backtest(risk["return"].iloc[::-1], risk["var"]).hits.equals(straight.hits)

    def test_a_mismatch_is_reported(self, risk):
        with pytest.raises(ValueError, match=r"1 return\(s\) have no VaR.*1 VaR forecast"):
            ll.backtest(risk["return"].iloc[1:], risk["var"].iloc[:-1])
        with pytest.raises(ValueError, match="500 returns but 499"):
            ll.backtest(risk["return"], risk["var"].to_numpy()[1:])
        with pytest.raises(ValueError, match="NaN"):
            ll.backtest(risk["return"], risk["var"].shift())

    def test_the_wrong_sign_is_an_error(self, risk):
        with pytest.raises(ValueError, match="wrong sign"):
            ll.backtest(risk["return"], -risk["var"])

    @pytest.mark.parametrize("factor", [100, 0.01])
    def test_other_units_are_caught(self, risk, factor):
        with warns_of(ll.DataWarning, "mixed units"):
            ll.backtest(risk["return"], factor * risk["var"])


class Fixed:
    def __init__(self, var):
        self.var = var

    def fit(self, returns):
        return self

    def value_at_risk(self, level):
        return self.var


def test_the_true_var_wins_the_scoreboard():
    returns = pd.Series(np.random.default_rng(0).standard_normal(20_001))
    truth = stats.norm.ppf(0.95)
    models = {"low": Fixed(1.3), "true": Fixed(truth), "high": Fixed(2.0)}
    board = ll.scoreboard(returns, models, level=0.95, window=2, refit_every=250)
    assert board.index[0] == "true"
    assert board.loc["true", "quantile loss"] == pytest.approx(stats.norm.pdf(truth), rel=0.03)
    assert board.loc["low", "exceptions"] == (returns.iloc[2:] < -1.3).sum()


def test_the_true_es_wins_the_joint_loss_and_luck_is_not_a_win():
    class WithES(Fixed):
        def __init__(self, var, es):
            self.var, self.expected_shortfall = var, lambda level: es

    returns = pd.Series(np.random.default_rng(1).standard_normal(20_000))
    var, es = stats.norm.ppf(0.95), stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05
    models = {"low ES": WithES(var, 1.7), "true": WithES(var, es), "none": Fixed(var + 0.005)}
    board = ll.scoreboard(returns, models, level=0.95, window=2, refit_every=250)
    assert board.loc["true", "joint rank"] == 1
    assert board.loc["true", "joint loss"] == pytest.approx(np.log(es), abs=0.02)
    assert board.loc["low ES", "joint DM p-value"] < 0.001
    assert board["DM p-value"].min() > 0.05 and pd.isna(board.loc["none", "joint loss"])


def test_diebold_mariano_has_its_size_on_dependent_losses():
    noise = np.random.default_rng(0).standard_normal((600, 1001))
    pvalues = [ll.diebold_mariano(x[1:] + x[:-1], np.zeros(1000)).pvalue for x in noise]
    assert np.mean(np.array(pvalues) < 0.05) == pytest.approx(0.05, abs=0.025)
