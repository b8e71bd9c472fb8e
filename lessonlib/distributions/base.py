"""What every error distribution offers, and how a raw one is standardised."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lessonlib.validation import Array, Seed, check_level, check_size

# Quadrature over z = exp(sinh(t)), which reaches both the origin and a heavy tail in even steps.
_STEPS = np.arange(-3.5, 5.5, 1 / 32)
_LOG_NODES, _LOG_WEIGHTS = np.sinh(_STEPS), np.sinh(_STEPS) + np.log(np.cosh(_STEPS) / 32)
_NODES = np.exp(_LOG_NODES) * [[-1], [1]]


class Distribution(ABC):
    """A distribution for the shock z. Density, quantile and draws are named as in SciPy.

    ``distribution`` returns one, with mean 0 and variance 1 unless you ask otherwise.

    - ``name``: The name that a model's ``errors`` takes.
    - ``symmetric``: Whether the family has the same density at z and -z.
    - ``shape_names``: The names of the family's parameters.
    - ``least_nu``: The value that ``nu`` must exceed, in a family that has one.
    - ``bounds``, ``starts``: Where a fit may search for the parameters, and where it starts.

    >>> import lessonlib as ll
    >>> errors = ll.distribution("t", nu=5)
    >>> round(errors.expected_shortfall(0.975), 3)
    2.728
    """

    name: ClassVar[str]
    symmetric: ClassVar[bool] = False
    least_nu: ClassVar[float] = 2.0  # nu, if there is one, is above this
    # Each shape parameter's name, its range in a fit, and the shapes that a fit starts from.
    shape_names: ClassVar[tuple[str, ...]] = ()
    bounds: ClassVar[tuple[tuple[float, float], ...]] = ()
    starts: ClassVar[tuple[tuple[float, ...], ...]] = ((),)
    _sound_limits: ClassVar[tuple[float, ...]] = ()  # those of the bounds that a good fit may reach

    @abstractmethod
    def _logpdf(self, z: Array) -> Array: ...

    @abstractmethod
    def _slopes(self, z: Array) -> tuple[Array, list[Array]]:
        """Derivatives of the log-density: by z, then by each shape parameter."""

    @abstractmethod
    def _partial_moment(self, order: int, z: Any) -> Any:
        """E[Z**order; Z <= z] for order 0, 1 or 2. The CDF, ES and persistence all follow."""

    @abstractmethod
    def _ppf(self, p: Array) -> Array: ...

    @property
    def _peak_power(self) -> float:
        return 2.0

    def _moments(self) -> tuple[float, float]:
        """E[Z] and E[Z²]."""
        return 0.0, 1.0

    def _moment_slopes(self) -> list[tuple[float, float]]:
        """Derivatives of E[Z] and E[Z²] by each shape parameter."""
        return [(0.0, 0.0)] * len(self.shape_names)

    def _side_moments(self) -> tuple[float, float, float, float]:
        mean, square = self._moments()
        fall, fall_square = (abs(float(self._partial_moment(order, 0.0))) for order in (1, 2))
        return fall, mean + fall, fall_square, square - fall_square

    def logpdf(self, z: ArrayLike) -> Any:
        """The logarithm of the density."""
        return self._logpdf(np.asarray(z, dtype=float))

    def pdf(self, z: ArrayLike) -> Any:
        """The density."""
        return np.exp(self.logpdf(z))

    def cdf(self, z: ArrayLike) -> Any:
        """The probability of a shock at or below ``z``."""
        return np.clip(self._partial_moment(0, np.asarray(z, dtype=float)), 0, 1)

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile: the shock that has probability ``p`` below it."""
        p = np.asarray(p, dtype=float)
        if not ((p >= 0) & (p <= 1)).all():
            raise ValueError("A quantile needs probabilities between 0 and 1, such as 0.01.")
        return np.where(p == 0, -np.inf, self._ppf(p))[()]

    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> Array:
        """Random draws."""
        return self._ppf(np.random.default_rng(rng).random(check_size(size)))

    def value_at_risk(self, level: float = 0.99) -> float:
        """The loss -z that is exceeded with probability 1 - level."""
        return -_quantile(self, 1 - check_level(level))

    def expected_shortfall(self, level: float = 0.975) -> float:
        """The mean loss beyond the VaR."""
        quantile = -self.value_at_risk(level)
        return -partial_moment(self, 1, quantile) / (1 - float(level))  # -E[Z; Z <= quantile] / p


def side_moments(errors: Distribution) -> tuple[float, float, float, float]:
    """The parts of E|Z| that come from falls and from rises, then those of E[Z²]."""
    return errors._side_moments()


@lru_cache(maxsize=64)
def power_moments(errors: Distribution, power: float) -> tuple[float, float]:
    """The parts of E|Z|**power that come from falls and from rises. Vast, if it is infinite."""
    with np.errstate(all="ignore"):
        fall, rise = np.exp(errors._logpdf(_NODES) + power * _LOG_NODES + _LOG_WEIGHTS).sum(axis=1)
    return fall, rise


def quadrature(errors: Distribution) -> tuple[Array, Array]:
    """Shocks and their chances, which give the mean of whatever grows no faster than z²."""
    with np.errstate(all="ignore"):
        chances = np.exp(errors._logpdf(_NODES) + _LOG_WEIGHTS)
    matters = chances * (1 + _NODES**2) > 1e-13
    return _NODES[matters], chances[matters] / chances[matters].sum()


def degenerate_limits(family: type[Distribution], shape: list[float]) -> dict[str, float]:
    """The parameters on a bound beyond which the family loses its variance, or a tail."""
    return {
        name: end
        for name, value, ends in zip(family.shape_names, shape, family.bounds, strict=True)
        for end in ends
        if math.isclose(value, end, rel_tol=1e-6) and end not in family._sound_limits
    }


def peak_power(errors: Distribution) -> float:
    """Near its peak the log-density falls as the distance to this power. 1 is a corner."""
    return errors._peak_power


@lru_cache(maxsize=64)
def partial_moment(errors: Distribution, order: int, z: float) -> float:
    """E[Z**order; Z <= z], for order 0, 1 or 2."""
    return float(errors._partial_moment(order, z))


def log_density_slopes(errors: Distribution, z: Array) -> tuple[Array, list[Array]]:
    """Derivatives of the log-density: by z, then by each shape parameter."""
    return errors._slopes(z)


@lru_cache(maxsize=64)  # between refits, a rolling forecast asks for the same quantile every day
def _quantile(errors: Distribution, p: float) -> float:
    return float(errors._ppf(np.asarray(p)))


@dataclass(frozen=True)
class Standardized(Distribution):
    """Z = (X - mean) / spread, where X follows ``raw``."""

    raw: Distribution

    @cached_property
    def _mean_and_spread(self) -> tuple[float, float]:
        mean, square = self.raw._moments()
        return mean, math.sqrt(square - mean**2)

    def _logpdf(self, z: Array) -> Array:
        mean, spread = self._mean_and_spread
        return math.log(spread) + self.raw._logpdf(mean + spread * z)

    def _slopes(self, z: Array) -> tuple[Array, list[Array]]:
        mean, spread = self._mean_and_spread
        by_x, raw_by_shape = self.raw._slopes(mean + spread * z)
        by_shape = []
        for direct, (d_mean, d_square) in zip(raw_by_shape, self.raw._moment_slopes(), strict=True):
            d_spread = (d_square / 2 - mean * d_mean) / spread
            by_shape.append(direct + d_spread / spread + by_x * (d_mean + d_spread * z))
        return spread * by_x, by_shape

    def _partial_moment(self, order: int, z: Any) -> Any:
        mean, spread = self._mean_and_spread
        x = mean + spread * z
        binomial_terms = (
            math.comb(order, k) * (-mean) ** (order - k) * self.raw._partial_moment(k, x)
            for k in range(order + 1)
        )
        return sum(binomial_terms) / spread**order

    def _ppf(self, p: Array) -> Array:
        mean, spread = self._mean_and_spread
        return (self.raw._ppf(p) - mean) / spread

    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> Array:
        mean, spread = self._mean_and_spread
        return (self.raw.rvs(size, rng) - mean) / spread
