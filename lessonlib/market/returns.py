"""From prices to returns."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from lessonlib.validation import Sample, as_numbers, check_dates, name_row


def simple_returns(prices: Sample) -> Any:
    """`R(t) = P(t) / P(t-1) - 1`, as a decimal, dated by the later day.

    Gives a Series for one asset and a DataFrame for several, one row shorter than ``prices``.
    A missing price is an error: only you can say whether to drop that day.

    >>> simple_returns([100, 110, 99]).round(4).tolist()
    [0.1, -0.1]
    """
    if isinstance(prices, np.ndarray) and prices.ndim == 2:
        prices = pd.DataFrame(prices)
    if isinstance(prices, pd.DataFrame):
        columns = [_changes(column, f"prices of {name}") for name, column in prices.items()]
        return pd.concat(columns, axis=1).rename_axis(columns=prices.columns.names)
    return _changes(prices, "prices")


def log_returns(prices: Sample) -> Any:
    """`r(t) = ln(P(t) / P(t-1))`. Otherwise as ``simple_returns``.

    >>> log_returns([100, 110, 99]).round(4).tolist()
    [0.0953, -0.1054]
    """
    return np.log1p(simple_returns(prices))


def _changes(prices: Sample, what: str) -> pd.Series:
    values, index = as_numbers(prices, what, least=2)
    check_dates(index, what)
    if values.min() <= 0:
        first = int(np.argmax(values <= 0))
        raise ValueError(
            f"The {what} must be positive, but {name_row(index[first])} has {values[first]:g}. "
            "Correct or remove that row, and check that these are not returns already."
        )
    name = prices.name if isinstance(prices, pd.Series) else None
    return pd.Series(np.diff(values) / values[:-1], index[1:], name=name)
