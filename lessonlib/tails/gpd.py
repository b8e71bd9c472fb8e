"""The generalised Pareto distribution, fitted to the losses beyond a threshold."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lessonlib.tails.extreme_fit import ExtremeFit
from lessonlib.tails.extremes import WIDEST_TAIL, ExtremeLikelihood, reduce
from lessonlib.tails.levels import checks_level
from lessonlib.tails.two_tails import TwoTailedGPD
from lessonlib.validation import Array, Sample, as_returns, check_share
from lessonlib.validation.notes import distrust, warn_of_data

FEWEST_PEAKS = 20
# An object of its own, so that ``is`` tells the default from a 0.1 that the caller wrote.
USUAL_TAIL = float("0.1")


@dataclass(frozen=True, repr=False)
class GPD:
    """`P(L > u + x | L > u) = (1 + shape x / scale) ** (-1 / shape)`.

    The threshold u leaves the worst ``tail`` share of the days beyond it. Or give u itself as
    ``threshold``: a positive loss in the units of the returns, or inside ``Filtered`` in units of
    the standardised residuals. A loss equal to u is not beyond it. With over a third of the
    days beyond it there is a ``DataWarning``: that is the body of the data, and no tail.

    >>> import lessonlib as ll
    >>> GPD(tail=0.05).fit(ll.log_returns(ll.load("sp500"))).peaks.size
    416
    """

    tail: float = USUAL_TAIL
    threshold: float | None = None

    def __post_init__(self) -> None:
        _check_choice_of_tail(self.tail, self.threshold)

    def __repr__(self) -> str:
        chosen = f"tail={self.tail}" if self.threshold is None else f"threshold={self.threshold}"
        return f"GPD({chosen})"

    def __as_margin__(self) -> TwoTailedGPD:
        return TwoTailedGPD(self)

    def fit(self, returns: Sample) -> GPDFit:
        """Fit the losses beyond the threshold by maximum likelihood, and return a ``GPDFit``."""
        values, index = as_returns(returns)
        losses, tail_days = -values, math.ceil(round(self.tail * len(values), 7))
        u = float(self.threshold or np.sort(losses)[::-1][tail_days])
        _check_peaks(losses, u, is_named=self.threshold is not None)
        peaks = pd.Series(losses[losses > u], index[losses > u], name="loss")
        fit = _maximum_likelihood(peaks, u, values)
        distrust(*fit.notes)
        return fit


def _check_choice_of_tail(tail: float, threshold: float | None) -> None:
    if check_share("tail", tail) > 0.5:
        raise ValueError(f"tail is the share of worst days. Did you mean {1 - tail:.4g}?")
    if threshold is None:
        return
    if tail is not USUAL_TAIL:
        raise ValueError("Give tail or threshold, not both: each decides the other.")
    if not isinstance(threshold, numbers.Real) or not 0 < threshold < math.inf:
        raise ValueError(
            "threshold is a loss, so it is a positive number, such as 0.02 for a return of "
            f"-0.02; got {threshold!r}."
        )


def _check_peaks(losses: Array, threshold: float, is_named: bool) -> None:
    beyond, cure = losses > threshold, "Use more data or a larger tail."
    if is_named:
        cure = (
            f"Choose another threshold than {threshold:g}, in the same units as the losses, "
            f"whose largest is {losses.max():.3g}. Inside Filtered they are standardised."
        )
    if beyond.sum() < FEWEST_PEAKS:
        raise ValueError(
            f"Too few losses: {beyond.sum()} of {len(losses)} lie beyond the threshold, and a "
            f"GPD needs at least {FEWEST_PEAKS}. {cure}"
        )
    if beyond.sum() > math.ceil(WIDEST_TAIL * len(losses)):
        cure = cure if is_named else "Use a tail of about 0.1, or less."
        message = f"{beyond.mean():.0%} of the days are in the tail, which is too many. {cure}"
        warn_of_data(message, "wide tail", share=beyond.mean())


def _maximum_likelihood(peaks: pd.Series, threshold: float, returns: Array) -> GPDFit:
    excess = peaks.to_numpy() - threshold
    unit = float(np.median(excess)) / math.log(2)
    likelihood = ExtremeLikelihood(excess / unit, maxima=False)
    (shape, _, log_scale), converged = likelihood.maximise(np.array([0.1, 0.0, 0.0]))
    return GPDFit(float(shape), threshold, unit * math.exp(log_scale), converged, peaks, returns)


@dataclass(frozen=True, eq=False, repr=False)
class GPDFit(ExtremeFit):
    """What ``GPD.fit`` returns. Losses are positive, and a positive ``shape`` is a heavy tail.

    A level outside the fitted tail is refused. A shape of 1 or more gives an infinite ES and a
    ``FitWarning``.

    >>> import lessonlib as ll
    >>> fit = ll.GPD(tail=0.1).fit(ll.load("dem2gbp"))
    >>> round(fit.threshold, 2), round(fit.value_at_risk(0.99), 2)
    (0.54, 1.43)
    """

    _names = ("shape", "scale")

    @property
    def threshold(self) -> float:
        """u, the loss at which the tail begins."""
        return self.location

    @property
    def peaks(self) -> pd.Series:
        """The losses beyond the threshold."""
        return self._extremes.copy()

    @property
    def _title(self) -> str:
        return f"GPD of {len(self._extremes)} losses beyond {self.threshold:.4g}"

    @property
    def _tail_share(self) -> float:
        return len(self._extremes) / len(self._returns)

    def _period_of_y(self, y: float) -> float:
        if y < 0:
            raise ValueError(
                f"That loss is outside the fitted tail, which starts at {self.threshold:.4g}."
            )
        return math.inf if y > 700 else math.exp(y) / self._tail_share

    def _imitate(self, rng: np.random.Generator) -> GPDFit:
        peaks = pd.Series(self._loss(rng.exponential(size=len(self._extremes))))
        return _maximum_likelihood(peaks, self.threshold, self._returns)

    def _check_level(self, level: float) -> None:
        if 1 - level > self._tail_share + 1e-12:
            raise ValueError(
                f"Level {level} is outside the fitted tail, which holds the worst "
                f"{self._tail_share:.1%} of days. Use a higher level, or a larger tail (a lower "
                "threshold)."
            )

    def cdf(self, loss: ArrayLike) -> Any:
        """The probability that a loss beyond the threshold is at most ``loss``."""
        z = np.maximum(np.asarray(loss, float) - self.threshold, 0) / self.scale
        y = reduce(z, self.shape)  # ln(1 + shape z) / shape
        return -np.expm1(-y)  # 1 - exp(-y)

    def return_level(self, period: float) -> float:
        """The loss exceeded once in ``period`` days on average: the VaR at `1 - 1 / period`."""
        if not 1 / self._tail_share < period < math.inf:
            raise ValueError(f"period is a number of days, above {1 / self._tail_share:.4g}.")
        u, tail = self.threshold, self._tail_share
        return float(u + self.scale * special.boxcox(tail * period, self.shape))

    @checks_level
    def value_at_risk(self, level: float = 0.99) -> float:
        """`u + scale ((tail / (1 - level)) ** shape - 1) / shape`."""
        u, tail = self.threshold, self._tail_share
        # boxcox(x, a) is (x**a - 1) / a, and ln x when a is 0.
        return u + self.scale * special.boxcox(tail / (1 - level), self.shape)

    def expected_shortfall(self, level: float = 0.975) -> float:
        """`VaR + (scale + shape (VaR - u)) / (1 - shape)`."""
        var = self.value_at_risk(level)
        if self._has_no_mean():
            return math.inf
        return var + (self.scale + self.shape * (var - self.threshold)) / (1 - self.shape)
