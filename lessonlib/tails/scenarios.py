"""The risk of a bet whose outcomes and chances are known, not estimated from a history."""

from __future__ import annotations

import numpy as np

from lessonlib.validation import Sample, as_numbers, check_level


class Scenarios:
    """VaR and ES of ``outcomes`` (gains are positive), equally likely unless you say otherwise.

    The definitions are those of ``Historical``. Outcomes are not a series of returns, so nothing
    is said about stale prices or splits.

    >>> loan = Scenarios([-200, 0], probabilities=[0.04, 0.96])
    >>> loan.value_at_risk(0.95), round(loan.expected_shortfall(0.95), 6)
    (0.0, 160.0)
    """

    def __init__(self, outcomes: Sample, probabilities: Sample | None = None) -> None:
        gains, _ = as_numbers(outcomes, "outcomes")
        chances = np.full(len(gains), 1 / len(gains))
        if probabilities is not None:
            chances, _ = as_numbers(probabilities, "probabilities")
        if len(chances) != len(gains) or chances.min() < 0 or abs(chances.sum() - 1) > 1e-9:
            raise ValueError("Give a probability for each outcome: none negative, and 1 in all.")
        worst_first = np.argsort(gains)
        self._losses, self._chances = 0.0 - gains[worst_first], chances[worst_first]

    def __repr__(self) -> str:
        return f"<Scenarios: {len(self._losses):,} outcomes>"

    def value_at_risk(self, level: float = 0.99) -> float:
        """The smallest loss that is exceeded with a probability of at most 1 - level."""
        beyond = (1 - check_level(level)) * (1 + 1e-9)  # so that rounding cannot break a tie
        return float(self._losses[np.searchsorted(self._chances.cumsum(), beyond, side="right")])

    def expected_shortfall(self, level: float = 0.975) -> float:
        """The mean loss in the worst 1 - level of the probability."""
        var = self.value_at_risk(level)
        return var + float(self._chances @ np.maximum(self._losses - var, 0)) / (1 - level)
