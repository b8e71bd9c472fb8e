import numpy as np
import pytest
from topics import warns_of

import lessonlib as ll

MODELS = [
    ll.GARCH(p=2, q=2, ar=1),
    ll.GJR(errors="skew-normal", ma=[3]),
    ll.TGARCH(errors="skew-normal"),
    ll.TGARCH(p=2),
    ll.EGARCH(errors="alpha-skew-normal"),
    ll.EGARCH(p=2, q=2),
    ll.EWMA(),
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_forecasts_are_the_means_of_simulations(model, sp500):
    fit = model.fit(100 * sp500.loc["2010":"2020-03-20"])
    paths, forecast = fit.simulate(8, rng=0, paths=400_000), fit.forecast(8)
    np.testing.assert_allclose(paths.mean(axis=1), forecast["mean"], atol=0.04)
    np.testing.assert_allclose(paths.std(axis=1), forecast["volatility"], rtol=0.01)
    assert np.mean(-paths.iloc[0] > fit.value_at_risk(0.99)) == pytest.approx(0.01, rel=0.06)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_a_simulation_obeys_the_recursion(model, sp500):
    fit = model.fit(sp500.tail(3000))
    longer = fit.apply(np.append(fit.returns, fit.simulate(50, rng=1)))
    shocks = fit.distribution.rvs((50, 1), rng=1)[:, 0]
    np.testing.assert_allclose(longer.standardized_residuals[-50:], shocks, atol=1e-7)


@pytest.mark.parametrize("model", MODELS[:-1], ids=lambda model: model.name)
def test_forecasts_tend_to_the_long_run_variance(model, sp500):
    fit = model.fit(sp500)
    assert fit.forecast(3000)["volatility"].iloc[-1] ** 2 == pytest.approx(fit.long_run_variance)


def test_persistence_under_skewed_errors_is_not_half_of_gamma(sp500):
    params = {"mu": 0, "omega": 0.1, "alpha1": 0.02, "gamma1": 0.2, "beta1": 0.7, "skew": -5}
    model = ll.GJR(errors="skew-normal")
    fit = model.fix(100 * sp500, params)
    z = fit.distribution.rvs(2_000_000, rng=0)
    assert fit.persistence == pytest.approx(0.72 + 0.2 * np.mean(z**2 * (z < 0)), abs=5e-4)
    assert fit.persistence > 0.835
    assert fit.persistence**fit.half_life == pytest.approx(0.5)
    assert model.simulate(params, 500_000, rng=0).var() == pytest.approx(
        fit.long_run_variance, 0.02
    )


def test_news_impact_by_hand(sp500):
    fit = ll.GJR(constant=False).fit(sp500)
    omega, alpha, gamma, beta = fit.params
    steady = omega + beta * np.mean(sp500**2)
    by_hand = np.sqrt(steady + np.array([alpha + gamma, alpha]) * 0.03**2)
    np.testing.assert_allclose(fit.news_impact([-0.03, 0.03]), by_hand)


def test_ewma_is_pandas_ewm_and_has_no_long_run(sp500):
    fit = ll.EWMA().fit(sp500)
    theirs = np.sqrt((sp500**2).ewm(alpha=0.06, adjust=False).mean().iloc[-1])
    np.testing.assert_allclose(fit.forecast(5)["volatility"], theirs)
    assert fit.half_life == fit.long_run_variance == np.inf


def test_egarch_is_simulated_within_the_limits_that_it_was_fitted_in():
    """Under t errors one path in 100,000 could otherwise explode, and take the ES with it."""
    returns = ll.log_returns(ll.load("stocks")["KO"]).loc[:"2020-03"].tail(1200)
    fit = ll.EGARCH(errors="t", ar=1, ma=1).fit(returns)
    shortfalls = [ll.monte_carlo_risk(fit, rng=seed).es for seed in range(3)]
    assert max(shortfalls) < 1.05 * min(shortfalls)
    assert fit.news_impact([-100]).iloc[0] == pytest.approx(
        np.sqrt(1000 * np.mean(fit.residuals**2))
    )


CALM = {"mu": 0, "omega": 1e-6, "alpha1": 0.1, "beta1": 0.8}


@pytest.mark.parametrize(
    ("model", "changes"),
    [
        (ll.GARCH(), {"alpha1": 0.9, "beta1": 0.9}),
        (ll.EGARCH(), {"omega": 0.1, "gamma1": 0, "beta1": 1.01}),
        (ll.GARCH(ar=1), {"ar1": 1.5}),
    ],
)
def test_a_simulation_that_overflows_is_refused(model, changes):
    with pytest.raises(ValueError, match="overflow"):
        model.simulate(CALM | changes, 3000, rng=0)


def test_chosen_parameters_are_not_taken_for_estimates(sp500):
    returns = sp500.tail(500)
    with warns_of(ll.FitWarning, "unstable mean"):
        assert not ll.GARCH(ma=1).fix(returns, CALM | {"ma1": 1.1}).converged
    with pytest.raises(ValueError, match="must be estimated"):
        ll.likelihood_ratio(ll.GARCH().fix(returns, CALM), ll.GJR().fit(returns))
    with pytest.raises(ValueError, match="dictionary"):
        ll.GARCH().fix(returns, list(CALM.values()))


def test_regressors_in_a_variance_are_not_nested_in_those_of_its_logarithm(sp500):
    squares = {"variance_regressors": sp500**2}
    fits = [kind(**squares).fit(sp500.tail(500)) for kind in (ll.ARMA, ll.EGARCH)]
    with pytest.raises(ValueError, match="not nested"):
        ll.likelihood_ratio(*fits)
