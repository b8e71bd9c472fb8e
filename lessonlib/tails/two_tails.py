"""A whole distribution from extreme value theory: a GPD at each end, and a smooth middle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from lessonlib.copulas.tables import inside
from lessonlib.summary import Summary
from lessonlib.tails.extremes import restore
from lessonlib.tails.protocol import for_each_asset
from lessonlib.tails.simulation import Simulating
from lessonlib.validation import Array, FitWarning, Sample, as_returns, not_seeking_breaks
from lessonlib.validation.notes import Note, labelled, warn

KNOTS = 101  # of the middle, which is straight between them
GAINS = "The gains, as a short position's losses"


@dataclass(frozen=True)
class TwoTailedGPD:
    """``tail`` is fitted to the losses, and again to the gains.

    Between the two thresholds the distribution function is a normal kernel's, stretched so that it
    meets both tails. The bandwidth is (4 / n) ** (1 / 3) standard deviations of the days between.
    """

    tail: Any

    def fit(self, returns: Sample) -> TwoTailedFit:
        losses = self.tail.fit(returns)
        with not_seeking_breaks():
            values, index = as_returns(returns)
            mirrored = pd.DataFrame({GAINS: -values}, index)
            gains = for_each_asset(mirrored, lambda _, x: self.tail.fit(x))[GAINS]
        low, high = -losses.threshold, gains.threshold
        if low >= high:
            raise ValueError("The two tails meet, and leave no middle. Use a smaller tail.")
        knots = np.linspace(low, high, KNOTS)
        between = np.append(values[(low < values) & (values < high)], [low, high])
        bandwidth = (4 / len(values)) ** (1 / 3) * between.std()
        smooth = special.ndtr((knots[:, None] - values) / bandwidth).mean(axis=1)
        joins = np.mean(values < low), np.mean(values <= high)
        fit = TwoTailedFit(losses, gains, knots, np.interp(smooth, smooth[[0, -1]], joins))
        for doubt in fit._doubts:
            warn(FitWarning, doubt)
        return fit


@dataclass(frozen=True, eq=False, repr=False)
class TwoTailedFit(Simulating):
    """A portfolio's margin with a GPD in each tail, and a smooth middle between them.

    Both have the same ``tail`` or ``threshold``. The middle is a normal kernel's distribution
    function, stretched to meet them, so the density may jump there. A shape of 1 or more on either
    side gives a ``FitWarning``. Inside ``Filtered``, this is the margin's ``tail_fit``.

    - ``losses``, ``gains``: The ``GPDFit`` of that tail.
    - ``by_ranks``: True: its thresholds are sample values, too coarse for a close hedge.

    >>> import lessonlib as ll
    >>> returns = ll.simple_returns(ll.load("stocks")[["XOM", "KO"]]).loc["2016":"2019"]
    >>> model = ll.Portfolio([0.5, 0.5], margins=ll.GPD(), copula=ll.Vine(family="gaussian"))
    >>> margin = model.fit(returns).margins["KO"]
    >>> round(margin.value_at_risk(0.99), 3)
    0.025
    """

    losses: Any  # a GPDFit, whose file imports this one
    gains: Any
    _knots: Array
    _chances: Array

    by_ranks: ClassVar[bool] = True

    def __repr__(self) -> str:
        return f"<Two tails: {self.losses!r}, and for a short position {self.gains!r}>"

    @property
    def _sides(self) -> dict[str, Any]:
        return {"loss": self.losses, "gain": self.gains}

    @property
    def params(self) -> pd.Series:
        """The estimates of both tails."""
        params = {
            f"{side}_{name}": getattr(fit, name)
            for side, fit in self._sides.items()
            for name in ("threshold", "shape", "scale")
        }
        return pd.Series(params, name="estimate")

    @property
    def _doubts(self) -> tuple[Note, ...]:
        return tuple(
            Note(
                f"The {side} tail has a shape of {fit.shape:.3g}. At 1 or more the ES is infinite, "
                "whatever a simulation gives. Use more data or a larger tail.",
                "infinite ES",
                shape=fit.shape,
                side=side,
            )
            for side, fit in self._sides.items()
            if fit.shape >= 1
        )

    @property
    def converged(self) -> bool:
        """False when either tail is not to be trusted; ``notes`` says why."""
        return self.losses.converged and self.gains.converged and not self._doubts

    @property
    def notes(self) -> tuple[str, ...]:
        """Problems with either tail, in words."""
        gains = (labelled(GAINS, note) for note in self.gains.notes)
        return (*self.losses.notes, *gains, *self._doubts)

    def summary(self) -> Summary:
        """The estimates, and ``notes``."""
        return Summary("A GPD at each end", self.params.to_frame(), self.notes)

    def value_at_risk(self, level: float = 0.99) -> float:
        """The VaR of the GPD of the losses."""
        return self.losses.value_at_risk(level)

    def expected_shortfall(self, level: float = 0.975) -> float:
        """The ES of the GPD of the losses."""
        return self.losses.expected_shortfall(level)

    def cdf(self, returns: ArrayLike) -> Array:
        """The probability of a return at or below this one: the sum of the three parts' shares."""
        x, below, above = np.asarray(returns, float), self._chances[0], 1 - self._chances[-1]
        middle = np.interp(x, self._knots, self._chances)
        return middle - below * self.losses.cdf(-x) + above * self.gains.cdf(x)

    def ppf(self, probabilities: ArrayLike) -> Array:
        """The quantile: the return that has this probability below it."""
        u = inside(np.asarray(probabilities, float))
        x = np.array(np.interp(u, self._chances, self._knots))
        for sign, fit, rarity in (
            (-1, self.losses, u / self._chances[0]),
            (1, self.gains, (1 - u) / (1 - self._chances[-1])),
        ):
            beyond = rarity < 1
            x[beyond] += sign * fit.scale * restore(-np.log(rarity[beyond]), fit.shape)
        return x

    def _draws(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return self.ppf(rng.random(size))
