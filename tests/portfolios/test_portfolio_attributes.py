"""Each public attribute of a portfolio's fit, against pandas, SciPy or a fit of one series."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lessonlib as ll

RETURNS = 100 * ll.simple_returns(ll.load("stocks")[["XOM", "AMD", "KO"]]).loc["2018":"2019"]
WEIGHTS = {"KO": -0.2, "XOM": 0.9, "AMD": 0.3}
W = pd.Series(WEIGHTS)[list(RETURNS)]
GAUSSIAN = ll.Vine(family="gaussian")


def test_a_portfolio_shows_its_parts_and_its_summary():
    model = ll.Portfolio(WEIGHTS, ll.Normal(), GAUSSIAN, draws=20_000, seed=3)
    fit = model.fit(RETURNS)
    assert fit.model is model and fit.weights.equals(W) and fit.converged and fit.notes == ()
    assert [each.sigma for each in fit.margins.values()] == pytest.approx(RETURNS.std().tolist())
    pair = fit.vine.pairs.iloc[0]
    assert pair["parameter"] == pytest.approx(RETURNS.corr().loc[*pair.name.split(", ")], abs=2e-3)
    assert fit.scenarios.shape == (20_000, 3)
    pd.testing.assert_series_equal(fit.scenarios.mean(), RETURNS.mean(), atol=0.005)
    pd.testing.assert_series_equal(fit.scenarios.std(), RETURNS.std(), rtol=0.005)
    pd.testing.assert_frame_equal(fit.scenarios.corr(), RETURNS.corr(), atol=0.01)
    losses, summary = np.sort(-fit.scenarios @ W)[::-1], fit.summary(0.95)
    assert (fit.risk(0.95).var, fit.risk(0.95).es) == pytest.approx(
        (losses[1000], losses[:1000].mean())
    )
    assert fit.value_at_risk(0.95) == pytest.approx(losses[1000])
    days = fit.simulate(2, 0, paths=10_000).to_numpy()
    assert days.std() == pytest.approx((RETURNS @ W).std(), rel=0.02)
    worst = fit.scenarios[-fit.scenarios @ W >= losses[999] - 1e-12]
    expected = pd.DataFrame({"weight": W, "contribution to ES": -W * worst.mean()})
    pd.testing.assert_frame_equal(summary.table, expected)
    assert f"95%: VaR {losses[1000]:.4g}" in summary.title
    assert f"ES {losses[:1000].mean():.4g}" in summary.title


@pytest.mark.parametrize(
    "model",
    [ll.Portfolio(WEIGHTS, ll.GARCH(), GAUSSIAN, 4096), ll.Covariance(WEIGHTS, "dcc")],
    ids=["portfolio", "dcc"],
)
def test_a_refit_estimates_and_apply_does_not(model):
    early, late = RETURNS.iloc[:-60], RETURNS.iloc[60:]
    fit = model.fit(early)
    for again, past in ((fit.refit(late), late), (fit.apply(late), early)):
        alone = ll.GARCH().fit(past["XOM"]).apply(late["XOM"])
        assert again.margins["XOM"].value_at_risk() == pytest.approx(alone.value_at_risk(), 1e-3)
    fresh = model.fit(late).value_at_risk()
    assert fit.refit(late).value_at_risk() == pytest.approx(fresh, rel=1e-3)


@pytest.mark.parametrize(
    "model",
    [ll.Portfolio(WEIGHTS, ll.GARCH(), GAUSSIAN, 1000), ll.Covariance(WEIGHTS, "dcc")],
    ids=["portfolio", "dcc"],
)
def test_the_notes_of_a_margin_name_its_asset(model):
    calm = RETURNS.assign(KO=np.tile([1.0, -0.1, -1.0, 0.1], len(RETURNS))[: len(RETURNS)])
    own, fit = ll.GARCH().fit(calm["KO"]).notes, model.fit(calm)
    assert own and {f"KO: {note}" for note in own} <= set(fit.notes)
    assert fit.summary().notes == fit.notes


@pytest.mark.parametrize(("method", "params"), [("sample", {}), ("ewma", {"decay": 0.97})])
def test_a_covariance_shows_its_parts_and_its_summary(method, params):
    model = ll.Covariance(WEIGHTS, method, **params)
    fit = model.fit(RETURNS)
    assert fit.model is model and fit.weights.equals(W) and fit.params.to_dict() == params
    assert fit.margins == {} and fit.notes == () and not hasattr(fit, "loglik")
    mean, sigma = RETURNS.mean(), RETURNS.cov()
    if params:
        mean, sigma = 0 * mean, RETURNS.T @ RETURNS / len(RETURNS)
        for day in RETURNS.to_numpy():
            sigma = 0.97 * sigma + 0.03 * np.outer(day, day)
    volatility, z = np.sqrt(W @ sigma @ W), stats.norm.ppf(0.95)
    assert fit.volatility == pytest.approx(volatility)
    assert fit.simulate(1, 0, paths=20_000).loc[1].std() == pytest.approx(volatility, rel=0.02)
    assert fit.mean.to_dict() == pytest.approx(mean.to_dict())
    marginal, summary = z * sigma @ W / volatility - mean, fit.summary(0.95)
    expected = pd.DataFrame({"weight": W, "marginal VaR": marginal, "component VaR": W * marginal})
    pd.testing.assert_frame_equal(summary.table, expected)
    shares = W * (stats.norm.pdf(z) / 0.05 * sigma @ W / volatility - mean)
    assert fit.es_contributions(0.95).to_dict() == pytest.approx(shares.to_dict())
    assert f"95%: VaR {W @ marginal:.4g}, ES {shares.sum():.4g}" in summary.title


def test_the_mean_of_dcc_is_that_of_its_margins():
    fit = ll.Covariance(WEIGHTS, "dcc").fit(RETURNS)
    means = {name: ll.GARCH().fit(x).params["mu"] for name, x in RETURNS.items()}
    assert fit.mean.to_dict() == pytest.approx(means)


def test_a_margin_with_two_tails_has_the_gpd_of_each_side():
    x = RETURNS["AMD"]
    fit = ll.Portfolio(WEIGHTS, ll.GPD(0.15), GAUSSIAN, 1000).fit(RETURNS).margins["AMD"]
    losses, gains = ll.GPD(0.15).fit(x), ll.GPD(0.15).fit(-x)
    expected = {
        f"{side}_{name}": getattr(tail, name)
        for side, tail in (("loss", losses), ("gain", gains))
        for name in ("threshold", "shape", "scale")
    }
    assert fit.params.to_dict() == expected == fit.summary().table["estimate"].to_dict()
    assert fit.losses.peaks.equals(losses.peaks) and fit.gains.peaks.equals(gains.peaks)
    assert fit.converged and fit.notes == () and fit.by_ranks
    assert fit.value_at_risk(0.99) == pytest.approx(losses.value_at_risk(0.99))
    assert fit.value_at_risk(0.99) == pytest.approx(-fit.ppf(0.01))
    worst = -fit.ppf((np.arange(100_000) + 0.5) / 100_000 * 0.025)
    assert fit.expected_shortfall(0.975) == pytest.approx(worst.mean(), rel=1e-3)
    assert stats.kstest(fit.simulate(3000, 0), fit.cdf).pvalue > 0.01
