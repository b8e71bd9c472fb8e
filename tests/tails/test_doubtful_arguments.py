"""An argument that cannot be meant is questioned, the cure works, and usual ones pass."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from topics import warns_of

import lessonlib as ll

SP500 = 100 * ll.log_returns(ll.load("sp500"))
YEAR = SP500.loc[:"2019"].tail(250)
SHARES = 100 * ll.simple_returns(ll.load("stocks")).loc["2000":]
FALLING = SHARES.loc["2017":"2018", ["GE", "RRC"]]


def test_hill_in_the_body_names_a_k_that_is_in_the_tail():
    with warns_of(ll.DataWarning, "wide tail", share=100 / 101) as caught:
        ll.hill(YEAR)
    assert 0.3 < ll.hill(YEAR, caught[0].message.figures["k"]).shape < 0.55


def test_hills_default_suits_four_years_of_any_share():
    for _, share in SHARES.items():
        for start in range(0, len(share) - 1000, 1000):
            assert 0.2 < ll.hill(share.iloc[start : start + 1000]).shape < 0.75


@pytest.mark.parametrize(("wide", "usual"), [(ll.GPD(0.4), ll.GPD(1 / 3)), (ll.GEV(2), ll.GEV(5))])
def test_the_other_tail_models_question_the_body_too(wide, usual):
    with warns_of(ll.DataWarning, "wide tail"):
        wide.fit(SP500)
    assert usual.fit(SP500).converged


def test_the_plots_shade_the_body():
    (hill,) = ll.plot_hill(YEAR, Figure().subplots()).patches
    assert (hill.get_x(), hill.get_x() + hill.get_width()) == pytest.approx((101 / 3, 50))
    (excess,) = ll.plot_mean_excess(SP500, Figure().subplots()).patches
    assert np.mean(excess.get_x() + excess.get_width() < -SP500) == pytest.approx(1 / 3, abs=1e-3)


@pytest.mark.parametrize(
    "model", [ll.Historical, ll.EWMA, lambda decay: ll.Covariance([0.5, 0.5], "ewma", decay)]
)
def test_a_decay_that_keeps_a_day_or_two(model):
    weights = 0.06 ** np.arange(100)
    days = pytest.approx(weights.sum() ** 2 / (weights @ weights))
    with warns_of(ll.DataWarning, "few effective days", days=days) as caught:
        model(0.06)
    assert len(caught) == 1 and "decay=0.94?" in str(caught[0].message)
    with warns_of(ll.DataWarning, "few effective days"):
        model(0.6)
    model(0.9)


@pytest.mark.parametrize(("short", "enough", "level"), [(0.8, 0.95, 0.95), (0.94, 0.98, 0.99)])
def test_age_weights_are_questioned_where_they_double_the_exceptions(short, enough, level):
    def exceptions_over_those_due(decay):
        samples = np.random.default_rng(0).uniform(-0.5, 0.5, (300, 500))
        var = [ll.Historical(decay).fit(sample).value_at_risk(level) for sample in samples]
        return (0.5 - np.mean(var)) / (1 - level)

    with warns_of(ll.DataWarning, "few effective days"):
        assert exceptions_over_those_due(short) > 2
    assert exceptions_over_those_due(enough) < 2


@pytest.mark.parametrize(
    "model",
    [
        ll.Normal(),
        ll.Historical(),
        ll.GPD(),
        ll.GARCH(errors="t"),
        ll.Filtered(ll.EWMA(), ll.Historical()),
        ll.Covariance([0.5, 0.5]),
        ll.Portfolio([0.5, 0.5], copula=ll.Vine(family="gaussian"), draws=1000),
    ],
    ids=lambda model: type(model).__name__,
)
def test_drift_is_named_and_can_be_left_out(model):
    fit = model.fit(FALLING if hasattr(model, "realised") else FALLING.mean(axis=1))
    with warns_of(ll.FitWarning, "drift", horizon=30):
        drifting = ll.monte_carlo_risk(fit, 0.95, 30, 10_000)
    level = ll.monte_carlo_risk(fit, 0.95, 30, 10_000, drift=False)
    sums = fit.simulate(30, rng=1, paths=10_000).sum()
    assert level.var == pytest.approx(sums.mean() - sums.quantile(0.05), rel=0.05)
    assert drifting.es - level.es == pytest.approx(-sums.mean(), rel=0.1)


def test_a_rising_drift_hides_risk_in_a_closed_form():
    fit = ll.Normal().fit(YEAR)
    for ask in (fit.summed_over(250).value_at_risk, fit.summed_over(250).expected_shortfall):
        with warns_of(ll.FitWarning, "drift", drift=pytest.approx(YEAR.sum())):
            ask(0.99)
    without = fit.summed_over(250, drift=False).value_at_risk(0.99)
    assert without == pytest.approx(stats.norm.ppf(0.99) * YEAR.std() * 250**0.5)


@pytest.mark.parametrize("model", [ll.Normal(), ll.Historical()], ids=repr)
def test_a_rolling_forecast_names_drift_once(model):
    returns, design = FALLING["GE"], {"level": 0.95, "window": 250, "horizon": 30, "draws": 20_000}
    with warns_of(ll.FitWarning, "drift", of=8) as caught:
        ll.rolling_risk(returns, model, **design)
    assert len(caught) == 1
    spreads = returns.rolling(250).std().iloc[249:-30:30]
    board = ll.scoreboard(returns, {"it": model}, **design, drift=False)
    assert board.loc["it", "mean VaR"] == pytest.approx(1.645 * 30**0.5 * spreads.mean(), rel=0.04)


@pytest.mark.parametrize("level", [0.95, 0.99])
def test_ten_days_of_the_bundled_shares_pass_in_silence(level):
    for _, share in SHARES.items():
        risk = ll.rolling_risk(share.tail(2250), ll.Normal(), level, 250, 100, horizon=10)
        assert len(risk) == 200


def test_drift_is_refused_where_it_would_do_nothing():
    class Formula:
        def fit(self, returns):
            return self

        def value_at_risk(self, level, horizon=1):
            return 1.0

    with pytest.raises(ValueError, match="horizon above 1"):
        ll.rolling_risk(YEAR, ll.Normal(), window=100, drift=False)
    with pytest.raises(ValueError, match="simulate"):
        ll.rolling_risk(YEAR, Formula(), window=100, horizon=5, drift=False)
    with pytest.raises(ValueError, match="True or False"):
        ll.monte_carlo_risk(ll.Normal().fit(YEAR), drift=0.001)
