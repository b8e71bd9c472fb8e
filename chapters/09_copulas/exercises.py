"""Chapter 9."""

from typing import Any

import numpy as np
from scipy import stats

import lessonlib as ll
from lessonlib.course.checks import OTHER_TAIL, Exercise


def _both_fall(family: str, **params: Any) -> float:
    return ll.copula(family, **params).cdf(0.01, 0.01) / 0.01


def _pairs() -> list[tuple[Any, Any]]:
    x, noise = np.random.default_rng(0).standard_t(3, (2, 25))
    by_hand = np.array([1.0, 2, 3, 4, 10]), np.array([3.0, 1, 2, 5, 4])
    return [by_hand, (x, x + noise), (x, noise - x)]


def _tau(x: Any, y: Any) -> float:
    return ll.kendall_test(x, y).tau


def _drinks(filtered: bool = True) -> list[Any]:
    returns = ll.simple_returns(ll.load("stocks")).loc["2010":"2019"]
    return [
        ll.uniforms(ll.GARCH(errors="t").fit(returns[name]) if filtered else returns[name])
        for name in ("KO", "PEP")
    ]


def _drinks_theta(family: str, filtered: bool = True) -> float:
    u, v = _drinks(filtered)
    return ll.fit_copula(u, v, family).copula.params["theta"]


EXERCISES = {
    "copulas/both-fall": Exercise(
        lambda: _both_fall("clayton", tau=0.3),
        {
            "That is the chance that both fall. Divide it by that of the first.": lambda: (
                0.01 * _both_fall("clayton", tau=0.3)
            ),
            "You used tau as theta. Convert it first.": lambda: _both_fall("clayton", theta=0.3),
            "That is the limit far out in the tail, not the chance at 1%.": lambda: 2 ** (-7 / 6),
            OTHER_TAIL: lambda: _both_fall("survival-clayton", tau=0.3),
            "That theta is Gumbel's. Clayton has tau = theta / (theta + 2).": lambda: _both_fall(
                "clayton", theta=1 / 0.7
            ),
        },
        asks="as a decimal, to three significant digits",
    ),
    "copulas/tau": Exercise(
        _tau,
        {
            "That is the ordinary correlation.": lambda x, y: np.corrcoef(x, y)[0, 1],
            "Divide by n(n - 1): no day is paired with itself.": lambda x, y: (
                _tau(x, y) * (1 - 1 / len(x))
            ),
            "That is Spearman's rho.": lambda x, y: stats.spearmanr(x, y).statistic,
            "Each pair is counted twice above the line, and once below.": lambda x, y: (
                2 * _tau(x, y)
            ),
            "Subtract the share of discordant pairs.": lambda x, y: (1 + _tau(x, y)) / 2,
        },
        cases=_pairs,
        asks="a number from -1 to 1, right to three decimal places",
        trial="Take x = (1, 2, 3, 4, 10) and y = (3, 1, 2, 5, 4).",
    ),
    "copulas/loss-gumbel": Exercise(
        lambda: _drinks_theta("survival-gumbel"),
        {
            "That Gumbel models joint gains. Turn it round.": lambda: _drinks_theta("gumbel"),
            "Those are the ranks of raw returns. Take the uniforms from the GARCH fits.": lambda: (
                _drinks_theta("survival-gumbel", filtered=False)
            ),
            "That inverts Kendall's tau. Maximise the likelihood instead.": lambda: (
                1 / (1 - _tau(*_drinks()))
            ),
        },
        asks="no unit, to three decimal places",
    ),
}
