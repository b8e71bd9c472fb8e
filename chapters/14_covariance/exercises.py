"""Chapter 14."""

import numpy as np
import pandas as pd
from scipy import stats

import lessonlib as ll
from lessonlib.course.checks import Exercise

K = stats.norm.ppf(0.99)
Years = tuple[str, str]
BEFORE, AFTER = ("2005", "2007"), ("2008", "2008")


def _pair_var(cross_terms: float) -> float:
    """Weights 1.5 and -0.5, volatilities 2 and 3, and a correlation of 0.8."""
    return K * np.sqrt(3**2 + 1.5**2 - cross_terms * 0.8 * 3 * 1.5)


def _slopes(w: np.ndarray, cov: np.ndarray) -> np.ndarray:
    return K * cov @ w / np.sqrt(w @ cov @ w)


def _shares(first: str, last: str) -> pd.DataFrame:
    return 100 * ll.simple_returns(ll.load("stocks")).loc[first:last]


def _safest(chosen_on: Years = BEFORE, judged_on: Years = AFTER, measure: str = "es") -> pd.Series:
    return _shares(*judged_on) @ ll.least_risk(_shares(*chosen_on), measure, level=0.95)


def _es(returns: pd.Series) -> float:
    return ll.Historical().fit(returns).expected_shortfall(0.95)


def _mean_of_whole_days(returns: pd.Series) -> float:
    return -returns[returns <= returns.quantile(0.05)].mean()


EXERCISES = {
    "covariance/hedged-pair": Exercise(
        lambda: _pair_var(2),
        {
            "The covariance enters twice: once for each order of the pair.": lambda: _pair_var(1),
            "The covariance is left out.": lambda: _pair_var(0),
            "A short position has a negative weight.": lambda: _pair_var(-2),
            "That is the volatility. Multiply it by the quantile.": lambda: _pair_var(2) / K,
        },
        kind="loss",
        asks="in percent, to three significant digits",
        unit="percent",
    ),
    "covariance/components": Exercise(
        lambda w, cov: w * _slopes(w, cov),
        {
            "Those are the marginal VaRs. Multiply each by its weight.": _slopes,
            "Those are the VaRs of the holdings alone, with no covariance.": lambda w, cov: (
                K * np.abs(w) * np.sqrt(np.diag(cov))
            ),
            "That ignores the covariances. Use cov @ w, not only the diagonal.": lambda w, cov: (
                K * w * np.sqrt(np.diag(cov))
            ),
            "Divide by the portfolio's volatility, not by its variance.": lambda w, cov: (
                w * _slopes(w, cov) / np.sqrt(w @ cov @ w)
            ),
            "Those sum to the volatility. Multiply them by the quantile.": lambda w, cov: (
                w * _slopes(w, cov) / K
            ),
        },
        cases=lambda: [
            (np.array([0.6, 0.4]), np.array([[4.0, 1.0], [1.0, 9.0]])),
            (np.array([0.8, 0.5, -0.3]), np.array([[4.0, 1, 2], [1, 3, 1], [2, 1, 5]])),
        ],
        kind="loss",
        asks="in percent, to three significant digits",
        unit="percent",
        trial="Take w = [0.6, 0.4] and cov = [[4, 1], [1, 9]], and give both components.",
    ),
    "covariance/least-es": Exercise(
        lambda: _es(_safest()),
        {
            "That is the ES on the days that chose the weights. Judge them on 2008.": lambda: _es(
                _safest(judged_on=BEFORE)
            ),
            "Those weights have seen 2008. Choose them on the years before.": lambda: _es(
                _safest(chosen_on=AFTER)
            ),
            'Those are the weights of least variance. Pass measure="es".': lambda: _es(
                _safest(measure="variance")
            ),
            "Those are equal weights. Use the weights of least ES.": lambda: _es(
                _shares(*AFTER).mean(axis=1)
            ),
            "That averages whole days. By (8.3), the last day of the tail counts only in part.": (
                lambda: _mean_of_whole_days(_safest())
            ),
        },
        kind="loss",
        asks="in percent, to three significant digits",
        unit="percent",
    ),
}
