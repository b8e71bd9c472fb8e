import numpy as np
import pytest
from scipy import stats

import lessonlib as ll

DAYS = [1.0, -1.0] * 200  # their variance is 1, so a news impact curve starts from 1


def test_two_sets_of_letters(versions):
    for n in versions:
        shared = {"omega": 0.02, "beta1": n.beta}
        aparch = shared | {"alpha1": n.alpha, "gamma1": n.gamma, "delta": 2}
        gjr = shared | {"alpha1": n.gjr_alpha, "gamma1": n.gjr_gamma}
        for kind, params in ((ll.APARCH, aparch), (ll.GJR, gjr)):
            fit = kind(constant=False).fix(DAYS, params)
            variances = fit.news_impact([-n.size, n.size]) ** 2
            assert [*variances, fit.persistence] == pytest.approx([n.fall, n.rise, n.kappa])


def test_a_period_under_igarch(versions):
    for n in versions:
        # A long run of this shock holds the variance at tomorrow's value.
        steady = np.sqrt(n.tomorrow - n.omega / 0.1)
        params = {"omega": n.omega, "alpha1": 0.1}
        fit = ll.IGARCH(constant=False).fix(steady * np.array(DAYS), params)
        daily = fit.forecast(n.days)["volatility"].to_numpy() ** 2
        assert [daily[0], daily[-1], daily.sum()] == pytest.approx([n.tomorrow, n.last, n.total])
        assert [n.spread**2, n.rule**2] == pytest.approx([daily.sum(), n.days * daily[0]])


def test_years_for_a_premium(versions):
    for n in versions:
        volatility = np.tile([n.calm, n.stormy], 125)
        design = np.column_stack([volatility, np.ones(250)]) / volatility[:, None]
        for columns, years in ((design[:, :1], n.years), (design, n.longer)):
            error = np.sqrt(np.linalg.inv(years * columns.T @ columns)[0, 0])
            assert n.premium == pytest.approx(2 * error)


def test_a_claim_in_a_thesis(versions):
    rng = np.random.default_rng(0)
    for n in versions:
        covariance = [[1, n.correlation], [n.correlation, 1]]
        oil, share = rng.multivariate_normal([0, 0], covariance, 400_000).T
        assert np.mean(share < n.correlation * oil - n.var) == pytest.approx(0.01, abs=5e-4)
        assert 100 * np.mean(share < -n.var) == pytest.approx(n.share, abs=0.1)
        assert n.pvalue > 5 * n.needed and n.needed * n.tried == pytest.approx(0.05)


def test_the_shifted_rule(versions):
    z, weights = np.polynomial.hermite_e.hermegauss(10)
    for n in versions:

        def rule(variance, shock, n=n):
            return n.omega + n.alpha * (shock - n.shift * variance**0.5) ** 2 + n.beta * variance

        means = [np.average(rule(v, v**0.5 * z), weights=weights) for v in (n.level, n.level + 1)]
        assert means == pytest.approx([n.level, n.level + n.kappa]) and n.kappa < 1
        shocks = np.linspace(-5, 5, 1001)
        curve = rule(4, shocks)
        assert [shocks[curve.argmin()], curve.min()] == pytest.approx([n.best, n.lowest])
        moments = np.cov(z, rule(4, 2 * z), aweights=weights)
        assert moments[0, 1] / np.sqrt(moments.diagonal().prod()) == pytest.approx(n.correlation)


def test_the_best_of_many(versions):
    rng = np.random.default_rng(0)
    for n in versions:
        statistics = rng.standard_normal((20_000, n.rivals))
        best = statistics.max(axis=1)
        assert np.sum(statistics > 1.96, axis=1).mean() == pytest.approx(n.wins, rel=0.03)
        assert [np.mean(best > 1.96), np.median(best)] == pytest.approx(
            [n.chance, n.median], abs=0.015
        )
        assert np.mean(best > n.critical) == pytest.approx(0.025, abs=0.004)


def test_ewma_dies_out(versions):
    for n in versions:
        ups = np.arange(n.days + 1)
        logs = ups * np.log1p(n.alpha) + (n.days - ups) * np.log1p(-n.alpha)
        count = stats.binom(n.days, 0.5)
        assert np.exp(logs + count.logpmf(ups)).sum() == pytest.approx(1)
        assert np.exp(logs[int(count.median())]) == pytest.approx(n.median)
