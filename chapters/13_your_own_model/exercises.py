"""Chapter 13."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

import lessonlib as ll
from lessonlib.course.checks import Exercise
from lessonlib.course.samples import percent_returns

MEAN_SIZE = np.sqrt(2 / np.pi)  # E|z| of a standard normal
BOTH_SIGNS = (0.4**1.5 + 1.6**1.5) / 2  # the mean of (1 - gamma) ** delta and (1 + gamma) ** delta


def _persistence(delta: float = 1.5, gamma: float = 0.6) -> float:
    return float(0.07 * stats.norm.expect(lambda z: (abs(z) - gamma * z) ** delta) + 0.9)


def _capped(
    variance: float, shock: float, omega: float, alpha: float, cap: float, beta: float
) -> float:
    return omega + alpha * min(shock**2, cap**2 * variance) + beta * variance


@cache
def _index_coefficient(lag: int, power: int = 2) -> float:
    share = percent_returns("stocks")["RRC"].loc["2003":]
    index = percent_returns("sp500").rename("index")
    fit = ll.GARCH(errors="t", variance_regressors=index**power, regressor_lag=lag).fit(share)
    return float(fit.params["variance:index"])


@cache
def _weekday_ratios(first: str, last: str, pooled: bool = False) -> pd.Series:
    """For each weekday and share, the t-ratio of its mean return against the other days'."""
    returns = percent_returns("stocks").loc[first:last]
    weekdays = pd.DatetimeIndex(returns.index).day_of_week
    tests = [
        stats.ttest_ind(returns[weekdays == day], returns[weekdays != day], equal_var=pooled)
        for day in range(5)
    ]
    return pd.Series(np.concatenate([test.statistic for test in tests]))


def _winner_on(first: str, last: str, pooled: bool = False) -> float:
    winner = _weekday_ratios("2003", "2012").abs().argmax()
    return float(_weekday_ratios(first, last, pooled).iloc[winner])


EXERCISES = {
    "own_model/aparch-persistence": Exercise(
        _persistence,
        {
            "That is alpha + beta. Multiply alpha by the mean of the shock term.": lambda: 0.97,
            "That uses the power 2. Here delta is 1.5.": lambda: _persistence(delta=2),
            "That leaves out gamma, which changes the mean of the shock term.": lambda: (
                _persistence(gamma=0)
            ),
            "That is the power 1, where the mean is E|z|. Here delta is 1.5.": lambda: (
                0.07 * MEAN_SIZE + 0.9
            ),
            "That leaves out the mean of |z| ** delta, which is 1 only for the power 2.": lambda: (
                0.07 * BOTH_SIGNS + 0.9
            ),
            "Raise |z| to the power delta first, and then take the mean.": lambda: (
                0.07 * BOTH_SIGNS * MEAN_SIZE**1.5 + 0.9
            ),
        },
        tolerance=1e-4,
        asks="as a decimal, to four decimal places",
        rounding=False,
    ),
    "own_model/capped-rule": Exercise(
        _capped,
        {
            "That is GARCH: the cap never acts.": lambda v, e, omega, alpha, cap, beta: _capped(
                v, e, omega, alpha, np.inf, beta
            ),
            "The cap counts volatilities, so multiply it by the root of the variance.": (
                lambda v, e, omega, alpha, cap, beta: _capped(
                    v, e, omega, alpha, cap / v**0.5, beta
                )
            ),
            "The first argument is a variance. The cap needs its square root.": (
                lambda v, e, omega, alpha, cap, beta: _capped(
                    v, e, omega, alpha, cap * v**0.5, beta
                )
            ),
            "To compare it with the squared shock, square the cap too.": (
                lambda v, e, omega, alpha, cap, beta: _capped(v, e, omega, alpha, cap**0.5, beta)
            ),
            "That caps the rises only. Cap the size of the shock.": (
                lambda v, e, omega, alpha, cap, beta: _capped(
                    v, e, omega, alpha, cap if e > 0 else np.inf, beta
                )
            ),
        },
        cases=lambda: [
            (4.0, -10.0, 0.1, 0.1, 3.0, 0.85),
            (4.0, 1.0, 0.1, 0.1, 3.0, 0.85),
            (0.25, 2.0, 0.02, 0.08, 2.5, 0.9),
        ],
        kind="variance",
        asks="in percent squared, to three significant digits",
        unit="percent-squared",
        trial="Take variance = 4, shock = -10, omega = 0.1, alpha = 0.1, cap = 3 and beta = 0.85.",
    ),
    "own_model/index-regressor": Exercise(
        lambda: _index_coefficient(1),
        {
            "That uses the index's return of the same day, which looks ahead.": lambda: (
                _index_coefficient(0)
            ),
            "That is two days back. The model lags the regressor, so do not shift it.": lambda: (
                _index_coefficient(2)
            ),
            "That uses the index's return itself. Square it.": lambda: _index_coefficient(1, 1),
        },
        tolerance=0.02,
        asks="as a decimal, to three significant digits",
    ),
    "own_model/best-of-forty": Exercise(
        lambda: 1 - 0.996**40,
        {
            "That is the chance for one model, chosen before the search.": lambda: 0.004,
            "That is Bonferroni's upper bound. Independence gives an exact answer.": lambda: 0.16,
            "That is the chance that no model does so well.": lambda: 0.996**40,
            "That uses 5%. Use the winner's own p-value.": lambda: 1 - 0.95**40,
        },
        asks="as a decimal, to three significant digits",
    ),
    "own_model/weekday-winner": Exercise(
        lambda: _winner_on("2013", "2022"),
        {
            "Those days chose the winner, so they cannot test it.": lambda: _winner_on(
                "2003", "2012"
            ),
            "Half of those days chose the winner. Leave them out.": lambda: _winner_on(
                "2003", "2022"
            ),
            "That is a second search. Test only the winner of the first.": lambda: max(
                _weekday_ratios("2013", "2022"), key=abs
            ),
            "The strongest effect is the largest in size, and may be negative.": lambda: (
                _weekday_ratios("2013", "2022").iloc[_weekday_ratios("2003", "2012").argmax()]
            ),
        },
        tolerance=0.01,
        asks="with its sign, to three significant digits",
        also=[lambda: _winner_on("2013", "2022", pooled=True)],
    ),
}
