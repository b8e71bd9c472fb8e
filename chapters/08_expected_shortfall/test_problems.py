import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

import lessonlib as ll


def measures(risk, level=0.975):
    return [risk.value_at_risk(level), risk.expected_shortfall(level)]


def average_var(quantile, level):
    return integrate.quad(quantile, level, 1)[0] / (1 - level)


def test_from_a_sample(versions):
    for n in versions:
        losses = np.r_[n.first, n.second, n.third, 3.1, 2.6, 2.2, np.linspace(-2, 2, n.days - 6)]
        assert measures(ll.Scenarios(-losses)) == pytest.approx([n.var, n.es])
        assert losses[losses > n.var].mean() == pytest.approx(n.beyond)
        assert n.size - n.whole == 0.5
        losses[0] += 10
        assert measures(ll.Scenarios(-losses)) == pytest.approx([n.var, n.corrected])


def test_normal_and_t(versions):
    for n in versions:
        normal = stats.norm(-n.mean, n.volatility)
        t = stats.t(n.nu, -n.mean, n.volatility / stats.t.std(n.nu))
        for loss, wanted in ((normal, [n.normal_var, n.normal_es]), (t, [n.t_var, n.t_es])):
            found = [loss.ppf(0.975), average_var(loss.ppf, 0.975)]
            assert found == pytest.approx(wanted, rel=1e-3)
        assert n.es_rise > 5 * n.var_rise > 0


def test_conditional_evt(versions):
    for n in versions:
        peaks = stats.genpareto(n.shape, n.threshold, n.scale)
        of_z = np.array([peaks.ppf(0.9), average_var(peaks.ppf, 0.9)])
        assert of_z == pytest.approx([n.z_var, n.z_es])
        assert n.volatility * of_z == pytest.approx([n.var, n.es])


def test_two_bonds(versions):
    for n in versions:
        found = []
        for bonds in (1, 2):
            defaults = np.arange(bonds + 1)
            losses, chances = n.loss * defaults, stats.binom.pmf(defaults, bonds, n.chance)
            var, es = measures(ll.Scenarios(-losses, chances))
            found += [var, es, np.average(losses, weights=chances * (losses >= var))]
        assert found == pytest.approx([0, n.one_es, n.one_mean, n.loss, n.two_es, n.two_mean])
        assert n.two_es < 2 * n.one_es and n.two_mean > 10 * n.one_mean


def test_which_tail(versions):
    for n in versions:
        shown = dict(zip("ABC", n.order, strict=True))
        assert [shown[letter] for letter in (n.thin, n.middle, n.heavy)] == [0, 1, 2]
    for loss, limit in ((stats.t(6), 1.2), (stats.t(3), 1.5)):
        var = loss.isf(1e-5)
        assert loss.expect(lb=var, conditional=True) / var == pytest.approx(limit, abs=0.01)


def test_a_risk_report(versions):
    for n in versions:
        # Desk A loses its VaR, or with probability 1% enough more to give its ES.
        losses = np.array([n.first, n.first + 2.5 * (n.first_es - n.first)])
        cases = [
            (losses, [n.first, n.first_es]),
            (2 * losses, [n.double, n.right_double]),
            (losses - 1, [n.shifted, n.right_shifted]),
        ]
        for each, wanted in cases:
            assert measures(ll.Scenarios(-each, [0.99, 0.01])) == pytest.approx(wanted)
        assert n.second_es < n.second < n.mended and n.first + n.second < n.joint < n.most


def test_the_largest_es(versions):
    for n in versions:
        c, p = n.level, 1 - n.level
        best = optimize.minimize_scalar(lambda v, p=p: v + (np.hypot(1, v) - v) / (2 * p))
        assert [best.x, best.fun] == pytest.approx([(c - p) / (2 * (c * p) ** 0.5), n.bound], 1e-5)
        losses, chances = np.array([n.bound, -1 / n.bound]), [p, c]
        assert [losses @ chances, losses**2 @ chances] == pytest.approx([0, 1])
        assert ll.Scenarios(-losses, chances).expected_shortfall(c) == pytest.approx(n.bound)
        assert average_var(stats.norm.ppf, c) == pytest.approx(n.normal)


def test_the_derivative_behind_the_t_formula():
    x, nu = sp.symbols("x nu", positive=True)
    density = (nu + x**2) ** (-(nu + 1) / 2)
    assert sp.simplify(sp.diff((nu + x**2) * density, x) / density + (nu - 1) * x) == 0


@pytest.mark.parametrize("shape", [-0.3, 0, 0.4])
def test_the_gpd_formula(shape):
    peaks = stats.genpareto(shape, 1.5, 0.7)
    formula = (peaks.ppf(0.8) + 0.7 - shape * 1.5) / (1 - shape)
    assert average_var(peaks.ppf, 0.8) == pytest.approx(formula)


@pytest.mark.parametrize("level", [0.75, 0.9, 0.975])
def test_the_forms_of_es_agree_on_tied_losses_and_are_subadditive(level):
    first, second = np.random.default_rng(0).standard_t(3, (2, 50)).round()
    p, found = 1 - level, []
    for losses in (first, second, first + second):
        levels = level + p * (np.arange(1000) + 0.5) / 1000
        es = np.quantile(losses, levels, method="inverted_cdf").mean()
        worst, size = np.sort(losses)[::-1], round(50 * p, 9)
        k = int(size)
        assert (worst[:k].sum() + (size - k) * worst[k]) / size == pytest.approx(es)
        assert worst[k] + np.maximum(losses - worst[k], 0).mean() / p == pytest.approx(es)
        assert min(v + np.maximum(losses - v, 0).mean() / p for v in losses) == pytest.approx(es)
        found.append(es)
    assert found[2] <= found[0] + found[1]
