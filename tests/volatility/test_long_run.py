"""The half-life and the long-run variance, against forecasts, formulas and long simulations."""

import numpy as np
import pytest
from scipy import stats
from topics import warns_of

import lessonlib as ll

RETURNS = ll.load("dem2gbp")
LAGS = {"mu": 0, "omega": 0.02, "alpha1": 0.03, "alpha2": 0.08, "beta1": 0.2, "beta2": 0.6}
TILTS = {"gamma1": 0.04, "gamma2": 0.02}


def days_to_halve(gaps):
    return (len(gaps) - 1) * np.log(0.5) / np.log(gaps[-1] / gaps[0])


@pytest.mark.parametrize(
    "model", [ll.GARCH(8, 0), ll.GARCH(2, 2), ll.GJR(3, 1, "skew-t")], ids=lambda model: model.name
)
def test_the_half_life_is_that_of_the_variance_forecasts(model, sp500):
    fit = model.fit(sp500.loc["2012":"2019"])
    gaps = fit.forecast(120)["volatility"].to_numpy()[80:] ** 2 - fit.long_run_variance
    assert fit.half_life == pytest.approx(days_to_halve(gaps), rel=1e-3)


def test_arch_8_halves_a_gap_in_eight_days(sp500):
    assert ll.GARCH(8, 0).fit(sp500.loc["2012":"2019"]).half_life == pytest.approx(8.0, abs=0.05)


@pytest.mark.parametrize(
    ("kind", "extra", "state"),
    [(ll.TGARCH, {}, abs), (ll.APARCH, {"delta": 1.4}, lambda s: s**1.4), (ll.EGARCH, {}, np.log)],
)
def test_another_equations_half_life_is_that_of_its_own_state(kind, extra, state):
    fit = kind(2, 2).fix(RETURNS, LAGS | TILTS | extra)
    calm, stormy = (fit.distribution.rvs((30, 20_000), rng=0) for _ in range(2))
    stormy[0] = -8
    gaps = np.mean(state(fit.follow(stormy) / stormy) - state(fit.follow(calm) / calm), axis=1)
    assert fit.half_life == pytest.approx(days_to_halve(gaps[17:]), rel=0.02)


def power_one(alpha, orders):
    params = {"mu": 0, "omega": 0.02, "nu": 4}
    for lag in range(1, orders + 1):
        params |= {f"alpha{lag}": alpha / orders, f"gamma{lag}": 0, f"beta{lag}": 0.77 / orders}
    fit = ll.APARCH(orders, orders, "t").fix(RETURNS, params | {"delta": 1})
    return fit, ll.TGARCH(orders, orders, "t").fix(RETURNS, params).long_run_variance


@pytest.mark.parametrize(
    ("alpha", "orders"), [(0.1, 1), (0.2, 1), (0.26, 1), (0.32, 1), (0.1, 2), (0.2, 2), (0.32, 2)]
)
def test_aparch_of_power_1_has_tgarchs_long_run_or_none(alpha, orders):
    fit, exact = power_one(alpha, orders)
    assert fit.persistence < 1 and np.isinf(exact) == (alpha > 0.3)
    assert fit.long_run_variance == pytest.approx(exact, rel=0.002 if orders == 1 else 0.02)


def test_a_simulated_long_run_that_storms_decide_is_doubted():
    fit, exact = power_one(0.28, 2)
    with warns_of(ll.FitWarning, "rough long run"):
        assert exact / 2 < fit.long_run_variance < 2 * exact


def test_aparch_on_the_rupiah_has_no_long_run_variance():
    fit = ll.APARCH(errors="t").fit(100 * ll.log_returns(ll.load("usdidr")).loc["2010":"2019"])
    _, _, alpha, gamma, beta, delta, nu = fit.params
    growth = stats.t(nu, scale=np.sqrt(1 - 2 / nu)).expect(
        lambda z: (alpha * (abs(z) - gamma * z) ** delta + beta) ** (2 / delta)
    )
    assert fit.persistence < 1 < growth and fit.long_run_variance == np.inf


@pytest.mark.parametrize(
    ("model", "extra"),
    [
        (ll.GARCH(2, 2), LAGS),
        (ll.GJR(2, 2, "skew-t"), LAGS | TILTS | {"nu": 8, "skew": -0.3}),
        (ll.TGARCH(2, 2, "ged"), LAGS | TILTS | {"nu": 1.2}),
        (ll.EGARCH(2, 2, "skew-normal"), LAGS | TILTS | {"skew": -2}),
        (ll.APARCH(2, 2), LAGS | TILTS | {"delta": 1.4}),
        *[
            (
                ll.APARCH(errors="t"),
                {"alpha1": 0.05, "gamma1": 0.4, "beta1": 0.8, "nu": 9, "delta": delta},
            )
            for delta in (0.3, 1.4, 3)
        ],
    ],
)
def test_the_long_run_variance_is_that_of_a_long_simulation(model, extra):
    params = {"mu": 0, "omega": 0.02} | extra
    simulated = np.mean(model.simulate(params, 500_000, rng=0) ** 2)
    assert model.fix(RETURNS, params).long_run_variance == pytest.approx(simulated, rel=0.02)


def test_a_long_run_far_from_the_sample_is_doubted():
    truth = {"mu": 0, "omega": 0.01, "alpha1": 0.1, "beta1": 0.899}
    fits = (ll.GARCH().fit(ll.GARCH().simulate(truth, 1000, rng=seed)) for seed in range(200))
    fit = next(fit for fit in fits if 0.9997 < fit.persistence < 0.99999)
    with warns_of(ll.FitWarning, "implausible long run"):
        assert fit.long_run_variance == pytest.approx(fit.params["omega"] / (1 - fit.persistence))
