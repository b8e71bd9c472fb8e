import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.api import WLS, add_constant
from topics import warns_of

import lessonlib as ll


@pytest.fixture(scope="module")
def truth():
    """Returns, and the volatility that made them."""
    rng, days = np.random.default_rng(0), pd.bdate_range("2000", periods=5000)
    sigma = pd.Series(np.exp(0.5 * np.sin(np.arange(5000) / 40)), days)
    return sigma * rng.standard_normal(5000), sigma


@pytest.mark.parametrize("unit", [1, 0.01])
def test_qlike_is_the_normal_likelihood_and_the_truth_wins(truth, unit):
    returns, sigma = (unit * each for each in truth)
    loss = ll.qlike(returns, sigma.iloc[::-1])
    np.testing.assert_allclose(loss, -2 * stats.norm.logpdf(returns, 0, sigma) - np.log(2 * np.pi))
    for wrong in (0.85 * sigma, 1.15 * sigma, returns.std()):
        assert ll.diebold_mariano(ll.qlike(returns, wrong), loss).statistic > 3


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("unit", [1, 0.01])
def test_mincer_zarnowitz_is_statsmodels_regression(truth, unit, weighted):
    returns, sigma = (unit * each for each in truth)
    model = WLS(returns**2, add_constant(sigma**2), sigma ** (-4.0 * weighted))
    peer = model.fit(cov_type="HAC", cov_kwds={"maxlags": 17})
    wald = peer.wald_test((np.eye(2), [0, 1]), scalar=True)
    ours = ll.mincer_zarnowitz(returns, sigma, weighted=weighted)
    assert (ours.intercept, ours.slope) == pytest.approx(peer.params.tolist())
    assert (ours.intercept_error, ours.slope_error) == pytest.approx(peer.bse.tolist())
    assert (ours.statistic, ours.pvalue) == pytest.approx((wald.statistic, wald.pvalue))
    assert weighted or ours.r_squared == pytest.approx(peer.rsquared)
    biased = ll.mincer_zarnowitz(returns, 1.2 * sigma, weighted=weighted)
    assert biased.slope == pytest.approx(1 / 1.44, abs=0.07) and biased.pvalue < 0.01 < ours.pvalue


@pytest.mark.parametrize("model", [ll.GARCH(), ll.Filtered(ll.GARCH(), ll.Historical())])
def test_rolling_volatility_is_the_fits_own_forecast(sp500, model):
    risk = ll.rolling_risk(sp500.iloc[:1001], model, volatility=True)
    ahead = ll.GARCH().fit(sp500.iloc[:1000]).forecast(1)
    assert risk["volatility"].item() == pytest.approx(ahead["volatility"].item())


@pytest.mark.parametrize("judge", [ll.qlike, ll.mincer_zarnowitz])
def test_slips_are_named(truth, judge):
    returns, sigma = truth
    with pytest.raises(ValueError, match="returns come first"):
        judge(sigma, returns)
    with pytest.raises(ValueError, match="dates do not match"):
        judge(returns, sigma.iloc[1:])
    with warns_of(ll.DataWarning, "mixed units"):
        judge(returns / 100, (sigma / 100) ** 2)
    with warns_of(ll.DataWarning, "not a volatility"):
        judge(returns, 2.33 * sigma.rename("var"))


def test_a_regression_needs_a_forecast_that_moves_and_has_not_seen_the_day(truth):
    with pytest.raises(ValueError, match="constant"):
        ll.mincer_zarnowitz(truth[0], 1.0)
    with pytest.raises(ValueError, match="seen them"):
        ll.mincer_zarnowitz(truth[0], truth[0].abs())
