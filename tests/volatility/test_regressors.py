"""Regressors and the risk premium, in every equation: the likelihood, the dates, no look-ahead."""

import math
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from topics import warns_of

import lessonlib as ll
from lessonlib.volatility.likelihood import Likelihood

DATES = pd.bdate_range("2001-01-01", periods=4000)
X = pd.DataFrame({"x": np.random.default_rng(0).uniform(size=len(DATES))}, DATES)
BOTH = {"mean_regressors": X, "variance_regressors": X}
TRUTH = {"mu": -0.2, "mean:x": 0.5, "omega": 0.3, "alpha1": 0.15, "beta1": 0.7, "variance:x": -0.25}
RETURNS = ll.GARCH(**BOTH).simulate(TRUTH, 600, rng=0)
VALUES = TRUTH | {"ar1": 0.3, "ma2": 0.2, "risk_premium": 0.1, "gamma1": 0.05, "delta": 1.5}
VALUES |= {"alpha2": 0.03, "gamma2": 0.02, "beta2": 0.05, "alpha": 0.15, "beta": 0.7}
VALUES |= {"nu": 4.5, "skew": -0.3, "variance:x": 0.2}


def own_rule(variance, shock, omega, alpha, beta):
    return omega + alpha * shock**2 + beta * variance


# A partial is not compiled, which for so few days is quicker.
OWN = partial(ll.CustomVariance, partial(own_rule), {"omega": 0.1, "alpha": 0.1, "beta": 0.8})
# Each equation's volatility from its state, and its next state.
EQUATIONS = {
    ll.GARCH: (math.sqrt, lambda s, e: 0.3 + 0.15 * e**2 + 0.7 * s),
    OWN: (math.sqrt, lambda s, e: 0.3 + 0.15 * e**2 + 0.7 * s),
    ll.IGARCH: (math.sqrt, lambda s, e: 0.3 + 0.15 * e**2 + 0.85 * s),
    ll.EWMA: (math.sqrt, lambda s, e: 0.06 * e**2 + 0.94 * s),
    ll.ARMA: (math.sqrt, lambda s, e: 0.3),
    ll.TGARCH: (float, lambda s, e: 0.3 + (0.15 + 0.05 * (e < 0)) * abs(e) + 0.7 * s),
    ll.APARCH: (
        lambda s: s ** (1 / 1.5),
        lambda s, e: 0.3 + 0.15 * (abs(e) - 0.05 * e) ** 1.5 + 0.7 * s,
    ),
    ll.EGARCH: (
        lambda s: math.exp(s / 2),
        lambda s, e: (
            0.3
            + (0.15 * abs(e) + 0.05 * e) / math.exp(s / 2)
            - 0.15 * math.sqrt(2 / math.pi)
            + 0.7 * s
        ),
    ),
}


def fixed(model, returns=RETURNS):
    return model.fix(returns, {name: VALUES[name] for name in model._layers.names})


@pytest.mark.parametrize(("in_mean", "power", "lag"), [("volatility", 1, 1), ("variance", 2, 0)])
@pytest.mark.parametrize("kind", EQUATIONS)
def test_the_likelihood_is_that_of_a_plain_loop(kind, in_mean, power, lag):
    model = kind(constant=True, ar=1, ma=[2], in_mean=in_mean, regressor_lag=lag, **BOTH)
    returns, x = RETURNS[5:200], X["x"].shift(lag)[5:].tolist()
    fit, (volatility_of, rule) = fixed(model, returns), EQUATIONS[kind]
    first = fit.volatility.iloc[0]
    state = {ll.TGARCH: first, ll.APARCH: first**1.5, ll.EGARCH: 2 * math.log(first)}
    state, u, e, loglik = state.get(kind, first**2), 0.0, [0.0, 0.0], 0.0
    for t, value in enumerate([*returns, None]):
        sigma = volatility_of(state)
        level = -0.2 + 0.5 * x[t] + 0.1 * sigma**power
        mean = level + 0.3 * u + 0.2 * e[-2]
        if value is not None:
            u, e = value - level, [*e, value - mean]
            loglik -= math.log(sigma * math.sqrt(2 * math.pi)) + (e[-1] / sigma) ** 2 / 2
            state = rule(state, e[-1]) + 0.2 * x[t + 1]
    assert fit.loglik == pytest.approx(loglik, abs=1e-8)
    assert fit.value_at_risk(0.99) == pytest.approx(2.3263478740 * sigma - mean)
    np.testing.assert_allclose(fit.forecast(1).iloc[0], [mean, sigma])


@pytest.mark.parametrize("errors", ["ged", "skew-t"])
@pytest.mark.parametrize(
    "kind", [*EQUATIONS, partial(ll.APARCH, 2, 2), partial(ll.IGARCH, 2, 2), partial(ll.GJR, 2, 0)]
)
def test_the_chain_rule_agrees_with_differences(kind, errors):
    point = fixed(kind(errors=errors, ar=1, ma=[2], **BOTH), RETURNS[:100])._point
    differences = Likelihood(point.layers, point.params, point.returns)._differences
    np.testing.assert_allclose(point.scores(), differences[:-1].T, rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(point.gradient, point.scores().sum(axis=1), rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(point.persistence_gradient(), differences[-1], atol=1e-4)


@pytest.mark.parametrize("in_mean", ["volatility", "variance"])
@pytest.mark.parametrize(
    "kind", [partial(ll.GARCH, 2, 2), ll.TGARCH, ll.EGARCH, partial(ll.APARCH, 2, 2)]
)
def test_forecasts_are_the_moments_of_simulations(kind, in_mean):
    steps = 10 * X.round()
    model = kind(
        ar=1, in_mean=in_mean, mean_regressors=X, variance_regressors=steps / 3, regressor_lag=0
    )
    fit = fixed(model)
    paths, forecast = fit.simulate(6, rng=0, paths=50_000), fit.forecast(6)
    assert (abs(paths.mean(axis=1) - forecast["mean"]) < 4 * paths.std(axis=1) / 50_000**0.5).all()
    fit = fixed(kind(variance_regressors=steps, regressor_lag=0))
    spread = fit.simulate(6, rng=0, paths=50_000).std(axis=1)
    np.testing.assert_allclose(spread, fit.forecast(6)["volatility"], rtol=0.02)


@pytest.mark.parametrize("kind", [ll.GARCH, ll.TGARCH, ll.EGARCH, ll.APARCH])
def test_a_steady_regressor_is_part_of_omega(kind):
    fit = fixed(kind(variance_regressors=0 * X + 2))
    same = kind().fix(RETURNS, {**fit.params.drop("variance:x"), "omega": 0.3 + 0.2 * 2})
    assert fit.loglik == pytest.approx(same.loglik)
    np.testing.assert_allclose(fit.news_impact(), same.news_impact())
    assert fit.long_run_variance == pytest.approx(same.long_run_variance, rel=1e-6)


def test_a_negative_coefficient_is_recovered():
    model = ll.GARCH(**BOTH)
    fit = model.fit(model.simulate(TRUTH, 4000, rng=2))
    assert fit.converged and fit.params["variance:x"] < -2 * fit.std_errors()["variance:x"]
    assert np.abs((fit.params - pd.Series(TRUTH)) / fit.std_errors()).max() < 3
    with pytest.raises(ValueError, match="regressors give a variance that is negative on 2001"):
        model.fix(RETURNS, TRUTH | {"variance:x": -2})


def test_with_a_constant_variance_it_is_least_squares():
    slope, intercept = np.polyfit(X["x"][:599], RETURNS[1:], 1)
    fit = ll.ARMA(mean_regressors=X["x"]).fit(RETURNS[1:])
    np.testing.assert_allclose(fit.params[:2], [intercept, slope], rtol=1e-6)


@pytest.mark.parametrize("kind", [ll.GARCH, ll.EGARCH, ll.APARCH, OWN])
def test_units_and_the_regressors_zero_do_not_matter(kind):
    other = 1e6 * X + (0 if kind is OWN else 3e8)
    fit = kind(**BOTH).fit(RETURNS)
    scaled = kind(mean_regressors=other, variance_regressors=other).fit(RETURNS / 100)
    assert 100 * scaled.value_at_risk() == pytest.approx(fit.value_at_risk(), rel=1e-4)
    assert 1e8 * scaled.params["mean:x"] == pytest.approx(fit.params["mean:x"], rel=1e-4)
    errors = [each.std_errors()["mean:x"] for each in (fit, scaled)]
    assert 1e8 * errors[1] == pytest.approx(errors[0], rel=1e-3)
    again = scaled.refit(RETURNS / 100).apply(RETURNS / 100)
    assert again.loglik == pytest.approx(scaled.loglik, abs=1e-3)


@pytest.mark.parametrize("lag", [0, 1, 2])
@pytest.mark.parametrize(
    "wrap",
    [
        lambda model: model,
        lambda model: ll.Filtered(model, ll.Historical()),
        lambda model: ll.Portfolio([0.5, 0.5], model, ll.Vine(family="gaussian"), draws=1024),
    ],
)
def test_later_rows_change_no_earlier_forecast(wrap, lag):
    changed, risks = X.copy(), []
    changed.iloc[593:] = 1 - changed.iloc[593:]
    for table in (X, changed):
        model = wrap(ll.GARCH(mean_regressors=table, variance_regressors=table, regressor_lag=lag))
        pair = pd.DataFrame({"a": RETURNS, "b": RETURNS.to_numpy()[::-1]})
        data = pair if isinstance(model, ll.Portfolio) else RETURNS
        risks.append(ll.rolling_risk(data / 100, model, window=590, refit_every=2)["var"])
    assert (risks[0] != risks[1]).idxmax() == DATES[593 + lag]


def test_rows_after_the_sample_are_not_used_at_lag_1():
    whole, cut = (fixed(ll.GARCH(mean_regressors=t, variance_regressors=t)) for t in (X, X[:600]))
    with warns_of(ll.DataWarning, "unknown regressors", days=1):
        pd.testing.assert_frame_equal(whole.forecast(5), cut.forecast(5))
        pd.testing.assert_series_equal(whole.simulate(5, rng=0), cut.simulate(5, rng=0))
        far = whole.forecast(200).iloc[-1]
    assert far["volatility"] ** 2 == pytest.approx(whole.long_run_variance, rel=1e-3)


@pytest.mark.parametrize("table", [X[:600], X.drop(DATES[600:620]), X.where(X.iloc[600] != X)])
def test_lag_0_needs_the_day_that_is_forecast(table):
    fit = ll.GARCH(variance_regressors=table, regressor_lag=0).fit(RETURNS)
    for ask in (fit.value_at_risk, fit.expected_shortfall, fit.forecast, partial(fit.simulate, 1)):
        with pytest.raises(ValueError, match="a row for each day that is forecast"):
            ask()


def test_lag_0_skips_weekends_and_doubts_holidays():
    daily = X.resample("D").asfreq().fillna(9.0)
    plain, weekends = (ll.GARCH(mean_regressors=t, regressor_lag=0) for t in (X, daily))
    assert RETURNS.index[-1].day_name() == "Friday"
    assert fixed(weekends).value_at_risk() == fixed(plain).value_at_risk()
    with pytest.warns(ll.DataWarning, match="days with no return, such as 2001-01-08"):
        fixed(plain, RETURNS.drop(DATES[5])).value_at_risk()


@pytest.mark.parametrize(
    ("table", "returns"),
    [
        (X[::-1], RETURNS),
        (X.resample("D").asfreq(), RETURNS),
        (X.set_axis(DATES.strftime("%d/%m/%Y")), RETURNS),
        (X.astype("Float64").to_period("D"), RETURNS.set_axis(RETURNS.index.date)),
        (X.tz_localize("UTC"), RETURNS.tz_localize("UTC").tz_convert("Asia/Tokyo")),
        (X.reset_index(drop=True), RETURNS.reset_index(drop=True)),
    ],
)
def test_rows_are_matched_by_label(table, returns):
    fit = fixed(ll.GARCH(mean_regressors=table, variance_regressors=table), returns)
    assert fit.loglik == fixed(ll.GARCH(**BOTH)).loglik


@pytest.mark.parametrize("side", BOTH)
@pytest.mark.parametrize(
    ("table", "returns", "message"),
    [
        (X.drop(DATES[7]), RETURNS, "no row on 2001-01-10"),
        (X.diff(), RETURNS, "x is NaN or infinite on 2001-01-01"),
        (pd.concat([X, X[:1]]), RETURNS, "duplicate dates, first 2001-01-01"),
        (pd.concat([X, X], axis=1), RETURNS, "duplicate columns"),
        (X.tz_localize("UTC"), RETURNS, "time zone"),
        (X, RETURNS.to_numpy(), "returns have no dates"),
        (X, RETURNS.reset_index(drop=True), "returns have no dates"),
        (X.reset_index(drop=True), RETURNS, "regressors have no dates"),
        (X.to_numpy(), RETURNS, "must be a DataFrame"),
        (X.assign(day="Monday"), RETURNS, "must hold numbers"),
        (X.assign(c=3), RETURNS, ":c is constant"),
        (X.assign(c=0), RETURNS, ":c is constant"),
        (X.assign(y=2 - 3 * X["x"]), RETURNS, ":y is collinear"),
        (RETURNS.shift(-1).fillna(0) ** 2, RETURNS[1:], "look ahead"),
    ],
)
def test_bad_regressors_are_named(side, table, returns, message):
    with pytest.raises(ValueError, match=message):
        ll.GARCH(**{side: table}).fit(returns)


def test_a_model_is_frozen_comparable_and_can_be_pickled():
    table = X.copy()
    model = ll.IGARCH(variance_regressors=table)
    table.iloc[:] = 0.0
    assert model == ll.IGARCH(variance_regressors=X) != ll.IGARCH(variance_regressors=2 * X)
    assert len({model, ll.IGARCH(variance_regressors=X), ll.IGARCH()}) == 2
    assert repr(model).endswith("standardize=True, variance_regressors=<x>)")
    fit = ll.APARCH(in_mean="volatility", **BOTH).fit(RETURNS)
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.apply(RETURNS[:500]).value_at_risk() == fit.apply(RETURNS[:500]).value_at_risk()


def test_only_the_same_column_is_nested():
    small, large = ll.GARCH(mean_regressors=X).fit(RETURNS), ll.GARCH(**BOTH).fit(RETURNS)
    assert ll.likelihood_ratio(small, large).df == 1
    assert ll.likelihood_ratio(ll.GARCH().fit(RETURNS), large).pvalue < 0.01
    assert sorted(ll.compare([small, large])["parameters"]) == [5, 6]
    with pytest.raises(ValueError, match="not nested"):
        ll.likelihood_ratio(small, ll.GARCH(**BOTH, regressor_lag=2).fit(RETURNS))


def test_the_posterior_is_in_the_regressors_units():
    model = ll.GARCH(mean_regressors=1000 * X + 5000, variance_regressors=X)
    posterior = model.sample(RETURNS, 600, 600, rng=0, chains=1)
    fit, draws = posterior.fit, posterior.draws["mean:x"]
    assert abs(draws.mean() - fit.params["mean:x"]) < draws.std()
    assert draws.std() == pytest.approx(fit.std_errors()["mean:x"], rel=0.4)
    assert posterior.var_draws().median() == pytest.approx(fit.value_at_risk(), rel=0.1)


def test_a_replayed_sample_has_the_samples_own_rows():
    fit = fixed(ll.ARMA(mean_regressors=X, regressor_lag=0))
    np.testing.assert_allclose(fit.replay(np.zeros((600, 1)))[:, 0], -0.2 + 0.5 * X["x"][:600])
