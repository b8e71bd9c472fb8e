"""Quantiles and probabilities for many draws at once.

An exact t quantile takes most of a simulation's time. A spline through a few hundred exact values
is several times quicker, and for the t it is right to about eight digits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from scipy import interpolate, special

from lessonlib.validation import Array

EDGE = 1e-15  # the nearest that a probability comes to 0 or 1, so that its logarithm is finite
MANY = 2000  # below this, making the spline costs more than it saves
REACH = 4.5  # in normal scores; the few values beyond it are computed exactly
PIECES = 450


def inside(u: Any) -> Array:
    return np.clip(u, EDGE, 1 - EDGE)


class Spline:
    """Calls as ``exact`` does. The knots are evenly spaced, so a division finds each piece."""

    def __init__(self, exact: Callable[[Array], Array], reach: float) -> None:
        self.exact, self.reach = exact, reach
        values = exact(np.linspace(-reach, reach, PIECES + 1))
        self.cubics = interpolate.CubicSpline(np.arange(PIECES + 1), values).c

    def __call__(self, x: Array) -> Array:
        t = (x + self.reach) * (PIECES / 2 / self.reach)
        piece = t.astype(int)
        t -= piece
        y = self.cubics[0].take(piece, mode="clip")
        for coefficients in self.cubics[1:]:
            y *= t
            y += coefficients.take(piece, mode="clip")
        far = np.abs(x) > 0.999 * self.reach
        if far.any():
            y[far] = self.exact(x[far])
        return y


@dataclass(frozen=True)
class Quantiles:
    """Calls as ``ppf`` does, for a smooth quantile function."""

    ppf: Callable[[Array], Array]

    def _squeezed(self, scores: Array) -> Array:
        return np.arcsinh(self.ppf(inside(special.ndtr(scores))))

    @cached_property
    def _spline(self) -> Spline:
        return Spline(self._squeezed, REACH)

    def at_scores(self, scores: Array) -> Array:
        grown = np.exp(self._spline(scores))
        return (grown - 1 / grown) / 2  # sinh, in a third of the time

    def __call__(self, u: Array) -> Array:
        return self.ppf(u) if u.size < MANY else self.at_scores(special.ndtri(u))


def quantiles(ppf: Callable[[Array], Array], u: Array) -> Array:
    return Quantiles(ppf)(u)


@lru_cache(maxsize=512)
def _t_table(nu: float) -> Quantiles:
    return Quantiles(partial(special.stdtrit, nu))


@lru_cache(maxsize=512)
def _t_scores(nu: float) -> Spline:
    """From the arcsinh of a t to its normal score."""

    def exact(squeezed: Array) -> Array:
        smaller_tail = inside(special.stdtr(nu, -np.abs(np.sinh(squeezed))))
        return np.copysign(special.ndtri(smaller_tail), squeezed)

    return Spline(exact, float(np.arcsinh(special.stdtrit(nu, special.ndtr(REACH)))))


def t_quantiles(nu: float, u: Array) -> Array:
    return _t_table(nu)(u)


def t_probabilities(nu: float, x: Array) -> Array:
    return special.stdtr(nu, x) if x.size < MANY else Draws.of_t(nu, x).u


class Draws:
    """Simulated uniforms, which may be held as their normal scores or their t quantiles.

    Each form is worked out when it is first asked for, and kept. Changing between the forms is
    most of the work in an elliptical pair, and a chain of Gaussian pairs needs no change at all.
    """

    def __init__(self, *, u: Array | None = None, scores: Array | None = None) -> None:
        if u is not None:
            self.u = inside(u)
        if scores is not None:
            self.scores = scores
        self._t: dict[float, Array] = {}

    @classmethod
    def of_scores(cls, scores: Array) -> Any:
        return cls(scores=scores)

    @classmethod
    def of_t(cls, nu: float, x: Array) -> Any:
        squeezed = np.copysign(np.log(np.abs(x) + np.sqrt(x * x + 1)), x)  # a quick arcsinh
        draws = cls(scores=_t_scores(nu)(squeezed))
        draws._t = {nu: x}
        return draws

    @cached_property
    def u(self) -> Array:
        return inside(special.ndtr(self.scores))

    @cached_property
    def scores(self) -> Array:
        return special.ndtri(self.u)

    def t(self, nu: float) -> Array:
        if nu not in self._t:  # only the last is kept, because the next pair has another nu
            self._t = {nu: _t_table(nu).at_scores(self.scores)}
        return self._t[nu]


class Given(Draws):
    """A caller's probabilities. What is made from them is an array, and exact if they are few."""

    @classmethod
    def of_scores(cls, scores: Array) -> Any:
        return inside(special.ndtr(scores))

    @classmethod
    def of_t(cls, nu: float, x: Array) -> Any:
        return inside(t_probabilities(nu, x))

    def t(self, nu: float) -> Array:
        return t_quantiles(nu, self.u)
