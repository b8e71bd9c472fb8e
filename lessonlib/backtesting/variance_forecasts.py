"""Judge a volatility forecast itself, with the squared return standing in for the variance."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lessonlib.backtesting.alignment import in_date_order, matched
from lessonlib.backtesting.regression import newey_west
from lessonlib.diagnostics.result import HypothesisTest, chi_squared_test
from lessonlib.summary import format_number
from lessonlib.validation import Array, Sample, as_numbers, as_varying, name_row
from lessonlib.validation.notes import warn_of_data

FEWEST_FORECASTS = 10


def _squares(returns: Sample, volatility: Sample) -> tuple[pd.Series, Array]:
    """Each day's squared return and forecast variance."""
    values, days = as_numbers(volatility if np.ndim(volatility) else [volatility], "volatilities")
    if values.min() <= 0:
        raise ValueError(
            f"A volatility must be positive, but at {name_row(days[values.argmin()])} it is "
            f"{values.min():g}. The returns come first, and then the forecasts."
        )
    if (name := getattr(volatility, "name", None)) in ("var", "es", "variance"):
        warn_of_data(
            f"The forecasts are called {name!r}, but must be standard deviations, such as the "
            "column that rolling_risk(..., volatility=True) adds. If they are, rename them.",
            "not a volatility",
            name=name,
        )
    ordered = in_date_order(returns)
    return ordered**2, matched(returns, ordered, volatility, "volatility") ** 2


def qlike(returns: Sample, volatility: Sample) -> pd.Series:
    """Each day's loss `ln sigma² + r² / sigma²`. The true volatility has the lowest mean.

    ``volatility`` is a standard deviation, dated like the return that it forecasts, whose mean is
    taken as zero. If you have a realised variance, pass its square root as ``returns``. Other
    units add one constant to every day, so compare two forecasts by their difference, as
    ``diebold_mariano`` does. The form `r²/sigma² - ln(r²/sigma²) - 1` has the same differences.

    >>> import lessonlib as ll
    >>> returns = 100 * ll.log_returns(ll.load("sp500")).loc["2004":"2009"]
    >>> risk = ll.rolling_risk(returns, ll.EWMA(), volatility=True)
    >>> print(qlike(risk["return"], risk["volatility"]).mean().round(1))
    2.1
    """
    squares, variance = _squares(returns, volatility)
    return (np.log(variance) + squares / variance).rename("QLIKE")


@dataclass(frozen=True, repr=False)
class Regression(HypothesisTest):
    """What ``mincer_zarnowitz`` returns: a line, and the test of intercept 0 and slope 1.

    - ``intercept``, ``slope``: The line is `r² = intercept + slope sigma²`.
    - ``intercept_error``, ``slope_error``: Newey and West's standard error.
    - ``r_squared``: The share of the variance of `r²` that `sigma²` explains.
    - ``weighted``: Whether each day was divided by `sigma²`.

    >>> import lessonlib as ll
    >>> risk = ll.rolling_risk(ll.load("dem2gbp"), ll.EWMA(), volatility=True)
    >>> line = ll.mincer_zarnowitz(risk["return"], risk["volatility"])
    >>> round(line.slope, 1)
    0.5
    """

    intercept: float = field(kw_only=True)
    slope: float = field(kw_only=True)
    intercept_error: float = field(kw_only=True)
    slope_error: float = field(kw_only=True)
    r_squared: float = field(kw_only=True)
    weighted: bool = field(kw_only=True)

    def __repr__(self) -> str:
        return (
            f"{super().__repr__()}\nIntercept {format_number(self.intercept)} "
            f"(standard error {self.intercept_error:.2g}), slope {format_number(self.slope)} "
            f"({self.slope_error:.2g}), R² {self.r_squared:.3f}."
        ) + ("" if self.weighted else "\nThis p-value is often too small. Try weighted=True.")


def mincer_zarnowitz(returns: Sample, volatility: Sample, *, weighted: bool = False) -> Regression:
    """Regress `r²` on a constant and `sigma²`. An unbiased forecast has intercept 0 and slope 1.

    The arguments are those of ``qlike``. The result has ``intercept`` and ``slope``, their Newey
    and West errors ``intercept_error`` and ``slope_error``, ``r_squared``, and Wald's test of
    both. `R²` is low even for the true volatility, since `r²` is noisy. A few wild days rule the
    ordinary regression, and its 5% test can reject a true forecast 30% of the time.
    ``weighted=True`` divides each day by `sigma²`, which brings that to about 10%. `R²` is still
    that of `r²` on `sigma²`.

    >>> import lessonlib as ll
    >>> returns = 100 * ll.log_returns(ll.load("sp500")).loc["2004":"2009"]
    >>> risk = ll.rolling_risk(returns, ll.EWMA(), volatility=True)
    >>> round(mincer_zarnowitz(risk["return"], risk["volatility"]).slope, 1)
    0.9
    """
    squares, variance = _squares(returns, volatility)
    y, _ = as_varying(squares, "squared returns", FEWEST_FORECASTS)
    as_varying(variance, "variance forecasts")
    unit = variance.mean()
    y, x = y / unit, np.column_stack([np.ones(len(y)), variance / unit])
    scale = x[:, 1] if weighted else x[:, 0]
    line = newey_west(y / scale, x / scale[:, None])
    if line.ssr <= 1e-20 * len(y):
        raise ValueError(
            "The forecasts fit the squared returns exactly, so they have seen them. Date each "
            "forecast by the day that it forecasts."
        )
    gap = line.params - [0, 1]
    wald = gap @ np.linalg.solve(line.cov_params(), gap)
    test = chi_squared_test("Mincer-Zarnowitz", "the intercept is 0 and the slope 1", wald, 2)
    return Regression(
        **vars(test),
        intercept=float(unit * line.params[0]),
        slope=float(line.params[1]),
        intercept_error=float(unit * line.bse[0]),
        slope_error=float(line.bse[1]),
        r_squared=float(np.corrcoef(y, variance)[0, 1] ** 2),
        weighted=bool(weighted),
    )
