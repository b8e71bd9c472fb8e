"""Chapter 8."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize

import lessonlib as ll
from lessonlib.course.checks import OTHER_TAIL, UNSTANDARDISED_T, Exercise
from lessonlib.course.samples import percent_returns

T4 = ll.distribution("t", nu=4)
NORMAL = ll.distribution("normal")


def _historical(sample: Any, level: float) -> float:
    return ll.Scenarios(sample).expected_shortfall(level)


def _whole_days(sample: Any, level: float, rounded: Any) -> float:
    return -np.sort(sample)[: int(rounded(round(len(sample) * (1 - level), 7)))].mean()


def _samples() -> list[tuple[Any, float]]:
    draws = np.random.default_rng(0).standard_t(3, 250)
    by_hand = np.array([1.0, -2, 4, -6, 0, -2, 3, 1, -2, 2])
    return [(by_hand, 0.75), (draws, 0.99), (draws.round(), 0.95)]


def _beyond(sample: Any, level: float, compare: Any) -> float:
    return -sample[compare(sample, np.quantile(sample, 1 - level))].mean()


def _mixed_t_es() -> float:
    quantile = 2**0.5 * T4.ppf(0.025)
    return 1.5 * 2**-0.5 * (4 + quantile**2) / 3 * T4.pdf(quantile) / 0.025


def _matching_level(var: float) -> float:
    return optimize.brentq(lambda c: T4.expected_shortfall(c) - var, 0.8, 0.999)


@cache
def _oil_fit() -> Any:
    return ll.GARCH().fit(percent_returns("wti"))


def _oil(risk_of_z: Callable[[Any], float]) -> float:
    """Tomorrow's risk, given a rule that takes the standardised residuals to the risk of z."""
    fit = _oil_fit()
    mean, volatility = fit.forecast(1).iloc[0]
    return -mean + volatility * risk_of_z(fit.standardized_residuals)


FRACTION = "The last day of the tail should count as a fraction."
TIES = "Selecting by a quantile takes the wrong number of days, above all when losses are tied."

EXERCISES = {
    "shortfall/t-es": Exercise(
        lambda: 1.5 * T4.expected_shortfall(0.975),
        {
            UNSTANDARDISED_T: lambda: 1.5 * 2**0.5 * T4.expected_shortfall(0.975),
            "That is the VaR. The ES lies beyond it.": lambda: 1.5 * T4.value_at_risk(0.975),
            "That is the ES of z. Multiply it by the volatility.": T4.expected_shortfall,
            "That is the ES for normal errors.": lambda: 1.5 * NORMAL.expected_shortfall(0.975),
            "In (8.6) the density and the quantile are both the textbook t's.": _mixed_t_es,
            "That is the 99% ES. Use p = 0.025.": lambda: 1.5 * T4.expected_shortfall(0.99),
        },
        kind="loss",
        asks="in percent, to three significant digits",
        unit="percent",
    ),
    "shortfall/historical-es": Exercise(
        _historical,
        {
            f"You rounded the tail down. {FRACTION}": lambda x, c: _whole_days(x, c, np.floor),
            f"You rounded the tail up. {FRACTION}": lambda x, c: _whole_days(x, c, np.ceil),
            TIES: lambda x, c: _beyond(x, c, np.less_equal),
            f"{TIES} Use weights.": lambda x, c: _beyond(x, c, np.less),
            OTHER_TAIL: lambda x, c: _historical(-x, c),
        },
        cases=_samples,
        kind="loss",
        asks="in the units of the returns, to three significant digits",
        unit="percent",
        trial="Take the ten returns 1, -2, 4, -6, 0, -2, 3, 1, -2 and 2, and level = 0.75.",
    ),
    "shortfall/matching-level": Exercise(
        lambda: _matching_level(T4.value_at_risk(0.99)),
        {
            "That is about the answer for normal errors.": lambda: 0.9745,
            "That is the tail probability. The level is 1 minus it.": lambda: (
                1 - _matching_level(T4.value_at_risk(0.99))
            ),
            "Your VaR is the textbook t's and your ES is standardised. Use one scale.": lambda: (
                _matching_level(2**0.5 * T4.value_at_risk(0.99))
            ),
        },
        tolerance=6e-4,
        asks="as a decimal, to four significant digits",
    ),
    "shortfall/filtered-oil": Exercise(
        lambda: _oil(lambda z: _historical(z, 0.975)),
        {
            "That is the VaR. The ES lies beyond it.": lambda: _oil(
                lambda z: ll.Scenarios(z).value_at_risk(0.975)
            ),
            "That assumes normal errors. Use the residuals' own tail.": lambda: _oil(
                lambda z: NORMAL.expected_shortfall(0.975)
            ),
            "That scales twice. Take the ES of the standardised residuals.": lambda: _oil(
                lambda z: _historical(percent_returns("wti"), 0.975)
            ),
            "That is the ES of z. Now use (8.9).": lambda: _historical(
                _oil_fit().standardized_residuals, 0.975
            ),
            # The two slips happen to give nearly the same number.
            "That is either the tail of gains, or the ES of the unfiltered returns.": lambda: _oil(
                lambda z: _historical(-z, 0.975)
            ),
        },
        also=[lambda: _oil(lambda z: _beyond(z, 0.975, np.less_equal))],
        kind="loss",
        asks="in percent, to three significant digits",
        unit="percent",
    ),
}
