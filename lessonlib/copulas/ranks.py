"""From returns to uniforms, and Kendall's measure of how their ranks agree."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from lessonlib.copulas.base import labels
from lessonlib.copulas.tables import inside
from lessonlib.diagnostics.result import HypothesisTest
from lessonlib.validation import Array, Sample, as_table, as_varying, name_row
from lessonlib.validation.notes import warn_of_data

FEWEST_DAYS = 10


def uniforms(source: Any) -> Any:
    """The probability transform: each day's place in its own distribution, between 0 and 1.

    For a fitted volatility model it is `F(z)`, by the fitted distribution. For data, one column or
    several, it is `rank / (n + 1)`, and tied values share their mean rank.

    >>> uniforms([0.3, -0.1, 0.2]).tolist()
    [0.75, 0.25, 0.5]
    """
    if hasattr(source, "standardized_residuals") and hasattr(source, "distribution"):
        z = source.standardized_residuals
        return pd.Series(inside(source.distribution.cdf(z)), z.index, name="u")
    if hasattr(type(source), "value_at_risk") or hasattr(type(source), "fit"):
        raise ValueError(
            "uniforms takes data, or a fitted volatility model such as ll.GARCH().fit(returns); "
            f"got a {type(source).__name__}. Of a Filtered fit, pass "
            "fit.volatility_fit.standardized_residuals. ll.Portfolio does this step for any margin."
        )
    if np.ndim(source) == 2 or isinstance(source, dict):
        return as_table(source, "values").apply(uniforms)
    values, index = as_varying(source)
    name = getattr(source, "name", None)
    return pd.Series(stats.rankdata(values) / (len(values) + 1), index, name=name)


def paired(x: Sample, y: Sample) -> pd.DataFrame:
    """Two series side by side: by date where both have dates, and otherwise by position."""
    (first, days), (second, other_days) = as_varying(x), as_varying(y)
    if all(isinstance(each, pd.Series | pd.DataFrame) for each in (x, y)):
        both = {"the first": pd.Series(first, days), "the second": pd.Series(second, other_days)}
        by_position = (labels(x) is None) != (labels(y) is None) and days.dtype != other_days.dtype
        if not days.equals(other_days) and not by_position:
            if not (days.is_unique and other_days.is_unique):
                raise ValueError("The two series have different labels, and some are repeated.")
            return as_table(pd.DataFrame(both), "values")
    if len(first) != len(second):
        raise ValueError(f"The two series differ in length: {len(first)} and {len(second)}.")
    return pd.DataFrame({"the first": first, "the second": second}, days)


def as_uniforms(u: Sample) -> tuple[list[Any], list[Array]]:
    """The columns' names, and their values."""
    table = as_table(u, "uniforms", least=FEWEST_DAYS)
    columns = list(np.ascontiguousarray(table.to_numpy().T))
    for name, values in zip(table.columns, columns, strict=True):
        outside = (values <= 0) | (values >= 1)
        if outside.any():
            raise ValueError(
                f"A copula needs values strictly between 0 and 1, but {name} has "
                f"{values[outside][0]:g} at {name_row(table.index[outside.argmax()])}. "
                "Turn returns into such values with ll.uniforms."
            )
        _warn_if_uneven(name, values)
    check_distinct(table)
    return list(table.columns), [inside(values) for values in columns]


def _warn_if_uneven(name: Any, u: Array) -> None:
    """Only of a gross error: Kolmogorov's distance, far beyond that of a merely poor margin."""
    distance = np.abs(np.sort(u) - (np.arange(len(u)) + 0.5) / len(u)).max()
    if distance > 0.25 + 2 / math.sqrt(len(u)):
        low, high = np.quantile(u, [0.1, 0.9])
        warn_of_data(
            f"The values of {name} are far from uniform: the middle 80% run from {low:.2f} to "
            f"{high:.2f}. That distorts the copula. Check their margin and its units, or take "
            "ranks with ll.uniforms.",
            "not uniform",
            part=name,
            low=low,
            high=high,
        )


def check_distinct(table: pd.DataFrame) -> None:
    if len(table) < 3:  # any two points lie on a line
        return
    correlations = np.abs(np.atleast_2d(np.corrcoef(table.to_numpy().T)))
    for i, j in itertools.combinations(range(len(correlations)), 2):
        if correlations[i, j] > 1 - 1e-9:
            raise ValueError(
                f"{table.columns[i]} and {table.columns[j]} are duplicates: one fixes the other "
                "exactly. Keep one of them, and give it both weights."
            )


@dataclass(frozen=True, repr=False)
class KendallTest(HypothesisTest):
    """What ``kendall_test`` returns. The statistic is tau.

    - ``z``: Tau in standard errors, as many papers print it.

    >>> import lessonlib as ll
    >>> test = ll.kendall_test([1, 2, 3, 4, 5], [1, 3, 2, 4, 5])
    >>> round(test.tau, 2)
    0.8
    """

    z: float = field(kw_only=True)

    @property
    def tau(self) -> float:
        """Kendall's tau, between -1 and 1."""
        return self.statistic


def kendall_test(x: Sample, y: Sample) -> KendallTest:
    """Kendall's tau: the share of pairs of days that x and y order alike, less the other share.

    With ties it is tau-b. The p-value comes from the normal approximation.

    >>> round(kendall_test([1, 2, 3, 4], [1, 3, 2, 4]).tau, 3)
    0.667
    """
    table = paired(x, y)
    n = len(table)
    if n < 3:
        raise ValueError("Kendall's test needs at least 3 pairs.")
    result = stats.kendalltau(*table.to_numpy().T, method="asymptotic")
    tau, pvalue = float(result.statistic), float(result.pvalue)
    without_ties = tau * math.sqrt(9 * n * (n - 1) / (4 * n + 10))
    z = math.copysign(special.ndtri(pvalue / 2), tau) if pvalue > 1e-300 else without_ties
    return KendallTest("Kendall's tau", "the two series are independent", tau, pvalue, z=z)
