"""A rule of one's own, against the built-in equations, arch and known truths."""

import math
import pickle

import numpy as np
import pytest
from arch import arch_model
from topics import warns_of

import lessonlib as ll
from lessonlib.volatility.forecasts import Linear, Simulated

START = {"omega": 0.05, "alpha": 0.1, "beta": 0.85}
BOUNDS = {"omega": (1e-8, 10), "alpha": (0, 1), "beta": (0, 1)}


def garch(variance, shock, omega, alpha, beta):
    return omega + alpha * shock**2 + beta * variance


def gjr(variance, shock, omega, alpha, gamma, beta):
    if shock < 0:
        return omega + (alpha + gamma) * shock**2 + beta * variance
    return omega + alpha * shock**2 + beta * variance


def egarch(variance, shock, omega, alpha, gamma, beta):
    z = shock / math.sqrt(variance)
    news = alpha * (abs(z) - math.sqrt(2 / math.pi)) + gamma * z
    return math.exp(omega + news + beta * math.log(variance))


def aparch(variance, shock, omega, alpha, gamma, beta, delta):
    news = alpha * (abs(shock) - gamma * shock) ** delta
    return (omega + news + beta * variance ** (delta / 2)) ** (2 / delta)


def shifted(variance, shock, omega, alpha, shift, beta):
    return omega + alpha * (shock - shift) ** 2 + beta * variance


GARCH = ll.CustomVariance(garch, START, BOUNDS)
EGARCH = ll.CustomVariance(egarch, {"omega": 0, "alpha": 0.1, "gamma": 0, "beta": 0.95})
APARCH = ll.CustomVariance(
    aparch,
    START | {"gamma": 0.0, "delta": 1.5},
    BOUNDS | {"gamma": (-0.99, 0.99), "delta": (0.3, 4)},
)
SHIFTED = ll.CustomVariance(shifted, START | {"shift": 0.0}, BOUNDS)


@pytest.mark.parametrize("scale", [1, 0.01])
@pytest.mark.parametrize("errors", ["normal", "skew-t"])
def test_gjr_by_hand_is_gjr_in_everything(errors, scale, sp500):
    returns = 100 * scale * sp500.loc[:"1999"]
    own = ll.CustomVariance(gjr, START | {"gamma": 0.0}, BOUNDS, errors, ar=1).fit(returns)
    ours = ll.GJR(errors=errors, ar=1).fit(returns)
    for ask in (
        lambda fit: fit.params,
        lambda fit: fit.std_errors("robust"),
        lambda fit: fit.forecast(20),
        lambda fit: fit.news_impact(),
        lambda fit: fit.simulate(5, rng=0),
        lambda fit: fit.model.simulate(fit.params, 5, rng=0),
        lambda fit: [fit.loglik, fit.persistence, fit.long_run_variance, fit.value_at_risk()],
    ):
        np.testing.assert_allclose(ask(own), ask(ours), rtol=5e-4)


@pytest.mark.parametrize("model", [GARCH, EGARCH, APARCH, SHIFTED], ids=lambda model: model.name)
def test_estimates_are_in_the_units_of_the_returns(model):
    percent = ll.load("dem2gbp")
    fit = model.fit(percent)
    for scale in (0.01, 1e-4, 100):
        scaled = model.fit(scale * percent)
        assert scaled.value_at_risk() / scale == pytest.approx(fit.value_at_risk(), rel=1e-4)
        _, *own = scaled.params
        by_hand = model.rule(scaled.volatility.iloc[-2] ** 2, scaled.residuals.iloc[-2], *own)
        assert scaled.volatility.iloc[-1] ** 2 == pytest.approx(by_hand)
        errors = [each.std_errors()["beta"] for each in (scaled, fit)]
        assert errors[0] == pytest.approx(errors[1], rel=1e-3)


def test_rules_that_are_not_linear_agree_with_other_code(sp500):
    own, ours = EGARCH.fit(sp500), ll.EGARCH().fit(sp500)
    np.testing.assert_allclose(own.params, ours.params, rtol=2e-3)
    np.testing.assert_allclose(own.std_errors(), ours.std_errors(), rtol=0.02)
    np.testing.assert_allclose(own.forecast(30), ours.forecast(30), rtol=0.01)
    assert own.long_run_variance == pytest.approx(ours.long_run_variance, rel=0.02)
    theirs = arch_model(100 * sp500, vol="APARCH", o=1).fit(disp="off")
    np.testing.assert_allclose(APARCH.fit(100 * sp500).params, theirs.params, rtol=0.02)


@pytest.mark.parametrize("model", [ll.GJR(errors="t"), ll.TGARCH(p=2), ll.EGARCH(q=2), GARCH])
def test_each_closed_form_agrees_with_the_default(model, sp500):
    fit = model.fit(sp500.loc[:"2008-10"])
    closed, point = fit._forecaster(), fit._point
    default = Simulated(point.layers.variance, point.path.x, point.errors)
    assert type(closed) is not Simulated
    pending = point.path.states[fit.nobs :]
    np.testing.assert_allclose(default.forecast(pending, 10), closed.forecast(pending, 10), 0.01)


def test_a_rule_that_only_looks_linear_is_simulated():
    fit = SHIFTED.fix(ll.load("dem2gbp"), {"mu": 0, **START, "shift": 0.5})
    assert not isinstance(fit._forecaster(), Linear)
    assert fit.long_run_variance == pytest.approx((0.05 + 0.1 * 0.5**2) / 0.05, rel=0.01)


def test_a_rule_with_a_number_in_units_runs_on_the_returns_as_they_are():
    def jump(variance, shock, omega, extra, beta):
        return omega + extra * (shock < -3) + beta * variance

    model = ll.CustomVariance(jump, {"omega": 1, "extra": 1, "beta": 0.5}, {"beta": (0, 0.99)})
    truth = {"mu": 0, "omega": 0.8, "extra": 3.0, "beta": 0.7}
    fit = model.fit(model.simulate(truth, 8000, rng=0))
    assert np.abs((fit.params - list(truth.values())) / fit.std_errors()).max() < 3


def test_a_start_that_explodes_is_named():
    model = ll.CustomVariance(lambda variance, shock, a: 1 + a * variance**2, {"a": 2.0})
    with pytest.raises(ValueError, match="overflows"):
        model.fit(ll.load("dem2gbp"))


def test_a_threshold_that_the_search_cannot_move_is_named():
    def jump(variance, shock, omega, level):
        return omega + 0.2 * shock**2 * (shock < level) + 0.8 * variance

    with warns_of(ll.FitWarning, "idle parameter", parameter="level"):
        ll.CustomVariance(jump, {"omega": 0.1, "level": -1}).fit(ll.load("dem2gbp"))


def test_a_rule_that_numba_cannot_compile_still_runs():
    def square(shock):
        return sum([shock]) ** 2

    def slow(variance, shock, omega, alpha, beta):
        return omega + alpha * square(shock) + beta * variance

    returns = ll.load("dem2gbp").head(400)
    fit = ll.CustomVariance(slow, START, BOUNDS).fit(returns)
    np.testing.assert_allclose(fit.params, ll.GARCH().fit(returns).params, rtol=1e-4)


def test_a_changed_outside_value_is_seen():
    def with_decay(decay):
        def rule(variance, shock, omega):
            return omega + (1 - decay) * shock**2 + decay * variance

        return ll.CustomVariance(rule, {"omega": 0.0}, constant=False)

    returns = ll.load("dem2gbp")
    for decay in (0.9, 0.97):
        own = with_decay(decay).fix(returns, {"omega": 0})
        np.testing.assert_allclose(own.volatility, ll.EWMA(decay).fit(returns).volatility)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda variance, shock, a: a * shock + 0.5 * variance, "negative"),
        (lambda variance, shock, a: a * math.sqrt(shock) + variance, "NaN"),
        (lambda variance, shock, a: a * math.sqrt(float(str(shock))), "NaN"),
    ],
)
def test_an_impossible_variance_is_named(rule, message, sp500):
    model, params = ll.CustomVariance(rule, {"a": 1.0}), {"mu": 0, "a": 1}
    for attempt in (model.fit, lambda r: model.fix(r, params), lambda _: model.simulate(params, 9)):
        with pytest.raises(ValueError, match=f"variance that is {message}"):
            attempt(sp500.tail(200))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((garch, {"omega": 0.1}), "must name them all"),
        ((garch, START, {"gamma": (0, 1)}), "bounds no others"),
        ((garch, START, {"beta": (0, 0.5)}), "within its bounds"),
        ((garch, START, {"beta": 1}), "a pair"),
        ((lambda shock, variance, a: a, {"a": 1}), "the variance, then the shock"),
        ((lambda variance, shock, a: shock ^ 2, {"a": 1}), "powers with"),
        ((lambda variance, shock, a: None, {"a": 1}), "return a number"),
        ((START, garch), "needs a function"),
        ((lambda variance, shock, mu: mu, {"mu": 1}), "use the name mu"),
    ],
)
def test_a_wrong_description_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        ll.CustomVariance(*arguments)


def test_it_rolls_samples_filters_and_pickles_like_garch():
    returns = ll.load("dem2gbp").head(1010)
    own, ours = (ll.rolling_risk(returns, m, refit_every=5) for m in (GARCH, ll.GARCH()))
    np.testing.assert_allclose(own["var"], ours["var"], rtol=1e-3)
    own, ours = (m.sample(returns, 1500, rng=0).draws for m in (GARCH, ll.GARCH()))
    assert (np.abs(own.mean().to_numpy() - ours.mean()) < 0.3 * ours.std()).all()
    own, ours = (ll.Filtered(m, ll.GPD()).fit(returns) for m in (GARCH, ll.GARCH()))
    copied = pickle.loads(pickle.dumps(own))
    assert copied.apply(returns).value_at_risk() == pytest.approx(ours.value_at_risk(), rel=1e-4)
    assert ll.likelihood_ratio(ours.volatility_fit, SHIFTED.fit(returns)).df == 1


# What a notebook holds, the weight that its rule reads, and a later cell that changes it.
OUTSIDE = {
    "global": ("w = 0.9", "w", "w = 0.97"),
    "long array": ("w = np.full(5000, 0.9)", "w[2500]", "w[2500] = 0.97"),
    "dictionary": ("w = {'a': 0.9}", "w['a']", "w['a'] = 0.97"),
    "helper": ("def f(): return 0.9", "f()", "def f(): return 0.97"),
    "helper's global": ("w = 0.9\ndef f(): return w", "f()", "w = 0.97"),
    "inner function": ("w = 0.9", "(lambda: w)()", "w = 0.97"),
    "class": ("class C: w = 0.9", "C.w", "C.w = 0.97"),
    "object": ("class C: pass\nc = C(); c.w = 0.9", "c.w", "c.w = 0.97"),
    "module": ("m = type(np)('mine'); m.w = 0.9", "m.w", "m.w = 0.97"),
    "closure": (
        "def make(w): return lambda: w\nf = make(0.9)",
        "f()",
        "f.__closure__[0].cell_contents = 0.97",
    ),
}


@pytest.mark.parametrize("case", OUTSIDE)
def test_a_new_fit_sees_a_change_outside_the_rule_and_an_old_fit_does_not(case, monkeypatch):
    if case not in ("global", "long array"):  # each compilation takes seconds
        monkeypatch.setattr("lessonlib.volatility.compiled.HAS_NUMBA", False)
    before, weight, change = OUTSIDE[case]
    notebook, returns = {"__name__": "__main__", "np": np}, ll.load("dem2gbp").head(200)
    rule = f"def rule(v, e, omega): return omega + (1 - {weight}) * e**2 + {weight} * v"
    exec(f"{before}\n{rule}", notebook)
    model = ll.CustomVariance(notebook["rule"], {"omega": 0.0}, constant=False)
    old = model.fix(returns, {"omega": 0})
    exec(change, notebook)
    new = model.fix(returns, {"omega": 0})
    for fit, decay in ((new, 0.97), (old, 0.9)):
        ewma = ll.EWMA(decay).fit(returns)
        np.testing.assert_allclose(fit.apply(returns).volatility, ewma.volatility)
        np.testing.assert_allclose(fit.simulate(5, rng=0), ewma.simulate(5, rng=0))
    sent = pickle.loads(pickle.dumps(old._point.variance)).rule
    assert sent(1.0, 0.0, 0.0) == pytest.approx(0.9)


@pytest.mark.parametrize("errors", ["normal", "t"])
@pytest.mark.parametrize("name", ["sp500", "eurusd"])
@pytest.mark.parametrize(
    ("unit", "omega", "bounds"),
    [
        (1, 2e-6, (1e-12, 1e-3)),
        (1, 1e-5, (1e-9, 1e-4)),
        (1, 1e-6, (0, 1)),
        (1e4, 200, (1, 1e4)),
    ],
)
def test_starts_and_bounds_may_be_in_the_units_of_the_returns(errors, name, unit, omega, bounds):
    returns = unit * ll.log_returns(ll.load(name)).loc["2012":"2019"]
    model = ll.CustomVariance(garch, START | {"omega": omega}, BOUNDS | {"omega": bounds}, errors)
    own, ours = model.fit(returns), ll.GARCH(errors=errors).fit(returns)
    assert own.converged and own.loglik > ours.loglik - 1e-4
    if not ours.notes:  # only ours is held to a persistence below 1
        assert not own.notes
        np.testing.assert_allclose(own.params, ours.params, rtol=2e-3)
        np.testing.assert_allclose(own.std_errors(), ours.std_errors(), rtol=0.01)


def test_a_bound_whose_units_are_in_doubt_is_named_when_it_holds():
    model = ll.CustomVariance(garch, START | {"omega": 0.005}, BOUNDS | {"omega": (0, 0.015)})
    with warns_of(ll.FitWarning, "bound in other units", parameter="omega"):
        assert not model.fit(ll.load("dem2gbp")).converged
