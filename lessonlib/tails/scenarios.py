"""The risk of a bet whose outcomes and chances are known, not estimated from a history."""

from __future__ import annotations

import numpy as np

from lessonlib.tails.levels import checks_level
from lessonlib.validation import Array, Sample, as_numbers


class WeightedLosses:
    """The VaR and ES of losses that each have a probability."""

    _worst_first: Array
    _chances: Array

    def _check_level(self, level: float) -> None:
        """Known chances answer at any level."""

    @checks_level
    def value_at_risk(self, level: float = 0.99) -> float:
        """The smallest loss that is exceeded with a probability of at most `1 - level`."""
        p = (1 - level) * (1 + 1e-9)  # so that rounding cannot break a tie
        return self._worst_first[np.searchsorted(self._chances.cumsum(), p, side="right")]

    @checks_level
    def expected_shortfall(self, level: float = 0.975) -> float:
        """The mean loss in the worst `1 - level` of the probability."""
        var = self.value_at_risk(level)
        return var + float(self._chances @ np.maximum(self._worst_first - var, 0)) / (1 - level)


class Scenarios(WeightedLosses):
    """VaR and ES of ``outcomes`` (gains are positive), equally likely unless you say otherwise.

    The definitions are those of ``Historical``. Outcomes are not a series of returns, so nothing
    is said about stale prices or splits.

    >>> loan = Scenarios([-200, 0], probabilities=[0.04, 0.96])
    >>> loan.value_at_risk(0.95), round(loan.expected_shortfall(0.95), 6)
    (0.0, 160.0)
    """

    def __init__(self, outcomes: Sample, probabilities: Sample | None = None) -> None:
        gains, chances = _checked(outcomes, probabilities)
        worst_first = np.argsort(gains)
        self._worst_first, self._chances = 0.0 - gains[worst_first], chances[worst_first]

    def __repr__(self) -> str:
        return f"<Scenarios: {len(self._worst_first):,} outcomes>"


def _checked(outcomes: Sample, probabilities: Sample | None) -> tuple[Array, Array]:
    gains, _ = as_numbers(outcomes, "outcomes")
    if probabilities is None:
        return gains, np.full(len(gains), 1 / len(gains))
    chances, _ = as_numbers(probabilities, "probabilities")
    if len(chances) != len(gains) or chances.min() < 0 or abs(chances.sum() - 1) > 1e-9:
        raise ValueError("Give a probability for each outcome: none negative, and 1 in all.")
    return gains, chances
