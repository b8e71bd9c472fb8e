"""From whatever a caller passes to checked arrays and tables."""

import numpy as np
import pandas as pd

from lessonlib.validation.dates import DATED, as_dates, check_dates, name_row
from lessonlib.validation.doubts import warn_of_doubts
from lessonlib.validation.kinds import Array, Sample
from lessonlib.validation.notes import warn_of_data


def as_numbers(data: Sample, what: str = "values", least: int = 1) -> tuple[Array, pd.Index]:
    """A private copy of one finite series of at least ``least`` numbers, and its index."""
    if isinstance(data, pd.DataFrame) and data.shape[1] == 1:
        data = data.iloc[:, 0]
    try:
        raw = data.to_numpy() if isinstance(data, pd.Series) else np.asarray(data)
        if raw.dtype.kind in "mMc":
            raise TypeError(f"they have type {raw.dtype}")
        values = raw.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The {what} must all be numbers ({error}).") from None
    if values.ndim != 1:
        raise ValueError(
            f"The {what} must be one series (one-dimensional), but have shape {values.shape}. "
            "Pass a single column."
        )
    index = data.index if isinstance(data, pd.Series) else pd.RangeIndex(len(values))
    if len(values) < least:
        raise ValueError(
            f"The series is too short: {len(values)} {what}, where at least {least} are needed."
        )
    if not np.isfinite(values).all():
        missing = np.isnan(values)
        bad, kind = (missing, "missing (NaN)") if missing.any() else (np.isinf(values), "infinite")
        cure = "Use .dropna() if that is right." if missing.any() else "Look for a price of zero."
        raise ValueError(
            f"The {what} have {bad.sum()} {kind} value(s), first at "
            f"{name_row(index[bad.argmax()])}. {cure}"
        )
    return values, index


def as_varying(
    data: Sample, what: str = "values", least: int = 2, cure: str = ""
) -> tuple[Array, pd.Index]:
    """As ``as_numbers``, for a method that divides by the spread."""
    values, index = as_numbers(data, what, least)
    if np.ptp(values) <= 1e-12 * abs(values[0]):
        raise ValueError(f"The {what} are constant (all {values[0]:g}): nothing varies.{cure}")
    return values, index


def as_table(data: Sample, what: str, least: int = 2) -> pd.DataFrame:
    """A private copy of several series that all vary, and all have a number on every day."""
    if not isinstance(data, pd.DataFrame):
        if np.ndim(data) != 2 and not isinstance(data, dict):
            raise ValueError(f"The {what} must be a DataFrame, with a column for each asset.")
        data = pd.DataFrame(data)
    if not data.columns.is_unique:
        repeated = data.columns[data.columns.duplicated()][0]
        raise ValueError(f"The {what} have duplicate columns called {repeated}. Keep one of them.")
    check_dates(data.index, what)
    values = data.to_numpy()
    plain = values.dtype == float and len(values) >= least and np.isfinite(values).all()
    if plain and (np.ptp(values, axis=0) > 1e-12 * np.abs(values[0])).all():  # nothing to explain
        return pd.DataFrame(values, data.index, data.columns, copy=True)
    missing = data.isna().to_numpy()
    partial = missing.any(axis=1) & ~missing.all(axis=1)
    if partial.any():
        day = partial.argmax()
        raise ValueError(
            f"The assets are on different calendars: on {partial.sum()} day(s) only some have a "
            f"value. {data.columns[missing[day].argmax()]} is missing (NaN) at "
            f"{name_row(data.index[day])}. Use .dropna() on the prices, then take returns."
        )
    cure = " Leave that column out. If it is cash, it adds no risk: keep the other weights."
    columns = [as_varying(x, f"{what} of {name}", least, cure)[0] for name, x in data.items()]
    return pd.DataFrame(np.transpose(columns), data.index, data.columns)


def as_returns(data: Sample, least: int = 2) -> tuple[Array, pd.Index]:
    """As ``as_varying``, and in date order, and looking like returns."""
    values, index = as_varying(data, "returns", least)
    check_dates(index, "returns")
    if len(values) >= 20 and values.min() > 0:
        if np.var(np.diff(values)) < np.var(values):  # each value stays near the one before
            raise ValueError(
                "These look like prices, not returns: all are positive and each is close to the "
                "last. Pass ll.log_returns(prices) or ll.simple_returns(prices)."
            )
        warn_of_data(
            "Every return is positive. If these are price ratios, subtract 1.", "price ratios"
        )
    warn_of_doubts(values, index)
    return values, index


def as_sequence(data: Sample, least: int = 2) -> Array:
    """As ``as_varying``, and oldest first. Any other order may be a deliberate shuffle."""
    values, index = as_varying(data, least=least)
    dates = as_dates(index)
    if not isinstance(dates, DATED) or dates.is_monotonic_increasing:
        return values
    if dates.is_monotonic_decreasing:
        return values[::-1]
    warn_of_data(
        "The values are not in date order, and this result depends on their order. Sort them by "
        "date, or pass .to_numpy() if you shuffled them on purpose.",
        "date order",
    )
    return values
