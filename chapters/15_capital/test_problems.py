import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats
from scipy.spatial.distance import mahalanobis

import lessonlib as ll


def test_two_replays(versions):
    def loss(dollars, start, end):
        shares = np.divide(dollars, start)
        return shares @ start - shares @ end

    for n in versions:
        crash, recovery = ([40, 80], [n.low, 60]), ([20, 50], [21, 80])
        found = [
            loss([n.held, -b], *move) for b in (n.short, n.hedge) for move in (crash, recovery)
        ]
        assert found == pytest.approx([n.crash, n.recovery, 0, n.hedged_recovery], abs=1e-9)
        assert n.hedged_recovery > n.recovery > 0 and n.crash > 0


def test_one_shock(versions):
    other = np.linspace(-90, 60, 30_001)
    for n in versions:
        cross = n.rho * n.first * n.second
        joint = stats.multivariate_normal([0, 0], [[n.first**2, cross], [cross, n.second**2]])
        density = joint.pdf(np.c_[np.full_like(other, -n.fall), other])
        chances, losses = density / density.sum(), (n.fall - other) / 2
        assert chances @ other == pytest.approx(n.mean)
        assert chances @ (other - n.mean) ** 2 == pytest.approx(n.spread**2)
        assert chances @ losses == pytest.approx(n.loss)
        assert chances[losses > n.quantile].sum() == pytest.approx(0.025, abs=1e-4)


def test_in_reverse(versions):
    for n in versions:
        matrix = np.array([[16, n.covariance], [n.covariance, n.variance]])
        joint, equal = stats.multivariate_normal([0, 0], matrix), [-n.loss, -n.loss]
        a = optimize.minimize_scalar(lambda a, f=joint, n=n: -f.logpdf([a, -2 * n.loss - a])).x
        best = [a, -2 * n.loss - a]
        assert best == pytest.approx([n.a, n.b], abs=1e-5)
        distances = [mahalanobis(r, [0, 0], np.linalg.inv(matrix)) for r in (best, equal)]
        assert distances == pytest.approx([n.nearest, n.equal])
        assert joint.pdf(best) / joint.pdf(equal) == pytest.approx(n.ratio)
        assert n.b < -n.loss < n.a


def test_a_jump_in_risk(versions):
    for n in versions:
        stressed = pd.Series([n.before] * 60 + [n.after] * 60, range(-59, 61))
        second = 1.5 * stressed.rolling(60).mean()
        capital = np.maximum(stressed, second)
        assert list(capital[[0, 1, 60]]) == pytest.approx([n.start, n.after, n.end])
        assert second[1] == pytest.approx(n.second)
        assert (second > stressed + 1e-9).loc[1:].idxmax() == n.day
        assert n.green == pytest.approx(0.8922, abs=5e-5)  # the Basel Committee's own table


def test_rounds_of_selling(versions):
    for n in versions:
        share, fall = n.capital / 100, n.fall / 100
        debt, assets = 1 - share, 1 - fall
        kept = assets * (1 - n.exact)
        debt -= assets - kept
        assert (kept - debt) / kept == pytest.approx(share)
        falls = [fall]
        for _ in range(200):
            falls.append(n.impact * falls[-1] * n.rough / fall)
        assert sum(falls) == pytest.approx(n.total)
        assert n.rough == pytest.approx(n.exact, rel=0.03)


def test_liquidity_horizons(versions):
    unit = integrate.quad(stats.norm.ppf, 0.975, 1)[0] / 0.025
    for n in versions:
        volatilities = np.array([n.quick] + [n.slow] * 6) / unit
        losses = np.random.default_rng(0).normal(size=(200_000, 7)) @ volatilities
        assert ll.Scenarios(-losses).expected_shortfall(0.975) == pytest.approx(n.es, rel=0.01)


def test_overlapping_periods(versions):
    for n in versions:
        sums = sum(np.eye(n.count, n.count + n.days - 1, k) for k in range(n.days))
        covariance = sums @ sums.T
        lags = np.arange(n.days + 1)
        assert covariance[0, lags] / covariance[0, 0] == pytest.approx(1 - lags / n.days)
        assert n.days / covariance.mean() == pytest.approx(n.independent, rel=0.03)


def test_the_worst_plausible_scenario():
    rng = np.random.default_rng(0)
    root, w = rng.normal(size=(3, 3)), np.array([0.7, -0.2, 0.5])
    matrix = root @ root.T
    inverse, volatility = np.linalg.inv(matrix), np.sqrt(w @ matrix @ w)
    scenarios = rng.normal(size=(50_000, 3)) @ root.T
    scenarios *= 2 / np.sqrt((scenarios @ inverse * scenarios).sum(axis=1, keepdims=True))
    assert 1.999 * volatility < (-scenarios @ w).max() <= 2 * volatility
    for j, column in enumerate(matrix):
        shocked = -2 * column / np.sqrt(column[j])
        assert mahalanobis(shocked, np.zeros(3), inverse) == pytest.approx(2)
        assert -w @ shocked < 2 * volatility
