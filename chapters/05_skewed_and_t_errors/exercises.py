"""Chapter 5."""

from functools import cache
from typing import Any

import numpy as np
from scipy import stats

import lessonlib as ll
from lessonlib.course.checks import UNSTANDARDISED_T, Exercise
from lessonlib.course.samples import percent_returns
from lessonlib.distributions import side_moments


def _asn(z: Any, skew: float, standardize: bool = True) -> Any:
    return ll.distribution("alpha-skew-normal", skew=skew, standardize=standardize).pdf(z)


def _without_factor(z: Any, skew: float) -> Any:
    raw = ll.distribution("alpha-skew-normal", skew=skew, standardize=False)
    fall, rise, fall_square, rise_square = side_moments(raw)
    mean, square = rise - fall, fall_square + rise_square
    return _asn(z, skew) / np.sqrt(square - mean**2)


def _with_mean_square(z: Any, skew: float) -> Any:
    spread = np.sqrt((2 + 3 * skew**2) / (2 + skew**2))
    return spread * _asn(-2 * skew / (2 + skew**2) + spread * z, skew, standardize=False)


def _skew_t() -> Any:
    return _fit().distribution


@cache
def _fit() -> Any:
    return ll.GJR(errors="skew-t").fit(percent_returns("sp500"))


EXERCISES = {
    "errors/t-var": Exercise(
        lambda: 2 * ll.distribution("t", nu=4).value_at_risk(0.99) - 0.05,
        {
            UNSTANDARDISED_T: lambda: 2 * stats.t.ppf(0.99, 4) - 0.05,
            "The mean has the wrong sign, or that is the other tail, of gains.": lambda: (
                2 * ll.distribution("t", nu=4).ppf(0.99) + 0.05
            ),
            "The factor is upside down: it must shrink the t.": lambda: (
                2 * 2**0.5 * stats.t.ppf(0.99, 4) - 0.05
            ),
            "The factor is the square root of (nu - 2) / nu.": lambda: stats.t.ppf(0.99, 4) - 0.05,
            "That uses the normal's quantile.": lambda: 2 * stats.norm.ppf(0.99) - 0.05,
            "The mean is left out.": lambda: 2 * ll.distribution("t", nu=4).value_at_risk(0.99),
        },
        kind="loss",
        asks="in percent, to three significant digits",
        unit="percent",
    ),
    "errors/asn-density": Exercise(
        _asn,
        {
            "That is the raw density.": lambda z, skew: _asn(z, skew, standardize=False),
            "Multiply by the standard deviation, or the area is not 1.": _without_factor,
            "The variance is the mean square less the squared mean.": _with_mean_square,
        },
        cases=lambda: [(1.0, 1.0), (np.linspace(-3, 3, 7), 0.8), (np.linspace(-3, 3, 7), -1.2)],
        asks="a density, to three significant digits",
        trial="Take z = 1 and skew = 1.",
    ),
    "errors/share-from-falls": Exercise(
        lambda: side_moments(_skew_t())[2],
        {
            "That is the share from rises.": lambda: 1 - side_moments(_skew_t())[2],
            "That is the probability of a fall. Weight it by z².": lambda: _skew_t().cdf(0),
            "One half holds only for symmetric errors.": lambda: 0.5,
            "That is the persistence. Give E[I z²] alone.": lambda: _fit().persistence,
        },
        asks="as a plain number, to three significant digits",
    ),
}
