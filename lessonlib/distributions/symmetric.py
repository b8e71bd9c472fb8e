"""The normal, and Student's t and the generalised error distribution scaled to variance 1."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lessonlib.distributions.base import Distribution
from lessonlib.validation import Array, Seed, check_size

LOG_ROOT_2PI = math.log(2 * math.pi) / 2
NORMAL_MEAN_SIZE = math.sqrt(2 / math.pi)  # E|Z|
NU_RANGE = (2.05, 500.0)


def normal_partial_moment(order: int, z: Any) -> Any:
    """E[Z**order; Z <= z] for a standard normal, by parts."""
    if order == 0:
        return special.ndtr(z)
    z = np.clip(z, -40, 40)  # the density is zero beyond, and infinity times zero is not
    edge = -(z ** (order - 1)) * np.exp(-z * z / 2 - LOG_ROOT_2PI)
    return edge if order == 1 else edge + (order - 1) * normal_partial_moment(order - 2, z)


@dataclass(frozen=True)
class StandardNormal(Distribution):
    """f(z) = exp(-z²/2) / sqrt(2 pi)."""

    name = "normal"
    symmetric = True

    def _logpdf(self, z: Array) -> Array:
        return -0.5 * z * z - LOG_ROOT_2PI

    def _slopes(self, z: Array) -> tuple[Array, list[Array]]:
        return -z, []

    def _partial_moment(self, order: int, z: Any) -> Any:
        return normal_partial_moment(order, z)

    def _ppf(self, p: Array) -> Array:
        return special.ndtri(p)

    def _side_moments(self) -> tuple[float, float, float, float]:
        return NORMAL_MEAN_SIZE / 2, NORMAL_MEAN_SIZE / 2, 0.5, 0.5

    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> Array:
        return np.random.default_rng(rng).standard_normal(check_size(size))


@dataclass(frozen=True)
class StudentT(Distribution):
    """f(z) = c (1 + z²/(nu - 2)) ** (-(nu + 1)/2): the textbook t times sqrt((nu - 2)/nu)."""

    nu: float

    name = "t"
    symmetric = True
    shape_names = ("nu",)
    bounds = (NU_RANGE,)
    _sound_limits = NU_RANGE[1:]  # the normal
    starts = ((7.0,),)

    def __post_init__(self) -> None:
        if not 2 < self.nu < math.inf:
            raise ValueError(f"nu must be finite and above 2 for a variance to exist: {self.nu}.")

    @property
    def _log_c(self) -> float:
        return -float(special.betaln(self.nu / 2, 0.5)) - math.log(self.nu - 2) / 2

    @property
    def _log_c_slope(self) -> float:
        nu = self.nu
        return float(special.digamma((nu + 1) / 2) - special.digamma(nu / 2) - 1 / (nu - 2)) / 2

    @property
    def _shrink(self) -> float:
        return math.sqrt((self.nu - 2) / self.nu)

    def _logpdf(self, z: Array) -> Array:
        return self._log_c - (self.nu + 1) / 2 * np.log1p(z * z / (self.nu - 2))

    def _slopes(self, z: Array) -> tuple[Array, list[Array]]:
        nu = self.nu
        ratio = z * z / (nu - 2)
        weight = (nu + 1) / (nu - 2) / (1 + ratio)
        return -weight * z, [self._log_c_slope + 0.5 * (weight * ratio - np.log1p(ratio))]

    def _partial_moment(self, order: int, z: Any) -> Any:
        nu = self.nu
        if order == 0:
            return special.stdtr(nu, z / self._shrink)
        first = -(nu - 2 + z * z) / (nu - 1) * np.exp(self._logpdf(z))
        return first if order == 1 else self._partial_moment(0, z) + (nu - 1) / (nu - 2) * z * first

    def _ppf(self, p: Array) -> Array:
        return special.stdtrit(self.nu, p) * self._shrink

    def _side_moments(self) -> tuple[float, float, float, float]:
        half_size = math.exp(self._log_c) * (self.nu - 2) / (self.nu - 1)
        return half_size, half_size, 0.5, 0.5

    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> Array:
        return np.random.default_rng(rng).standard_t(self.nu, check_size(size)) * self._shrink


@dataclass(frozen=True)
class GeneralizedError(Distribution):
    """f(z) = c exp(-|z / s| ** nu), with s² = Gamma(1/nu) / Gamma(3/nu). nu = 2 is the normal."""

    nu: float

    name = "ged"
    symmetric = True
    least_nu = 0.0
    shape_names = ("nu",)
    bounds = ((0.3, 50.0),)
    starts = ((1.4,),)

    def __post_init__(self) -> None:
        if not 0.05 <= self.nu <= 100:  # beyond, its powers pass what a float can hold
            raise ValueError(f"The GED's nu must lie between 0.05 and 100, not {self.nu}.")

    @property
    def _peak_power(self) -> float:
        return self.nu

    @property
    def _scale(self) -> float:
        return math.exp((math.lgamma(1 / self.nu) - math.lgamma(3 / self.nu)) / 2)

    @property
    def _mean_size(self) -> float:
        return self._scale * math.exp(math.lgamma(2 / self.nu) - math.lgamma(1 / self.nu))

    def _depth(self, z: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.abs(z / self._scale) ** self.nu

    def _logpdf(self, z: Array) -> Array:
        return -math.log(2 * self._scale) - math.lgamma(1 + 1 / self.nu) - self._depth(z)

    def _slopes(self, z: Array) -> tuple[Array, list[Array]]:
        nu, sizes = self.nu, np.maximum(np.abs(z), 1e-100)
        logs = np.log(sizes / self._scale)
        depth, (one, three) = np.exp(nu * logs), special.digamma([1 / nu, 3 / nu])
        d_log_scale = (3 * three - one) / (2 * nu**2)
        by_nu = (one + nu) / nu**2 - d_log_scale - depth * (logs - nu * d_log_scale)
        return -nu * np.sign(z) * depth / sizes, [by_nu]

    def _partial_moment(self, order: int, z: Any) -> Any:
        beyond = special.gammaincc((order + 1) / self.nu, self._depth(z)) / 2
        return -self._mean_size * beyond if order == 1 else np.where(z < 0, beyond, 1 - beyond)

    def _ppf(self, p: Array) -> Array:
        depth = special.gammainccinv(1 / self.nu, 2 * np.minimum(p, 1 - p))
        return np.sign(p - 0.5) * self._scale * depth ** (1 / self.nu)

    def _side_moments(self) -> tuple[float, float, float, float]:
        return self._mean_size / 2, self._mean_size / 2, 0.5, 0.5

    def rvs(self, size: int | tuple[int, ...], rng: Seed = None) -> Array:
        generator = np.random.default_rng(rng)
        reach = generator.gamma(1 + 1 / self.nu, size=check_size(size)) ** (1 / self.nu)
        return self._scale * reach * generator.uniform(-1, 1, size)
