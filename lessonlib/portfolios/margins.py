"""What a portfolio needs from each asset's own model: return = mean + volatility x z."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.copulas.ranks import uniforms
from lessonlib.copulas.tables import Draws, Quantiles, inside
from lessonlib.tails.protocol import check_has, for_each_value
from lessonlib.validation import Array


def _scale(fit: Any) -> Any:
    """The part of a fit that knows the mean and the volatility, if any part does."""
    return getattr(fit, "volatility_fit", fit)


def tomorrow(fit: Any) -> tuple[float, float]:
    """The next day's mean and volatility. Without them, z is the return itself."""
    ask = getattr(_scale(fit), "tomorrow", None)
    return ask() if callable(ask) else (0.0, 1.0)


def follow(fit: Any, z: Array) -> Array:
    """The returns that future shocks would bring: a row a day, a column a path."""
    if hasattr(_scale(fit), "standardized_residuals"):  # so its volatility moves
        check_has(_scale(fit), "follow")
        return _scale(fit).follow(z)
    mean, volatility = tomorrow(fit)
    return mean + volatility * z


@dataclass(frozen=True, eq=False)
class Margin:
    """The two directions of one asset's probability transform."""

    fit: Any
    returns: pd.Series

    def __post_init__(self) -> None:
        check_has(self._shape, "ppf")

    @cached_property
    def _shape(self) -> Any:
        """The distribution of z, or for a fit of one stage that of the returns."""
        return getattr(self.fit, "tail_fit", getattr(self.fit, "distribution", self.fit))

    @property
    def by_ranks(self) -> bool:
        """Whether it is built on the sorted sample, as a GPD's thresholds are."""
        return getattr(self._shape, "by_ranks", not hasattr(self._shape, "cdf"))

    def uniforms(self) -> pd.Series:
        x = getattr(_scale(self.fit), "standardized_residuals", self.returns)
        if not hasattr(self._shape, "cdf"):
            return uniforms(x)
        return pd.Series(inside(for_each_value(self._shape, "cdf", np.asarray(x))), x.index)

    @cached_property
    def _quantiles(self) -> Quantiles:
        return Quantiles(self._shape.ppf)

    def shocks(self, draws: Draws) -> Array:
        if self._shape is getattr(self.fit, "distribution", None):  # smooth, so a spline will do
            return self._quantiles.at_scores(draws.scores)
        mean, volatility = tomorrow(self.fit) if self._shape is self.fit else (0.0, 1.0)
        return (for_each_value(self._shape, "ppf", draws.u) - mean) / volatility
