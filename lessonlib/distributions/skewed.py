"""Three skewed densities in their raw form; ``Standardized`` centres and scales them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from lessonlib.distributions.base import Distribution
from lessonlib.distributions.symmetric import (
    LOG_ROOT_2PI,
    NORMAL_MEAN_SIZE,
    NU_RANGE,
    StudentT,
    normal_partial_moment,
)
from lessonlib.validation import Array, Seed, check_size


@dataclass(frozen=True)
class TiltedNormal(Distribution):
    """A normal density times a weight that depends on ``skew``; -skew gives its mirror image."""

    skew: float

    shape_names = ("skew",)

    def __post_init__(self) -> None:
        if not math.isfinite(self.skew):
            raise ValueError(f"skew must be a finite number, not {self.skew}.")

    def _ppf(self, p: Array) -> Array:
        # The upper half is the mirror's lower half, where small probabilities keep their digits.
        quantile, lower = np.empty_like(p), p <= 0.5
        quantile[lower] = self._lower_quantile(p[lower])
        quantile[~lower] = -replace(self, skew=-self.skew)._lower_quantile(1 - p[~lower])
        return quantile

    def _lower_quantile(self, p: Array) -> Array:
        """Read a first guess off a grid, then take Newton steps on the logarithm of the CDF."""
        if p.size == 0:
            return p
        tiny = 1e-300
        grid = np.sinh(np.linspace(-7.2, 4.5, 240)) / 20  # finest near 0, where a tail can be steep
        log_cdf = np.log(np.maximum(self.cdf(grid), tiny))
        target = np.log(np.maximum(p, tiny))
        x = np.interp(target, np.maximum.accumulate(log_cdf), grid)
        for _ in range(4):
            below = np.maximum(self.cdf(x), tiny)
            step = (np.log(below) - target) * below / np.maximum(self.pdf(x), tiny)
            x = x - np.clip(step, -0.1, 0.1)
        return np.where(p > 0, x, -np.inf)


@dataclass(frozen=True)
class SkewNormal(TiltedNormal):
    """Azzalini's f(x) = 2 phi(x) Phi(skew x). A negative ``skew`` lengthens the left tail."""

    name = "skew-normal"
    bounds = ((-20.0, 20.0),)
    starts = ((-1.0,), (1.0,))  # once standardised, the likelihood is flat at 0

    def _logpdf(self, z: Array) -> Array:
        return math.log(2) - 0.5 * z * z - LOG_ROOT_2PI + special.log_ndtr(self.skew * z)

    def _slopes(self, z: Array) -> tuple[Array, list[Array]]:
        density_over_cdf = NORMAL_MEAN_SIZE / special.erfcx(-self.skew * z / math.sqrt(2))
        return self.skew * density_over_cdf - z, [z * density_over_cdf]

    def _partial_moment(self, order: int, z: Any) -> Any:
        stretch, mean = math.hypot(1, self.skew), self._moments()[0]
        if order == 1:
            return mean * special.ndtr(stretch * z) - self.pdf(z)
        below = special.ndtr(z) - 2 * special.owens_t(z, self.skew)
        if order == 0:
            return below
        return below - z * self.pdf(z) + mean / stretch * normal_partial_moment(1, stretch * z)

    def _moments(self) -> tuple[float, float]:
        return NORMAL_MEAN_SIZE * self.skew / math.hypot(1, self.skew), 1.0

    def _moment_slopes(self) -> list[tuple[float, float]]:
        return [(NORMAL_MEAN_SIZE / math.hypot(1, self.skew) ** 3, 0.0)]

    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> Array:
        draw = np.random.default_rng(rng).standard_normal
        return (self.skew * np.abs(draw(check_size(size))) + draw(size)) / math.hypot(1, self.skew)


@dataclass(frozen=True)
class AlphaSkewNormal(TiltedNormal):
    """Elal-Olivero's f(x) = ((1 - skew x)² + 1) phi(x) / (2 + skew²)."""

    name = "alpha-skew-normal"
    bounds = ((-1.34, 1.34),)  # beyond these the density has two peaks
    _sound_limits = bounds[0]
    starts = ((-0.5,), (0.5,))

    def _logpdf(self, z: Array) -> Array:
        a = self.skew
        return np.log1p((1 - a * z) ** 2) - 0.5 * z * z - (LOG_ROOT_2PI + math.log(2 + a * a))

    def _slopes(self, z: Array) -> tuple[Array, list[Array]]:
        a = self.skew
        pull = -2 * (1 - a * z) / (1 + (1 - a * z) ** 2)
        return a * pull - z, [z * pull - 2 * a / (2 + a * a)]

    def _partial_moment(self, order: int, z: Any) -> Any:
        a = self.skew
        low, middle, high = (normal_partial_moment(order + k, z) for k in range(3))
        return (2 * low - 2 * a * middle + a * a * high) / (2 + a * a)

    def _moments(self) -> tuple[float, float]:
        a = self.skew
        return -2 * a / (2 + a * a), (2 + 3 * a * a) / (2 + a * a)

    def _moment_slopes(self) -> list[tuple[float, float]]:
        a = self.skew
        return [((2 * a * a - 4) / (2 + a * a) ** 2, 8 * a / (2 + a * a) ** 2)]


@dataclass(frozen=True)
class TwoPieceT(Distribution):
    """A unit-variance t, stretched by 1 - skew on the left and 1 + skew on the right.

    Standardised, this is Hansen's skew-t.
    """

    nu: float
    skew: float

    name = "skew-t"
    shape_names = ("nu", "skew")
    bounds = (NU_RANGE, (-0.99, 0.99))
    _sound_limits = NU_RANGE[1:]
    starts = ((7.0, 0.0),)

    def __post_init__(self) -> None:
        StudentT(self.nu)  # checks nu
        if not -1 < self.skew < 1:
            raise ValueError(f"The skew-t's skew must lie between -1 and 1, not {self.skew}.")

    def _logpdf(self, z: Array) -> Array:
        return StudentT(self.nu)._logpdf(z / (1 + self.skew * np.sign(z)))

    def _slopes(self, z: Array) -> tuple[Array, list[Array]]:
        stretch = 1 + self.skew * np.sign(z)
        by_t, (by_nu,) = StudentT(self.nu)._slopes(z / stretch)
        by_z = by_t / stretch
        return by_z, [by_nu, -by_z * np.abs(z) / stretch]

    def _partial_moment(self, order: int, z: Any) -> Any:
        t, left, right = StudentT(self.nu), 1 - self.skew, 1 + self.skew
        below_zero = t._partial_moment(order, np.minimum(z, 0) / left)
        above_zero = t._partial_moment(order, np.maximum(z, 0) / right)
        above_zero = above_zero - t._partial_moment(order, 0.0)
        return left ** (order + 1) * below_zero + right ** (order + 1) * above_zero

    def _ppf(self, p: Array) -> Array:
        left, right = 1 - self.skew, 1 + self.skew
        on_left = p < left / 2
        tail = np.where(on_left, p / left, (1 - p) / right)
        return np.where(on_left, left, -right) * StudentT(self.nu).ppf(tail)

    def _moments(self) -> tuple[float, float]:
        return 4 * self.skew * StudentT(self.nu)._side_moments()[0], 1 + 3 * self.skew**2

    def _moment_slopes(self) -> list[tuple[float, float]]:
        t = StudentT(self.nu)
        size = 2 * t._side_moments()[0]
        size_slope = size * (t._log_c_slope + 1 / (self.nu - 2) - 1 / (self.nu - 1))
        return [(2 * self.skew * size_slope, 0.0), (2 * size, 6 * self.skew)]

    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> Array:
        generator = np.random.default_rng(rng)
        on_left = generator.random(check_size(size)) < (1 - self.skew) / 2
        stretch = np.where(on_left, self.skew - 1, self.skew + 1)
        return stretch * np.abs(StudentT(self.nu).rvs(size, generator))
