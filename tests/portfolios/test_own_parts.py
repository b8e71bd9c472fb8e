"""A student's own copula, margin or tail fits wherever ours does."""

import copy
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import lessonlib as ll

PAGE = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
EXAMPLE = {"ll": ll, "np": np, "stats": stats}
exec(re.search(r"```python\n(class NormalCopula.*?)```", PAGE, re.DOTALL)[1], EXAMPLE)
NormalCopula = EXAMPLE["NormalCopula"]

RETURNS = ll.simple_returns(ll.load("stocks")[["XOM", "AMD", "KO"]]).loc["2018":"2019"]
PAIR, WEIGHTS = RETURNS[["XOM", "AMD"]], np.array([0.9, 0.3, -0.2])
Z = stats.norm.ppf(0.99)


class Bell:
    """Keeps its estimates in itself, as a student's model does."""

    def fit(self, returns):
        self.distribution = "normal"  # a name that our own fits use for something else
        self.mean, self.spread = returns.mean(), returns.std()
        return self

    def cdf(self, x):
        return stats.norm.cdf(x, self.mean, self.spread)

    def ppf(self, u):
        return stats.norm.ppf(u, self.mean, self.spread)


class BellTail(Bell):
    def value_at_risk(self, level):
        return -self.ppf(1 - level)


def changed(kind, method, change):
    def wrong(self, *arguments):
        return change(getattr(kind, method)(self, *arguments))

    return type("Mine", (kind,), {method: wrong})()


def normal_var(returns, days=1):
    own = returns @ WEIGHTS
    return Z * np.sqrt(days) * own.std() - days * own.mean()


@pytest.mark.parametrize("margin", [ll.Normal(), Bell()], ids=["our margin", "own margin"])
@pytest.mark.parametrize("copula", [NormalCopula(), ll.Vine(family="gaussian")], ids=["own", "our"])
def test_normal_parts_give_the_closed_form(margin, copula):
    model = ll.Portfolio(WEIGHTS, margin, copula)
    fit = model.fit(RETURNS)
    model.fit(RETURNS.iloc[:50])  # which must not reach into the first fit
    risk, own = fit.risk(0.99), RETURNS @ WEIGHTS
    assert risk.var == pytest.approx(normal_var(RETURNS), rel=0.015)
    assert risk.es == pytest.approx(stats.norm.pdf(Z) / 0.01 * own.std() - own.mean(), rel=0.015)
    assert fit.summary(0.99).table["contribution to ES"].sum() == pytest.approx(risk.es)
    assert fit.converged and not fit.notes and fit.vine is fit.copula
    week = ll.monte_carlo_risk(fit, horizon=5, draws=20_000)
    assert abs(week.var - normal_var(RETURNS, 5)) < 4 * week.var_error


def test_the_error_of_plain_draws_is_that_of_a_sample_quantile():
    risk = ll.Portfolio(WEIGHTS, Bell(), NormalCopula(), draws=5000).fit(RETURNS).risk(0.99)
    exact = (RETURNS @ WEIGHTS).std() * np.sqrt(0.99 * 0.01 / 5000) / stats.norm.pdf(Z)
    assert risk.var_error == pytest.approx(exact, rel=0.35)


@pytest.mark.parametrize("horizon", [1, 4])
def test_own_parts_roll_and_join_the_scoreboard(horizon):
    model = ll.Portfolio(WEIGHTS, Bell(), NormalCopula(), draws=20_000)
    options = {"window": 480, "refit_every": 8, "horizon": horizon, "draws": 20_000}
    ours = ll.rolling_risk(RETURNS, model, volatility=True, **options)
    exact = ll.rolling_risk(RETURNS @ WEIGHTS, ll.Normal(), volatility=True, **options)
    pd.testing.assert_frame_equal(ours, exact, rtol=0.04, atol=0)
    board = ll.scoreboard(RETURNS, {"mine": model, "normal": ll.Normal()}, **options)
    assert board.loc["mine", "mean VaR"] == pytest.approx(ours["var"].mean())


def test_the_example_of_the_manual_is_close_to_our_gaussian_vine():
    ours = ll.Portfolio([0.5, 0.3, 0.2], copula=ll.Vine(family="gaussian")).fit(RETURNS)
    own = EXAMPLE["model"].fit(RETURNS)
    assert own.value_at_risk() == pytest.approx(ours.value_at_risk(), rel=0.03)


@pytest.mark.parametrize("rotation", [0, 90])
def test_a_given_clayton_has_the_var_of_its_integral(rotation):
    first, second = (stats.norm(x.mean(), x.std()) for _, x in PAIR.items())
    theta = 2 * 0.4 / (1 - 0.4)

    def chance_beyond(var):
        def given(u):
            v = second.cdf((-var - 0.8 * first.ppf(1 - u if rotation else u)) / 0.2)
            return (1 + u**theta * (v**-theta - 1)) ** (-1 - 1 / theta)

        return integrate.fixed_quad(lambda x: given(x**2) * 2 * x, 0, 1, n=400)[0]

    exact = optimize.brentq(lambda var: chance_beyond(var) - 0.01, 0.005, 0.1)
    copula = ll.copula("clayton", theta=theta, rotation=rotation)
    fit = ll.Portfolio([0.8, 0.2], ll.Normal(), copula, 1_000_000).fit(PAIR)
    assert fit.value_at_risk(0.99) == pytest.approx(exact, rel=0.001)
    assert fit.copula is copula and "clayton" in repr(fit) and fit.converged
    corner = fit.scenarios.le([first.ppf(0.2), second.ppf(0.6)]).all(axis=1).mean()
    assert corner == pytest.approx(copula.cdf(0.2, 0.6), abs=0.001)  # U is the first column


def test_a_given_copula_rolls_over_several_days():
    model = ll.Portfolio([0.5, 0.5], ll.Normal(), ll.copula("independence"), draws=4096)
    row = ll.rolling_risk(PAIR, model, window=495, horizon=5).iloc[0]
    past = PAIR.iloc[:495] / 2
    exact = Z * np.sqrt(5 * past.var().sum()) - 5 * past.mean().sum()
    assert row["var"] == pytest.approx(exact, rel=0.03)


def test_a_fitted_vine_can_be_given_and_is_matched_by_name():
    vine = ll.Portfolio(WEIGHTS, ll.Normal(), ll.Vine(family="gaussian")).fit(RETURNS).vine
    fit = ll.Portfolio(WEIGHTS, ll.Normal(), vine).fit(RETURNS)
    assert fit.value_at_risk() == pytest.approx(normal_var(RETURNS), rel=0.005)
    with pytest.raises(ValueError, match="The vine joins"):
        ll.Portfolio([0.5, 0.5], ll.Normal(), vine).fit(PAIR)


@pytest.mark.parametrize(
    "form",
    [
        lambda u: pd.DataFrame(u, columns=RETURNS.columns).iloc[:, ::-1],
        lambda u: pd.DataFrame(u, columns=["u", "v", "w"]),
        pd.DataFrame,
        lambda u: tuple(u.T),
    ],
    ids=["by name", "other names", "no names", "tuple"],
)
def test_draws_may_come_in_any_usual_form(form):
    plain, other = (
        ll.Portfolio(WEIGHTS, Bell(), copula, 1000).fit(RETURNS).scenarios
        for copula in (NormalCopula(), changed(NormalCopula, "simulate", form))
    )
    pd.testing.assert_frame_equal(plain, other)


def test_resampled_uniforms_are_historical_simulation_and_may_be_uneven():
    class Resampled:
        converged, notes = False, ["Only days that have happened."]

        def fit(self, uniforms):
            self.uniforms = uniforms
            return self

        def simulate(self, draws, rng):
            return self.uniforms.sample(draws, replace=True, random_state=rng)

    fit = ll.Portfolio(WEIGHTS, Bell(), Resampled()).fit(RETURNS)
    exact = ll.Historical().fit(RETURNS @ WEIGHTS).expected_shortfall(0.9)
    assert fit.expected_shortfall(0.9) == pytest.approx(exact, rel=0.02)
    assert not fit.converged and fit.summary().notes == tuple(Resampled.notes)


def test_parts_that_move_between_refits_are_followed():
    def moving(kind):
        return type("Moving", (kind,), {"apply": lambda self, new: copy.copy(self).fit(new)})()

    early, late = RETURNS.iloc[:250], RETURNS.iloc[250:]
    for copula, past in ((moving(NormalCopula), late), (NormalCopula(), early)):
        fit = ll.Portfolio(WEIGHTS, moving(Bell), copula).fit(early)
        drawn = fit.apply(late).scenarios
        assert drawn.std().tolist() == pytest.approx(late.std().tolist(), rel=0.01)
        assert drawn.corr().to_numpy() == pytest.approx(past.corr().to_numpy(), abs=0.015)
        assert fit.value_at_risk() == pytest.approx(normal_var(early), rel=0.015)


def test_a_margin_without_a_cdf_is_joined_by_ranks():
    class Sorted:
        def fit(self, returns):
            self.ppf = lambda u: np.quantile(returns, u, method="inverted_cdf")
            return self

    own, ours = (
        ll.Portfolio(WEIGHTS, margin, ll.Vine(family="frank"), 2000).fit(RETURNS).scenarios
        for margin in (Sorted(), ll.Historical())
    )
    pd.testing.assert_frame_equal(own, ours)


def test_an_own_tail_is_ours_alone_over_days_and_in_a_portfolio():
    x, model = RETURNS["KO"], ll.Filtered(ll.GARCH(), BellTail())
    own, ours = model.fit(x), ll.Filtered(ll.GARCH(), ll.Normal()).fit(x)
    model.fit(RETURNS["AMD"])
    assert own.value_at_risk() == pytest.approx(ours.value_at_risk(), rel=1e-12)
    first, second = (ll.monte_carlo_risk(fit, horizon=3) for fit in (own, ours))
    assert abs(first.var - second.var) < 5 * second.var_error
    assert ll.rolling_risk(x, model, window=500)["es"].isna().all()
    joined = [
        ll.Portfolio(WEIGHTS, ll.Filtered(ll.GARCH(), tail), NormalCopula(), 2000).fit(RETURNS)
        for tail in (Bell(), ll.Normal())
    ]
    pd.testing.assert_frame_equal(*(fit.apply(RETURNS[:400]).scenarios for fit in joined))
    pd.testing.assert_frame_equal(*(fit.simulate(3, 0, paths=1) for fit in joined))


@pytest.mark.parametrize(
    ("method", "change", "cause"),
    [
        ("simulate", np.transpose, "Mine.simulate must give a row a draw"),
        ("simulate", lambda u: u[:, :2], r"here \(5000, 3\).*\(5000, 2\)"),
        ("simulate", lambda u: None, "gave a NoneType"),
        ("simulate", lambda u: {"XOM": u}, "gave a dict"),
        ("simulate", lambda u: pd.DataFrame(u, columns=["XOM", "KO", "BP"]), "for the assets"),
        ("simulate", stats.norm.ppf, "between 0 and 1, but gave -"),
        ("simulate", lambda u: np.where(u > 0.99, np.nan, u), "gave nan for XOM"),
        ("simulate", lambda u: stats.norm.cdf(1.5 * stats.norm.ppf(u)), "of its draws for XOM"),
        ("simulate", lambda u: 0 * u + 0.5, "of its draws for XOM"),
        ("fit", lambda fit: None, "returned nothing"),
        ("fit", lambda fit: fit.correlation, "needs the method simulate"),
    ],
)
def test_a_faulty_copula_is_named(method, change, cause):
    with pytest.raises(ValueError, match=cause):
        ll.Portfolio(WEIGHTS, Bell(), changed(NormalCopula, method, change), 5000).fit(RETURNS)


@pytest.mark.parametrize("filtered", [False, True])
@pytest.mark.parametrize(
    ("method", "change", "cause"),
    [
        ("ppf", np.negative, "XOM: Mine.ppf must rise"),
        ("ppf", np.mean, "XOM: Mine.ppf must give a finite number for each"),
        ("ppf", lambda x: x * np.nan, "9 NaN"),
        ("cdf", lambda u: 100 * u, "XOM: Mine.cdf must give probabilities"),
        ("fit", lambda fit: None, "returned nothing"),
        ("fit", lambda fit: ll.GEV().fit(RETURNS["KO"]), "needs the method ppf"),
    ],
)
def test_a_faulty_margin_is_named(method, change, cause, filtered):
    margin = changed(Bell, method, change)
    with pytest.raises(ValueError, match=cause):
        ll.Portfolio(WEIGHTS, ll.Filtered(ll.EWMA(), margin) if filtered else margin).fit(RETURNS)


@pytest.mark.parametrize("change", [lambda var: None, lambda var: np.nan, lambda var: [var, var]])
def test_a_faulty_tail_is_named(change):
    fit = ll.Filtered(ll.EWMA(), changed(BellTail, "value_at_risk", change)).fit(RETURNS["KO"])
    with pytest.raises(ValueError, match=r"Mine\.value_at_risk must give one number"):
        fit.value_at_risk()


def test_what_is_no_copula_for_these_assets_is_refused():
    for wrong in (NormalCopula, "clayton", ll.fit_copula(*ll.uniforms(PAIR).to_numpy().T, "frank")):
        with pytest.raises(ValueError, match="copula must be"):
            ll.Portfolio(WEIGHTS, copula=wrong)
    with pytest.raises(ValueError, match="joins two assets, and there are 3"):
        ll.Portfolio(WEIGHTS, ll.Normal(), ll.copula("clayton", tau=0.4)).fit(RETURNS)


def test_quantiles_and_sums_of_our_simple_fits():
    x, u = RETURNS["KO"], np.array([0.0, 0.013, 0.4, 0.97, 1.0])
    for decay in (1, 0.98):
        weights = decay ** np.arange(len(x))[::-1]
        exact = np.quantile(x, u, weights=weights, method="inverted_cdf")
        assert ll.Historical(decay).fit(x).ppf(u) == pytest.approx(exact)
    week, exact = ll.Normal().fit(x).summed_over(4), stats.norm(4 * x.mean(), 2 * x.std())
    assert week.ppf(u) == pytest.approx(exact.ppf(u))
    assert week.cdf(0.01) == pytest.approx(exact.cdf(0.01))
