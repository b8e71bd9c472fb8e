"""Hill's estimator of the shape of a heavy tail."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lessonlib.summary import format_number
from lessonlib.tails.extremes import WIDEST_TAIL
from lessonlib.validation import Array, Sample, as_returns, check_count
from lessonlib.validation.notes import warn_of_data


@dataclass(frozen=True, repr=False)
class HillEstimate:
    """What ``hill`` returns.

    - ``shape``: The mean of `ln(L / threshold)` over the ``k`` largest losses `L`.
    - ``std_error``: `shape / sqrt(k)`.
    - ``k``: The number of losses used.
    - ``threshold``: The next largest loss.

    >>> import lessonlib as ll
    >>> estimate = ll.hill(ll.load("dem2gbp"), k=50)
    >>> round(estimate.tail_index, 1)
    3.5
    """

    shape: float
    std_error: float
    k: int
    threshold: float

    @property
    def tail_index(self) -> float:
        """`1 / shape`. Only the moments of a lower order are finite."""
        return 1 / self.shape

    def __repr__(self) -> str:
        return (
            f"Hill: shape {format_number(self.shape)} ± {self.std_error:.2g}, "
            f"from {self.k} losses beyond {format_number(self.threshold)}"
        )


def hill(returns: Sample, k: int = 100) -> HillEstimate:
    """The mean of `ln(L / u)` over the ``k`` largest losses `L`, where `u` is the next largest.

    The result has ``shape``, ``std_error``, ``tail_index``, ``k`` and ``threshold``. The shape is
    the GPD's, but is always positive, even for a thin tail. The standard error, `shape / sqrt(k)`,
    assumes independent days and leaves out the bias of too large a ``k``. For gains, pass -returns.
    A ``k`` above a third of the losses reaches the body of the data, and gives a ``DataWarning``.

    >>> round(hill(-np.random.default_rng(0).pareto(4, 10_000) - 1, k=2000).shape, 2)
    0.25
    """
    k = check_count("k", k)
    losses = largest_losses(as_returns(returns)[0], least=k + 1)
    if losses[0] == losses[k]:
        raise ValueError(f"The {k + 1} largest losses are all {losses[0]:g}. Use a larger k.")
    if k > WIDEST_TAIL * len(losses):
        warn_of_data(
            f"k = {k} takes {k / len(losses):.0%} of the {len(losses)} losses, so the threshold is "
            "in the body of the data and the shape is too large. Use about a tenth of them, "
            f"k = {math.ceil(len(losses) / 10)}, or more data. ll.plot_hill shows every k.",
            "wide tail",
            share=k / len(losses),
            k=math.ceil(len(losses) / 10),
        )
    shape = float(hill_shapes(losses[: k + 1])[-1])
    return HillEstimate(shape, shape / math.sqrt(k), k, float(losses[k]))


def largest_losses(returns: Array, least: int) -> Array:
    """The positive losses, largest first."""
    losses = -np.sort(returns[returns < 0])
    if len(losses) < least:
        raise ValueError(
            f"Too few losses: Hill's estimator with k = {least - 1} needs {least} negative "
            f"returns, and there are {len(losses)}. Use more data or a smaller k. If these are "
            "losses, change their sign."
        )
    return losses


def hill_shapes(largest_first: Array) -> Array:
    """The estimates for k = 1, 2, 3 and so on."""
    logs = np.log(largest_first / largest_first[0])
    return logs.cumsum()[:-1] / np.arange(1, len(logs)) - logs[1:]
