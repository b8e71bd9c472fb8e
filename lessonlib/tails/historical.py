"""Historical simulation: tomorrow is one of the past days, drawn at random."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from lessonlib.tails.levels import checks_level
from lessonlib.tails.scenarios import WeightedLosses
from lessonlib.tails.simulation import Simulating
from lessonlib.validation import Array, Sample, as_returns
from lessonlib.validation.arguments import FEWEST_EFFECTIVE_DAYS, doubt_decay, effective_days
from lessonlib.validation.notes import warn_of_data

FEWEST_TAIL_DAYS = 0.5  # effective ones; on fewer, a VaR has over twice the exceptions due


@dataclass(frozen=True)
class Historical:
    """VaR and ES read straight from the sorted losses.

    The VaR is the smallest loss that at most `n (1 - level)` of the `n` days exceed. It is always
    an observed loss, with no interpolation. The ES is the mean of the worst `n (1 - level)` days;
    a fraction of a day counts as that fraction.

    A ``decay`` below 1 gives age weights: the return of age `k`, where the last has age 1, has
    probability `(1 - decay) decay ** (k - 1) / (1 - decay ** n)`. The definitions stay the same.
    A rolling forecast renews the weights every day, but inside ``Filtered`` only at a refit.
    The weights are worth `(1 + decay) / (1 - decay)` equal days. If the tail holds under half a day
    of those, there is a ``DataWarning``.

    >>> fit = Historical().fit([-0.04, -0.02, -0.01, 0, 0, 0.01, 0.01, 0.02, 0.02, 0.03])
    >>> fit.value_at_risk(0.8), round(fit.expected_shortfall(0.8), 4)
    (0.01, 0.03)
    """

    decay: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.decay, numbers.Real) or not 0 < self.decay <= 1:
            raise ValueError(
                "decay is a day's weight as a share of the next day's: above 0 and at most 1, "
                f"such as 0.98; got {self.decay!r}."
            )
        doubt_decay(self.decay)

    def __as_margin__(self) -> Historical:
        if self.decay != 1:
            raise ValueError(
                "A margin cannot have age weights, because the copula counts every day alike. Use "
                "ll.Filtered(ll.EWMA(), ll.Historical()), or fit this model to the portfolio's own "
                f"returns; got {self!r}."
            )
        return self

    def fit(self, returns: Sample) -> HistoricalFit:
        """Sort the losses. Returns a ``HistoricalFit``, or with a decay an ``AgeWeightedFit``."""
        values, _ = as_returns(returns)
        if self.decay == 1:
            return HistoricalFit(-np.sort(values))
        weights, order = self.decay ** np.arange(len(values))[::-1], np.argsort(values)
        return AgeWeightedFit(0.0 - values[order], weights[order] / weights.sum(), self)


@dataclass(frozen=True, eq=False)
class HistoricalFit(Simulating):
    """What ``Historical.fit`` returns. Every past day is equally likely to come again.

    >>> import lessonlib as ll
    >>> fit = ll.Historical().fit(ll.load("dem2gbp"))
    >>> round(fit.value_at_risk(0.99), 2)
    1.46
    """

    _worst_first: Array = field(repr=False)

    def _draws(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return -rng.choice(self._worst_first, size)

    def _place(self, u: Array) -> Any:
        return (u * len(self._worst_first)).astype(int)

    def ppf(self, probabilities: Sample) -> Array:
        """The quantile: the lowest return with more than this probability at or below it."""
        u = np.asarray(probabilities, float)
        if not np.all((u >= 0) & (u <= 1)):
            raise ValueError("ppf takes probabilities between 0 and 1.")
        return -self._worst_first.take(self._place(u), mode="clip")

    def _tail_days(self, level: float) -> float:
        return round(len(self._worst_first) * (1 - level), 7)  # or 100 would be 99.999...

    def _check_level(self, level: float) -> None:
        if self._tail_days(level) < 1:
            needed = math.ceil(round(1 / (1 - level), 4))
            raise ValueError(
                f"{len(self._worst_first)} returns are too few for level {level}: at least "
                f"{needed} are needed. Use more data or a lower level."
            )

    @checks_level
    def value_at_risk(self, level: float = 0.99) -> float:
        """The next day's VaR, as a positive loss in the units of the returns."""
        k = math.floor(self._tail_days(level))  # n (1 - level), rounded down
        return self._worst_first[k]  # the loss that k of the n days exceed

    @checks_level
    def expected_shortfall(self, level: float = 0.975) -> float:
        """The mean loss in the worst 1 - level of days."""
        var, tail_days = self.value_at_risk(level), self._tail_days(level)  # n (1 - level)
        return var + np.maximum(self._worst_first - var, 0).sum() / tail_days


@dataclass(frozen=True, eq=False)
class AgeWeightedFit(WeightedLosses, HistoricalFit):
    """What ``Historical.fit`` returns with a ``decay`` below 1. Recent days count for more.

    - ``model``: The ``Historical`` that was fitted.
    - ``weighs_by_age``: True, so ``bootstrap_risk`` keeps its resampled days in time order.

    >>> import lessonlib as ll
    >>> returns = ll.load("dem2gbp")
    >>> fit = ll.Historical(decay=0.995).fit(returns)
    >>> round(fit.value_at_risk(0.99), 2)
    0.97
    """

    _chances: Array = field(repr=False)
    model: Historical

    weighs_by_age: ClassVar[bool] = True

    def _check_level(self, level: float) -> None:
        HistoricalFit._check_level(self, level)  # weights do not make a short sample long enough
        days, needed = effective_days(self.model.decay), FEWEST_TAIL_DAYS / (1 - level)
        if FEWEST_EFFECTIVE_DAYS <= days < needed:  # on fewer, the model itself has warned
            warn_of_data(
                f"With decay={self.model.decay:g} the forecast rests on about {days:.0f} days, "
                f"which is too few for level {level}: the VaR will be exceeded far too often. Use "
                f"a decay such as {1 - 1 / needed:.6g}, or a lower level.",
                "few effective days",
                days=days,
            )

    def _draws(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return -rng.choice(self._worst_first, size, p=self._chances)

    def _place(self, u: Array) -> Any:
        return np.searchsorted(self._chances.cumsum(), u, side="right")

    def apply(self, returns: Sample) -> HistoricalFit:
        """Weight other returns. So a rolling forecast follows each new day, as an EWMA does."""
        return self.model.fit(returns)
