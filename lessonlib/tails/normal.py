"""The normal model: a fixed mean and standard deviation."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import special

from lessonlib.distributions import StandardNormal
from lessonlib.tails.levels import checks_level
from lessonlib.tails.simulation import Simulating, doubt_drift
from lessonlib.validation import Array, Sample, as_returns, check_count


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
    _days: int = field(default=1, repr=False, compare=False)

    @property
    def params(self) -> pd.Series:
        """mu and sigma, by name."""
        return pd.Series({"mu": self.mu, "sigma": self.sigma})

    def _draws(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return rng.normal(self.mu, self.sigma, size)

    def _check_level(self, level: float) -> None:
        var = -self.mu + self.sigma * float(special.ndtri(level))
        doubt_drift(self.mu, var, self.sigma, self._days)

    @checks_level
    def value_at_risk(self, level: float = 0.99) -> float:
        """The next day's VaR, as a positive loss in the units of the returns."""
        z = float(special.ndtri(level))  # the normal quantile
        return -self.mu + self.sigma * z

    @checks_level
    def expected_shortfall(self, level: float = 0.975) -> float:
        """The mean loss beyond the VaR: `-mu + sigma phi(z) / (1 - level)`, with density `phi`."""
        z, phi = special.ndtri(level), StandardNormal().pdf
        return float(-self.mu + self.sigma * phi(z) / (1 - level))

    def tomorrow(self) -> tuple[float, float]:
        """The next day's mean and volatility."""
        return self.mu, self.sigma

    @property
    def next_standard_deviation(self) -> float:
        """Of the next day's return: sigma."""
        return self.sigma

    def summed_over(self, days: int, *, drift: bool = True) -> NormalFit:
        """The distribution of the sum of that many returns, which is normal too.

        ``drift=False`` gives it a mean of zero, as in ``monte_carlo_risk``.
        """
        days = check_count("days", days)
        mu = days * self.mu if drift else 0.0
        return NormalFit(mu, math.sqrt(days) * self.sigma, days * self._days)

    def cdf(self, returns: Sample) -> Array:
        """The probability of a return at or below this one."""
        return special.ndtr((np.asarray(returns, float) - self.mu) / self.sigma)

    def ppf(self, probabilities: Sample) -> Array:
        """The quantile: the return that has this probability below it."""
        return self.__at_scores__(special.ndtri(np.asarray(probabilities, float)))

    def __at_scores__(self, scores: Array) -> Array:
        return self.mu + self.sigma * scores
