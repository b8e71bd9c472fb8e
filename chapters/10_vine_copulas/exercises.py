"""Chapter 10."""

from typing import Any

import numpy as np
from scipy import special

import lessonlib as ll
from lessonlib.course.checks import OTHER_TAIL, UNSTANDARDISED_T, Exercise


def _gaussian_h(v: Any, u: Any, rho: float) -> Any:
    return ll.copula("gaussian", rho=rho).h(v, given=u)


def _swapped_h(v: Any, u: Any, rho: float) -> Any:
    return _gaussian_h(u, v, rho)


def _inverse_h(v: Any, u: Any, rho: float) -> Any:
    return ll.copula("gaussian", rho=rho).h_inverse(v, u)


def _over_variance(v: Any, u: Any, rho: float) -> Any:
    return special.ndtr(_residual(v, u, rho) / (1 - rho**2))


def _residual(v: Any, u: Any, rho: float) -> Any:
    return special.ndtri(v) - rho * special.ndtri(u)


def _parts(scenarios: Any, weights: Any, own_days: bool = False, extra: int = 0) -> Any:
    held, days = scenarios * weights, len(scenarios) // 40 + extra
    ordered = np.sort(held, axis=0) if own_days else held[np.argsort(held.sum(axis=1))]
    return -ordered[:days].mean(axis=0)


def _scenarios() -> list[tuple[Any, Any]]:
    by_hand = np.vstack([[[-10, -5], [-5, -10], [-12, 2]], np.zeros((77, 2))])
    drawn = np.random.default_rng(0).standard_t(4, (2000, 3))
    return [(by_hand, np.array([0.6, 0.4])), (drawn, np.array([0.5, 0.3, 0.2]))]


def _one_draw(scale: float = 1.0, u: float = 0.02) -> float:
    return 0.05 + 2.0 * scale * ll.distribution("t", nu=4).ppf(u)


EXERCISES = {
    "vines/gaussian-h": Exercise(
        _gaussian_h,
        {
            "You swapped the two: u is the one that is given.": _swapped_h,
            "That is the inverse of h.": _inverse_h,
            "Divide by the standard deviation, not the variance.": _over_variance,
            "Divide by the conditional standard deviation.": lambda *given: special.ndtr(
                _residual(*given)
            ),
            "That is a normal score. Turn it into a probability.": lambda *given: special.ndtri(
                _gaussian_h(*given)
            ),
        },
        cases=lambda: [(0.2, 0.05, 0.6), (0.7, 0.4, -0.3)],
        asks="as a probability between 0 and 1, to three significant digits",
        trial="Take v = 0.2, u = 0.05 and rho = 0.6.",
    ),
    "vines/one-draw": Exercise(
        _one_draw,
        {
            UNSTANDARDISED_T: lambda: _one_draw(scale=2**0.5),
            OTHER_TAIL: lambda: _one_draw(u=0.98),
            "Add the mean.": lambda: _one_draw() - 0.05,
            "That is the normal quantile. The errors are t.": lambda: (
                0.05 + 2 * special.ndtri(0.02)
            ),
        },
        asks="in percent, to three significant digits",
        unit="percent",
    ),
    "vines/contributions": Exercise(
        _parts,
        {
            "Those are each asset's own worst days. Use the portfolio's.": lambda x, w: _parts(
                x, w, own_days=True
            ),
            "Multiply each asset's loss by its weight.": lambda x, w: _parts(x, w) / w,
            "Your tail is one draw short: it holds one row in 40.": lambda x, w: _parts(
                x, w, extra=-1
            ),
            "That is the whole ES. Give one part for each asset.": lambda x, w: _parts(x, w).sum(),
            "Those are shares of the ES. Give the losses themselves.": lambda x, w: (
                _parts(x, w) / _parts(x, w).sum()
            ),
            OTHER_TAIL: lambda x, w: _parts(-x, w),
        },
        cases=_scenarios,
        kind="loss",
        asks="as losses in the unit of the returns, to three significant digits",
        unit="percent",
        also=[lambda x, w: _parts(x, w, extra=1)],  # loss >= VaR, where the VaR is itself a draw
        trial="Take the weights 0.6 and 0.4, and 80 draws: (-10, -5), (-5, -10), (-12, 2), and "
        "77 of (0, 0). Give both contributions.",
    ),
}
