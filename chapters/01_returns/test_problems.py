from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lessonlib as ll
from lessonlib.bundled import chapter_module
from lessonlib.course.exercises import find_all

returns = chapter_module(Path(__file__).with_name("problems.py"))


@pytest.fixture
def versions(request):
    """Every combination of the choices of the problem that this test is named after."""
    problem = getattr(returns, request.node.originalname.removeprefix("test_"))
    choices = problem.choices
    given = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    return [SimpleNamespace(**each | problem.work(**each)) for each in given]


def pinball(forecast, loss, p):
    """The quantile loss as quantile regression writes it."""
    return (loss - forecast) * (1 - p - (loss < forecast))


def test_adding_returns(versions):
    for n in versions:
        prices = [100, n.low, n.end]
        assert list(ll.simple_returns(prices)) == pytest.approx([n.down, n.up])
        assert list(ll.log_returns(prices)) == pytest.approx([n.log_down, n.log_up])
        assert np.expm1(n.log_sum) == pytest.approx(n.gain) and n.simple_sum > n.gain
        wealth = n.share * n.low + n.rest * (100 + n.other)
        assert [wealth / 100 - 1, np.log(wealth / 100)] == pytest.approx([n.mixed, n.log_mixed])
        assert abs(n.mixed) > 0.001, "at 0 the two kinds of return cannot be told apart"


def test_moments_and_a_test(versions):
    for n in versions:
        z = stats.norm.ppf((np.arange(n.days) + 0.5) / n.days)

        def sample(weights, z=z):
            return 2 * stats.zscore(z + weights[0] * z**2 + weights[1] * z**3)

        def misfit(weights, n=n):
            return [np.mean(sample(weights) ** k) - m for k, m in ((3, n.third), (4, n.fourth))]

        x = sample(optimize.fsolve(misfit, [0, 0.05]))
        assert [stats.skew(x), stats.kurtosis(x)] == pytest.approx([n.skewness, n.excess])
        assert stats.jarque_bera(x).statistic == pytest.approx(n.statistic)
        assert n.statistic > stats.chi2.isf(0.05, 2) and n.from_tails > n.from_skew


def test_var_in_two_ways(versions):
    for n in versions:
        x = np.r_[-6.1, -4.8, -3.9, -3.5, -3.2, -2.7, np.linspace(-2, 2, n.days - 6)]
        assert ll.Historical().fit(x).value_at_risk(0.99) == pytest.approx(n.historical)
        assert -stats.norm.ppf(0.01, n.mean, n.volatility) == pytest.approx(n.normal, rel=2e-4)
        money = np.quantile(-n.position * np.expm1(x / 100), 0.99, method="inverted_cdf")
        assert money == pytest.approx(n.money, abs=5)
        assert round(n.position * round(n.lost, 6), -1) == n.money


def test_which_distribution(versions):
    for n in versions:
        shown = dict(zip("ABC", n.order, strict=True))
        assert [shown[letter] for letter in (n.first, n.second, n.third)] == [0, 1, 2]
    ends = np.array([0.01, 0.99])
    shapes = [stats.uniform(), stats.t(4), stats.pearson3(-1)]  # the last is minus a gamma(4)
    above = [list((d.ppf(ends) - d.mean()) / d.std() > stats.norm.ppf(ends)) for d in shapes]
    assert above == [[True, False], [False, True], [False, False]]


def test_a_table_in_a_thesis(versions):
    z = np.random.default_rng(0).standard_normal((5000, 252))
    for n in versions:
        assert (n.daily * z).sum(axis=1).std() == pytest.approx(n.annual, rel=0.03)
        assert 0 < n.excess < 3 < n.raw
    x = z[:1000, 0]
    assert np.sum(-x > ll.Historical().fit(x).value_at_risk(0.99)) == 10


def test_a_loss_that_jumps(versions):
    for n in versions:
        counts = [round(1000 * each) for each in (1 - n.any_loss, n.often, n.seldom)]
        losses = np.repeat([0, n.small, n.large], counts)
        assert list(np.quantile(losses, [0.95, 0.99], method="inverted_cdf")) == [0, n.small]
        scores = [pinball(v, losses, 0.01).mean() for v in range(n.large + 1)]
        assert [scores[0], scores[n.small], scores[-1]] == pytest.approx(
            [n.at_zero, n.at_small, n.at_large]
        )
        assert np.argmin(scores) == n.small


def test_calm_and_stormy_days(versions):
    r = np.linspace(-50, 50, 2001)
    for n in versions:
        density = n.calm * stats.norm.pdf(r) + n.stormy * stats.norm.pdf(r, scale=n.size)
        second, fourth = (integrate.trapezoid(r**k * density, r) for k in (2, 4))
        assert [second, fourth / second**2] == pytest.approx([n.second, n.kurtosis])


def test_the_slope_of_the_expected_quantile_loss():
    losses = stats.t.ppf((np.arange(20_000) + 0.5) / 20_000, 4)
    for v in (-1, 2, 5):
        rise = pinball(v + 0.001, losses, 0.01) - pinball(v - 0.001, losses, 0.01)
        assert rise.mean() / 0.002 == pytest.approx(0.01 - stats.t.sf(v, 4), abs=1e-4)


def test_the_true_var_minimises_the_expected_quantile_loss_of_a_heavy_tail():
    losses = stats.t.ppf((np.arange(20_000) + 0.5) / 20_000, 4)
    best = optimize.minimize_scalar(lambda v: pinball(v, losses, 0.01).mean(), bounds=(0, 10))
    assert best.x == pytest.approx(stats.t.ppf(0.99, 4), abs=0.005)


def test_the_variances_in_jarque_bera():
    z = np.random.default_rng(0).standard_normal((2000, 1000))
    a, b = z**2 * z - 3 * z, (z**2) ** 2 - 6 * z**2 + 3
    assert np.corrcoef(a.mean(axis=1), stats.skew(z, axis=1))[0, 1] > 0.98
    assert np.corrcoef(b.mean(axis=1), stats.kurtosis(z, axis=1))[0, 1] > 0.98
    x, weights = np.polynomial.hermite_e.hermegauss(5)
    a, b = x**3 - 3 * x, x**4 - 6 * x**2 + 3
    moments = [np.average(each, weights=weights) for each in (a * a, b * b, a * b)]
    assert moments == pytest.approx([6, 24, 0])
    assert stats.chi2.sf(3, 2) == pytest.approx(np.exp(-3 / 2))


@pytest.mark.parametrize(
    "historical",
    [
        lambda x, level: -np.quantile(x, 1 - level),
        lambda x, level: np.percentile(x, 100 * (1 - level)),
        lambda x, level: -np.sort(x)[int(len(x) * (1 - level)) - 1],
        lambda x, level: ll.Historical().fit(x).value_at_risk(level),
    ],
)
def test_a_historical_var_is_named_under_any_rule_for_the_quantile(historical):
    assert "historical VaR" in find_all()["returns/normal-var"].verdict(historical)
