import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats
from topics import warns_of

import lessonlib as ll


def as_days(maxima):
    """Blocks of two days, each with a chosen worst loss."""
    return np.column_stack([-maxima, np.full(len(maxima), 50 + np.abs(maxima).max())]).ravel()


def gev_sample(shape, size, seed):
    return stats.genextreme(-shape, 3, 1.5).rvs(size, random_state=seed)


@pytest.mark.parametrize("size", [30, 240])
@pytest.mark.parametrize("shape", [-0.3, 0, 0.2, 0.6])
@pytest.mark.filterwarnings("ignore::lessonlib.DataWarning")  # blocks of two days
def test_no_likelihood_is_worse_than_scipys(shape, size):
    for seed in range(8):
        x = gev_sample(shape, size, seed)
        fit = ll.GEV(2).fit(as_days(x))
        same = stats.genextreme(-fit.shape, fit.location, fit.scale)
        assert fit.loglik == pytest.approx(same.logpdf(x).sum())
        assert fit.loglik > stats.genextreme(*stats.genextreme.fit(x)).logpdf(x).sum() - 1e-7
        tail = ll.GPD(0.25).fit(2 - stats.genpareto(shape).rvs(size * 8, random_state=seed))
        excess = tail.peaks - tail.threshold
        assert tail.loglik == pytest.approx(
            stats.genpareto(tail.shape, 0, tail.scale).logpdf(excess).sum()
        )
        assert (
            tail.loglik
            > stats.genpareto(*stats.genpareto.fit(excess, floc=0)).logpdf(excess).sum() - 1e-7
        )


@pytest.mark.parametrize("method", ["mle", "l-moments"])
@pytest.mark.parametrize("shape", [-0.2, 0, 0.25])
@pytest.mark.filterwarnings("ignore::lessonlib.DataWarning")  # blocks of two days
def test_the_truth_is_recovered(method, shape):
    fit = ll.GEV(2, method).fit(as_days(gev_sample(shape, 50_000, 0)))
    np.testing.assert_allclose(fit.params, [shape, 3, 1.5], atol=0.02)


@pytest.mark.parametrize("model", [ll.GEV(), ll.GEV("month", "l-moments"), ll.GPD()])
@pytest.mark.parametrize("scale", [0.01, 10_000])
def test_units_do_not_matter(model, scale, sp500):
    fit, scaled = model.fit(sp500), model.fit(scale * sp500)
    assert scaled.shape == pytest.approx(fit.shape, abs=1e-7)
    assert scaled.expected_shortfall() == pytest.approx(scale * fit.expected_shortfall(), rel=1e-6)


@pytest.mark.parametrize("model", [ll.GEV(100), ll.GPD(0.02)])
def test_the_daily_var_of_a_known_distribution(model):
    fit = model.fit(np.random.default_rng(0).standard_t(4, 1_000_000))
    for level in (0.99, 0.999):
        assert fit.value_at_risk(level) == pytest.approx(stats.t.ppf(level, 4), rel=0.015)


@pytest.mark.parametrize("shape", [-0.4, -1e-9, 0.0, 1e-9, 0.3, 0.7])
@pytest.mark.parametrize("model", [ll.GEV(), ll.GPD()])
def test_es_is_the_mean_of_higher_vars_at_every_shape(model, shape, sp500):
    from dataclasses import replace

    fit = replace(model.fit(sp500), shape=shape)
    daily = stats.genpareto(shape, fit.location, fit.scale)
    if isinstance(model, ll.GEV):
        block = stats.genextreme(-shape, fit.location, fit.scale)

    def quantile(p):
        if isinstance(model, ll.GPD):
            return daily.isf(p * len(sp500) / len(fit.peaks))
        return block.isf(-np.expm1(21 * np.log1p(-p)))

    assert fit.value_at_risk(0.975) == pytest.approx(quantile(0.025))
    by_integral = integrate.quad(lambda s: quantile(0.025 * np.exp(-s)) * np.exp(-s), 0, 150)[0]
    assert fit.expected_shortfall(0.975) == pytest.approx(by_integral, rel=1e-6)


def test_blocks(sp500):
    fit = ll.GEV(21).fit(sp500.tail(1000))
    np.testing.assert_array_equal(fit.maxima, -sp500.tail(987).to_numpy().reshape(47, 21).min(1))
    months = ll.GEV("month").fit(sp500.loc["2001":"2020-03-03"])
    assert len(months.maxima) == 19 * 12 + 2 and 20.5 < months.block_length < 21.5
    assert months.maxima.iloc[-1] == -sp500.loc["2020-02":"2020-03-03"].min()


def test_a_profile_interval_ends_where_scipys_likelihood_has_dropped(sp500):
    fit = ll.GEV("month").fit(100 * sp500)
    for level in fit.return_level_interval(120):

        def badness(free, level=level):
            location = level - stats.genextreme(-free[0], 0, free[1]).isf(1 / 120)
            return -stats.genextreme(-free[0], location, free[1]).logpdf(fit.maxima).sum()

        best = optimize.minimize(badness, [0.25, 0.9], method="Nelder-Mead")
        assert 2 * (fit.loglik + best.fun) == pytest.approx(3.841, abs=0.01)
    high = fit.return_level_interval(120)[1]
    assert fit.return_period_interval(high)[0] == pytest.approx(120, rel=1e-3)
    assert fit.return_period(fit.return_level(120)) == pytest.approx(120)


def test_gpd_intervals_cover_the_truth_and_errors_match_the_bootstrap(sp500):
    truth, covered = stats.genpareto(0.2).isf(1 / 2000) - 1, 0
    for seed in range(60):
        fit = ll.GPD().fit(1 - stats.genpareto(0.2).rvs(2000, random_state=seed))
        low, high = fit.return_level_interval(2000, 0.8)
        covered += low < truth < high
    assert 41 <= covered <= 55
    for fit in (ll.GEV().fit(sp500), ll.GPD().fit(sp500)):
        np.testing.assert_allclose(fit.std_errors(), fit.std_errors("bootstrap"), rtol=0.15)


@pytest.mark.filterwarnings("ignore::lessonlib.DataWarning")  # blocks of two days
def test_goodness_of_fit_allows_for_estimation():
    model = ll.GEV(2, "l-moments")
    fits = [model.fit(as_days(gev_sample(0.1, 75, seed))) for seed in range(80)]
    pvalues = [fit.goodness_of_fit(39, rng=i).pvalue for i, fit in enumerate(fits)]
    assert 0.4 < np.mean(pvalues) < 0.6
    assert np.mean([stats.kstest(fit.maxima, fit.cdf).pvalue for fit in fits]) > 0.75
    two_humps = np.random.default_rng(0).normal([2, 8], 1, (60, 2)).ravel()
    assert model.fit(as_days(two_humps)).goodness_of_fit().pvalue < 0.01


def test_a_tail_with_no_mean():
    returns = 1 - stats.genpareto(1.5).rvs(5000, random_state=0)
    for model in (ll.GEV(), ll.GPD()):
        with warns_of(ll.FitWarning, "infinite ES"):
            assert model.fit(returns).expected_shortfall() == np.inf


def test_what_cannot_be_fitted_says_why(sp500):
    for attempt, message in [
        (lambda: ll.GEV().fit(sp500.tail(100)), "Too few blocks"),
        (lambda: ll.GEV("month").fit(sp500.to_numpy()), "dates"),
        (lambda: ll.GPD().fit(sp500.tail(100)), "Too few losses"),
        (lambda: ll.GPD(0.9), "Did you mean 0.1"),
        (lambda: ll.GPD(0.02).fit(sp500).value_at_risk(0.95), "outside the fitted tail"),
        (lambda: ll.Filtered(ll.GEV(), ll.GJR()), "volatility model and then"),
        (lambda: ll.monte_carlo_risk(ll.GARCH()), "needs a fit"),
    ]:
        with pytest.raises(ValueError, match=message):
            attempt()


@pytest.mark.parametrize(
    "tail", [ll.GEV(), ll.GEV("month"), ll.GPD(), ll.Historical(), ll.Normal()]
)
def test_filtered_finds_the_true_var(tail):
    errors = {"errors": "normal"} if isinstance(tail, ll.Normal) else {"errors": "t"}
    params = {"mu": 0.3, "omega": 0.5, "alpha1": 0.1, "beta1": 0.85}
    params |= {"nu": 6} if errors["errors"] == "t" else {}
    returns = ll.GARCH(**errors).simulate(params, 50_000, rng=0)
    returns.index = pd.bdate_range("1900", periods=len(returns))
    truth, fit = ll.GARCH(**errors).fix(returns, params), ll.Filtered(ll.GARCH(), tail).fit(returns)
    assert fit.value_at_risk(0.99) == pytest.approx(truth.value_at_risk(0.99), rel=0.04)
    assert fit.expected_shortfall(0.99) == pytest.approx(truth.expected_shortfall(0.99), rel=0.04)
    one_day = ll.monte_carlo_risk(fit, horizon=1)
    assert abs(one_day.es - fit.expected_shortfall(0.99)) < 3.5 * one_day.es_error


def test_monte_carlo_errors_are_the_spread_of_its_answers():
    fit = ll.Normal().fit([-1, 0, 1])
    runs = pd.DataFrame([ll.monte_carlo_risk(fit, 0.99, 4, 5000, seed) for seed in range(300)])
    truth = [2 * fit.value_at_risk(0.99), 2 * fit.expected_shortfall(0.99)]
    np.testing.assert_allclose(runs[["var", "es"]].mean(), truth, rtol=0.005)
    errors = runs[["var_error", "es_error"]]
    np.testing.assert_allclose(runs[["var", "es"]].std(), errors.mean(), rtol=0.15)


def test_bootstrap_intervals(sp500):
    x = np.random.default_rng(0).normal(size=2000)
    interval = ll.bootstrap_risk(x, ll.Normal(), draws=1000).loc["var"]
    exact_error = np.sqrt((1 + 2.326**2 / 2) / len(x))
    assert interval["upper"] - interval["lower"] == pytest.approx(3.92 * exact_error, rel=0.1)
    storm = sp500.loc[:"2020-03-20"].tail(1500)
    table = ll.bootstrap_risk(storm, ll.Filtered(ll.GARCH(), ll.GPD()), draws=60)
    assert ((table["lower"] < table["estimate"]) & (table["estimate"] < table["upper"])).all()
    assert table.loc["var", "lower"] > 2 * ll.Historical().fit(storm).value_at_risk()


def test_violations_inside_and_after_a_window_have_their_exact_rates():
    x, n, z = np.random.default_rng(0).normal(size=40_000), 20, stats.norm.ppf(0.95)
    result = ll.compare_es(x, level=0.95, window=n)
    assert result.violated_next == pytest.approx(stats.t.sf(z / np.sqrt(1 + 1 / n), n - 1), 0.05)
    inside = stats.beta.sf(z**2 * n / (n - 1) ** 2, 0.5, (n - 2) / 2) / 2
    assert result.violated_inside == pytest.approx(inside, rel=0.03)
    assert result.windows["empirical_es"].isna().sum() == result.windows_without_violation
