"""Each figure that a result reports, against SciPy, statsmodels or a calculation by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats
from statsmodels.tools.eval_measures import aic, bic
from statsmodels.tools.numdiff import approx_hess

import lessonlib as ll


@pytest.fixture(scope="module")
def returns():
    return ll.load("dem2gbp")


@pytest.fixture(scope="module")
def garch(returns):
    return ll.GARCH().fit(returns)


@pytest.fixture(scope="module", params=["GEV", "GPD"])
def extremes(request, returns):
    """A fit, its extremes, SciPy's distribution from its parameters, and extremes a period."""
    fit = getattr(ll, request.param)().fit(returns)
    if request.param == "GEV":
        return fit, fit.maxima, lambda shape, *rest: stats.genextreme(-shape, *rest), 1
    rate = len(fit.peaks) / len(returns)
    return fit, fit.peaks, lambda shape, scale: stats.genpareto(shape, fit.threshold, scale), rate


def test_the_criteria_and_errors_of_an_extreme_fit(extremes):
    fit, x, family, _ = extremes
    size = family(*fit.params).logpdf(x).sum(), len(x), len(fit.params)
    assert (fit.aic, fit.bic) == approx((aic(*size), bic(*size)))
    curvature = approx_hess(fit.params.to_numpy(), lambda p: -family(*p).logpdf(x).sum())
    errors = np.sqrt(np.diag(np.linalg.inv(curvature)))
    assert_allclose(fit.summary().table, np.column_stack([fit.params, errors]), rtol=1e-3)
    assert fit.converged and fit.notes == ()


def test_the_probabilities_of_an_extreme_fit(extremes):
    fit, x, family, rate = extremes
    same, losses = family(*fit.params), [-5, 0.1, 0.8, 3]
    assert_allclose(fit.cdf(losses), same.cdf(losses))
    assert fit.return_level(200) == approx(same.isf(1 / (200 * rate)))
    assert fit.return_period(2.5) == approx(1 / (rate * same.sf(2.5)))
    assert fit.goodness_of_fit(19).statistic == approx(stats.ks_1samp(x, same.cdf).statistic)


def test_a_gpds_intervals_end_where_the_profile_likelihood_has_fallen(returns):
    fit = ll.GPD().fit(returns)
    excess, shapes = fit.peaks.to_numpy() - fit.threshold, np.linspace(-0.4, 0.4, 800)

    def ratio(loss, period):
        reach = stats.genpareto.isf(len(returns) / (period * len(excess)), shapes)
        logs = stats.genpareto.logpdf(excess[:, None], shapes, 0, (loss - fit.threshold) / reach)
        return 2 * (fit.loglik - logs.sum(axis=0).max())

    ratios = [ratio(loss, 500) for loss in fit.return_level_interval(500, 0.9)]
    ratios += [ratio(1.8, period) for period in fit.return_period_interval(1.8, 0.9)]
    assert_allclose(ratios, stats.chi2.ppf(0.9, 1), atol=0.002)


@pytest.mark.parametrize("model", [ll.GEV(block=3), ll.GPD(), ll.CornishFisher()], ids=repr)
def test_simulated_days_pass_the_var_as_often_as_it_says(model, returns):
    fit = model.fit(returns)
    beyond = -fit.simulate(200_000, rng=0) > fit.value_at_risk(0.95)
    assert beyond.mean() == approx(0.05, abs=0.0015)


def test_the_moments_of_the_simple_models(returns):
    normal, fisher = ll.Normal().fit(returns), ll.CornishFisher().fit(returns)
    mean, spread = returns.mean(), stats.tstd(returns)
    assert (normal.mu, normal.sigma) == approx((mean, spread))
    assert (*normal.tomorrow(), normal.next_standard_deviation) == approx((mean, spread, spread))
    assert normal.cdf(-1) == approx(stats.norm(mean, spread).cdf(-1))
    spread = stats.norm.fit(returns)[1]
    assert (fisher.mu, fisher.sigma) == approx((mean, spread))
    assert fisher.next_standard_deviation == approx(spread)
    assert fisher.skewness == approx(stats.skew(returns))
    assert fisher.excess_kurtosis == approx(stats.kurtosis(returns))


@pytest.mark.filterwarnings("ignore::lessonlib.DataWarning")  # half of the losses
def test_hills_estimate_by_hand():
    estimate = ll.hill([-(np.e**3), -np.e, -1, -0.5, 2], k=2)
    assert (estimate.shape, estimate.std_error, estimate.k) == approx((2, 2**0.5, 2))


def test_box_cox_is_at_the_peak_of_its_likelihood():
    x = np.random.default_rng(0).gamma(3, size=300)
    result = ll.box_cox(x)
    assert result.power == approx(stats.boxcox_normmax(x, method="mle"), abs=1e-5)
    assert_allclose(result.values, (x**result.power - 1) / result.power)


def test_the_criteria_and_summary_of_a_volatility_fit(garch, returns):
    size = stats.norm(garch.params["mu"], garch.volatility).logpdf(returns).sum(), len(returns), 4
    assert (garch.aic, garch.bic) == approx((aic(*size), bic(*size)))
    errors = garch.std_errors("robust")  # which test_published_garch.py holds to the benchmark
    pvalues = stats.chi2.sf((garch.params / errors) ** 2, 1)
    assert_allclose(garch.summary().table, np.column_stack([garch.params, errors, pvalues]))


def test_tomorrow_is_one_more_step_of_the_recursion(garch, returns):
    mu, omega, alpha, beta = garch.params
    today = garch.volatility.iloc[-1]
    sigma = np.sqrt(omega + alpha * (returns.iloc[-1] - mu) ** 2 + beta * today**2)
    assert (*garch.tomorrow(), garch.next_standard_deviation) == approx((mu, sigma, sigma))
    later = np.sqrt(omega + (4 * alpha + beta) * sigma**2)
    assert_allclose(garch.follow(np.array([[-2], [1]]))[:, 0], [mu - 2 * sigma, mu + later])


def test_sign_bias_is_four_regressions(garch):
    e, y = garch.residuals.to_numpy()[:-1], garch.standardized_residuals.to_numpy()[1:] ** 2
    columns, tests = [1.0 * (e < 0), e * (e < 0), e * (e >= 0)], ll.sign_bias(garch)
    lines = [stats.linregress(x, y) for x in columns]
    expected = [(line.slope / line.stderr, line.pvalue) for line in lines]
    unexplained = np.linalg.lstsq(np.column_stack([np.ones(len(e)), *columns]), y)[1][0]
    joint = len(y) - unexplained / y.var()
    expected.append((joint, stats.chi2.sf(joint, 3)))
    four = tests.sign, tests.negative_size, tests.positive_size, tests.joint
    assert_allclose([(test.statistic, test.pvalue) for test in four], expected)
    assert_allclose(tests.summary().table[["statistic", "p-value"]], expected)


def test_a_filtered_fit_reports_both_stages(garch, returns):
    fit, tail = ll.Filtered(ll.GARCH(), ll.GPD()).fit(returns), garch.standardized_residuals
    u = np.sort(-tail)[-199]  # 198 losses are a tenth of the days, rounded up
    shape, _, scale = stats.genpareto.fit(-tail[-tail > u], floc=u)
    assert_allclose(fit.summary().table["estimate"], [*garch.params, shape, scale], atol=2e-4)
    assert fit.notes == ()
    with pytest.warns(ll.FitWarning):
        bent = ll.Filtered(ll.EWMA(), ll.CornishFisher()).fit(
            ll.log_returns(ll.load("stocks").AAPL)
        )
    assert [note.topic for note in bent.notes] == ["not monotone"]


@pytest.fixture(scope="module")
def posterior(returns):
    return ll.ARMA().sample(returns.head(60), draws=4000, burn=300, rng=0, chains=2, thin=1)


def shortest(draws, count):
    ordered = np.sort(draws)
    return min(zip(ordered, ordered[count - 1 :], strict=False), key=lambda ends: np.ptp(ends))


def test_a_posteriors_intervals_come_from_its_draws(posterior):
    draws = posterior.draws
    var = -stats.norm.ppf(0.05, draws["mu"], np.sqrt(draws["omega"]))
    assert_allclose(posterior.var_draws(0.95), var)
    assert_allclose(posterior.var_interval(0.95, mass=0.5), shortest(var, 2000))
    intervals = [shortest(draws[name], 3800) for name in draws]
    assert_allclose(posterior.hpd(), intervals)
    expected = np.column_stack([posterior.fit.params, draws.mean(), draws.std(), intervals])
    assert_allclose(posterior.summary().table.iloc[:, :5], expected)


def test_a_posteriors_diagnostics_come_from_its_draws(posterior):
    chains = posterior.draws["omega"].unstack().to_numpy()
    assert posterior.acceptance_rate == approx((np.diff(chains) != 0).mean(), abs=0.001)
    halves = stats.norm.ppf((stats.rankdata(chains) - 3 / 8) / (4000 + 1 / 4)).reshape(4, 1000)
    f_ratio = stats.f_oneway(*halves).statistic
    assert posterior.r_hat["omega"] == approx(np.sqrt((999 + f_ratio) / 1000))
    centred = halves - halves.mean(axis=1, keepdims=True)
    covariances = np.mean([np.correlate(x, x, "full")[999:] for x in centred], axis=0) / 1000
    total = covariances[0] + halves.mean(axis=1).var(ddof=1)
    correlations = 1 - (halves.var(axis=1, ddof=1).mean() - covariances) / total
    time, last = -1, np.inf
    for pair in correlations.reshape(-1, 2).sum(axis=1):  # Geyer's initial monotone sequence
        last = max(min(last, pair), 0)
        time += 2 * last
    assert posterior.effective_sample_size["omega"] == approx(4000 / time)


def test_a_simulations_errors_are_the_asymptotic_ones():
    fit, draws, p, z = ll.Normal().fit([-1, 0, 1]), 200_000, 0.25, stats.norm.ppf(0.75)
    risks = [ll.monte_carlo_risk(fit, 1 - p, 1, draws, rng=seed) for seed in range(40)]
    var, es, var_error, es_error = np.mean(
        [(risk.var, risk.es, risk.var_error, risk.es_error) for risk in risks], axis=0
    )
    first, second = (stats.norm.expect(lambda x, k=k: (x - z) ** k, lb=z) for k in (1, 2))
    assert (var, es) == approx((z, z + first / p), abs=0.002)
    assert es_error == approx(np.sqrt((second - first**2) / draws) / p, rel=0.005)
    # The density at the VaR is itself estimated, from 40 times 776 draws: that is good to 0.6%.
    assert var_error == approx(np.sqrt(p * (1 - p) / draws) / stats.norm.pdf(z), rel=0.018)


def test_compare_es_against_pandas_windows(returns):
    x, z = returns.head(200), stats.norm.ppf(0.95)
    mean, spread = (part.shift().iloc[20:] for part in (x.rolling(20).mean(), x.rolling(20).std()))
    var, es = z * spread - mean, stats.norm.pdf(z) / 0.05 * spread - mean
    losses = pd.concat([-x.shift(k) for k in range(1, 21)], axis=1).iloc[20:]
    beyond, result = losses.where(losses.gt(var, axis=0)), ll.compare_es(x)
    expected = np.column_stack([var, es, beyond.mean(axis=1)])
    assert_allclose(result.windows[["var", "es", "empirical_es"]], expected)
    assert result.mae == approx((es - beyond.mean(axis=1)).abs().mean())
    assert result.violated_inside == approx(beyond.notna().to_numpy().mean())
    assert result.violated_next == approx((-x.iloc[20:] > var).mean())


def test_a_backtest_of_five_days_by_hand():
    result = ll.backtest([1, -3, -2, 0, -6], 2, level=0.75, es=4)
    assert result.hits.tolist() == [False, True, False, False, True]
    assert (result.days, result.expected, result.waits.tolist()) == (5, 1.25, [2, 3])
    assert result.traffic_light.zone == "green"
    assert_allclose(result.quantile_loss, [0.75, 0.75, 0, 0.5, 3])
    assert_allclose(result.joint_loss, np.array([0.5, 1.5, 0.5, 0.5, 4.5]) + np.log(4) - 1)
    assert result.acerbi_szekely.statistic == approx(1 - (3 / 4 + 6 / 4) / 1.25)
    z = 0.75 / np.sqrt(5 * 0.25 * 0.75)
    exact = 1 - stats.binom.pmf(1, 5, 0.25)  # only one exception is nearer to 1.25
    row = result.summary().table.loc["Binomial"].iloc[:3]
    assert row.tolist() == approx([z, 2 * stats.norm.sf(z), exact])


def test_a_regression_says_whether_it_was_weighted(garch, returns):
    assert ll.mincer_zarnowitz(returns, garch.volatility, weighted=True).weighted
    assert not ll.mincer_zarnowitz(returns, garch.volatility).weighted
