import numpy as np
import pytest
import sympy as sp
from scipy import stats

import lessonlib as ll

MODEL = ll.GARCH(constant=False)


def fixed(omega, alpha, beta, returns=(1, -1, 1, -1)):
    return MODEL.fix(list(returns), {"omega": omega, "alpha1": alpha, "beta1": beta})


def test_two_updates(versions):
    for n in versions:
        # A long run of this shock holds the variance at 1 until Monday.
        steady = np.sqrt((1 - n.omega - n.beta) / n.alpha)
        fit = fixed(n.omega, n.alpha, n.beta, [*[steady, -steady] * 200, -n.fall, n.rise])
        assert fit.volatility.iloc[-2:].tolist() == pytest.approx([1, n.tuesday**0.5])
        assert fit.forecast(1)["volatility"].item() ** 2 == pytest.approx(n.wednesday)
        assert fit.value_at_risk(0.99) == pytest.approx(n.var, rel=2e-4)
        assert stats.norm.logpdf(n.rise, scale=n.tuesday**0.5) == pytest.approx(n.term)


def test_ewma_memory(versions):
    ages = np.arange(1, 3000)
    for n in versions:
        weights = (1 - n.decay) * n.decay ** (ages - 1)
        assert ages[weights.cumsum() >= n.share / 100][0] == n.days
        assert weights @ ages == pytest.approx(n.age)
        assert ages[: n.window].mean() == pytest.approx(n.age, abs=0.25)


def test_a_storm_fades(versions):
    rng = np.random.default_rng(0)
    for n in versions:
        fit = fixed(n.omega, n.alpha, n.beta)
        assert [fit.long_run_variance, fit.half_life] == pytest.approx([n.level, n.half_life])
        variance, total = np.full(100_000, float(n.tomorrow)), 0
        for _ in range(n.days):
            last, shock = variance, np.sqrt(variance) * rng.standard_normal(len(variance))
            variance, total = n.omega + n.alpha * shock**2 + n.beta * variance, total + shock
        assert [last.mean(), total.std()] == pytest.approx([n.last, n.spread], rel=0.01)
        assert n.spread < n.rule and np.quantile(total, 0.99) > 2.326 * n.spread


def test_which_model(versions):
    for n in versions:
        shown = dict(zip("ABC", n.pairs, strict=True))
        assert [shown[k] for k in (n.first, n.second, n.third)] == [(0, 0), (0.7, 0), (0.13, 0.85)]
    for (alpha, beta), life, moment in (((0.7, 0), 2, 1.47), ((0.13, 0.85), 34, 0.994)):
        assert round(fixed(0.1, alpha, beta).half_life) == life
        expected = stats.norm.expect(lambda z, a=alpha, b=beta: (a * z * z + b) ** 2)
        assert expected == pytest.approx(moment, abs=5e-4)


def test_a_table_in_a_thesis(versions):
    for n in versions:
        fit = fixed(n.omega, n.alpha, n.beta)
        assert [fit.half_life, fit.long_run_variance**0.5] == pytest.approx([n.life, n.volatility])
        assert abs(n.level - n.volatility) > 0.03, "the fault must show in two decimals"


def test_the_squares_are_arma(versions):
    from statsmodels.tsa.arima_process import arma_acf

    for n in versions:
        rho = arma_acf([1, -n.kappa], [1, -n.beta], 21)
        assert [rho[1], rho[20]] == pytest.approx([n.first, n.twentieth])
        assert n.kappa**2 + 2 * n.alpha**2 < 1


def test_why_the_normal_likelihood_works(versions):
    s, v = sp.symbols("s v", positive=True)
    score = -(sp.log(2 * sp.pi) + sp.log(s) + v / s) / 2
    assert sp.simplify(score.diff(s) - (v - s) / (2 * s**2)) == 0
    costs = [float(sp.simplify(score.subs(s, v) - score.subs(s, x * v))) for x in (sp.S.Half, 2)]
    assert costs == pytest.approx([versions[0].half, versions[0].twice])


def test_the_chapters_kurtosis_formula():
    omega, alpha, beta, fourth = sp.symbols("omega alpha beta fourth", positive=True)
    kappa = alpha + beta
    level = omega / (1 - kappa)
    growth = 3 * alpha**2 + 2 * alpha * beta + beta**2
    (solved,) = sp.solve(omega**2 + 2 * omega * kappa * level + growth * fourth - fourth, fourth)
    formula = 3 * (1 - kappa**2) / (1 - kappa**2 - 2 * alpha**2)
    assert sp.simplify(3 * solved / level**2 - formula) == 0
    x = MODEL.simulate({"omega": 0.2, "alpha1": 0.1, "beta1": 0.7}, 400_000, rng=0)
    wanted = float(formula.subs({alpha: 0.1, beta: 0.7}))
    assert stats.kurtosis(x, fisher=False) == pytest.approx(wanted, rel=0.015)
