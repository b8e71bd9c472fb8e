"""The normal model: a fixed mean and standard deviation."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from lessonlib.distributions import StandardNormal
from lessonlib.tails.simulation import Simulating
from lessonlib.validation import Array, Sample, as_returns, check_count, check_level


@dataclass(frozen=True)
class Normal:
    """`VaR = -mu + sigma z`, where `z` is the normal quantile at ``level``.

    ``mu`` is the sample mean and ``sigma`` the standard deviation with divisor n - 1.

    >>> round(Normal().fit([-0.01, 0.0, 0.01]).value_at_risk(0.99), 5)
    0.02326
    """

    def fit(self, returns: Sample) -> NormalFit:
        """Estimate the mean and the standard deviation, and return a ``NormalFit``."""
        values, _ = as_returns(returns)
        return NormalFit(float(values.mean()), float(values.std(ddof=1)))


@dataclass(frozen=True)
class NormalFit(Simulating):
    """What ``Normal.fit`` returns.

    - ``mu``: The sample mean.
    - ``sigma``: The standard deviation, with divisor n - 1.

    >>> import lessonlib as ll
    >>> fit = ll.Normal().fit([-1.0, 0.0, 1.0])
    >>> round(fit.expected_shortfall(0.975), 3)
    2.338
    """

    mu: float
    sigma: float

    @property
    def params(self) -> pd.Series:
        """mu and sigma, by name."""
        return pd.Series({"mu": self.mu, "sigma": self.sigma})

    def _draws(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return rng.normal(self.mu, self.sigma, size)

    def value_at_risk(self, level: float = 0.99) -> float:
        """The next day's VaR, as a positive loss in the units of the returns."""
        z = float(special.ndtri(check_level(level)))  # the normal quantile
        return -self.mu + self.sigma * z

    def expected_shortfall(self, level: float = 0.975) -> float:
        """The mean loss beyond the VaR: `-mu + sigma phi(z) / (1 - level)`, with density `phi`."""
        z, phi = special.ndtri(check_level(level)), StandardNormal().pdf
        return float(-self.mu + self.sigma * phi(z) / (1 - level))

    def tomorrow(self) -> tuple[float, float]:
        """The next day's mean and volatility."""
        return self.mu, self.sigma

    @property
    def next_standard_deviation(self) -> float:
        """Of the next day's return: sigma."""
        return self.sigma

    def summed_over(self, days: int) -> NormalFit:
        """The distribution of the sum of that many returns, which is normal too."""
        return NormalFit(check_count("days", days) * self.mu, math.sqrt(days) * self.sigma)

    def cdf(self, returns: Sample) -> Array:
        """The probability of a return at or below this one."""
        return special.ndtr((np.asarray(returns, float) - self.mu) / self.sigma)

    def ppf(self, probabilities: Sample) -> Array:
        """The quantile: the return that has this probability below it."""
        return self.__at_scores__(special.ndtri(np.asarray(probabilities, float)))

    def __at_scores__(self, scores: Array) -> Array:
        return self.mu + self.sigma * scores
