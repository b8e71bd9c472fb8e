"""Every kind of margin is right on both sides, or is refused."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from topics import warns_of

import lessonlib as ll
from lessonlib.tails.two_tails import TwoTailedGPD

GAUSSIAN = ll.Vine(family="gaussian")
EVT = ll.Filtered(ll.GJR(), ll.GPD())


@pytest.fixture(scope="module")
def pair():
    return ll.simple_returns(ll.load("stocks"))[["XOM", "AMD"]].loc["2014":"2019"]


def test_each_tail_is_scipys_gpd_of_that_side(pair):
    x = pair["AMD"].to_numpy()
    fit = TwoTailedGPD(ll.GPD()).fit(x)
    for sign, tail in ((-1, fit.losses), (1, fit.gains)):
        excess = (sign * x - tail.threshold)[sign * x > tail.threshold]
        shape, _, scale = stats.genpareto.fit(excess / excess.mean(), floc=0)
        far = stats.genpareto.isf(0.001 * len(x) / len(excess), shape, 0, scale * excess.mean())
        assert sign * fit.ppf(0.5 + sign * 0.499) == pytest.approx(tail.threshold + far, rel=1e-3)


@pytest.mark.parametrize("digits", [9, 2], ids=["no ties", "many ties"])
def test_the_distribution_is_continuous_and_close_to_the_sample(pair, digits):
    x = pair["AMD"].round(digits).to_numpy()
    fit = TwoTailedGPD(ll.GPD()).fit(x)
    u = np.linspace(1e-6, 1 - 1e-6, 20_001)
    assert (np.diff(fit.ppf(u)) > 0).all()
    assert fit.cdf(fit.ppf(u)) == pytest.approx(u, abs=1e-9)
    for join in (-fit.losses.threshold, fit.gains.threshold):
        assert fit.cdf(join + 1e-10) - fit.cdf(join - 1e-10) < 1e-7
    assert stats.kstest(pair["AMD"], fit.cdf).statistic < (0.02 if digits == 9 else 0.05)


@pytest.mark.filterwarnings("ignore:The weights sum")
@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    "margin", [ll.GPD(), ll.GPD(threshold=0.04), EVT, ll.Filtered(ll.GJR(), ll.Normal())], ids=str
)
def test_a_short_position_is_a_long_one_in_the_mirror(pair, margin, side):
    margins = {"AMD": margin, "XOM": ll.Normal()}
    fit = ll.Portfolio({"AMD": side, "XOM": 0}, margins, GAUSSIAN).fit(pair)
    if isinstance(margin, ll.Filtered):
        first = margin.volatility.fit(pair["AMD"])
        (mean, volatility), z = first.forecast(1).iloc[0], first.standardized_residuals
        own = margin.tail.fit(side * z)
    else:
        mean, volatility, own = 0, 1, margin.fit(side * pair["AMD"])
    var, es = own.value_at_risk(0.99), own.expected_shortfall(0.99)
    assert fit.value_at_risk(0.99) == pytest.approx(volatility * var - side * mean, rel=0.005)
    assert fit.expected_shortfall(0.99) == pytest.approx(volatility * es - side * mean, rel=0.02)


def test_a_known_skewed_truth_is_found_long_and_short():
    def draw(days, seed):
        u, v = ll.copula("clayton", tau=0.4).simulate(days, seed)
        return 0.01 * pd.DataFrame({"a": stats.nct.ppf(u, 5, -1) + 1, "b": stats.t.ppf(v, 4)})

    fit = ll.Portfolio([0.5, 0.5], ll.GPD(), ll.Vine(family="clayton")).fit(draw(20_000, 0))
    truth = draw(100_000, 1)
    for weights in ([0.5, 0.5], [-1, 1], [1, -1]):
        var = -np.quantile(truth @ weights, 0.01)
        assert fit.with_weights(weights).value_at_risk(0.99) == pytest.approx(var, rel=0.05)


def test_units_rolling_and_pickling(pair):
    model = ll.Portfolio([1.3, -0.3], EVT, GAUSSIAN, draws=5000)
    fit = model.fit(pair)
    assert model.fit(100 * pair).value_at_risk() == pytest.approx(100 * fit.value_at_risk(), 1e-4)
    assert pickle.loads(pickle.dumps(fit)).risk() == fit.risk()
    assert {"loss_shape", "gain_shape"} < set(fit.margins["AMD"].params.index)
    risk = ll.rolling_risk(pair, model, window=len(pair) - 30, refit_every=15)
    fresh = model.fit(pair.iloc[15:-15]).value_at_risk(0.99)
    assert risk["var"].iloc[15] == pytest.approx(fresh, rel=1e-3)
    assert risk["var"].is_unique and not risk["fit_failed"].any()


def test_a_tail_with_no_mean_is_not_trusted():
    wild = 1e-6 * stats.levy_l.ppf(np.random.default_rng(0).uniform(0.01, 0.99, 1000))
    with warns_of(ll.FitWarning, "infinite ES", side="gain"):
        assert not TwoTailedGPD(ll.GPD()).fit(wild.mean() - wild).converged


@pytest.mark.parametrize("filtered", [False, True])
@pytest.mark.parametrize("tail", [ll.GEV(), ll.CornishFisher(), ll.Historical(decay=0.98)], ids=str)
def test_other_tails_are_refused(tail, filtered):
    with pytest.raises(ValueError, match="A margin"):
        ll.Portfolio([0.5, 0.5], ll.Filtered(ll.GJR(), tail) if filtered else tail)


def test_a_fault_names_the_asset_and_the_side(pair):
    with pytest.raises(ValueError, match=r"XOM: The gains.*Too few"):
        ll.Portfolio([0.5, 0.5], ll.GPD(threshold=0.02)).fit(pair.clip(upper=0.019))
    with pytest.raises(ValueError, match="leave no middle"):
        ll.Portfolio([0.5, 0.5], ll.GPD(tail=0.5)).fit(pair)


def volatility_models(pair):
    news = pair[["XOM"]].abs()
    return {
        "APARCH": ll.APARCH(errors="ged"),
        "IGARCH": ll.IGARCH(errors="t"),
        "in mean": ll.GARCH(errors="ged", in_mean="variance"),
        "regressors": ll.GJR(mean_regressors=news, variance_regressors=news),
    }


@pytest.mark.parametrize("name", ["APARCH", "IGARCH", "in mean", "regressors"])
def test_a_volatility_model_keeps_its_own_risk(pair, name):
    margin, early = volatility_models(pair)[name], pair.iloc[:-50]
    margins = {"AMD": margin, "XOM": ll.Normal()}
    fit = ll.Portfolio({"AMD": 1, "XOM": 0}, margins, GAUSSIAN).fit(early).apply(pair)
    own = margin.fit(early["AMD"]).apply(pair["AMD"])
    assert fit.value_at_risk(0.99) == pytest.approx(own.value_at_risk(0.99), rel=0.005)
    if name == "regressors":  # their later values are not known
        with warns_of(ll.DataWarning, "unknown regressors", days=1):
            ll.monte_carlo_risk(fit, draws=1000)
    else:
        ours, theirs = (ll.monte_carlo_risk(each, draws=20_000) for each in (fit, own))
        assert abs(ours.var - theirs.var) < 4 * theirs.var_error
