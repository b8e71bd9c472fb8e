"""Chapter 12."""

from typing import Any

import numpy as np

from lessonlib.course.checks import Exercise


def _adjusted(prices: Any, first_new: int, ratio: float) -> Any:
    return np.where(np.arange(len(prices)) < first_new, prices / ratio, prices)


def _dividend_return(dividend: float) -> float:
    return 100 * ((3820 + dividend) / 4000 - 1)


EXERCISES = {
    "capstone/split": Exercise(
        _adjusted,
        {
            "The first new price is already right. Stop the day before it.": lambda p, i, r: (
                _adjusted(p, i + 1, r)
            ),
            "Old prices must be divided by the ratio.": lambda p, i, r: _adjusted(p, i, 1 / r),
            "The returns are right, but keep today's price as it is.": lambda p, i, r: (
                r * _adjusted(p, i, r)
            ),
        },
        cases=lambda: [(np.array([100.0, 104, 21, 22]), 2, 5), (np.array([9.0, 4.4, 4.6]), 1, 2)],
        asks="in the same currency, right to three significant digits",
    ),
    "capstone/dividend": Exercise(
        lambda: _dividend_return(200),
        {
            "That is the price alone. The holder also got the dividend.": lambda: _dividend_return(
                0
            ),
            "The holder receives the dividend, so add it.": lambda: _dividend_return(-200),
        },
        asks="in percent, to one decimal place",
        unit="percent",
    ),
}
