"""What the GEV and the GPD share: one change of variable, one likelihood, and its profile.

With z = (x - location) / scale, let y = ln(1 + shape z) / shape, which is z itself at shape 0.
A GEV has P(X <= x) = exp(-exp(-y)), and a GPD has P(X > x) = exp(-y).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from lessonlib.validation import Array

SHAPE_RANGE = (-1.0, 5.0)  # below -1 the likelihood has no maximum
WIDEST_TAIL = 1 / 3  # of the days, or for Hill of the losses; any more reaches the body
IMPOSSIBLE = 1e10
FEW = 60  # below this many extremes the likelihood can have more than one peak


def reduce(z: Any, shape: float) -> Any:
    """y from z; infinite beyond the end of the distribution."""
    if abs(shape) < 1e-100:
        return z
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(shape * z, -1)) / shape


def restore(y: Any, shape: float) -> Any:
    """z from y: (exp(shape y) - 1) / shape."""
    return y * special.exprel(shape * y)


@dataclass(frozen=True)
class ExtremeLikelihood:
    """Of (shape, location, ln scale). For excesses over a threshold the location stays at 0."""

    x: Array
    maxima: bool

    def badness(self, theta: Array) -> tuple[float, Array]:
        """Minus the mean log-likelihood, and its gradient."""
        # Plain floats and sums: with a few dozen extremes, NumPy's overhead is most of the time.
        shape, location, log_scale = theta.tolist()
        shrink, n = math.exp(-log_scale), len(self.x)
        z = (self.x - location) * shrink
        bent = shape * z
        if bent.min() <= -1:
            return IMPOSSIBLE, np.zeros(3)
        y = z if abs(shape) < 1e-100 else np.log1p(bent) / shape
        if y.min() < -20:
            return IMPOSSIBLE, np.zeros(3)
        rarity, y_by_z = np.exp(-y) * self.maxima, 1 / (1 + bent)
        by_y, mean_y, pull = 1 + shape - rarity, float(y.sum()) / n, z * y_by_z
        y_by_shape = (pull - y) / shape if abs(shape) > 1e-8 else -z * z / 2
        gradient = [
            mean_y + by_y.dot(y_by_shape) / n,
            -by_y.dot(y_by_z) / n * shrink * self.maxima,
            1 - by_y.dot(pull) / n,
        ]
        return log_scale + (1 + shape) * mean_y + float(rarity.sum()) / n, np.array(gradient)

    def value(self, theta: Array) -> float:
        badness = self.badness(theta)[0]
        return -math.inf if badness == IMPOSSIBLE else -badness * len(self.x)

    def maximise(self, start: Array) -> tuple[Array, bool]:
        """The peak for data of about unit spread, and whether it is a proper one."""
        others = [np.array([shape, *start[1:]]) for shape in (0.0, 0.8, -0.4)]
        bounds = [SHAPE_RANGE, (-50, 50), (-12, 12)]
        best, least = start, IMPOSSIBLE
        for theta in [start, *others]:
            if self.badness(theta)[0] < IMPOSSIBLE:
                options = {"ftol": 1e-13, "maxiter": 200}
                found = optimize.minimize(
                    self.badness, theta, jac=True, method="SLSQP", bounds=bounds, options=options
                )
                if found.fun < least:
                    best, least = found.x, found.fun
            if len(self.x) >= FEW and self._is_peak(best):
                break
        return best, self._is_peak(best)

    def _is_peak(self, theta: Array) -> bool:
        badness, gradient = self.badness(theta)
        gradient[1] *= math.exp(theta[2])
        return badness < IMPOSSIBLE and bool(np.abs(gradient).max() < 1e-3)

    def covariance(self, theta: Array) -> Array:
        free = [0, 1, 2] if self.maxima else [0, 2]
        steps = 1e-6 * np.eye(3)[free]
        rows = [self.badness(theta + step)[1] - self.badness(theta - step)[1] for step in steps]
        return np.asarray(np.linalg.inv(np.array(rows)[:, free] / 2e-6 * len(self.x)), float)

    def profile(self, peak: Array, x: float, y: float) -> float:
        """The highest log-likelihood among the distributions whose reduced value at x is y."""

        def tied(free: Any) -> float:
            shape, z = free[0], float(restore(y, free[0]))
            if not SHAPE_RANGE[0] < shape < SHAPE_RANGE[1] or not abs(z) < 1e200:
                return IMPOSSIBLE
            # Far out, the scale is tied to x and the location is free: that pair is well scaled.
            if self.maxima and y < 1:
                return self.badness(np.array([shape, x - math.exp(free[1]) * z, free[1]]))[0]
            location = free[1] if self.maxima else 0.0
            if not (x - location) * z > 0:
                return IMPOSSIBLE
            return self.badness(np.array([shape, location, math.log((x - location) / z)]))[0]

        second = [peak[2] if y < 1 else peak[1]] if self.maxima else []
        start = min(([shape, *second] for shape in [peak[0], *np.arange(-0.5, 2, 0.1)]), key=tied)
        simplex = np.array(start) + 0.05 * np.eye(len(start) + 1, len(start), -1)
        options = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-9}
        found = optimize.minimize(tied, start, method="Nelder-Mead", options=options)
        return float(-found.fun * len(self.x))


def where_it_drops(
    fall: Callable[[float], float], start: float, step: float, allowed: float, end: float
) -> float:
    """Walk from ``start`` to where ``fall`` reaches ``allowed``; ``end`` if it never does."""
    near = start
    for doubling in range(14):
        far = near + step * 2**doubling
        if (far - end) * step >= 0:
            far = (near + end) / 2
        if fall(far) > allowed:
            return float(optimize.brentq(lambda at: fall(at) - allowed, near, far, xtol=1e-6))
        near = far
    return end
