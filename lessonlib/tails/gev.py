"""The generalised extreme value distribution, fitted to each block's worst loss."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from lessonlib.tails.extreme_fit import ExtremeFit
from lessonlib.tails.extremes import WIDEST_TAIL, ExtremeLikelihood, reduce, restore
from lessonlib.tails.levels import checks_level
from lessonlib.validation import (
    DATED,
    MOST_DAYS_AHEAD,
    Array,
    Sample,
    as_dates,
    as_returns,
    as_varying,
    check_choice,
    check_count,
)
from lessonlib.validation.notes import distrust, warn_of_data, warn_of_fit

FEWEST_BLOCKS = 10


@dataclass(frozen=True)
class GEV:
    """`H(x) = exp(-(1 + shape (x - location) / scale) ** (-1 / shape))`, for block maxima.

    A block's maximum is its worst loss. A block of `n` days stays below `x` only if each day does,
    so the daily VaR solves `H = level ** n`.
    Blocks are counted back from the last day, so the short block is the oldest, and is left out.
    With ``block="month"``, `n` is the mean days a month, and a first or last month of under half
    the usual days joins its neighbour. ``method`` is "mle" or "l-moments".

    >>> import lessonlib as ll
    >>> round(GEV(block="month").fit(ll.log_returns(ll.load("sp500"))).shape, 1)
    0.2
    """

    block: int | str = 21
    method: str = "mle"

    __as_margin__ = None  # it says nothing of gains

    def __post_init__(self) -> None:
        if self.block != "month":
            check_count('block (or "month")', self.block, most=MOST_DAYS_AHEAD)
        check_choice("method", self.method, ("mle", "l-moments"))

    def fit(self, returns: Sample) -> GEVFit:
        """Fit the worst loss of each block, and return a ``GEVFit``."""
        values, index = as_returns(returns)
        starts = _block_starts(index, self.block)
        maxima, _ = as_varying(np.maximum.reduceat(-values, starts), "block maxima")
        dated = pd.Series(maxima, index[starts], name="worst loss")
        fit = _estimate(dated, values, (len(values) - starts[0]) / len(starts), self.method)
        distrust(*fit.notes)
        return fit


def _block_starts(index: pd.Index, block: Any) -> np.ndarray:
    days, is_month = len(index), block == "month"
    starts = _month_starts(index) if is_month else np.arange(days % int(block), days, int(block))
    if len(starts) < FEWEST_BLOCKS:
        raise ValueError(
            f"Too few blocks: {days} returns give {len(starts)}, and a GEV needs at least "
            f"{FEWEST_BLOCKS}. Use more data or shorter blocks."
        )
    if not is_month and 1 < block < 1 / WIDEST_TAIL:  # 1: given maxima
        warn_of_data(
            f"The worst of {block} days is an ordinary day, so the shape is the body's and not the "
            "tail's. Use longer blocks, such as 21.",
            "wide tail",
            share=len(starts) / days,
        )
    return starts


def _month_starts(index: pd.Index) -> np.ndarray:
    index = as_dates(index)
    if not isinstance(index, DATED):
        raise ValueError('block="month" needs returns with dates. Give a length such as block=21.')
    starts = np.flatnonzero(np.diff(12 * index.year + index.month, prepend=0))
    lengths = np.diff(starts, append=len(index))
    short = lengths < np.median(lengths) / 2
    return np.delete(starts, np.array([1] * int(short[0]) + [-1] * int(short[-1]), dtype=int))


def l_moment_estimate(x: Array) -> tuple[float, float, float]:
    """Match the mean, the L-scale and the L-skewness, which are sums of the sorted values."""
    ordered, rank, n = np.sort(x), np.arange(len(x)), len(x)
    b1 = np.mean(ordered * rank / (n - 1))
    b2 = np.mean(ordered * rank * (rank - 1) / ((n - 1) * (n - 2)))
    spread = 2 * b1 - x.mean()
    ratio = np.clip((3 * b2 - x.mean()) / spread, 1.0001, 1.9999)
    shape = optimize.brentq(
        lambda s: restore(math.log(3), s) / restore(math.log(2), s) - ratio, -20, 1
    )
    scale = spread / (special.gamma(1 - shape) * restore(math.log(2), shape))
    mean_z = (special.gamma(1 - shape) - 1) / shape if abs(shape) > 1e-8 else np.euler_gamma
    return float(shape), float(x.mean() - scale * mean_z), float(scale)


def _estimate(maxima: pd.Series, returns: Array, length: float, method: str) -> GEVFit:
    x = maxima.to_numpy()
    (shape, location, scale), converged = l_moment_estimate(x), True
    if method == "mle":
        likelihood = ExtremeLikelihood((x - location) / scale, maxima=True)
        (shape, shift, log_scale), converged = likelihood.maximise(np.array([shape, 0.0, 0.0]))
        location, scale = location + scale * shift, scale * math.exp(log_scale)
    return GEVFit(
        float(shape), float(location), scale, converged, maxima, returns, float(length), method
    )


@dataclass(frozen=True, eq=False, repr=False)
class GEVFit(ExtremeFit):
    """What ``GEV.fit`` returns. Losses are positive, and a positive ``shape`` is a heavy tail.

    - ``block_length``: n, the number of days in a block.
    - ``method``: "mle" or "l-moments".

    >>> import lessonlib as ll
    >>> fit = ll.GEV(block=21).fit(ll.load("dem2gbp"))
    >>> len(fit.maxima), round(fit.value_at_risk(0.99), 2)
    (94, 1.3)
    """

    block_length: float
    method: str

    _names = ("shape", "location", "scale")

    @property
    def maxima(self) -> pd.Series:
        """Each block's worst loss, dated by the block's first day."""
        return self._extremes.copy()

    @property
    def _title(self) -> str:
        return f"GEV of {len(self._extremes)} blocks of {self.block_length:.4g} days"

    @property
    def _tail_share(self) -> float:
        return 1 / self.block_length

    def std_errors(self, kind: str = "hessian") -> pd.Series:
        """As for a GPD. L-moment estimates are not at a peak, so theirs are always bootstrapped."""
        return super().std_errors(kind if self.method == "mle" else "bootstrap")

    def _period_of_y(self, y: float) -> float:
        return math.inf if y > 700 else -1 / math.expm1(-math.exp(-max(y, -50)))

    def _imitate(self, rng: np.random.Generator) -> GEVFit:
        maxima = pd.Series(self._loss(rng.gumbel(size=len(self._extremes))))
        return _estimate(maxima, self._returns, self.block_length, self.method)

    def _check_level(self, level: float) -> None:
        if len(self._extremes) * level**self.block_length < 0.5:
            warn_of_fit(
                f"Level {level} lies below every block's maximum, where the GEV says little. "
                "Use shorter blocks or a higher level.",
                "level below the maxima",
                level=level,
            )

    def cdf(self, loss: ArrayLike) -> Any:
        """`H(x)`: the probability that a block's worst loss is at most ``loss``."""
        z = (np.asarray(loss, float) - self.location) / self.scale
        y = reduce(z, self.shape)  # ln(1 + shape z) / shape
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(-y))

    def return_level(self, period: float) -> float:
        """The loss exceeded once in ``period`` blocks on average, where `H = 1 - 1 / period`."""
        if not 1 < period < math.inf:
            raise ValueError(f"period is a number of blocks, above 1; got {period}.")
        log_h = math.log1p(-1 / period)
        return float(self.location - self.scale * special.boxcox(-log_h, -self.shape))

    @checks_level
    def value_at_risk(self, level: float = 0.99) -> float:
        """One day's VaR: `location + scale ((-n ln level) ** -shape - 1) / shape`."""
        n = self.block_length
        # boxcox(x, a) is (x**a - 1) / a, and ln x when a is 0.
        return self.location - self.scale * special.boxcox(-n * np.log(level), -self.shape)

    def expected_shortfall(self, level: float = 0.975) -> float:
        """The mean of the daily VaRs at all higher levels; infinite for a shape of 1 or more."""
        var = self.value_at_risk(level)
        if self._has_no_mean():
            return math.inf
        # An incomplete gamma function, as a series that has no division by the shape.
        t, k = -math.log(level), np.arange(1, 21)
        series = np.sum(-((-t) ** k) / special.factorial(k) / (k - self.shape))
        return var + (self.scale + self.shape * (var - self.location)) * float(series) / (1 - level)
