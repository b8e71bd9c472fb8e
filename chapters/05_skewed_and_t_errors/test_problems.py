import numpy as np
import pytest
from scipy import integrate, special, stats

import lessonlib as ll
from lessonlib.tails.cornish_fisher import CornishFisherFit


def moment(density, k, centre=0):
    halves = [(-np.inf, 0), (0, np.inf)]
    return sum(integrate.quad(lambda x: (x - centre) ** k * density(x), *h)[0] for h in halves)


def test_var_with_t_errors(versions):
    for n in versions:
        p = np.array([0.05, 0.01])
        heavy = -n.mu - n.sigma * ll.distribution("t", nu=n.nu).ppf(p)
        assert heavy == pytest.approx([n.t95, n.t99], rel=1e-3)
        normal = -stats.norm.ppf(p, n.mu, n.sigma)
        assert normal == pytest.approx([n.normal95, n.normal99], rel=1e-3)
        assert n.kurtosis == pytest.approx(3 + stats.t.stats(n.nu, moments="k"))
        assert n.t95 < n.normal95 and n.t99 > n.normal99


def test_laplace_errors(versions):
    for n in versions:
        returns = stats.laplace(scale=n.sigma / stats.laplace.std())
        assert [-returns.ppf(0.01), returns.cdf(-n.fall)] == pytest.approx([n.var, n.u], rel=1e-3)
        assert (n.verdict == "an exception") == (n.fall > n.var)


def test_var_with_the_skew_t(versions):
    for n in versions:
        errors = ll.distribution("skew-t", nu=n.nu, skew=n.skew)
        both = n.sigma * errors.ppf(np.array([0.01, 0.99]))
        assert both == pytest.approx([-n.long, n.short], rel=1e-3)
        assert n.short < n.long


def test_which_forecast(versions):
    for n in versions:
        shown = dict(zip("ABC", n.forecasts, strict=True))
        edges = [stats.norm.ppf(np.linspace(0, 1, 11), *shown[k]) for k in "ABC"]
        bars = dict(zip("ABC", 10 * np.diff(stats.norm.cdf(edges)), strict=True))
        assert bars[n.first][[0, -1]].min() > 1 > bars[n.second][[0, -1]].max()
        assert bars[n.third][0] > 1 and (np.diff(bars[n.third]) < 0).all()
        var = [-stats.norm.ppf(0.01, *shown[k]) for k in (n.first, n.second, n.third)]
        assert var == pytest.approx([1.63, 3.26, 1.93], abs=0.005)


def test_two_likelihood_ratios(versions):
    for n in versions:
        tails, lean = stats.chi2.sf([2 * (n.with_t + 1500), 2 * (n.with_skew - n.with_t)], 1)
        assert (n.normality == "reject") == (tails / 2 < 0.05)
        assert (n.symmetry == "reject") == (lean < 0.05)


def test_a_table_in_a_thesis(versions):
    for n in versions:
        right = n.sigma * ll.distribution("t", nu=n.nu).value_at_risk(0.99)
        assert n.var == pytest.approx(right, rel=1e-3)
        assert np.isinf(stats.t.stats(n.nu, moments="k")) and n.wrong_kurtosis < 0


def test_mixing_raises_kurtosis(versions):
    for n in versions:
        parts = [(n.chance, n.high), (n.rest, n.low)]
        moments = [sum(p * stats.norm.moment(k, scale=w**0.5) for p, w in parts) for k in (2, 4)]
        assert moments == pytest.approx([1, n.kurtosis])
        assert 3 + stats.t.stats(n.nu, moments="k") == pytest.approx(n.kurtosis)


def test_alpha_skew_normal_skewness(versions):
    for n in versions:
        raw = ll.distribution("alpha-skew-normal", skew=n.skew, standardize=False).pdf
        found = [moment(raw, 1), moment(raw, 3), moment(raw, 2, n.a), moment(raw, 3, n.a)]
        assert found == pytest.approx([n.a, 3 * n.a, n.variance, n.third])
        standardised = ll.distribution("alpha-skew-normal", skew=n.skew).pdf
        assert moment(standardised, 3) == pytest.approx(n.skewness)


@pytest.mark.parametrize("nu", [4.5, 7])
def test_the_t_is_an_inverse_gamma_mixture_of_normals(nu):
    variance = stats.invgamma(nu / 2, scale=nu / 2)
    expected = [nu / (nu - 2), nu**2 / (nu - 2) / (nu - 4)]
    assert [variance.moment(1), variance.moment(2)] == pytest.approx(expected)
    mixed = variance.expect(lambda w: np.exp(-2 / w) / np.sqrt(2 * np.pi * w))
    assert mixed == pytest.approx(stats.t.pdf(2, nu))


@pytest.mark.parametrize("skew", [-50, -2, 0.5])
def test_the_moments_of_the_skew_normal(skew):
    a = np.sqrt(2 / np.pi) * skew / np.hypot(1, skew)
    skewness = (4 - np.pi) / 2 * a**3 / (1 - a**2) ** 1.5
    assert stats.skewnorm.stats(skew, moments="mvs") == pytest.approx([a, 1 - a**2, skewness])
    assert abs(skewness) < 1


@pytest.mark.parametrize(("nu", "skew"), [(5, -0.5), (3.5, 0.3)])
def test_the_moments_of_the_skew_t(nu, skew):
    c = special.gamma((nu + 1) / 2) / special.gamma(nu / 2) / np.sqrt(np.pi * (nu - 2))

    def raw(x):
        return c * (1 + (x / (1 + skew * np.sign(x))) ** 2 / (nu - 2)) ** (-(nu + 1) / 2)

    m = 2 * c * (nu - 2) / (nu - 1)
    assert [moment(raw, k) for k in range(3)] == pytest.approx([1, 2 * skew * m, 1 + 3 * skew**2])


def test_the_boundary_makes_the_usual_test_conservative():
    """Normal samples, with the t's scale fitted by EM at each of a grid of degrees of freedom."""
    squares = np.random.default_rng(0).standard_normal((600, 1000)) ** 2
    normal = -(np.log(2 * np.pi * squares.mean(1)) + 1) / 2
    best = normal
    for nu in (12, 17, 25, 40, 80, 500):
        scale = squares.mean(1, keepdims=True) * (nu - 2) / nu
        for _ in range(4):
            scale = ((nu + 1) * squares / (nu + squares / scale)).mean(1, keepdims=True)
        shape = -(nu + 1) / 2 * np.log1p(squares / scale / nu).mean(1)
        best = np.maximum(best, stats.t.logpdf(0, nu) + shape - np.log(scale[:, 0]) / 2)
    ratios = 2 * 1000 * (best - normal)
    assert 0.45 < np.mean(ratios == 0) < 0.65
    assert np.mean(ratios > 2.71) == pytest.approx(0.05, abs=0.025)


def test_modified_var(versions):
    for n in versions:
        fit = CornishFisherFit(0, n.sigma, n.skewness, n.kurtosis - 3)
        assert fit.value_at_risk(0.99) == pytest.approx(n.var, rel=1e-3)
        assert fit.monotone
    assert [CornishFisherFit(0, 1, 0, k - 3).monotone for k in (2, 3, 11, 11.01)] == [0, 1, 1, 0]
