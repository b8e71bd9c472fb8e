"""Chapter 1."""

from typing import Any

import numpy as np
from scipy import stats

import lessonlib as ll
from lessonlib.course.checks import OTHER_TAIL, Exercise
from lessonlib.course.samples import percent_returns


def _peak_over_trough() -> float:
    prices = ll.load("sp500")
    return prices.loc["2020-02-19"] / prices.loc["2020-03-23"]


def _oil_kurtosis(drop: str | None) -> float:
    oil = percent_returns("wti")
    return ll.describe(oil.drop(getattr(oil, drop)()) if drop else oil)["excess kurtosis"]


def _oil_kurtosis_by_pandas() -> Any:
    oil = percent_returns("wti")
    return oil.drop(oil.idxmin()).kurt()


def _normal_cases() -> list[tuple[Any, float]]:
    # The means are large, so that leaving one out shows. The samples are long, so that dividing by
    # n will do. Values repeat, so that every rule for a sample quantile gives one historical VaR.
    rng = np.random.default_rng(0)
    return [
        (np.tile([-1.0, 3.0], 500), 0.95),
        (np.tile(rng.normal(0.4, 2, 255), 8), 0.99),
        (np.tile(rng.normal(-0.3, 2, 255), 8), 0.9),
    ]


def _spread(sample: Any, level: float) -> float:
    return sample.std(ddof=1) * stats.norm.ppf(level)


EXERCISES = {
    "returns/loss-and-recovery": Exercise(
        lambda: _peak_over_trough() - 1,
        {
            "That is the size of the fall. The rise starts from the lower price.": lambda: (
                1 - 1 / _peak_over_trough()
            ),
            "That is the log return; a simple one is asked for.": lambda: np.log(
                _peak_over_trough()
            ),
            "That is the ratio of the prices. Subtract 1.": _peak_over_trough,
        },
        asks="as a decimal, to three significant digits",
    ),
    "returns/annual-volatility": Exercise(
        lambda: np.sqrt(252) * percent_returns("sp500").std(),
        {
            "Multiply the variance by 252, not the standard deviation.": lambda: (
                252 * percent_returns("sp500").std()
            ),
            "Use 252 trading days, not 365 calendar days.": lambda: (
                np.sqrt(365) * percent_returns("sp500").std()
            ),
            "That is one day's volatility. A year has 252 such days.": lambda: percent_returns(
                "sp500"
            ).std(),
        },
        kind="volatility",
        asks="in percent, to three significant digits",
        unit="percent",
    ),
    "returns/kurtosis-without-worst": Exercise(
        lambda: _oil_kurtosis("idxmin"),
        {
            "That is raw kurtosis. Subtract 3.": lambda: _oil_kurtosis("idxmin") + 3,
            "That was excess kurtosis already; do not subtract 3 again.": lambda: (
                _oil_kurtosis("idxmin") - 3
            ),
            "The worst day is still in the sample.": lambda: _oil_kurtosis(None),
            OTHER_TAIL: lambda: _oil_kurtosis("idxmax"),
        },
        asks="as a plain number, to three significant digits",
        also=[_oil_kurtosis_by_pandas],
    ),
    "returns/normal-var": Exercise(
        lambda sample, level: _spread(sample, level) - sample.mean(),
        {
            OTHER_TAIL: lambda sample, level: _spread(sample, level) + sample.mean(),
            "That is the historical VaR, a quantile of the sample. The normal VaR uses only the "
            "sample's mean and standard deviation.": lambda sample, level: (
                -np.quantile(sample, 1 - level)
            ),
            "The mean is missing.": _spread,
            "You used the variance where the standard deviation belongs.": lambda sample, level: (
                _spread(sample, level) * sample.std(ddof=1) - sample.mean()
            ),
            "The level is fixed at 0.99. Use the argument.": lambda sample, level: (
                _spread(sample, 0.99) - sample.mean()
            ),
        },
        cases=_normal_cases,
        kind="loss",
        asks="in percent, to three significant digits",
        unit="percent",
        trial="Take level = 0.95 and 1,000 returns, of which half are -1 and half are 3. "
        "The 5% quantile of the standard normal is -1.645.",
    ),
}
