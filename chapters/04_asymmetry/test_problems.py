from itertools import product
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import lessonlib as ll
from lessonlib.bundled import chapter_module

asymmetry = chapter_module(Path(__file__).with_name("problems.py"))


def every(problem):
    """Every combination of a problem's choices."""
    for values in product(*problem.choices.values()):
        given = dict(zip(problem.choices, values, strict=True))
        yield SimpleNamespace(**given | problem.work(**given))


def fixed(kind, omega, alpha, gamma, beta, volatility=1):
    params = {"omega": omega, "alpha1": alpha, "gamma1": gamma, "beta1": beta}
    return kind(constant=False).fix([volatility, -volatility] * 2, params)


def normal_mean(function):
    def weighted(z):
        return function(z) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    return integrate.quad(weighted, -12, 12, points=[0])[0]


def test_a_fall_and_a_rise():
    for n in every(asymmetry.a_fall_and_a_rise):
        for kind, params, wanted in (
            (ll.GJR, (0.03, n.alpha, n.gamma, 0.88), [n.gjr_fall, n.gjr_rise]),
            (ll.TGARCH, (0.03, n.alpha, n.gamma, 0.88), [n.tgarch_fall, n.tgarch_rise]),
            (ll.EGARCH, (0, 0.15, -n.gamma, 0.97), [n.egarch_fall, n.egarch_rise]),
        ):
            curve = fixed(kind, *params, volatility=2).news_impact([-n.shock, n.shock])
            assert curve.tolist() == pytest.approx(wanted, rel=1e-4)


def test_when_a_half_is_wrong():
    z, chances = np.array([-2, 0.5]), np.array([0.2, 0.8])
    assert [chances @ z, chances @ z**2] == pytest.approx([0, 1])
    for n in every(asymmetry.when_a_half_is_wrong):
        fit = fixed(ll.GJR, n.omega, n.alpha, n.gamma, n.beta)
        found = [fit.persistence, fit.long_run_variance, fit.half_life]
        assert found == pytest.approx([n.kappa, n.level, n.life])
        assert chances @ fit.news_impact(z) ** 2 - n.omega == pytest.approx(n.skewed)
        assert n.skewed > 1


def test_which_curve():
    wanted = {
        "garch": fixed(ll.GJR, 0.05, 0.1, 0, 0.85),
        "gjr": fixed(ll.GJR, 0.05, 0.16, -0.12, 0.85),
        "tgarch": fixed(ll.TGARCH, 0.05, 0.05, 0.15, 0.85),
        "egarch": fixed(ll.EGARCH, 0, 0.1, -0.2, 0.9),
    }
    for seed in [None, *range(8)]:
        panels, plt = [MagicMock() for _ in range(4)], MagicMock()
        plt.subplots.return_value = None, panels
        exec(asymmetry.which_curve.texts(seed)["figure"], {"np": np, "plt": plt})
        letters = asymmetry.which_curve.numbers(seed)
        for name, fit in wanted.items():
            shocks, drawn = panels["ABCD".index(letters[name])].plot.call_args.args
            np.testing.assert_allclose(drawn, fit.news_impact(shocks), rtol=1e-4)


def test_sign_bias_by_hand():
    for n in every(asymmetry.sign_bias_by_hand):
        fell = np.arange(2000) < n.falls
        noise = np.resize([1, -1], 2000) * n.spread * np.sqrt(1998 / 2000)
        line = stats.linregress(fell * 1.0, np.where(fell, n.high, n.low) + noise)
        assert [line.slope, line.slope / line.stderr] == pytest.approx([n.slope, n.ratio])
        assert line.rvalue**2 < n.explained, "more regressors cannot explain less"
        assert n.ratio > 1.96 and n.joint > stats.chi2.ppf(0.95, 3)


def test_the_true_size():
    table = {0.98: 0.836, 1.132: 0.871, 1.386: 0.917}
    for n in every(asymmetry.the_true_size):
        assert 100 * stats.chi2.sf(3.84, 1, scale=n.factor) == pytest.approx(n.size, abs=0.02)
        assert round(200 * (1 - table[round(n.cut, 3)])) == round(n.size)
        assert n.scaled < 3.84 < n.ratio < np.log(2000)


def test_an_egarch_table():
    for n in every(asymmetry.an_egarch_table):
        fit = fixed(ll.EGARCH, -0.01, n.alpha, -n.gamma, n.beta)
        fall, still, rise = 2 * np.log(fit.news_impact([-1, 0, 1]))
        assert [fall - still, rise - still] == pytest.approx([n.fall, n.rise])
        assert fit.half_life == pytest.approx(n.life) and n.wrong > 1.01


def test_the_variance_of_tgarch():
    for n in every(asymmetry.the_variance_of_tgarch):

        def factor(z, n=n):
            return (n.alpha + n.gamma * (z < 0)) * abs(z) + n.beta

        moments = [normal_mean(factor), normal_mean(lambda z, f=factor: f(z) ** 2)]
        assert moments == pytest.approx([n.kappa, n.second], abs=3e-5)
        fit = fixed(ll.TGARCH, n.omega, n.alpha, n.gamma, n.beta)
        assert fit.long_run_variance == pytest.approx(n.level, rel=2e-3)  # 0.798 is rounded
        assert n.mean < n.root and n.second < 1


def test_the_chapters_egarch_curve_and_mean():
    omega, alpha, gamma, beta, sigma = 0.02, 0.15, -0.1, 0.9, 2
    m = normal_mean(abs)
    assert m == pytest.approx(np.sqrt(2 / np.pi))
    fit = fixed(ll.EGARCH, omega, alpha, gamma, beta, sigma)
    slopes = np.array([alpha - gamma, alpha + gamma])
    curve = sigma ** (2 * beta) * np.exp(omega - alpha * m) * np.exp(slopes * 3 / sigma)
    np.testing.assert_allclose(fit.news_impact([-3, 3]) ** 2, curve)
    x = fit.model.simulate(fit.params, 100_000, rng=0)
    logarithms = 2 * np.log(fit.apply(x).volatility)
    assert logarithms.mean() == pytest.approx(omega / (1 - beta), abs=0.02)
    assert fit.long_run_variance > np.exp(omega / (1 - beta))


def test_the_chapters_slope_and_curvature():
    gamma, e = sp.symbols("gamma e")
    h = sp.Function("h")(gamma)  # the log-variance
    square, d = e**2 * sp.exp(-h), h.diff(gamma)
    term = -(h + square) / 2
    assert sp.simplify(term.diff(gamma) - (square - 1) * d / 2) == 0
    curvature = (square * d**2 - (square - 1) * d.diff(gamma)) / 2
    assert sp.simplify(term.diff(gamma, 2) + curvature) == 0


@pytest.mark.parametrize("errors", [stats.norm(), stats.laplace(scale=0.5**0.5)])
def test_the_chapters_scaled_likelihood_ratio(errors):
    """The simplest restriction on a variance, that it is 1, has an LR in closed form."""
    variances = (errors.rvs((4000, 500), random_state=0) ** 2).mean(axis=1)
    ratios = 500 * (variances - 1 - np.log(variances))
    factor = (errors.stats("k") + 3 - 1) / 2
    assert np.mean(ratios / factor > 3.84) == pytest.approx(0.05, abs=0.012)
    assert round(100 * stats.chi2.sf(3.84, 1, scale=(5 - 1) / 2)) == 17
