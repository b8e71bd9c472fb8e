from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, linalg, optimize, signal, stats

import lessonlib as ll
from lessonlib.bundled import chapter_module
from lessonlib.volatility.posterior import effective_sample_size, r_hat, shortest_interval

estimation = chapter_module(Path(__file__).with_name("problems.py"))


def every_version(problem):
    for values in product(*problem.choices.values()):
        given = dict(zip(problem.choices, values, strict=True))
        yield SimpleNamespace(**given, **problem.work(**given))


def transitions(weights, proposals, hastings=False):
    ratios = np.outer(1 / weights, weights)
    if hastings:
        ratios *= np.divide(proposals.T, proposals, out=np.zeros_like(ratios), where=proposals > 0)
    moves = proposals * np.minimum(1, ratios)
    return moves + np.diag(1 - moves.sum(axis=1))


def long_run(moves):
    shares = linalg.null_space(moves.T - np.eye(len(moves)), rcond=1e-10).ravel()
    return shares / shares.sum()


def test_two_explanations():
    for n in every_version(estimation.two_explanations):
        likelihood = stats.binom.pmf(n.count, n.days, [0.01, 0.03])
        joint = likelihood * [n.trust, 1 - n.trust]
        assert likelihood[1] / likelihood[0] == pytest.approx(n.ratio)
        assert [0.01, 0.03][likelihood.argmax()] == n.estimate
        assert joint[0] / joint.sum() == pytest.approx(n.right)
        moves = np.array([[1 - n.up, n.up], [n.down, 1 - n.down]])
        assert long_run(moves)[0] == pytest.approx(n.right) and max(n.up, n.down) == 1


def test_three_standard_errors(versions):
    r, v = sp.symbols("r v", positive=True)
    score = sp.diff(-(sp.log(v) + r**2 / v) / 2, v)
    assert sp.simplify(score - (r**2 - v) / (2 * v**2)) == 0
    slopes = sp.lambdify((r, v), [score, -score.diff(v)])
    for n in versions:
        # Two sizes of return, with exactly the stated second and fourth moments.
        gap = n.second * np.sqrt((n.kurtosis - 1) / 19)
        squares = np.repeat(
            [n.second + 19 * gap, n.second - gap], [n.days // 20, n.days * 19 // 20]
        )
        assert [squares.mean(), np.mean(squares**2)] == pytest.approx([n.second, n.fourth])
        scores, curvatures = slopes(np.sqrt(squares), n.second)
        assert [curvatures.sum(), scores @ scores] == pytest.approx([n.h, n.g])
        assert stats.sem(squares, ddof=0) == pytest.approx(n.robust)
        fit = ll.ARMA(constant=False).fit(np.sqrt(squares) * (-1) ** np.arange(n.days))
        errors = [fit.std_errors(kind)["omega"] for kind in ("hessian", "opg", "robust")]
        assert errors == pytest.approx([n.hessian, n.outer, n.robust], rel=1e-3)


def test_which_step(versions):
    for n in versions:
        shown = dict(zip("ABC", n.steps, strict=True))
        assert [shown[letter] for letter in (n.small, n.middle, n.large)] == [0.05, 2.5, 50]
    here, move = np.random.default_rng(0).standard_normal((2, 400_000))
    for step, percent in ((0.05, 98), (2.5, 43), (50, 3)):
        gain = (here**2 - (here + step * move) ** 2) / 2
        assert round(100 * np.exp(np.minimum(gain, 0)).mean()) == percent


def test_judge_the_chains(versions):
    rng = np.random.default_rng(0)
    noise = stats.zscore(rng.standard_normal((4, 1000)), axis=1, ddof=1)
    for n in every_version(estimation.judge_the_chains):
        chains = np.array([[6.0], [6.2], [5.8], [n.last]]) + np.sqrt(n.within) * noise
        assert r_hat(chains) == pytest.approx(n.r_hat) and n.r_hat > 1.1
    for n in versions:
        chains = signal.lfilter([1], [1, -n.rho], rng.standard_normal((20, 20_000)))
        assert effective_sample_size(chains) / 20 == pytest.approx(n.effective, rel=0.1)
        lags = np.arange(1, 20_000)
        variance = 1.3**2 * (1 + 2 * np.sum((1 - lags / 20_000) * n.rho**lags)) / 20_000
        assert np.sqrt(variance) == pytest.approx(n.error, rel=1e-3)
    draws = np.array([4.6, 4.9, 5.2, 5.4, 5.7, 6.1, 6.5, 7.2, 8.8, 12.5])
    assert shortest_interval(draws, 0.8) == (4.6, 7.2)


def test_a_table_of_estimates():
    for n in every_version(estimation.a_table_of_estimates):
        assert [n.claimed * n.outer, n.honest * n.robust] == pytest.approx([n.gamma] * 2)
        assert 2 * stats.norm.sf(n.claimed) < 0.05 < 2 * stats.norm.sf(n.honest)
    assert stats.norm.interval(0.95, 0, 0.019) == pytest.approx([-0.037, 0.037], abs=5e-4)


def test_a_mean_on_its_boundary():
    rng = np.random.default_rng(0)
    z = rng.standard_normal(400_000)
    under_the_null = z**2 - (z - np.maximum(z, 0)) ** 2
    assert np.quantile(under_the_null, 0.95) == pytest.approx(2.71, abs=0.03)
    for n in every_version(estimation.a_mean_on_its_boundary):
        x = n.mean + stats.zscore(rng.standard_normal(n.days))
        gain = np.sum(stats.norm.logpdf(x, x.mean()) - stats.norm.logpdf(x))
        assert 2 * gain == pytest.approx(n.statistic)
        assert np.mean(under_the_null > n.statistic) == pytest.approx(n.p, abs=1e-3)
        assert stats.chi2.sf(n.statistic, 1) == pytest.approx(n.usual) and n.p < 0.05 < n.usual


def test_a_step_that_is_not_symmetric():
    fair = np.array([[0, 0.5, 0], [0.5, 0, 0.5], [0, 0.5, 0]])
    hasty = fair / fair.sum(axis=1, keepdims=True)
    for n in every_version(estimation.a_step_that_is_not_symmetric):
        weights = np.array([n.left, n.middle, n.right], dtype=float)
        moves, repaired = transitions(weights, fair), transitions(weights, hasty, hastings=True)
        assert moves[[0, 1, 1, 2], [1, 0, 2, 1]] == pytest.approx([0.5, n.to_left, n.to_right, 0.5])
        assert long_run(moves)[1] == pytest.approx(n.share)
        assert long_run(transitions(weights, hasty))[1] == pytest.approx(n.wrong)
        assert long_run(repaired) == pytest.approx(weights / n.total)
        assert n.left * repaired[0, 1] == pytest.approx(n.flow)


def test_a_wrong_likelihood_that_is_not_normal(versions):
    x = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    fitted = stats.laplace(*stats.laplace.fit(x, floc=0))
    assert fitted.std() == pytest.approx(versions[0].limit, rel=1e-4)
    assert round(100 * (fitted.std() - 1)) == round(versions[0].excess) == 13


def test_the_chapters_information_equality_needs_the_right_density():
    r, v = sp.symbols("r v", positive=True)
    score = sp.diff(
        -sp.log(v) / 2 - 3 * sp.log(1 + r**2 / (3 * v)), v
    )  # the standardised t, nu = 5
    terms = sp.lambdify(r, [each.subs(v, 1) for each in (score, score**2, -score.diff(v))])

    def means(density):
        return integrate.quad_vec(lambda x: np.array(terms(x)) * density(x), -60, 60, epsrel=1e-6)[
            0
        ]

    mean, outer, curvature = means(stats.t(5, scale=0.6**0.5).pdf)
    assert mean == pytest.approx(0, abs=1e-6) and outer == pytest.approx(curvature, rel=1e-5)
    mean, outer, curvature = means(stats.norm.pdf)
    assert mean > 0.05 and outer != pytest.approx(curvature, rel=0.02)


def test_the_chapters_quasi_likelihood_formulas():
    e, z, theta = sp.symbols("e z theta")
    variance = sp.Function("variance")(theta)
    d = variance.diff(theta) / variance
    score = sp.diff(-(sp.log(variance) + e**2 / variance) / 2, theta)
    wanted = [(z**2 - 1) * d / 2, z**2 * d**2 / 2 - (z**2 - 1) * d.diff(theta) / 2]
    for found, formula in zip([score, -score.diff(theta)], wanted, strict=True):
        assert sp.simplify(found.subs(e**2, z**2 * variance) - formula) == 0

    truth = {"omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 12}
    x = ll.GARCH(constant=False, errors="t").simulate(truth, 200_000, rng=0)
    fit, factor = ll.GARCH(constant=False).fit(x), (stats.t.stats(12, moments="k") + 2) / 2
    robust, hessian, outer = (fit.std_errors(k).to_numpy() for k in ("robust", "hessian", "opg"))
    assert robust / hessian == pytest.approx(factor**0.5, rel=0.05)
    assert robust / outer == pytest.approx(factor, rel=0.05)


def test_the_chapters_boundary_critical_value():
    found = optimize.brentq(lambda c: stats.chi2.sf(c, 1) / 2 - 0.05, 1, 5)
    assert [found, stats.chi2.isf(0.05, 1)] == pytest.approx([2.71, 3.84], abs=5e-3)
