"""Fits that must say they are not to be trusted, and their neighbours that must stay quiet."""

import warnings

import numpy as np
import pandas as pd
import pytest
from topics import warns_of

import lessonlib as ll

pytestmark = pytest.mark.filterwarnings("error::lessonlib.FitWarning")

TRUTH = {"mu": 0, "omega": 0.05, "alpha1": 0.08, "beta1": 0.87, "nu": 5}
LOG_PRICES = ll.GARCH(errors="t").simulate(TRUTH, 1000, rng=1).cumsum()
PRICES = ll.load("stocks")["KO"].loc["2015":"2018"]
RETURNS = ll.log_returns(PRICES)
NOISE = pd.Series(np.random.default_rng(0).normal(size=len(RETURNS)), RETURNS.index)
SIDES = ["mean_regressors", "variance_regressors"]


def in_ticks(tick):
    return np.diff((LOG_PRICES / tick).round()) * tick


@pytest.mark.parametrize(
    "model",
    [
        ll.GARCH(errors="ged"),
        ll.GJR(errors="ged", ar=1),
        ll.EGARCH(errors="ged", constant=False),
        ll.ARMA(errors="ged"),
    ],
    ids=lambda model: model.name,
)
@pytest.mark.parametrize("shift", [0, 0.03])
def test_a_spike_on_coarse_ticks_is_named_and_cannot_win(model, shift):
    returns = in_ticks(0.55) - shift * model.constant
    with warns_of(ll.FitWarning, "tied returns"):
        spiked = model.fit(returns)
    sound = ll.GARCH(errors="t").fit(returns)
    assert not spiked.converged and spiked.aic < sound.aic
    assert ll.compare([spiked, sound]).index[0] == sound.model.name


@pytest.mark.parametrize("errors", ["t", "skew-t", "ged", "skew-normal", "alpha-skew-normal"])
@pytest.mark.parametrize("tick", [0.1, 0.3, 0.4, 0.6])
def test_on_any_tick_a_trusted_var_is_near_that_of_exact_prices(errors, tick):
    model = ll.GARCH(errors=errors)
    with warnings.catch_warnings(action="ignore"):
        fit = model.fit(in_ticks(tick))
    exact = model.fit(np.diff(LOG_PRICES)).value_at_risk(0.99)
    assert fit.converged == (abs(fit.value_at_risk(0.99) / exact - 1) < 0.15)


@pytest.mark.parametrize("errors", ["t", "skew-t", "ged"])
def test_idle_days_too_few_to_be_thin_trading_still_spoil_a_shape(errors):
    idle = np.random.default_rng(0).random(len(LOG_PRICES)) < 0.25
    with warns_of(ll.FitWarning, "tied returns"):
        ll.GARCH(errors=errors).fit(np.diff(LOG_PRICES.mask(idle).ffill().dropna()))


def test_a_lead_that_comes_from_ties_is_named():
    assert (
        ll.compare(
            {name: ll.GARCH(errors=name).fit(np.diff(LOG_PRICES)) for name in ("t", "ged")}
        ).index[0]
        == "t"
    )
    returns = in_ticks(0.34)
    fits = {name: ll.GARCH(errors=name).fit(returns) for name in ("t", "ged")}
    with warns_of(ll.FitWarning, "lead from ties", leader="ged", better="t"):
        ll.compare(fits)


def test_a_rolling_forecast_keeps_the_fit_from_before_the_ticks():
    returns = np.append(np.diff(LOG_PRICES)[:500], in_ticks(0.55)[500:])
    with warns_of(ll.FitWarning, "failed fits"):
        risk = ll.rolling_risk(returns, ll.GARCH(errors="ged"), window=400, refit_every=50)
    truth = ll.GARCH(errors="t").fix(returns, TRUTH)
    ratio = risk["var"] / (truth.volatility[400:] * truth.distribution.value_at_risk(0.99))
    assert risk["fit_failed"].iloc[-1] and ratio.between(0.6, 1.6).all()


@pytest.mark.parametrize(
    ("errors", "draw", "parameter"),
    [
        ("t", lambda rng: rng.standard_cauchy(500), "nu"),
        ("ged", lambda rng: rng.uniform(-1, 1, 500), "nu"),
        ("skew-normal", lambda rng: rng.exponential(size=500) - 1, "skew"),
    ],
)
def test_a_shape_at_a_degenerate_limit_is_named(errors, draw, parameter):
    with warns_of(ll.FitWarning, "shape at limit", parameter=parameter):
        assert not ll.ARMA(errors=errors).fit(draw(np.random.default_rng(0))).converged


def test_a_t_that_becomes_the_normal_is_trusted():
    fit = ll.ARMA(errors="t").fit(np.random.default_rng(0).uniform(-1, 1, 500))
    assert fit.converged and fit.params["nu"] == pytest.approx(500)


LEAKS = {
    "price difference": PRICES.diff(),
    "price": PRICES,
    "noisy copy": RETURNS + RETURNS.std() * NOISE,
    "noisy size": RETURNS.abs() + RETURNS.abs().std() * NOISE / 2,
    "noisy square": RETURNS**2 + (RETURNS**2).std() * NOISE / 4,
    "squared difference": PRICES.diff() ** 2,
    "falls": RETURNS.clip(upper=0) ** 2,
    "sign": RETURNS > 0,
    "wild day": RETURNS.abs() > 0.02,
    "moving volatility": RETURNS.rolling(20, min_periods=1).std().bfill(),
    "tomorrow's return": RETURNS.shift(-1).fillna(0),
}


@pytest.mark.parametrize("name", LEAKS)
@pytest.mark.parametrize(("side", "lag"), [(SIDES[0], 0), (SIDES[1], 1)])
def test_a_regressor_that_looks_ahead_is_named(name, side, lag):
    table = LEAKS[name].astype(float).shift(-lag).ffill().rename("x")
    with warns_of(ll.FitWarning, "look-ahead"):
        assert not ll.EGARCH(**{side: table}, regressor_lag=lag).fit(RETURNS).converged


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("copy", [ll.simple_returns(PRICES), RETURNS.abs() ** 0.5, RETURNS**3])
def test_a_copy_of_the_return_on_another_scale_is_refused(side, copy):
    with pytest.raises(ValueError, match="look ahead"):
        ll.GARCH(**{side: copy}, regressor_lag=0).fit(RETURNS)


@pytest.mark.parametrize("days", [120, 1000])
def test_what_was_known_the_evening_before_raises_no_alarm(days):
    dates = RETURNS.index
    known = {name: leak.astype(float).shift() for name, leak in LEAKS.items()}
    del known["tomorrow's return"]
    known["Monday"] = pd.Series(dates.day_of_week == 0, dates)
    known["weekday"] = pd.Series(dates.day_of_week, dates)
    known["trend"] = pd.Series(np.arange(len(dates)), dates)
    known["one crash"] = RETURNS.tail(days).min() == RETURNS
    for table in known.values():
        model = ll.ARMA(mean_regressors=table, regressor_lag=0)
        assert model.fit(RETURNS.tail(days)).converged


def test_announced_days_may_be_wild():
    announced = np.random.default_rng(1).random(len(NOISE)) < 0.2
    model = ll.GARCH(variance_regressors=pd.Series(announced, NOISE.index), regressor_lag=0)
    fit = model.fit(NOISE * np.where(announced, 3, 1))
    assert fit.converged and fit.params["variance:x"] == pytest.approx(8, rel=0.25)
