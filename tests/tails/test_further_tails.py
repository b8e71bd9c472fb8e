"""Cornish-Fisher, age weights, a named threshold and Hill's estimator."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import integrate, stats
from topics import warns_of

import lessonlib as ll
from lessonlib.tails.cornish_fisher import CornishFisherFit

NOISE = np.random.default_rng(0).standard_normal(1000)
SKEWED = stats.nct(8, -0.5).rvs(2000, random_state=0)


@pytest.fixture(scope="module")
def returns():
    return ll.log_returns(ll.load("sp500")).loc["2000":"2005"]


@pytest.mark.filterwarnings("ignore:.*not monotone")
@pytest.mark.parametrize("scale", [1, 100])
def test_cornish_fisher_is_performance_analytics_modified_var(benchmark_data, scale):
    funds = scale * pd.read_csv(benchmark_data / "edhec_2009.csv").iloc[:, :4]
    published = {
        0.95: [0.03247395, 0.03380228, 0.0274924, 0.06363081],
        0.99: [0.1009223, 0.04847019, 0.06533764, 0.1397195],
    }
    for level, figures in published.items():
        ours = [ll.CornishFisher().fit(funds[name]).value_at_risk(level) for name in funds]
        np.testing.assert_allclose(np.array(ours) / scale, figures, atol=5e-8, rtol=0)


def test_cornish_fisher_takes_the_moments_with_divisor_n():
    moments = SKEWED.mean(), SKEWED.std(), stats.skew(SKEWED), stats.kurtosis(SKEWED)
    np.testing.assert_allclose(ll.CornishFisher().fit(SKEWED).params, moments)


def test_cornish_fisher_nearly_gives_the_quantile_of_a_nearly_normal_law():
    law = stats.gamma(100)  # of the loss
    mean, variance, skewness, kurtosis = map(float, law.stats("mvsk"))
    fit = CornishFisherFit(-mean, variance**0.5, -skewness, kurtosis)
    for level in (0.9, 0.99, 0.999):  # the normal is wrong by 0.2 to 2.9
        assert fit.value_at_risk(level) == pytest.approx(law.ppf(level), abs=0.005)


@pytest.mark.parametrize(("skewness", "kurtosis"), [(0, 0), (-0.8, 4), (0.5, 1), (0, 7.9)])
def test_cornish_fisher_es_is_the_mean_of_its_vars(skewness, kurtosis):
    fit = CornishFisherFit(0.1, 2.0, skewness, kurtosis)
    mean = integrate.quad(fit.value_at_risk, 0.975, 1)[0] / 0.025
    assert fit.expected_shortfall(0.975) == pytest.approx(mean, rel=1e-6)


def test_monotone_agrees_with_a_fine_grid():
    z, rng, answers = np.linspace(-3.72, 3.72, 5001), np.random.default_rng(0), set()
    for s, k in rng.uniform([-3, -2], [3, 16], (300, 2)):
        q = z + s * (z**2 - 1) / 6 + k * (z**3 - 3 * z) / 24 - s**2 * (2 * z**3 - 5 * z) / 36
        answers.add(rises := bool((np.diff(q) > 0).all()))
        assert CornishFisherFit(0, 1, s, k).monotone == rises
    assert answers == {True, False}


@pytest.mark.parametrize(
    "sample",
    [np.append(NOISE, [-12, 12]), np.exp(NOISE / 2) - 1, np.linspace(-1, 1, 500)],
    ids=["heavy", "skewed", "light"],
)
def test_an_expansion_that_turns_back_says_so(sample):
    with warns_of(ll.FitWarning, "not monotone"):
        fit = ll.CornishFisher().fit(sample)
    assert not fit.monotone
    assert "not monotone" in fit.notes[0]


def test_a_distant_turn_matters_only_at_a_distant_level():
    fit = CornishFisherFit(0, 1, 0, -0.4)  # turns at z = -4.6
    assert fit.expected_shortfall(0.99) > fit.value_at_risk(0.99)
    with warns_of(ll.FitWarning, "not monotone"):
        fit.value_at_risk(0.999999)


def test_a_rolling_expansion_warns_once_and_never_goes_stale():
    sample = np.concatenate([NOISE[:300], [-15], NOISE[300:400]])
    with warns_of(ll.FitWarning, "not monotone") as caught:
        risk = ll.rolling_risk(sample, ll.CornishFisher(), window=250)
    assert len(caught) == 1
    with pytest.warns(ll.FitWarning):
        assert risk["var"].iloc[-1] == ll.CornishFisher().fit(sample[-251:-1]).value_at_risk()


@pytest.mark.filterwarnings("ignore::lessonlib.DataWarning")  # few effective days
def test_age_weights_by_hand():
    fit = ll.Historical(decay=0.5).fit([-4.0, 1.0, -3.0, 2.0, -1.0, 3.0])  # 1, 2, 4 ... 32 of 63
    assert [fit.value_at_risk(level) for level in (0.6, 0.7, 0.8)] == [-2, 1, 1]
    assert fit.expected_shortfall(0.8) == pytest.approx((4 * 1 + 3 * 4 + 1 * 7.6) / 12.6)


@pytest.mark.parametrize("decay", [0.3, 0.94, 0.995, 1 - 1e-9, 1])
@pytest.mark.parametrize("level", [0.9, 0.975, 0.99])
@pytest.mark.filterwarnings("ignore::lessonlib.DataWarning")  # few effective days
def test_age_weights_agree_with_numpy_and_a_minimum(decay, level):
    losses, weights = -NOISE[:777].round(1), decay ** np.arange(777.0, 0, -1)
    fit = ll.Historical(decay).fit(-losses)
    var = np.quantile(losses, level, weights=weights, method="inverted_cdf")
    assert fit.value_at_risk(level) == var
    tops = [np.average(np.maximum(losses - v, 0), weights=weights) for v in losses]
    assert fit.expected_shortfall(level) == pytest.approx(min(losses + tops / np.array(1 - level)))


def test_age_weights_follow_each_day_between_refits(returns):
    daily, rare = (
        ll.rolling_risk(returns[:300], ll.Historical(0.97), window=250, refit_every=days)
        for days in (1, 20)
    )
    pd.testing.assert_frame_equal(daily, rare)


@pytest.mark.parametrize("block", [1, 10])
def test_the_bootstrap_keeps_a_calm_present_calm(block):
    sample = NOISE * np.repeat([5, 1], 500)
    interval = ll.bootstrap_risk(sample, ll.Historical(0.98), 0.95, draws=100, block=block)
    assert 0.8 < interval.loc["var", "lower"] < stats.norm.ppf(0.95) < interval.loc["var", "upper"]
    assert interval.loc["var", "upper"] < 3  # shuffled, it would be about 6


def test_the_bootstrap_keeps_the_ages_of_residuals():
    model = ll.Filtered(ll.ARMA(1), ll.Historical(0.98))
    interval = ll.bootstrap_risk(NOISE * np.repeat([5, 1], 500), model, 0.95, draws=20)
    assert interval.loc["var", "upper"] < 3


@pytest.mark.parametrize("scale", [1, 100])
def test_a_named_threshold_agrees_with_scipy(returns, scale):
    fit, losses = ll.GPD(threshold=0.015 * scale).fit(scale * returns), -100 * returns
    shape, _, spread = stats.genpareto.fit(losses[losses > 1.5] - 1.5, floc=0)
    assert (fit.threshold, len(fit.peaks)) == (0.015 * scale, (losses > 1.5).sum())
    np.testing.assert_allclose([fit.shape, fit.scale * 100 / scale], [shape, spread], atol=2e-4)
    var = 1.5 + stats.genpareto(shape, 0, spread).isf(0.01 / (losses > 1.5).mean())
    assert fit.value_at_risk(0.99) * 100 / scale == pytest.approx(var, rel=1e-4)


def test_a_threshold_and_its_tail_give_the_same_fit(returns):
    by_share = ll.GPD(0.05).fit(returns)
    model = ll.GPD(threshold=by_share.threshold)
    assert model.fit(returns).expected_shortfall() == by_share.expected_shortfall()


def test_a_threshold_in_the_wrong_units_is_noticed(returns):
    with pytest.raises(ValueError, match="same units"):
        ll.GPD(threshold=2).fit(returns)
    with pytest.warns(ll.DataWarning, match="same units"):
        ll.GPD(threshold=0.02).fit(100 * returns)
    with pytest.warns(ll.DataWarning, match="Inside Filtered"):
        ll.Filtered(ll.EWMA(), ll.GPD(threshold=0.02)).fit(returns)


def test_resamples_with_too_few_peaks_are_counted():
    heavy = np.random.default_rng(0).standard_t(3, 1000)
    with warns_of(ll.FitWarning, "failed resamples", draws=40):
        ll.bootstrap_risk(heavy, ll.GPD(threshold=-np.sort(heavy)[24]), draws=40)


@pytest.mark.parametrize(
    "make",
    [
        lambda unit: ll.CornishFisher(),
        lambda unit: ll.Historical(decay=0.99),
        lambda unit: ll.GPD(threshold=0.012 * unit),
        lambda unit: ll.Filtered(ll.GJR(), ll.CornishFisher()),
        lambda unit: ll.Filtered(ll.GJR(), ll.Historical(decay=0.99)),
        lambda unit: ll.Filtered(ll.GJR(), ll.GPD(threshold=1.2)),
    ],
    ids=lambda make: repr(make(1))[-24:],
)
def test_each_works_with_the_rest_in_either_unit(make, returns):
    fit, in_percent = make(1).fit(returns), make(100).fit(100 * returns)
    assert in_percent.value_at_risk() == pytest.approx(100 * fit.value_at_risk(), rel=1e-5)
    assert in_percent.expected_shortfall() == pytest.approx(100 * fit.expected_shortfall(), 1e-5)
    drawn = ll.monte_carlo_risk(fit, 0.975, horizon=1)
    assert drawn.es == pytest.approx(fit.expected_shortfall(0.975), abs=4 * drawn.es_error)
    interval = ll.bootstrap_risk(returns, make(1), 0.975, draws=20)
    assert interval.eval("lower <= estimate <= upper").all()
    board = ll.scoreboard(returns[:1100], {"new": make(1)}, 0.95, refit_every=50)
    assert board.loc["new", "verdict"] != "fit not trusted"


def test_the_bootstrap_of_a_filtered_model_keeps_its_regressors(returns):
    sizes = returns.abs().rolling(5, min_periods=1).mean().to_frame("size")
    model = ll.Filtered(ll.GARCH(variance_regressors=sizes), ll.CornishFisher())
    interval = ll.bootstrap_risk(returns[1:], model, draws=20)
    assert interval.eval("lower <= estimate <= upper").all()


@pytest.mark.filterwarnings("ignore::lessonlib.DataWarning")  # half of the losses
def test_hill_by_hand():
    estimate = ll.hill([-8.0, 3.0, -1.0, -4.0, 50.0, -2.0, 0.0], k=2)
    assert estimate.shape == pytest.approx((np.log(4) + np.log(2)) / 2)
    assert (estimate.threshold, estimate.tail_index) == (2, 1 / estimate.shape)


def test_hill_and_its_error_are_right_for_a_pareto_tail():
    samples = -stats.pareto(3).rvs((400, 500), random_state=0)
    estimates = [ll.hill(sample, k=50) for sample in samples]
    shapes = [each.shape for each in estimates]
    assert np.mean(shapes) == pytest.approx(1 / 3, abs=0.007)
    assert np.mean([each.std_error for each in estimates]) == pytest.approx(np.std(shapes), rel=0.1)


@pytest.mark.parametrize("scale", [1, 100])
def test_the_hill_plot_shows_scipys_pareto_fits(returns, scale):
    ax = ll.plot_hill(scale * returns, Figure().subplots())
    drawn, losses = dict(ax.lines[0].get_xydata()), -np.sort(returns)
    for k in (10, 100, 240):
        index, _, _ = stats.pareto.fit(losses[:k], floc=0, fscale=losses[k])
        assert drawn[k] == pytest.approx(1 / index)
        assert ll.hill(scale * returns, k).shape == pytest.approx(1 / index)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        *((lambda x=x: ll.Historical(x), "decay") for x in (0, 98, -0.5, np.nan, "0.98")),
        *((lambda x=x: ll.GPD(threshold=x), "is a loss") for x in (0, -0.02, np.nan, np.inf, "2")),
        *((lambda x=x: ll.GPD(tail=x, threshold=0.02), "not both") for x in (0.05, 0.1)),
        (lambda: ll.GPD(threshold=1.5).fit(NOISE).value_at_risk(0.9), "lower threshold"),
        (lambda: ll.Historical(0.98).fit(NOISE[:99]).value_at_risk(0.99), "at least 100"),
        (lambda: ll.hill(NOISE, k=900), "smaller k"),
        (lambda: ll.hill(NOISE, k=0.05), "whole number"),
        (lambda: ll.hill(NOISE.clip(-1, 1), k=50), "larger k"),
    ],
)
def test_bad_requests_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_moving_windows_give_one_warning(returns):
    with pytest.warns(ll.FitWarning, match="In some windows.*not monotone") as caught:
        ll.compare_es(returns.iloc[:200], ll.CornishFisher())
    assert len(caught) == 1


def test_moving_windows_name_each_fault_once(returns):
    stale = returns.iloc[:1060].copy()
    stale.iloc[1020:1045] = 0
    with pytest.warns(ll.DataWarning) as caught:
        ll.compare_es(stale, ll.GPD(threshold=1e-4), window=1000)
    said = [str(each.message) for each in caught if "In some windows" in str(each.message)]
    assert sorted(("too many" in text, "stale" in text) for text in said) == [(0, 1), (1, 0)]
