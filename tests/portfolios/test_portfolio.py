import pickle
from collections import namedtuple
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from topics import warns_of

import lessonlib as ll

WEIGHTS = {"XOM": 0.5, "CVX": 0.3, "RRC": 0.2}
QUICK = {"copula": ll.Vine(family="gaussian"), "draws": 10_000}


@pytest.fixture(scope="module")
def oil():
    return ll.simple_returns(ll.load("stocks"))[list(WEIGHTS)].loc["2016":"2019"]


@pytest.fixture(scope="module")
def fit(oil):
    return ll.Portfolio(WEIGHTS).fit(oil)


@pytest.mark.parametrize("margins", [ll.Normal(), ll.ARMA()])
@pytest.mark.parametrize("structure", ["c", "d"])
def test_normal_margins_and_gaussian_pairs_give_the_closed_form(oil, margins, structure):
    w, z = pd.Series(WEIGHTS), stats.norm.ppf(0.99)
    mean, covariance = oil.mean(), oil.cov()
    spread = np.sqrt(w @ covariance @ w)
    fit = ll.Portfolio(w, margins, ll.Vine(structure, "gaussian"), draws=400_000).fit(oil)
    risk, tail = fit.risk(0.99), stats.norm.pdf(z) / 0.01
    assert abs(risk.var - (z * spread - w @ mean)) < 3 * risk.var_error
    assert abs(risk.es - (tail * spread - w @ mean)) < 3 * risk.es_error
    shares = w * (covariance @ w / spread * tail - mean)
    assert fit.es_contributions(0.99).tolist() == pytest.approx(shares.tolist(), rel=0.02)


def normal_var(returns, weights):
    own = returns @ pd.Series(weights)
    return stats.norm.ppf(0.99) * own.std() - own.mean()


@pytest.mark.parametrize("draws", [1000, 10_000, pytest.param(100_000, marks=pytest.mark.slow)])
def test_the_stated_error_is_the_spread_over_seeds(oil, draws):
    models = [ll.Portfolio(WEIGHTS, ll.Normal(), QUICK["copula"], draws, s) for s in range(80)]
    risks = pd.DataFrame([vars(model.fit(oil).risk(0.99)) for model in models])
    for name in ("var", "es"):
        assert risks[f"{name}_error"].mean() == pytest.approx(risks[name].std(), rel=0.2)


@pytest.mark.parametrize("weights", [WEIGHTS, [1, -1, 0]])
def test_4096_draws_move_under_two_percent_with_the_seed(oil, weights):
    models = [
        ll.Portfolio(weights, copula=ll.Vine(family="t"), draws=4096, seed=s) for s in range(20)
    ]
    var = pd.Series([model.fit(oil).value_at_risk(0.99) for model in models])
    assert var.std() / var.mean() < 0.02


@pytest.mark.parametrize(("refit_every", "draws"), [(1, 2048), (500, 2048), (500, 8192)])
def test_rolling_errors_average_out(oil, refit_every, draws):
    model = ll.Portfolio(WEIGHTS, ll.Normal(), QUICK["copula"], draws)
    var = ll.rolling_risk(oil, model, window=800, refit_every=refit_every)["var"]
    starts = np.arange(len(var)) // refit_every * refit_every
    errors = var / [normal_var(oil.iloc[start : start + 800], WEIGHTS) for start in starts] - 1
    assert errors.nunique() > 30
    assert abs(errors.mean()) < 0.5 * errors.std()
    assert abs(errors.autocorr(1 if draws == 2048 else 10)) < 0.25


def test_draws_depend_on_the_returns_alone(oil, fit):
    assert fit.apply(oil).risk() == fit.risk()
    early = fit.apply(oil.iloc[:300]).risk()
    fit.apply(oil.iloc[300:600])
    assert fit.apply(oil.iloc[:300].reset_index(drop=True)).risk() == early


@pytest.mark.parametrize(
    "shape",
    [
        pd.Series.to_frame,
        lambda w: w.to_frame().T,
        lambda w: namedtuple("Row", w.index)(*w),
        lambda w: pd.DataFrame(w[list(WEIGHTS)].to_numpy()),
        lambda w: pd.Series(w[list(WEIGHTS)].to_numpy()),
        lambda w: w[list(WEIGHTS)].to_numpy()[:, None],
        lambda w: w[list(WEIGHTS)].to_dict().values(),
    ],
    ids=["column", "row", "named tuple", "bare column", "bare Series", "array", "values"],
)
def test_weights_keep_their_names(oil, shape):
    weights = shape(pd.Series(WEIGHTS).iloc[::-1])
    model, equal = (ll.Portfolio(w, ll.Normal(), **QUICK) for w in (weights, [1 / 3] * 3))
    for each in (model.fit(oil), equal.fit(oil).with_weights(weights)):
        assert each.value_at_risk() == pytest.approx(normal_var(oil, WEIGHTS), rel=0.02)
    assert model.realised(oil).tolist() == pytest.approx((oil @ pd.Series(WEIGHTS)).tolist())


@pytest.mark.parametrize("shape", [dict, pd.Series, lambda w: pd.Series(w).to_frame()])
def test_numbers_from_zero_are_names_if_the_columns_have_them(oil, shape):
    model = ll.Portfolio(shape({0: 0.2, 1: 0.3, 2: 0.5}))
    numbered = model.realised(oil.set_axis([2, 1, 0], axis=1))
    assert numbered.tolist() == pytest.approx((oil @ pd.Series(WEIGHTS)).tolist())


@pytest.mark.parametrize("weights", ["equal", None, 1, {0.6, 0.4}, list(WEIGHTS.items())])
def test_what_is_not_a_weight_for_each_asset_is_told_the_forms(weights):
    with pytest.raises(ValueError, match="a list in the columns' order, or a dictionary"):
        ll.Portfolio(weights)


def test_a_sum_counts_as_zero_only_beside_the_holdings():
    ll.Portfolio([1_000_000, -999_000]), ll.Portfolio([0.33] * 3)
    with pytest.warns(ll.DataWarning, match="sum to 0.01,"):
        ll.Portfolio([0.005, 0.005])
    with pytest.warns(ll.DataWarning, match="short overall") as caught:
        ll.Portfolio([-0.5, -0.5])
    assert "Divide" not in str(caught[0].message)  # that would make the position long


def test_margins_in_a_series_keep_their_names(oil):
    margins = pd.Series({"RRC": ll.Normal(), "CVX": ll.Historical(), "XOM": ll.Historical()})
    assert ll.Portfolio(WEIGHTS, margins, **QUICK).fit(oil).margins["RRC"].mu == pytest.approx(
        oil["RRC"].mean()
    )


def with_a_copy(oil, error, sign=1):
    noise = error * np.random.default_rng(0).standard_normal(len(oil))
    return oil[["XOM"]].assign(copy=sign * oil["XOM"] + noise)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("error", [2e-4, 2e-5, 2e-6])
def test_a_hedge_with_a_near_copy_risks_only_their_difference(oil, error, sign):
    pair, weights = with_a_copy(oil, error, sign), {"XOM": 0.5, "copy": -0.5 * sign}
    exact = ll.Portfolio(weights, ll.Normal(), **QUICK).fit(pair)
    assert exact.value_at_risk() == pytest.approx(normal_var(pair, weights), rel=0.02)
    default = ll.Portfolio(weights, draws=10_000).fit(pair)
    assert default.value_at_risk() == pytest.approx(normal_var(pair, weights), rel=0.15)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("family", ["clayton", "survival-gumbel", "frank"])
def test_a_family_at_its_limit_says_so(oil, family, sign):
    pair = with_a_copy(oil, 2e-5, sign)
    with pytest.warns(ll.FitWarning, match="XOM, copy.*at its limit"):
        fit = ll.Portfolio([0.5, -0.5 * sign], ll.Normal(), ll.Vine(family=family), 1000).fit(pair)
    assert not fit.converged and "at its limit" in fit.summary().notes[0]
    with warns_of(ll.FitWarning, "copula at its limit"):
        assert not ll.fit_copula(*ll.uniforms(pair).to_numpy().T, family).converged


@pytest.mark.parametrize("margin", [ll.Historical(), ll.GPD()])
def test_ranks_are_too_coarse_for_a_close_hedge_only(oil, margin):
    held = ll.Portfolio([0.5, 0.5], margin, **QUICK).fit(with_a_copy(oil, 2e-5))
    assert held.converged
    with warns_of(ll.FitWarning, "limit of ranks"):
        assert not held.with_weights([1, -1]).converged


def with_a_fund(oil, error):
    """Two shares, and a fund that tracks their mean. No two of the three are near copies."""
    noise = error * np.random.default_rng(0).standard_normal(len(oil))
    return oil[["XOM", "RRC"]].assign(fund=oil[["XOM", "RRC"]].mean(axis=1) + noise)


@pytest.mark.parametrize(
    "model",
    [
        ll.Portfolio([0.5, 0.5, 0], ll.Normal(), ll.Vine(family="clayton"), 2000),
        ll.Portfolio([0.5, 0.5, 0], ll.Historical(), **QUICK),
        ll.Portfolio([0.5, 0.5, 0], ll.GARCH(errors="t"), **QUICK),
        ll.Covariance([0.5, 0.5, 0], "dcc"),
    ],
    ids=["clayton", "ranks", "garch", "dcc"],
)
def test_a_hedge_that_the_model_cannot_follow_says_so(oil, model):
    returns, hedge = with_a_fund(oil, 2e-4), {"XOM": 0.5, "RRC": 0.5, "fund": -1}
    held = model.fit(returns)
    assert held.converged
    for make in (
        lambda: held.with_weights(hedge),
        lambda: replace(model, weights=hedge).fit(returns),
        lambda: held.with_weights(hedge).apply(returns),
    ):
        with warns_of(ll.FitWarning, "close hedge"):
            fit = make()
        assert not fit.converged and fit.value_at_risk() > 2 * normal_var(returns, hedge)


def test_a_real_hedge_in_a_crash_is_not_doubted():
    banks = ll.simple_returns(ll.load("stocks"))[["JPM", "BAC"]].loc["2018":"2020-04"]
    model = ll.Portfolio([1, -1], ll.GJR(errors="t"), QUICK["copula"], 1000)
    assert not ll.rolling_risk(banks, model, window=500, refit_every=250)["fit_failed"].any()


def test_fits_can_be_pickled_after_use(oil, fit):
    risk, later = fit.risk(), fit.apply(oil.iloc[:300]).risk()
    fit.summary(), fit.vine.summary()
    copy = pickle.loads(pickle.dumps(fit))
    assert (copy.risk(), copy.apply(oil.iloc[:300]).risk()) == (risk, later)
    assert pickle.loads(pickle.dumps(fit.vine)).simulate(9, 0).equals(fit.vine.simulate(9, 0))


def test_sizes_have_limits(fit):
    wide = pd.DataFrame(np.random.default_rng(0).random((20, 101)))
    for make in (
        lambda: ll.Portfolio(WEIGHTS, draws=10**10),
        lambda: ll.Portfolio([0.05] * 20, draws=10**7).fit(wide.iloc[:, :20] - 0.5),
        lambda: fit.vine.simulate(10**10),
        lambda: ll.copula("frank", theta=2).simulate(10**10),
        lambda: ll.Vine().fit(wide),
    ):
        with pytest.raises(ValueError, match="at most"):
            make()


@pytest.mark.parametrize(
    "margin", [ll.EGARCH(errors="skew-t"), ll.Filtered(ll.GJR(), ll.Historical()), ll.Historical()]
)
def test_holding_one_asset_gives_its_own_es(oil, margin):
    fit = ll.Portfolio({"CVX": 1, "XOM": 0, "RRC": 0}, margin, QUICK["copula"]).fit(oil)
    risk = fit.risk(0.975)
    assert abs(risk.es - margin.fit(oil["CVX"]).expected_shortfall(0.975)) < 3 * risk.es_error


def test_contributions_sum_to_the_es_of_the_scenarios(fit):
    es = ll.Historical().fit(fit.scenarios @ fit.weights).expected_shortfall(0.97512)
    assert fit.es_contributions(0.97512).sum() == pytest.approx(es)
    assert fit.expected_shortfall(0.97512) == pytest.approx(es)


def test_columns_are_matched_by_name_and_units_do_not_matter(oil, fit):
    margins = dict.fromkeys(["CVX", "RRC", "XOM"], ll.GARCH(errors="t"))
    shuffled = ll.Portfolio(WEIGHTS, margins).fit(100 * oil[["RRC", "XOM", "CVX"]])
    assert shuffled.value_at_risk() == pytest.approx(100 * fit.value_at_risk(), rel=1e-4)


def test_other_weights_share_the_simulation(oil, fit):
    other = [0.2, 0.2, 0.6]
    assert fit.with_weights(other).risk() == ll.Portfolio(other).fit(oil).risk()


def test_it_rolls_beside_models_of_one_series(oil):
    model = ll.Portfolio(WEIGHTS, **QUICK)
    risk = ll.rolling_risk(oil, model, window=950, refit_every=30)
    assert risk["return"].tolist() == pytest.approx((oil @ pd.Series(WEIGHTS)).iloc[950:].tolist())
    assert risk["var"].iloc[0] == model.fit(oil.iloc[:950]).value_at_risk(0.99)
    assert risk["var"].is_unique
    board = ll.scoreboard(oil, {"vine": model, "normal": ll.Normal()}, window=950, refit_every=30)
    assert board.loc["vine", "mean VaR"] == pytest.approx(risk["var"].mean())
    with pytest.raises(ValueError, match="different weights"):
        ll.scoreboard(oil, {"one": model, "other": ll.Portfolio([0, 0, 1])})


def test_bad_input_is_named(oil):
    faults = {
        "weights are for": lambda: ll.Portfolio({"XOM": 0.5, "BP": 0.5}).fit(oil),
        "one row or one column": lambda: ll.Portfolio(oil),
        "2 weights": lambda: ll.Portfolio([0.5, 0.5]).fit(oil),
        "margins are for": lambda: ll.Portfolio(WEIGHTS, {"XOM": ll.GARCH()}).fit(oil),
        "duplicates": lambda: ll.Portfolio(WEIGHTS).fit(oil.assign(RRC=2 * oil["XOM"])),
        "different calendars": lambda: ll.Portfolio(WEIGHTS).fit(oil.assign(RRC=oil["RRC"][1:])),
        "XOM: These look like prices": lambda: ll.Portfolio(WEIGHTS).fit((1 + oil).cumprod()),
        "not yet fitted": lambda: ll.Portfolio(WEIGHTS, ll.Normal().fit(oil["XOM"])),
        "2 returns": lambda: ll.Portfolio(WEIGHTS, ll.Normal()).fit(oil[:2]),
        "too short": lambda: ll.Covariance(WEIGHTS, "dcc").fit(oil[:2]),
        "covariance or correlation": lambda: ll.Covariance(WEIGHTS).fit(oil.cov()),
        "Pass the returns themselves": lambda: ll.least_risk(oil.corr().to_numpy()),
        'family="t"': lambda: ll.Vine("t"),
        "standardized_residuals": lambda: ll.uniforms(ll.Normal().fit(oil["XOM"])),
        "gains as well": lambda: ll.Portfolio(WEIGHTS, ll.GEV()),
        "too few": lambda: ll.Portfolio(WEIGHTS, draws=100).fit(oil).value_at_risk(0.99),
    }
    for cause, make in faults.items():
        with pytest.raises(ValueError, match=cause):
            make()
    with warns_of(ll.DataWarning, "sum of weights", total=pytest.approx(100)):
        ll.Portfolio([50, 30, 20])
