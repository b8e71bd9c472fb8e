"""Chapter 3."""

import numpy as np

import lessonlib as ll
from lessonlib.course.checks import Exercise
from lessonlib.course.samples import percent_returns


def _oil_half_life(*terms: str) -> float:
    params = ll.GARCH().fit(percent_returns("wti")).params
    return float(np.log(0.5) / np.log(params[list(terms)].sum()))


def _daily(variance: float, omega: float, alpha: float, beta: float, h: int) -> np.ndarray:
    """Expected variances, from tomorrow to one day past the period."""
    level = omega / (1 - alpha - beta)
    return level + (alpha + beta) ** np.arange(h + 1) * (variance - level)


EXERCISES = {
    "garch/one-update": Exercise(
        lambda: np.sqrt(0.02 + 0.1 * 16 + 0.88 * 2.25),
        {
            "Square today's volatility before you use it.": lambda: np.sqrt(1.62 + 0.88 * 1.5),
            "The constant omega is left out.": lambda: np.sqrt(1.6 + 0.88 * 2.25),
            "alpha and beta are swapped.": lambda: np.sqrt(0.02 + 0.88 * 16 + 0.1 * 2.25),
        },
        kind="volatility",
        asks="in percent, to three significant digits",
        unit="percent",
    ),
    "garch/oil-half-life": Exercise(
        lambda: _oil_half_life("alpha1", "beta1"),
        {"The persistence is alpha + beta, not beta alone.": lambda: _oil_half_life("beta1")},
        tolerance=0.04,  # arch starts its recursion differently, and gets 149 for our 153
        asks="in trading days, to the nearest day",
        unit="days",
    ),
    "garch/period-volatility": Exercise(
        lambda *given: np.sqrt(_daily(*given)[:-1].sum()),
        {
            "That is the square-root-of-time rule.": lambda *given: np.sqrt(given[0] * given[-1]),
            "Your sum starts a day late: its first term is next_variance itself.": lambda *given: (
                np.sqrt(_daily(*given)[1:].sum())
            ),
            "That is the last day alone. Add up all the days.": lambda *given: np.sqrt(
                _daily(*given)[-2]
            ),
            "Add variances, not volatilities.": lambda *given: np.sqrt(_daily(*given)[:-1]).sum(),
        },
        cases=lambda: [(4.0, 0.1, 0.1, 0.8, 10), (0.3, 0.02, 0.08, 0.9, 60)],
        kind="volatility",
        asks="in percent, to three significant digits",
        unit="percent",
        trial="Take next_variance = 4, omega = 0.1, alpha = 0.1, beta = 0.8 and h = 10.",
    ),
}
