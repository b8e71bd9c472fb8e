"""A figure is shown with its level, and a verdict with the p-values that decide it."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import lessonlib as ll

SHARES = 100 * ll.simple_returns(ll.load("stocks")).loc["2016":"2017", ["KO", "XOM"]]
KO = SHARES["KO"]


def test_every_result_shows_its_level():
    normal = ll.Covariance([0.5, 0.5]).fit(SHARES)
    joined = ll.Portfolio([0.5, 0.5], ll.Normal(), ll.Vine(family="gaussian"), 1000).fit(SHARES)
    risk = ll.rolling_risk(KO, ll.Normal(), 0.965, window=400)
    results = [
        risk,
        ll.backtest(risk["return"], risk["var"]).summary(),
        ll.scoreboard(KO, {"normal": ll.Normal()}, 0.965, window=400)[["mean VaR"]],
        ll.bootstrap_risk(KO, ll.Normal(), 0.965, draws=20),
        ll.compare_es(KO[:100], level=0.965).windows,
        ll.monte_carlo_risk(normal, 0.965, draws=1000),
        *(ask(0.965) for ask in (normal.contributions, normal.summary)),
        *(ask(0.965) for ask in (joined.risk, joined.summary)),
    ]
    for result in results:
        assert "96.5%" in repr(result)
        assert "96.5%" in getattr(result, "_repr_html_", result.__repr__)()
    legend = ll.plot_var(risk["return"], risk["var"], Figure().subplots()).get_legend()
    assert "96.5%" in legend.get_texts()[1].get_text()
    assert risk.to_csv().splitlines()[0].endswith(",return,var,es,fit_failed")


def test_a_horizon_is_shown_too():
    risk = ll.monte_carlo_risk(ll.Normal().fit(KO), 0.975, 5, 1000)
    assert (risk.level, risk.horizon) == (0.975, 5) and "5 days" in repr(risk)
    assert "5 days" in repr(ll.rolling_risk(KO, ll.Normal(), window=400, horizon=5))


@pytest.mark.parametrize("model", [ll.Normal(), ll.Historical(), ll.GPD(), ll.EWMA()], ids=repr)
def test_one_figure_is_a_plain_float(model):
    fit = model.fit(KO)
    assert type(fit.value_at_risk(0.99)) is type(fit.expected_shortfall(0.99)) is float


def test_the_scoreboard_shows_the_p_values_that_decide():
    class Far:
        def fit(self, returns):
            return self

        def value_at_risk(self, level):
            return 10.0

    returns = pd.Series(np.random.default_rng(0).normal(size=260))
    row = ll.scoreboard(returns, {"far": Far()}, 0.99, window=10).loc["far"]
    assert row["POF p-value"] < 0.05 and row["verdict"] == "passes"
    # With 2.5 due, only 7 or more exceptions are as surprising as none.
    exact = 0.99**250 + stats.binom.sf(6, 250, 0.01)
    assert row["finite-sample POF p-value"] == pytest.approx(exact)
    assert row["clustering p-value"] == 1
    assert f"POF {exact:.3g}" in ll.backtest(returns[10:], 10.0).summary().notes[-1]
