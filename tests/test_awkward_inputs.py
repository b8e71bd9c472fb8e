"""What students really pass: each case gives the right number, a refusal or a named doubt."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import adfuller
from topics import warns_of

import lessonlib as ll
from lessonlib.validation import thin_trading, warn_of_breaks

STOCKS = ll.load("stocks")
RETURNS = ll.log_returns(ll.load("sp500")).loc["2015":"2019"]
MODELS = [ll.Normal(), ll.Historical(), ll.GPD(), ll.GEV(), ll.EWMA(), ll.GARCH()]
MODELS += [ll.Filtered(ll.GJR(), ll.GPD())]


def told(action, *args, **options):
    """The result, and the text of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return action(*args, **options), [str(each.message) for each in caught]


def thin(share, first=1):
    prices = STOCKS["KO"].loc["2010":"2019"]
    idle = np.random.default_rng(0).random(len(prices)) < share
    idle[:first] = False
    return ll.log_returns(prices.mask(idle).ffill())


def split(ratio, days=500):
    prices = STOCKS["AAPL"].loc["2016":"2019"].copy()
    prices.iloc[-days:] /= ratio
    return prices, str(prices.index[-days].date())


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_every_model_names_thin_trading(model):
    fit, said = told(model.fit, thin(0.6))
    assert "thin trading" in said[0] and getattr(fit, "converged", True)


@pytest.mark.parametrize(
    "model",
    [
        ll.GARCH(errors="t"),
        ll.EGARCH(errors="skew-t"),
        ll.ARMA(errors="t"),
        ll.Filtered(ll.GJR(errors="t"), ll.Historical()),
    ],
    ids=repr,
)
@pytest.mark.parametrize("returns", [thin(0.35), thin(0.6), thin(0.6) - 1e-4, thin(0.6, 2250)])
def test_a_shape_fitted_to_idle_days_is_distrusted(model, returns):
    fit, _ = told(model.fit, returns)
    assert not fit.converged and "thin trading" in " ".join(fit.notes)


def test_zeros_from_rounding_are_not_thin_trading():
    assert not told(ll.Historical().fit, np.random.default_rng(0).standard_t(3, 250).round())[1]


def test_a_distrusted_fit_is_ranked_last():
    fits = {errors: told(ll.GARCH(errors=errors).fit, thin(0.6))[0] for errors in ("t", "normal")}
    table = ll.compare(fits)
    assert fits["t"].aic < fits["normal"].aic
    assert list(table.index) == ["normal", "t (not converged)"]
    assert table["AIC above best"].iloc[0] == 0 and np.isnan(table["AIC above best"].iloc[1])
    assert told(ll.Historical().fit, thin(0.6))[0].value_at_risk() == pytest.approx(0.029, abs=1e-4)


def test_the_scoreboard_does_not_reward_a_distrusted_fit():
    class Fixed:
        def __init__(self, var, converged):
            self.var, self.converged = var, converged

        def fit(self, returns):
            return self

        def value_at_risk(self, level):
            return self.var

    board, _ = told(ll.scoreboard, RETURNS, {"a": Fixed(0.025, False), "b": Fixed(0.5, True)})
    assert list(board.index) == ["b", "a"] and board["quantile loss"].idxmin() == "a"
    models = {"t": ll.GARCH(errors="t"), "Historical": ll.Historical()}
    board, _ = told(ll.scoreboard, thin(0.6).tail(1200), models, refit_every=50)
    assert board.index[-1] == "t" and board.loc["t", "verdict"] == "fit not trusted"


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_every_model_names_a_split_once(model):
    prices, day = split(5)
    (said,) = [text for text in told(model.fit, ll.log_returns(prices))[1] if "break" in text]
    assert day in said and "split of about 5 for 1" in said and "ll.clean_prices" in said


@pytest.mark.parametrize("ratio", [2, 3, 10, 1000, 1 / 2, 1 / 8])
@pytest.mark.parametrize("days", [1, 500, 1004])
@pytest.mark.parametrize("kind", [ll.log_returns, ll.simple_returns])
def test_a_split_is_found_anywhere_in_any_units(ratio, days, kind):
    prices, day = split(ratio, days)
    for unit in (1, 100):
        with pytest.warns(ll.DataWarning, match=f"{day}.*split"):
            ll.Normal().fit(unit * kind(prices))


@pytest.mark.parametrize("days", [1, 500])
def test_a_rolling_forecast_names_a_split_once(days):
    prices, day = split(4, days)
    (said,) = told(ll.rolling_risk, ll.log_returns(prices), ll.Normal(), window=250)[1]
    assert day in said


def test_without_dates_a_split_is_still_told_from_a_heavy_tail():
    for unit in (1, 100):
        with pytest.warns(ll.DataWarning, match="row 505 .*5 for 1"):
            ll.Normal().fit(unit * ll.log_returns(split(5)[0]).to_numpy())
    samples = 0.01 * np.random.default_rng(0).standard_t(3, (200, 5000))
    assert sum(bool(told(ll.Normal().fit, each)[1]) for each in samples) <= 6
    assert not any(told(ll.Normal().fit, 100 * each)[1] for each in samples)


@pytest.mark.parametrize("kind", [ll.log_returns, ll.simple_returns])
def test_three_for_two_is_a_break(kind):
    prices, day = split(1.5)
    with pytest.warns(ll.DataWarning, match=f"{day}.*3 for 2"):
        ll.Normal().fit(kind(prices))


def test_no_bundled_crash_is_a_break_and_only_one_share_is_thin():
    others = [ll.load(name) for name in ("sp500", "wti", "usdidr", "usdchf", "usdjpy", "gbpusd")]
    thinly_traded = set()
    for prices in [*(column for _, column in STOCKS.items()), *others]:
        logs = ll.log_returns(prices).to_numpy()
        for days in (20, 50, 250, 1000, 9000):
            worst = np.abs(logs).argmax()
            starts = [*range(0, len(logs) - days, 500), worst, max(0, worst - days + 1)]
            for part in (logs[start : start + days] for start in starts):
                if thin_trading(part):
                    thinly_traded.add(prices.name)
                for values in (part, 100 * part, np.expm1(part), 100 * np.expm1(part)):
                    assert not told(warn_of_breaks, values, prices.index[: len(part)])[1]
    assert thinly_traded == {"RRC"}


FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%b %d, %Y", "%Y%m%d"]
SPELLINGS = {form: lambda days, form=form: days.strftime(form) for form in FORMS} | {
    "date": lambda days: pd.Index(days.date),
    "datetime": lambda days: days.astype(object),
    "period objects": lambda days: days.to_period("D").astype(object),
    "category": lambda days: pd.CategoricalIndex(days.strftime("%Y-%m-%d")),
    "number": lambda days: days.strftime("%Y%m%d").astype(int),
    "offsets": lambda days: days.tz_localize("America/New_York").astype(str),
    "levels": lambda days: pd.MultiIndex.from_product([["SPX"], days]),
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_dates_in_any_form(spell):
    forward = RETURNS.set_axis(spell(RETURNS.index))
    for model in (ll.GJR(), ll.GEV("month")):
        assert model.fit(forward).value_at_risk() == model.fit(RETURNS).value_at_risk()
    risk = ll.rolling_risk(forward, ll.Normal(), window=1200)
    assert risk.index.equals(forward.index[1200:])
    for wrong in (forward.iloc[::-1], forward.sample(frac=1, random_state=0)):
        for action in (
            ll.GJR().fit,
            lambda x: ll.log_returns(100 + x),
            lambda x: ll.rolling_risk(x, ll.Normal()),
            lambda x: ll.Portfolio([0.5, 0.5]).fit(pd.DataFrame({"a": x, "b": x**3})),
        ):
            with pytest.raises(ValueError, match="date order"):
                action(wrong)
        assert list(ll.backtest(wrong, 0.02).waits) == list(ll.backtest(RETURNS, 0.02).waits)
    for test in (ll.adf, ll.arch_lm, ll.ljung_box):
        assert test(forward.iloc[::-1]).statistic == pytest.approx(test(RETURNS).statistic)
        with warns_of(ll.DataWarning, "date order"):
            test(wrong)


def test_other_labels_promise_no_order():
    for labels in (np.arange(len(RETURNS))[::-1], [f"day {n}" for n in range(len(RETURNS))]):
        assert ll.Normal().fit(RETURNS.set_axis(labels)) == ll.Normal().fit(RETURNS)
    with warns_of(ll.DataWarning, "unread dates"):
        ll.Normal().fit(
            RETURNS.set_axis(RETURNS.index.strftime("%d %b %Y").str.replace("ay", "ei"))
        )


def test_text_dates_match_real_ones():
    var = pd.Series(np.linspace(0.01, 0.03, len(RETURNS)), RETURNS.index)
    text = var.set_axis(var.index.strftime("%d/%m/%Y")).iloc[::-1]
    assert ll.backtest(RETURNS, text).hits.equals((var < -RETURNS).rename("exception"))


def test_time_zones_are_named():
    var, local = pd.Series(0.02, RETURNS.index), RETURNS.tz_localize("Asia/Jakarta")
    for action in (ll.backtest, ll.plot_var, ll.diebold_mariano):
        for pair in (
            (local, var),
            (RETURNS, var.tz_localize("UTC")),
            (local, var.tz_localize("UTC")),
        ):
            with pytest.raises(ValueError, match=r"time zone.*tz_localize"):
                action(*pair)
    same_moments = var.tz_localize("Asia/Jakarta").tz_convert("UTC")
    assert ll.backtest(local, same_moments).exceptions == (RETURNS < -0.02).sum()


def test_forecasts_carry_their_level():
    risk = ll.rolling_risk(RETURNS, ll.Normal(), level=0.95)
    returns = RETURNS.loc[risk.index]
    for var in (risk["var"], risk[["var"]], 1.1 * risk["var"], risk["var"].rename("mine")):
        assert ll.backtest(returns, var).level == 0.95
    assert ll.backtest(returns, risk["var"].to_numpy()).level == 0.99
    assert ll.backtest(risk["return"], 0.02 + 0 * risk["return"], 0.9).level == 0.9
    other = ll.rolling_risk(RETURNS, ll.Normal(), level=0.975)
    for conflict in (
        lambda: ll.backtest(returns, risk["var"], 0.99),
        lambda: ll.backtest(returns, risk["var"], es=other["es"]),
        lambda: ll.backtest(risk["return"], risk["var"].to_numpy()),
    ):
        with pytest.warns(ll.DataWarning, match="levels conflict.*0.95"):
            conflict()


def test_results_can_be_pickled_after_use():
    risk, fit = ll.rolling_risk(RETURNS, ll.Normal(), 0.95), ll.GJR(errors="t").fit(RETURNS)
    result = ll.backtest(risk["return"], risk["var"], es=risk["es"])
    posterior = told(ll.GARCH().sample, RETURNS, 100, 50, 0)[0]
    things = [result, *result._tests(), result.traffic_light, result.summary(), fit, posterior]
    things += [ll.sign_bias(fit), ll.compare_es(RETURNS[:99]), *(m.fit(RETURNS) for m in MODELS)]
    for thing in things:
        questions = [
            name for name in ("summary", "value_at_risk", "forecast") if name in dir(thing)
        ]
        before = [repr(getattr(thing, name)()) for name in questions]
        copy = pickle.loads(pickle.dumps(thing))
        assert [repr(getattr(copy, name)()) for name in questions] == before
        assert repr(copy) == repr(thing)


HUGE = 10**10
TOO_LARGE = [
    lambda fit: fit.forecast(10**9),
    lambda fit: fit.simulate(HUGE),
    lambda fit: fit.simulate(10**5, paths=10**5),
    lambda fit: fit.model.simulate(fit.params, HUGE),
    lambda fit: ll.Normal().fit(RETURNS).simulate(10, paths=HUGE),
    lambda fit: ll.monte_carlo_risk(fit, draws=HUGE),
    lambda fit: ll.monte_carlo_risk(fit, horizon=10**5, draws=10**6),
    *(lambda fit, key=key: ll.GARCH(**{key: 500}) for key in ("p", "q", "ar", "ma")),
    lambda fit: ll.ARMA(ar=range(1, HUGE)),
    lambda fit: ll.ARMA(ma=[HUGE]),
    *(
        lambda fit, key=key: fit.model.sample(RETURNS, **{key: HUGE})
        for key in ("draws", "burn", "chains", "thin")
    ),
    lambda fit: ll.bootstrap_risk(RETURNS, ll.Normal(), draws=HUGE),
    lambda fit: ll.GPD().fit(RETURNS).goodness_of_fit(HUGE),
    lambda fit: ll.GEV(10**30),
    lambda fit: ll.rejection_rates(days=HUGE),
    lambda fit: ll.rejection_rates(samples=HUGE),
    lambda fit: ll.rejection_rates(days=10**5, samples=10**5),
    lambda fit: ll.rolling_risk(RETURNS, ll.Normal(), n_jobs=HUGE),
    lambda fit: ll.pacf(RETURNS, HUGE),
    lambda fit: ll.arch_lm(np.tile(RETURNS, 40), 4000),
    lambda fit: ll.adf(np.tile(RETURNS, 40), 4000),
    *(
        lambda fit, name=name: ll.GARCH(errors=name).fit(RETURNS).distribution.rvs((10**6, 10**6))
        for name in ("normal", "t", "skew-t", "skew-normal", "alpha-skew-normal")
    ),
]


@pytest.mark.parametrize("action", TOO_LARGE)
def test_an_absurd_size_is_refused(action):
    with pytest.raises(ValueError, match="must be at most"):
        action(ll.GARCH().fit(RETURNS))


@pytest.mark.parametrize(("trend", "code"), [("none", "n"), ("constant", "c"), ("linear", "ct")])
@pytest.mark.parametrize("days", [21, 25, 60, 1000])
def test_adf_chooses_the_lags_that_statsmodels_does(trend, code, days):
    for x in (RETURNS[:days], RETURNS[:days].abs(), 5 + RETURNS[:days].cumsum()):
        (statistic, pvalue, lags, *_), _ = told(adfuller, x.to_numpy(), regression=code)
        ours = ll.adf(x, trend=trend)
        assert (ours.statistic, ours.pvalue) == pytest.approx((statistic, pvalue), rel=1e-7)
        assert f"({lags} lags)" in ours.name


def test_adf_on_a_long_series_needs_little_memory():
    x = np.random.default_rng(0).normal(size=50_000)
    tracemalloc.start()
    ll.adf(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6


def test_scenarios_give_the_two_loans():
    one = ll.Scenarios(np.repeat([-200, 0], [400, 9600]))
    two = ll.Scenarios([0, -200, -100], [0.96**2, 0.04**2, 2 * 0.04 * 0.96])
    assert (one.value_at_risk(0.95), two.value_at_risk(0.95)) == (0, 100)
    assert (one.expected_shortfall(0.95), two.expected_shortfall(0.95)) == pytest.approx(
        (160, 103.2)
    )
    equal, history = ll.Scenarios(RETURNS[:1000]), ll.Historical().fit(RETURNS[:1000])
    for level in (0.9, 0.975, 0.99, 0.9985):
        assert equal.value_at_risk(level) == history.value_at_risk(level)
        assert equal.expected_shortfall(level) == pytest.approx(history.expected_shortfall(level))
    with pytest.raises(ValueError, match="1 in all"):
        ll.Scenarios([0, 1], [0.5, 0.6])
