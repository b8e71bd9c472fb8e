"""Covariance and least_risk: python benchmarks/portfolios.py

DCC races arch's margins followed by a plain NumPy loop under SciPy's optimiser. least_risk races
PyPortfolioOpt, if that is installed. Least ES is also timed on ten times the days, and beside one
linear programme on all of them.
"""

from timing import race, seconds  # isort: skip

from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from arch import arch_model
from scipy import optimize

import lessonlib as ll
from lessonlib.portfolios.weights import _shortfall_dual


def plain_dcc(returns: pd.DataFrame) -> np.ndarray:
    z = np.column_stack([arch_model(x).fit(disp="off").std_resid for _, x in returns.items()])
    target, news = np.cov(z.T), z[:, :, None] * z[:, None, :]

    def loss(x: np.ndarray) -> float:
        a, b = x[0], x[1] * (1 - x[0])
        q, inputs = np.empty_like(news), (1 - a - b) * target + a * news
        q[0] = target
        for t in range(1, len(z)):
            q[t] = inputs[t - 1] + b * q[t - 1]
        scale = np.sqrt(np.einsum("tii->ti", q))
        r = q / scale[:, :, None] / scale[:, None, :]
        return np.linalg.slogdet(r)[1].sum() + np.sum(z * np.linalg.solve(r, z[..., None])[..., 0])

    a, share = optimize.minimize(loss, [0.02, 0.95], bounds=[(0, 0.5), (0, 0.999)]).x
    return np.array([a, share * (1 - a)])


def peer_weights(returns: pd.DataFrame, measure: str) -> pd.Series:
    import pypfopt

    if measure == "variance":
        return pd.Series(pypfopt.EfficientFrontier(returns.mean(), returns.cov()).min_volatility())
    if measure == "downside":
        return pd.Series(pypfopt.EfficientSemivariance(returns.mean(), returns).min_semivariance())
    return pd.Series(pypfopt.EfficientCVaR(returns.mean(), returns).min_cvar())


def growth_of_least_es(days: int, assets: int, long_only: bool) -> None:
    rng = np.random.default_rng(0)
    r = rng.standard_t(5, (10 * days, assets)) + rng.standard_t(5, (10 * days, 1))
    r *= np.linspace(0.7, 1.4, assets)
    short, long, whole = seconds(
        *(partial(ll.least_risk, x, "es", 0.95, None, long_only) for x in (r[:days], r)),
        lambda: _shortfall_dual(r, r[:0], 0.05 * len(r), np.zeros(assets), long_only),
        repeats=5,
    )
    print(
        f"Least ES, {assets} assets, {days:,} days, long_only={long_only}: ten times the days take "
        f"{long / short:.1f} times as long; {whole / long:.1f} times one programme"
    )


if __name__ == "__main__":
    for size in ((2500, 20), (5000, 5)):
        for long_only in (True, False):
            growth_of_least_es(*size, long_only)

    shares = 100 * ll.simple_returns(ll.load("stocks")).tail(2500)
    ten, model = shares.iloc[:, :10], ll.Covariance([0.1] * 10, "dcc")
    print("a and b:", model.fit(ten).params.to_numpy().round(4), plain_dcc(ten).round(4))
    race("DCC, 10 assets, 2,500 days", lambda: model.fit(ten), lambda: plain_dcc(ten), 2)

    many = np.random.default_rng(0).normal(0, 0.01, (1000, 500))
    wide = ll.Covariance(np.full(500, 1 / 500), "ewma")
    (taken,) = seconds(lambda: wide.fit(many).contributions())
    print(f"EWMA contributions, 500 assets, 1,000 days: {1e3 * taken:.0f} ms")

    for measure in ("variance", "downside", "es") if find_spec("pypfopt") else ():
        ours, peer = (partial(solve, shares, measure) for solve in (ll.least_risk, peer_weights))
        gap = np.abs(ours().to_numpy() - peer().to_numpy()).max()
        race(f"Least {measure}, 20 assets (gap {gap:.0e})", ours, peer, 3)
