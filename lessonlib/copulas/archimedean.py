"""Clayton, Gumbel and Frank. The formulas are rearranged so that nothing overflows or cancels."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from scipy import optimize, special

from lessonlib.copulas.base import Copula, bounded, probabilities
from lessonlib.copulas.tables import inside
from lessonlib.validation import Array, Sample

ByTheta: TypeAlias = Callable[[float], Array]
ALMOST_ZERO = 1e-30  # stands in for theta = 0, where the formulas hold only as limits
REACH = 0.4


@dataclass(frozen=True, repr=False)
class Archimedean(Copula):
    theta: float

    limits: ClassVar[tuple[float, float]]  # up to a tau of 0.99

    def __post_init__(self) -> None:
        low, high = self.limits
        if not low <= self.theta <= high:
            turn = " For negative dependence, rotate it." if low >= 0 and self.theta < low else ""
            raise ValueError(
                f"{self.family} needs theta from {low} to {high}; got {self.theta}.{turn}"
            )

    @property
    def _at_limit(self) -> bool:
        return abs(self.theta) > 0.999 * self.limits[1]

    @property
    def _theta(self) -> float:
        return self.theta if abs(self.theta) > ALMOST_ZERO else ALMOST_ZERO

    @staticmethod
    @abstractmethod
    def _logpdf_by_theta(u: Array, v: Array) -> ByTheta:
        """The log-density as a function of theta, with the work that a search can share done."""

    @staticmethod
    @abstractmethod
    def _rough_theta(tau: float) -> float:
        """Exact, unless the family has its own ``_from_tau``."""

    @classmethod
    def _from_tau(cls, tau: float) -> Self:
        return cls(cls._rough_theta(tau))

    def _logpdf(self, u: Array, v: Array) -> Array:
        return self._logpdf_by_theta(u, v)(self._theta)

    @classmethod
    def _estimate(cls, u: Array, v: Array) -> Self:
        logpdf = cls._logpdf_by_theta(u, v)

        def search(low: float, high: float) -> float:
            best = optimize.minimize_scalar(
                lambda x: -logpdf(math.sinh(x) or ALMOST_ZERO).sum(),
                bounds=(low, high),
                options={"xatol": 1e-5},
            )
            return float(best.x)

        # In asinh(theta), and first near a guess from the correlation, which halves the work.
        lowest, highest = map(math.asinh, cls.limits)
        x, y = u - u.mean(), v - v.mean()
        tau = 2 / math.pi * math.asin(0.999 * float(x @ y) / math.sqrt((x @ x) * (y @ y)))
        guess = min(max(math.asinh(cls._rough_theta(tau)), lowest), highest)
        found = search(max(guess - REACH, lowest), min(guess + REACH, highest))
        return cls(
            math.sinh(found if abs(found - guess) < 0.99 * REACH else search(lowest, highest))
        )


class Clayton(Archimedean):
    """C(u, v) = (u**-theta + v**-theta - 1) ** (-1/theta). Its tail is in the lower corner."""

    family = "clayton"
    limits = (0, 200)

    @staticmethod
    def _rough_theta(tau: float) -> float:
        return 2 * tau / (1 - tau)

    @property
    def tau(self) -> float:
        return self.theta / (self.theta + 2)

    @property
    def tail_dependence(self) -> tuple[float, float]:
        return 2 ** (-1 / self._theta), 0.0

    @staticmethod
    def _log_sum(larger: Array, smaller: Array, theta: float) -> Array:
        """ln(u**-theta + v**-theta - 1), from the larger and the smaller of -ln u and -ln v."""
        rest = np.exp(theta * (smaller - larger)) * np.expm1(-theta * smaller)
        return theta * larger + np.log1p(-rest)

    def _log_sum_of(self, u: Array, v: Array) -> Array:
        return self._log_sum(-np.log(np.minimum(u, v)), -np.log(np.maximum(u, v)), self._theta)

    def cdf(self, u: Sample, v: Sample) -> Any:
        """`C(u, v) = (u**-theta + v**-theta - 1) ** (-1/theta)`."""
        u, v = probabilities(u, v)
        log_sum = self._log_sum_of(u, v)  # ln(u**-theta + v**-theta - 1), with no overflow
        return bounded(np.exp(-log_sum / self._theta), u, v)

    @staticmethod
    def _logpdf_by_theta(u: Array, v: Array) -> ByTheta:
        """`c = (1 + theta) (u v)**(-1 - theta) (u**-theta + v**-theta - 1)**(-2 - 1/theta)`."""
        larger, smaller = -np.log(np.minimum(u, v)), -np.log(np.maximum(u, v))
        both = larger + smaller

        def logpdf(theta: float) -> Array:
            log_sum = Clayton._log_sum(larger, smaller, theta)
            return math.log1p(theta) + (1 + theta) * both - (2 + 1 / theta) * log_sum

        return logpdf

    def h(self, v: Sample, given: Sample) -> Any:
        """`h(v | u) = (C(u, v) / u) ** (1 + theta)`, where `u` is ``given``."""
        v, u = probabilities(v, given)
        log_c = -self._log_sum_of(u, v) / self._theta
        return inside(np.exp((1 + self.theta) * (log_c - np.log(u))))

    def h_inverse(self, w: Sample, given: Sample) -> Any:
        """`v = (1 + term) ** (-1/theta)`, for `term = u**-theta (w**(-theta/(1 + theta)) - 1)`."""
        w, u = probabilities(w, given)
        theta = self._theta
        log_term = np.log(np.expm1(-theta / (1 + theta) * np.log(w))) - theta * np.log(u)
        log_sum = np.maximum(log_term, 0) + np.log1p(np.exp(-np.abs(log_term)))  # ln(1 + term)
        return inside(np.exp(-log_sum / theta))


class Gumbel(Archimedean):
    """C(u, v) = exp(-A), with A**theta = x**theta + y**theta, x = -ln u and y = -ln v.

    Its tail is in the upper corner.
    """

    family = "gumbel"
    limits = (1, 101)

    @staticmethod
    def _rough_theta(tau: float) -> float:
        return 1 / (1 - tau)

    @property
    def tau(self) -> float:
        return 1 - 1 / self.theta

    @property
    def tail_dependence(self) -> tuple[float, float]:
        return 0.0, 2 - 2 ** (1 / self.theta)

    def _a(self, x: Array, y: Array) -> Array:
        larger = np.maximum(x, y)
        return larger * (1 + (np.minimum(x, y) / larger) ** self.theta) ** (1 / self.theta)

    def cdf(self, u: Sample, v: Sample) -> Any:
        """`C(u, v) = exp(-A)`, where `A**theta = (-ln u)**theta + (-ln v)**theta`."""
        u, v = probabilities(u, v)
        a = self._a(-np.log(u), -np.log(v))
        return bounded(np.exp(-a), u, v)

    @staticmethod
    def _logpdf_by_theta(u: Array, v: Array) -> ByTheta:
        """`c = exp(x + y - A) (x y)**(theta - 1) A**(1 - 2 theta) (A + theta - 1)`."""
        x, y = -np.log(u), -np.log(v)
        log_larger, log_smaller = np.log(np.maximum(x, y)), np.log(np.minimum(x, y))
        gap, log_product, total = log_smaller - log_larger, log_smaller + log_larger, x + y

        def logpdf(theta: float) -> Array:
            log_a = log_larger + np.log1p(np.exp(theta * gap)) / theta
            a = np.exp(log_a)
            powers = (theta - 1) * log_product + (1 - 2 * theta) * log_a
            return total - a + powers + np.log(a + (theta - 1))

        return logpdf

    def h(self, v: Sample, given: Sample) -> Any:
        """`h(v | u) = exp(x - A) (x / A)**(theta - 1)`, with `x = -ln u`, and `A` as in ``cdf``."""
        v, u = probabilities(v, given)
        x = -np.log(u)
        a = self._a(x, -np.log(v))
        return inside(np.exp(x - a) * (x / a) ** (self.theta - 1))

    def h_inverse(self, w: Sample, given: Sample) -> Any:
        """Halley's method for d = ln(A / x), which solves x (e**d - 1) + (theta - 1) d = -ln w."""
        w, u = probabilities(w, given)
        x, target, slope = -np.log(u), -np.log(w), self.theta - 1
        d = np.minimum(target / (x + slope), np.log1p(target / x))  # each is above the root
        for _ in range(50):
            grown = x * np.expm1(d)
            miss, bend = grown + slope * d - target, grown + x
            rise = bend + slope
            step = miss / (rise - 0.5 * miss * bend / rise)
            d = d - step
            if (np.abs(step) < 1e-5 * d).all():  # the error left is about the cube of this
                break
        return inside(np.exp(-x * np.exp(d + np.log(-np.expm1(-self.theta * d)) / self.theta)))


class Frank(Archimedean):
    """C(u, v) = -ln(1 + g(u) g(v) / g(1)) / theta, with g(x) = exp(-theta x) - 1.

    It has no tail, and theta may be negative.
    """

    family = "frank"
    limits = (-400, 400)

    @staticmethod
    def _rough_theta(tau: float) -> float:
        return 9 * tau / (1 - tau**2)

    @classmethod
    def _from_tau(cls, tau: float) -> Self:
        return cls(optimize.brentq(lambda theta: cls(theta).tau - tau, *cls.limits))

    @property
    def tau(self) -> float:
        size = abs(self.theta)
        if size < 0.01:
            return self.theta / 9 - self.theta**3 / 900
        rise = -math.expm1(-size)
        debye = (math.pi**2 / 6 + size * math.log(rise) - float(special.spence(rise))) / size
        return math.copysign(1 - 4 * (1 - debye) / size, self.theta)

    @staticmethod
    def _terms(u: Array, v: Array, theta: float) -> tuple[Array, Array]:
        """Two terms of one sign that sum to (g(1) + g(u) g(v)) exp(theta (u + v) / 2)."""
        tilt = np.exp(theta / 2 * (v - u))
        return np.expm1(-theta * v) * tilt, np.expm1(theta * (v - 1)) / tilt

    def cdf(self, u: Sample, v: Sample) -> Any:
        """`C(u, v) = -ln(1 + g(u) g(v) / g(1)) / theta`, where `g(x) = exp(-theta x) - 1`."""
        u, v = probabilities(u, v)
        theta, whole = self._theta, math.expm1(-self._theta)
        ratio = np.expm1(-theta * u) / whole * np.expm1(-theta * v)
        c = -np.log1p(np.maximum(ratio, -0.5)) / theta
        first, second = self._terms(u, v, theta)  # for a ratio near -1, where 1 + ratio cancels
        by_terms = (u + v) / 2 - np.log((first + second) / whole) / theta
        return bounded(np.where(ratio > -0.5, c, by_terms), u, v)

    @staticmethod
    def _logpdf_by_theta(u: Array, v: Array) -> ByTheta:
        """`c = -theta g(1) exp(-theta (u + v)) / (g(1) + g(u) g(v))²`."""
        gap, minus_v, minus_rest = v - u, -v, v - 1

        def logpdf(theta: float) -> Array:
            tilt = theta * gap  # the two terms again, with one exponential factored out
            total = np.expm1(theta * minus_v) * np.exp(tilt) + np.expm1(theta * minus_rest)
            return math.log(-theta * math.expm1(-theta)) + tilt - 2 * np.log(np.abs(total))

        return logpdf

    def h(self, v: Sample, given: Sample) -> Any:
        """`h(v | u) = exp(-theta u) g(v) / (g(1) + g(u) g(v))`, with `g` as in ``cdf``."""
        v, u = probabilities(v, given)
        first, second = self._terms(u, v, self._theta)
        return inside(first / (first + second))

    def h_inverse(self, w: Sample, given: Sample) -> Any:
        """`v = -ln(1 + w g(1) / (w + (1 - w) exp(-theta u))) / theta`."""
        w, u = probabilities(w, given)
        size, u = abs(self._theta), (u if self._theta > 0 else 1 - u)
        below = (1 - w) * np.exp(-size * u) + w * math.exp(-size)
        return inside(np.log1p(-math.expm1(-size) * w / below) / size)
