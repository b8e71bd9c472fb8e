from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import lessonlib as ll
from lessonlib.bundled import chapter_module
from lessonlib.course.exercises import find_all

extreme_values = chapter_module(Path(__file__).with_name("problems.py"))


def gev_of(n):
    return stats.genextreme(-n.shape, n.location, n.scale)


def every_version(problem):
    for values in product(*problem.choices.values()):
        given = dict(zip(problem.choices, values, strict=True))
        yield SimpleNamespace(**given, **problem.work(**given))


def test_months_and_days(versions):
    for n in versions:
        gev = gev_of(n)
        assert 12 * n.period_years == pytest.approx(stats.geom.mean(gev.sf(n.loss)))
        assert n.chance == pytest.approx(stats.binom.sf(0, 12 * n.years, gev.sf(n.loss)))
        assert n.level == pytest.approx(gev.isf(1 / (12 * n.years)))
        assert gev.cdf(n.var) ** (1 / 21) == pytest.approx(0.99)


def test_two_steps(versions):
    for n in versions:
        start, scale = n.volatility * n.threshold - 0.05, n.volatility * n.scale
        peak = stats.genpareto(n.shape, start, scale)
        assert n.peaks / 2500 * peak.sf(n.var) == pytest.approx(0.005)
        assert peak.expect(lb=n.var, conditional=True) == pytest.approx(n.beyond)
    for n in every_version(extreme_values.two_steps):
        assert n.of_z > 2.576 and n.share < 0.1


def test_which_tail(versions):
    for n in versions:
        shown = dict(zip("ABC", n.shapes, strict=True))
        assert [shown[k] for k in (n.bounded, n.level, n.heavy)] == [-0.25, 0, 0.25]
    for shape, ends in ((-0.25, [0.8, 0.4]), (0, [1, 1]), (0.25, [1.33, 2])):
        losses = stats.genpareto.rvs(shape, size=400_000, random_state=0)
        assert [np.mean(losses[losses > v] - v) for v in (0, 2)] == pytest.approx(ends, abs=0.03)
    assert stats.genpareto.support(-0.25)[1] == 4


def test_a_table_of_extremes(versions):
    for n in versions:
        gev = gev_of(n)
        assert gev.ppf([0.99**21, 0.99**n.blocks]) == pytest.approx([n.var, n.wrong])
        assert 1 / gev.sf(10) / 12 == pytest.approx(n.years)
        assert stats.genextreme.support(n.shape, n.location, n.scale)[1] == pytest.approx(
            n.false_end
        )
        assert gev.sf(n.location) == pytest.approx(0.63, abs=0.005)
    for n in every_version(extreme_values.a_table_of_extremes):
        assert n.false_end < 10 and round(n.margin) > round(n.years)
        assert abs(n.wrong - n.location) < 0.3


def test_two_limits(versions):
    for n in versions:
        assert stats.expon.cdf(n.x + np.log(n.days)) ** n.days == pytest.approx(n.exact)
        assert stats.gumbel_r.cdf(n.x) == pytest.approx(n.limit)
    x, y = np.array([-3, -1, -0.2]), np.array([0.05, 0.2])
    limit = stats.genextreme.cdf(x, 1, -1, 1)
    assert stats.uniform.cdf(1 + x / 1e6) ** 1e6 == pytest.approx(limit, rel=1e-4)
    for day, shape, scale in ((stats.expon, 0, 1), (stats.uniform, -1, 0.3)):
        assert day.sf(0.7 + y) / day.sf(0.7) == pytest.approx(
            stats.genpareto.sf(y, shape, 0, scale)
        )


def test_max_stability(versions):
    x = np.array([2, 4, 9])
    for n in versions:
        yearly = stats.genextreme(-n.shape, n.new_location, n.new_scale)
        assert yearly.cdf(x) == pytest.approx(gev_of(n).cdf(x) ** 12)
        assert yearly.ppf(0.99**252) == pytest.approx(gev_of(n).ppf(0.99**21))


def test_bad_days_in_pairs(versions):
    news = np.random.default_rng(0).random(2_000_001)
    losses = np.maximum(news[1:], news[:-1])
    for n in versions:
        maxima = np.maximum.reduceat(losses, np.arange(0, len(losses), n.days))
        var = np.quantile(maxima, n.level**n.days)
        assert np.mean(losses > var) == pytest.approx(n.exceeded, rel=0.03)
    d = sp.symbols("d")
    ratio = sp.cancel((1 - 2 * d**2 + d**3) / (1 - d**2))
    assert sp.cancel(ratio - (1 + d - d**2) / (1 + d)) == 0 and ratio.subs(d, 1) == sp.S.Half
    bad = losses > 0.99
    assert bad[1:][bad[:-1]].mean() == pytest.approx(float(ratio.subs(d, 0.99)), rel=0.02)


@pytest.mark.parametrize("shape", [-0.3, 0.2, 0.7])
def test_the_chapters_formulas(shape):
    u, s, v, y = 1.3, 0.7, 2.0, 0.4
    gev, gpd = stats.genextreme(-shape, u, s), stats.genpareto(shape, u, s)
    w = np.log(1 + shape * (v - u) / s) / shape
    assert -(np.log(s) + (1 + shape) * w + np.exp(-w)) == pytest.approx(gev.logpdf(v))
    assert u + s / shape * ((-21 * np.log(0.99)) ** -shape - 1) == pytest.approx(gev.ppf(0.99**21))
    assert u + s / shape * ((0.05 / 0.001) ** shape - 1) == pytest.approx(gpd.isf(0.001 / 0.05))

    s_v = s + shape * (v - u)
    excess = stats.genpareto.sf(y, shape, 0, s_v)
    day = -np.expm1(gev.logcdf([v + y, v]) / 1e6)  # a day's tail, if blocks are very long
    assert [day[0] / day[1], gpd.sf(v + y) / gpd.sf(v)] == pytest.approx([excess] * 2, rel=1e-5)
    area, _ = integrate.quad(gpd.sf, v, gpd.support()[1])
    assert area / gpd.sf(v) == pytest.approx(s_v / (1 - shape))


def test_the_excesses_of_a_t_are_pareto_only_in_the_limit():
    y, gaps = np.linspace(0, 5, 200), []
    for v in (2, 5, 50):
        excess = stats.t.sf(v + v * y, 4) / stats.t.sf(v, 4)
        gaps.append(np.abs(excess - stats.genpareto.sf(v * y, 1 / 4, 0, v / 4)).max())
    assert gaps[0] > 0.1 > gaps[1] > 0.001 > gaps[2]


def test_shuffling_the_days_repairs_the_daily_var_on_any_seed():
    returns = 100 * ll.log_returns(ll.load("sp500")).to_numpy()

    def exceeded(sample):
        return np.mean(-sample > ll.GEV(21).fit(sample).value_at_risk(0.99))

    assert exceeded(returns) > 0.015
    for seed in range(5):
        shuffled = np.random.default_rng(seed).permutation(returns)
        assert exceeded(shuffled) == pytest.approx(0.01, abs=0.002)


def test_the_oil_exercise_accepts_either_package_but_no_slip_with_the_mean():
    from arch import arch_model

    returns = 100 * ll.log_returns(ll.load("wti"))
    ours, theirs = ll.GARCH().fit(returns), arch_model(returns).fit(disp="off")
    tomorrow = theirs.forecast(horizon=1)
    for residuals, mean, volatility in (
        (ours.standardized_residuals, *ours.forecast(1).iloc[0]),
        (theirs.std_resid, tomorrow.mean.iloc[-1, 0], tomorrow.variance.iloc[-1, 0] ** 0.5),
    ):
        scaled = volatility * ll.GPD().fit(residuals).value_at_risk(0.995)
        for answer, right in ((scaled - mean, True), (scaled, False), (scaled + mean, False)):
            for typed in (answer, round(answer, 2)):
                assert (find_all()["extremes/oil"].verdict(typed) == "Right.") == right


@pytest.mark.filterwarnings("ignore::lessonlib.DataWarning")  # four of only six losses
def test_hill_by_hand(versions):
    for n in versions:
        returns = -np.array([n.worst, n.second, 5, 4.4, 4, 1, -2])
        fit = ll.hill(returns / 100, k=4)
        assert [fit.shape, fit.std_error, fit.tail_index] == pytest.approx(
            [n.shape, n.error, n.index]
        )
        assert ll.hill(returns - n.added, k=4).shape == pytest.approx(n.shifted)
        assert n.shifted < n.shape
