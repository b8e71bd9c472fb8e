"""Each public attribute of a copula and of its fits, against SciPy or a formula."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lessonlib as ll

U = ll.uniforms(ll.log_returns(ll.load("stocks")[["KO", "CVX", "XOM"]]).loc["2019"])
GRID = np.array([0.03, 0.4, 0.9]), np.array([0.2, 0.7, 0.6])


def clayton_loglik(u, v, theta):
    powers = (u**-theta + v**-theta - 1) ** (-2 - 1 / theta)
    return np.log((1 + theta) * (u * v) ** (-1 - theta) * powers).sum()


@pytest.mark.parametrize(
    ("family", "options", "name", "params"),
    [
        ("independence", {}, "independence", {}),
        ("gaussian", {"tau": 1 / 3}, "gaussian", {"rho": 0.5}),
        ("t", {"tau": -1 / 3, "nu": 4}, "t", {"rho": -0.5, "nu": 4}),
        ("clayton", {"tau": 0.6}, "clayton", {"theta": 3}),
        ("gumbel", {"tau": 0.6}, "gumbel", {"theta": 2.5}),
        ("frank", {"theta": -2}, "frank", {"theta": -2}),
        ("survival-gumbel", {"tau": 0.6}, "survival-gumbel", {"theta": 2.5}),
        ("clayton", {"tau": -0.6}, "clayton-90", {"theta": 3}),
        ("survival-clayton", {"tau": -0.6}, "clayton-270", {"theta": 3}),
    ],
)
def test_a_copula_names_its_family_and_parameters(family, options, name, params):
    pair = ll.copula(family, **options)
    assert pair.name == name and pair.params == pytest.approx(params)
    base = getattr(pair, "base", pair)
    assert base.family == family.removeprefix("survival-")
    assert {key: getattr(base, key) for key in params} == pytest.approx(params)
    turns = {"survival-gumbel": 180, "clayton-90": 90, "clayton-270": 270}
    assert getattr(pair, "rotation", None) == turns.get(name)


@pytest.mark.parametrize(("family", "least"), [("clayton", 0), ("gumbel", 0), ("frank", -0.99)])
def test_the_limits_of_theta_are_at_a_tau_of_099(family, least):
    taus = [ll.copula(family, theta=theta).tau for theta in ll.copula(family, tau=0.5).limits]
    assert taus == pytest.approx([least, 0.99], abs=2e-4)


def test_independence_is_the_product():
    pair, (u, v) = ll.copula("independence"), GRID
    assert pair.cdf(u, v) == pytest.approx(u * v)
    assert pair.pdf(u, v) == pytest.approx(1) and pair.logpdf(u, v) == pytest.approx(0)
    for answer in (pair.h(v, given=u), pair.h_inverse(v, given=u), pair.swapped().h(v, given=u)):
        assert answer == pytest.approx(v)
    assert (pair.tau, pair.tail_dependence) == (0, (0, 0))
    assert stats.kendalltau(*pair.simulate(2000, 0)).pvalue > 0.01


def test_a_pair_fit_and_its_row_in_the_comparison():
    u, v = U["CVX"], U["XOM"]
    fit = ll.fit_copula(u, v, "clayton")
    theta = fit.copula.theta
    loglik = clayton_loglik(u, v, theta)
    assert loglik > max(clayton_loglik(u, v, theta * each) for each in (0.99, 1.01))
    assert (fit.loglik, fit.aic) == pytest.approx((loglik, 2 - 2 * loglik))
    assert fit.converged and fit.notes == ()
    row = {"parameter": theta, "nu": np.nan, "tau": theta / (theta + 2)}
    row |= {"lower tail": 2 ** (-1 / theta), "upper tail": 0, "loglik": loglik, "AIC": fit.aic}
    assert fit.row() == pytest.approx({"family": "clayton", **row}, nan_ok=True)
    table, t = ll.compare_copulas(u, v), ll.fit_copula(u, v, "t")
    assert table.loc["clayton"].to_dict() == pytest.approx(row, nan_ok=True)
    assert table.loc["t", ["parameter", "nu"]].tolist() == [t.copula.rho, t.copula.nu]
    assert t.aic == pytest.approx(4 - 2 * t.loglik) and table["AIC"].is_monotonic_increasing


def test_a_t_with_the_least_nu_has_a_note_and_is_still_trusted():
    fit = ll.fit_copula(*ll.copula("t", rho=0.3, nu=1).simulate(500, 0), "t")
    assert fit.converged and fit.copula.nu == pytest.approx(2, rel=1e-3)
    assert len(fit.notes) == 1 and "nu is at its limit" in fit.notes[0]


def test_kendalls_pvalue_is_the_two_sided_normal_one():
    test = ll.kendall_test([1, 2, 3, 4, 5, 6], [5, 6, 2, 4, 1, 3])  # 4 pairs agree, and 11 do not
    z = -7 / np.sqrt(6 * 5 * 17 / 18)
    assert (test.statistic, test.tau, test.z) == pytest.approx((-7 / 15, -7 / 15, z))
    assert test.pvalue == pytest.approx(2 * stats.norm.cdf(z))
    assert test.df is None and "Kendall" in test.name and "independent" in test.null


def test_a_gaussian_vine_is_the_normal_copula_of_its_partial_correlations():
    model = ll.Vine("d", "gaussian", ["XOM", "CVX", "KO"])
    fit = model.fit(U)
    assert (model.structure, model.family, model.order) == ("d", "gaussian", ("XOM", "CVX", "KO"))
    assert (fit.model, fit.columns, fit.order, fit.nobs) == (model, tuple(U), model.order, len(U))
    assert list(fit.copulas) == ["XOM, CVX", "CVX, KO", "XOM, KO | CVX"] == list(fit.pairs.index)
    a, b, partial = rhos = [pair.rho for pair in fit.copulas.values()]
    c = a * b + partial * np.sqrt((1 - a * a) * (1 - b * b))
    matrix, scores = np.array([[1, b, c], [b, 1, a], [c, a, 1]]), stats.norm.ppf(U)
    loglik = stats.multivariate_normal.logpdf(scores, cov=matrix).sum()
    loglik -= stats.norm.logpdf(scores).sum()
    assert (fit.loglik, fit.aic) == pytest.approx((loglik, 6 - 2 * loglik))
    assert fit.pairs[["loglik", "AIC"]].sum().tolist() == pytest.approx([loglik, 6 - 2 * loglik])
    drawn = np.cov(stats.norm.ppf(fit.simulate(50_000, 0)).T)
    assert drawn == pytest.approx(matrix, abs=0.025)
    summary = fit.summary()
    expected = {"tree": [1, 1, 2], "family": "gaussian", "parameter": rhos}
    expected |= {"tau": 2 / np.pi * np.arcsin(rhos), "lower tail": 0.0, "upper tail": 0.0}
    expected = pd.DataFrame(expected, list(fit.copulas))
    pd.testing.assert_frame_equal(summary.table.infer_objects(), expected)
    assert "D-vine of XOM, CVX, KO" in summary.title and f"{len(U)} days" in summary.title
    assert summary.notes == (f"Log-likelihood {loglik:.1f}, AIC {6 - 2 * loglik:.1f}.",)
    assert fit.converged and fit.notes == ()


def test_a_vine_on_too_few_days_says_so_everywhere():
    with pytest.warns(ll.FitWarning):
        fit = ll.Vine(family="frank").fit(ll.uniforms(U.iloc[:24]))  # 3 x 25 values need 25 days
    assert not fit.converged and [note.topic for note in fit.notes] == ["too many parameters"]
    assert fit.summary().notes[1:] == fit.notes


def test_draws_fall_in_a_corner_as_often_as_the_formula_says():
    (u, v), (a, b) = ll.copula("clayton", theta=2).simulate(40_000, 0), GRID
    shares = ((u[:, None] <= a) & (v[:, None] <= b)).mean(axis=0)
    assert shares == pytest.approx((a**-2 + b**-2 - 1) ** -0.5, abs=0.008)
