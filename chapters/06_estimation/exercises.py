"""Chapter 6."""

from typing import Any

import numpy as np

import lessonlib as ll
from lessonlib.course.checks import Exercise
from lessonlib.course.samples import percent_returns
from lessonlib.volatility.posterior import shortest_interval


def _shortest(draws: Any, count: int) -> tuple[float, float]:
    return shortest_interval(draws, (count - 0.5) / len(draws))


def _t_ratio(kind: str) -> float:
    fit = ll.GJR().fit(percent_returns("usdidr"))
    return float((fit.params / fit.std_errors(kind))["gamma1"])


def _cases() -> list[tuple[Any, int]]:
    skewed = np.random.default_rng(0).lognormal(size=40)
    return [(np.array([3.1, 0.2, 7.5, 1.8, 12.0, 1.4, 4.9, 2.3]), 4), (skewed, 30), (skewed, 36)]


EXERCISES = {
    "estimation/acceptance": Exercise(
        lambda: np.exp(-1.5),
        {
            "The move is not certain. Subtract the log-likelihoods, then take exp.": lambda: 1,
            "The ratio is upside down: the proposal goes on top.": lambda: np.exp(1.5),
            "That is the chance of staying.": lambda: 1 - np.exp(-1.5),
            "That is the logarithm of the ratio. Take exp of it.": lambda: -1.5,
            "The logarithms are natural ones: use exp, not a power of 10.": lambda: 10**-1.5,
            "A step downhill is sometimes accepted, or the chain would only climb.": lambda: 0,
        },
        asks="as a decimal, to three significant digits",
    ),
    "estimation/shortest-interval": Exercise(
        _shortest,
        {
            "Your interval holds one draw too many.": lambda x, count: _shortest(x, count + 1),
            "Your interval holds one draw too few.": lambda x, count: _shortest(x, count - 1),
            "That cuts equal tails, which is not the shortest interval.": lambda x, count: np.sort(
                x
            )[[(len(x) - count) // 2, (len(x) + count) // 2 - 1]],
            "Give the lower end first.": lambda x, count: _shortest(x, count)[::-1],
        },
        cases=_cases,
        asks="in the units of the draws, unrounded, with the lower end first",
        trial="Take the draws 3.1, 0.2, 7.5, 1.8, 12.0, 1.4, 4.9 and 2.3, and count = 4.",
    ),
    "estimation/t-ratio": Exercise(
        lambda: _t_ratio("robust"),
        {
            "That matches the Hessian error, which assumes normal shocks. Keep the normal "
            "likelihood, and change the kind of standard error.": lambda: _t_ratio("hessian"),
            "That uses the outer product, which assumes normal shocks.": lambda: _t_ratio("opg"),
        },
        tolerance=0.04,  # arch starts its recursion differently, and gets -1.42 for our -1.38
        asks="as a plain number with its sign, to two decimal places",
    ),
}
