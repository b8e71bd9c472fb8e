"""Pictures that help to choose where the tail starts."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from lessonlib.display.plots import axes_or_new
from lessonlib.display.style import BLUE, GREY
from lessonlib.tails.extremes import WIDEST_TAIL
from lessonlib.tails.gpd import GPD
from lessonlib.tails.hill import hill_shapes, largest_losses
from lessonlib.validation import Array, Sample, as_returns, not_seeking_breaks


def _with_band(ax: Axes, x: Array, y: Array, error: Array) -> None:
    ax.fill_between(x, y - 1.96 * error, y + 1.96 * error, color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(x, y, color=BLUE)


def _mark_body(ax: Axes, start: float, end: float) -> None:
    """Shade the thresholds at which an estimator would warn that it has left the tail."""
    ax.axvspan(start, end, color=GREY, alpha=0.2, linewidth=0)
    where, axes = ((start + end) / 2, 0.03), ("data", "axes fraction")
    ax.annotate("body", where, xycoords=axes, ha="center", annotation_clip=True)


def plot_mean_excess(returns: Sample, ax: Axes | None = None) -> Axes:
    """The mean amount by which losses pass each threshold. Where a GPD holds, it is straight.

    At a threshold `u` it is the mean of `L - u`, over the losses `L` above `u`. Thresholds that
    leave over a third of the days beyond them are in the body of the data, and are shaded.

    >>> import lessonlib as ll
    >>> ax = plot_mean_excess(ll.load("dem2gbp"))
    """
    losses = np.sort(-as_returns(returns, least=100)[0])
    thresholds = np.linspace(np.median(losses), losses[-11], 60)
    excesses = [losses[losses >= u] - u for u in thresholds]
    mean, error = np.transpose([(x.mean(), x.std() / len(x) ** 0.5) for x in excesses])
    ax = axes_or_new(ax)
    _with_band(ax, thresholds, mean, error)
    _mark_body(ax, thresholds[0], float(np.quantile(losses, 1 - WIDEST_TAIL)))
    ax.set(xlabel="Threshold loss", ylabel="Mean excess")
    return ax


def plot_shape_stability(returns: Sample, ax: Axes | None = None) -> Axes:
    """The GPD's shape against the share of days in its tail. Where a GPD holds, it is level.

    >>> import lessonlib as ll
    >>> ax = plot_shape_stability(ll.load("dem2gbp"))
    """
    values, _ = as_returns(returns, least=250)
    shares = np.geomspace(50 / len(values), 0.3, 25)
    with not_seeking_breaks():
        shapes = np.array([GPD(share).fit(values).shape for share in shares])
    ax = axes_or_new(ax)
    _with_band(ax, 100 * shares, shapes, (1 + shapes) / np.sqrt(shares * len(values)))
    ax.set(xlabel="Days in the tail (%)", ylabel="Shape")
    return ax


def plot_hill(returns: Sample, ax: Axes | None = None) -> Axes:
    """Hill's estimate against k, with a 95% band. Where the tail is a power law, it is level.

    k runs from 10 to half the number of losses. Beyond a third, which is shaded, the threshold
    is in the body of the data.

    >>> import lessonlib as ll
    >>> ax = plot_hill(ll.load("dem2gbp"))
    """
    losses = largest_losses(as_returns(returns, least=100)[0], least=30)
    k = np.arange(10, len(losses) // 2 + 1)
    shapes = hill_shapes(losses)[k - 1]
    ax = axes_or_new(ax)
    _with_band(ax, k.astype(float), shapes, shapes / np.sqrt(k))
    _mark_body(ax, WIDEST_TAIL * len(losses), k[-1])
    ax.set(xlabel="Largest losses used, k", ylabel="Shape")
    return ax
