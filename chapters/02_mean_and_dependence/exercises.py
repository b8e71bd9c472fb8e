"""Chapter 2."""

from typing import Any

import numpy as np

import lessonlib as ll
from lessonlib.course.checks import Exercise
from lessonlib.course.samples import percent_returns


def _series_and_lags() -> list[tuple[Any, int]]:
    walk = np.random.default_rng(0).normal(size=60).cumsum() + 5
    return [(np.array([1.0, 3, 2, 6, 8]), 1), (walk, 1), (walk, 7)]


def _over_the_paired_days(x: Any, k: int) -> float:
    gaps = x - x.mean()
    return float(gaps[k:] @ gaps[:-k] / (gaps[k:] @ gaps[k:]))


def _rupiah(lags: int = 10, *, robust: bool = True) -> Any:
    return ll.ljung_box(percent_returns("usdidr"), lags, robust=robust)


EXERCISES = {
    "mean/two-days-ahead": Exercise(
        lambda: 0.05 + 0.4**2 * -3.05,
        {
            "That is tomorrow's. Take one more step.": lambda: 0.05 + 0.4 * 3.05,
            "That is the gap from the mean. Add the mean back.": lambda: 0.4**2 * -3.05,
            "Subtract the mean from today's return first.": lambda: 0.05 + 0.4**2 * -3,
            "mu is the mean here, not an intercept.": lambda: 0.05 - 0.4 * (0.05 + 0.4 * 3),
            "The mean is left out. It is the gap from mu that shrinks.": lambda: 0.4**2 * -3,
            "The square of a is positive: write (-0.4) ** 2, with the brackets.": lambda: (
                0.05 + 0.4**2 * 3.05
            ),
        },
        asks="in percent, to three significant digits",
        unit="percent",
    ),
    "mean/autocorrelation": Exercise(
        lambda x, k: ll.acf(x, k)[k],
        {
            "Subtract the mean first.": lambda x, k: x[k:] @ x[:-k] / (x @ x),
            "That gives each piece its own mean and variance. Use those of the whole series.": (
                lambda x, k: np.corrcoef(x[k:], x[:-k])[0, 1]
            ),
            "Divide a sum by a sum: the two means have different numbers of terms.": (
                lambda x, k: ll.acf(x, k)[k] * len(x) / (len(x) - k)
            ),
            "The denominator needs all n squares, the first k too.": _over_the_paired_days,
            "That is the autocovariance. Divide it by the variance.": lambda x, k: (
                ll.acf(x, k)[k] * x.var()
            ),
        },
        cases=_series_and_lags,
        asks="as a decimal, to three significant digits",
        trial="Take x = 1, 3, 2, 6, 8 and k = 1.",
    ),
    "mean/rupiah": Exercise(
        lambda: _rupiah().pvalue,
        {
            "That is the plain test.": lambda: _rupiah(robust=False).pvalue,
            "That is the statistic, not its p-value.": lambda: _rupiah().statistic,
            "That uses 20 lags. Use 10.": lambda: _rupiah(20).pvalue,
            "That is the lower tail. A large statistic rejects, so take the upper one.": lambda: (
                1 - _rupiah().pvalue
            ),
        },
        asks="as a decimal, to three significant digits",
    ),
}
