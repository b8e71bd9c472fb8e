"""The figures that many chapters share. Each returns its axes, for a title or other changes."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from lessonlib.backtesting.alignment import horizon_of, in_date_order, level_in, matched
from lessonlib.diagnostics.dependence import acf, pacf, robust_acf_variance
from lessonlib.display.style import BLUE, GREY, VERMILION
from lessonlib.distributions import Distribution, StandardNormal
from lessonlib.summary import at_level
from lessonlib.validation import Sample, as_dates, as_varying


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    return ax if ax is not None else plt.subplots(figsize=size)[1]


def plot_var(returns: Sample, var: Sample, ax: Axes | None = None) -> Axes:
    """Daily returns, minus the VaR as a line beneath them, and a mark on each exception.

    The legend gives the level of a VaR from ``rolling_risk``.

    >>> import lessonlib as ll
    >>> risk = ll.rolling_risk(ll.log_returns(ll.load("sp500")).loc["2004":"2009"], ll.Normal())
    >>> ax = plot_var(risk["return"], risk["var"])
    """
    ordered = in_date_order(returns)
    floor, values = -matched(returns, ordered, var, "VaR"), ordered.to_numpy()
    days = as_dates(ordered.index)
    days = days.to_timestamp() if isinstance(days, pd.PeriodIndex) else days
    hit = values < floor
    ax = axes_or_new(ax)
    ax.plot(days, values, color=GREY, linewidth=0.6, label="return")
    level, horizon = level_in(var), horizon_of(returns)
    ax.plot(days, floor, color=BLUE, label=f"−VaR {at_level(level)}" if level else "−VaR")
    label = f"exceptions: {hit.sum()}"
    ax.plot(days[hit], values[hit], "v", color=VERMILION, markersize=5, label=label)
    ax.set(xlabel="Date", ylabel="Daily return" if horizon == 1 else f"{horizon}-day return")
    ax.legend(loc="upper left", ncols=3)
    return ax


def plot_qq(x: Sample, distribution: Distribution | None = None, ax: Axes | None = None) -> Axes:
    """Sorted values against a distribution's quantiles: a good fit lies on the line.

    With no ``distribution``, ``x`` is first standardised and the comparison is with the normal.

    >>> import lessonlib as ll
    >>> ax = plot_qq(ll.load("dem2gbp"))
    """
    values, _ = as_varying(x)
    if distribution is None:
        values, distribution = (values - values.mean()) / values.std(ddof=1), StandardNormal()
    expected = distribution.ppf((np.arange(len(values)) + 0.5) / len(values))
    ax = axes_or_new(ax, (5.2, 4.2))
    ax.axline((0, 0), slope=1, color=VERMILION, linewidth=1)
    ax.plot(expected, np.sort(values), ".", color=BLUE, markersize=4)
    ax.set(xlabel="Model quantile (standard deviations)", ylabel="Observed (standard deviations)")
    ax.margins(0.04)
    return ax


def plot_acf(
    x: Sample, lags: int = 20, partial: bool = False, robust: bool = False, ax: Axes | None = None
) -> Axes:
    """Autocorrelations, or partial ones, over the band that holds 95% of them when there is none.

    The plain band assumes independent days; the ``robust`` one allows for moving volatility.

    >>> import lessonlib as ll
    >>> ax = plot_acf(ll.load("dem2gbp") ** 2, lags=30)
    """
    values = (pacf if partial else acf)(x, lags)
    band = 1.96 * np.sqrt(robust_acf_variance(x, lags) if robust else np.ones(lags) / np.size(x))
    edges = np.arange(lags + 1) + 0.5
    ax = axes_or_new(ax)
    ax.stairs(band, edges, baseline=-band, fill=True, color=GREY, alpha=0.35, linewidth=0)
    ax.vlines(values.index, 0, values, color=BLUE, linewidth=min(3, 90 / lags))
    ax.axhline(0, color="black", linewidth=0.6)
    ax.locator_params(axis="x", integer=True)
    ax.use_sticky_edges = False
    ax.set(xlabel="Lag (days)", ylabel=str(values.name).capitalize())
    return ax
