"""Chapter 11."""

from typing import Any

import numpy as np
from scipy import stats

import lessonlib as ll
from lessonlib.backtesting.ratios import count_ratio, wait_ratio
from lessonlib.course.checks import Exercise


def _with_exceptions(on: list[int]) -> Any:
    return ll.backtest(-2.0 * np.isin(np.arange(1, 501), on), 1)


def _power(days: int, rate: float = 0.015, null: float = 0.01, fewest: float = 0) -> float:
    counts = np.arange(days + 1)
    rejected = (count_ratio(counts, days, null) > stats.chi2.ppf(0.95, 1)) & (counts >= fewest)
    return stats.binom.pmf(counts, days, rate)[rejected].sum()


def _sum_over(waits: Any) -> float:
    return wait_ratio(np.asarray(waits), 0.01).sum()


DAYS = [20, 21, 25, 300, 302]

EXERCISES = {
    "backtests/pof": Exercise(
        lambda: count_ratio(9, 500, 0.01),
        {
            "Multiply the logarithm of the ratio by 2.": lambda: count_ratio(9, 500, 0.01) / 2,
            "That is the p-value.": lambda: stats.chi2.sf(count_ratio(9, 500, 0.01), 1),
            "Use p = 0.01, the chance of an exception.": lambda: count_ratio(9, 500, 0.99),
            "Use natural logarithms.": lambda: count_ratio(9, 500, 0.01) / np.log(10),
            "Add the term for the days with no exception.": lambda: 18 * np.log(9 / 5),
            "That is the squared z-score, which only approximates POF.": lambda: 16 / 4.95,
        },
        asks="as a plain number, to three significant digits",
    ),
    "backtests/mixed-kupiec": Exercise(
        lambda: _with_exceptions(DAYS).mixed_kupiec.statistic,
        {
            "Those are the days' numbers. Use the waits between them.": lambda: _sum_over(DAYS),
            "Count the wait for the first exception too.": lambda: _sum_over(np.diff(DAYS)),
            "The days after the last exception do not count.": lambda: _sum_over(
                np.diff([0, *DAYS, 500])
            ),
            "The first wait is a day short. It includes day 20 itself.": lambda: _sum_over(
                np.diff([1, *DAYS])
            ),
            "The first wait is a day too long. These days are numbered from 1.": lambda: _sum_over(
                np.diff([-1, *DAYS])
            ),
            "Every wait is a day too long. From day 20 to day 21 is a wait of 1.": lambda: (
                _sum_over(np.diff([0, *DAYS]) + 1)
            ),
            "The later waits are a day too long. Day 21 ends a wait of 1.": lambda: _sum_over(
                [DAYS[0], *(np.diff(DAYS) + 1)]
            ),
        },
        asks="as a plain number, to three significant digits",
    ),
    "backtests/power": Exercise(
        _power,
        {
            "That is the size. Weight each count by its chance at the true rate.": lambda days: (
                _power(days, 0.01)
            ),
            "That is the chance of passing.": lambda days: 1 - _power(days),
            "The test does not know the true rate. Its statistic uses 0.01.": lambda days: _power(
                days, null=0.015
            ),
            "POF is two-sided: it also rejects too few exceptions.": lambda days: _power(
                days, fewest=0.01 * days
            ),
        },
        cases=lambda: [(250,), (2000,)],
        also=[lambda days: 100 * _power(days)],
        asks="as a decimal or in percent, to three significant digits",
        trial="Take days = 250, where the test rejects a count of 0, or of 7 or more.",
    ),
}
