"""Outside series in the mean and the variance, lined up with the returns by date."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.validation import Array, DataWarning, as_dates, check_time_zones, name_row
from lessonlib.validation.notes import Note, warn, warn_of_data


@dataclass(frozen=True, eq=False)
class Rows:
    """The values that enter each of a sample's days, then each later day for which they are known.

    Nothing else of the user's table reaches a fit, so a fit cannot look ahead.
    """

    values: Array
    days: int
    lag: int
    doubt: Note | None = None  # about which days the later rows are for

    @property
    def sample(self) -> Array:
        return self.values[: self.days]

    @property
    def through_tomorrow(self) -> Array:
        """The mean stands in for an unknown last row. ``ahead`` then refuses to forecast."""
        known = self.values[: self.days + 1]
        return known if len(known) > self.days else np.vstack([known, known.mean(axis=0)])

    def ahead(self, days: int) -> Array:
        """The rows for the days after the sample."""
        known = self.values[self.days : self.days + days]
        if len(known) < days and not self.lag:
            raise ValueError(
                "With regressor_lag=0 the regressors need a row for each day that is forecast. "
                f"They have {len(known)} after the last return, and this needs {days}. Add rows "
                "for the coming trading days, or use regressor_lag=1."
            )
        if self.doubt:
            warn(DataWarning, self.doubt)
        if len(known) == days:
            return known
        warn_of_data(
            f"The regressors are known only {self.lag} day(s) ahead. After that each is taken to "
            "drift back to its mean, with no surprises, so the risk may be too small. For a path "
            "of your own, shift the table, add rows for the coming days and use regressor_lag=0.",
            "unknown regressors",
            days=self.lag,
        )
        mean = self.values.mean(axis=0)
        gaps = self.values - mean
        memory = (gaps[1:] * gaps[:-1]).sum(axis=0) / ((gaps**2).sum(axis=0) + 1e-300)  # AR(1)
        later = np.arange(1, days - len(known) + 1)[:, None]
        return np.vstack([known, mean + gaps[-1] * memory.clip(0, 1) ** later])


def _as_labels(index: pd.Index) -> pd.Index:
    dates = as_dates(index)
    return dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates


def _check_same_kind(first: pd.Index, second: pd.Index, names: tuple[str, str]) -> None:
    dated = [isinstance(each, pd.DatetimeIndex) for each in (first, second)]
    if dated[0] != dated[1]:
        raise ValueError(
            f"Regressors are matched by date, but the {names[dated[0]]} have no dates. Put the "
            "dates in their index."
        )
    check_time_zones(first, second, names)


def as_frame(given: Any, what: str) -> pd.DataFrame:
    """A private copy, oldest first. A gap matters only if a sample needs that row."""
    if isinstance(given, pd.Series):
        given = given.to_frame("x" if given.name is None else given.name)
    if not isinstance(given, pd.DataFrame) or given.empty:
        raise ValueError(
            f"{what} must be a DataFrame or Series that is not empty, with dates in its index."
        )
    names, dates = pd.Index([str(name) for name in given.columns]), _as_labels(given.index)
    if dates.hasnans:
        raise ValueError(f"Some rows of {what} have no date. Remove them.")
    for labels, kind in ((names, "columns"), (dates, "dates")):
        if not labels.is_unique:
            first = labels[labels.duplicated()][0]
            shown = first if labels is names else name_row(first)
            raise ValueError(f"{what} has duplicate {kind}, first {shown}. Keep one of each.")
    for name, column in given.items():
        if column.infer_objects().dtype.kind not in "biuf":
            raise ValueError(
                f"The column {name} of {what} must hold numbers. Put dates in the index, and turn "
                "categories into columns of 0 and 1 with pd.get_dummies."
            )
    frame = pd.DataFrame(given.astype("Float64").to_numpy(float, na_value=np.nan), dates, names)
    return frame.sort_index() if isinstance(dates, pd.DatetimeIndex) else frame


class Regressors:
    """The mean's columns and then the variance's, in one table, under their parameters' names."""

    def __init__(self, frames: dict[str, pd.DataFrame], lag: int) -> None:
        tables = [frame.add_prefix(f"{side}:") for side, frame in frames.items()]
        _check_same_kind(
            tables[0].index, tables[-1].index, ("mean regressors", "variance regressors")
        )
        dated = isinstance(tables[0].index, pd.DatetimeIndex)
        table = pd.concat(tables, axis=1, sort=dated)
        self.lag, self.dates, self.values = lag, table.index, table.to_numpy()
        self.names: list[str] = list(table.columns)
        self.complete = np.isfinite(self.values).all(axis=1)
        content = pd.util.hash_pandas_object(table).to_numpy().tobytes()
        self.digest = hashlib.sha256(content + repr(self.names).encode()).hexdigest()

    def first_dates(self, days: int) -> pd.Index:
        dates = self.dates[self.complete]
        if len(dates) < days:
            raise ValueError(
                f"The regressors have {len(dates)} complete rows, too few to simulate {days} days."
            )
        return dates[:days]

    def rows_for(self, index: pd.Index) -> Rows:
        """A return gets the row that has the date of the return ``lag`` places before it."""
        dates = _as_labels(index)
        _check_same_kind(dates, self.dates, ("returns", "regressors"))
        places = self.dates.get_indexer(dates)
        self._check_found(dates, places)
        if not self.lag:
            later, doubt = self._coming_days(dates, places)
            return Rows(self.values[np.append(places, later)], len(dates), 0, doubt)
        # The first days take the rows before the sample, or failing those, the earliest there is.
        earlier = np.flatnonzero(self.complete[: places[0]])[-self.lag :]
        places = np.append(earlier, places)
        places = np.append(np.full(self.lag - len(earlier), places[0]), places)
        return Rows(self.values[places], len(dates), self.lag)

    def _check_found(self, dates: pd.Index, places: Any) -> None:
        lacking = (places < 0) | ~self.complete[places]
        if lacking.any():
            day = lacking.argmax()
            column = self.names[np.isfinite(self.values[places[day]]).argmin()]
            cause = "they have no row" if places[day] < 0 else f"{column} is NaN or infinite"
            raise ValueError(
                f"The regressors are missing on {lacking.sum()} of the returns' dates: {cause} on "
                f"{name_row(dates[day])}. Keep only the returns that they cover, or carry old "
                "values forward with table.ffill().reindex(returns.index, method='ffill'). Date "
                "each row by the day on which it became known."
            )
        if (np.diff(places) <= 0).any():
            raise ValueError("The returns and the regressors must have their labels in one order.")

    def _coming_days(self, dates: pd.Index, places: Any) -> tuple[Any, Note | None]:
        """The rows after the sample, up to the first gap; and any doubt that they are its days."""
        rows, doubt = np.arange(places[0], len(self.dates)), None
        if isinstance(dates, pd.DatetimeIndex):  # a table may have weekends that the market has not
            weekdays = pd.DatetimeIndex(self.dates).day_of_week.to_numpy()
            rows = rows[np.isin(weekdays[rows], weekdays[places])]
        later = rows[rows > places[-1]]
        usable = self.complete[later]
        if isinstance(dates, pd.DatetimeIndex):
            waits = np.diff(self.dates.values[np.append(places, later)])
            usable &= waits[len(places) - 1 :] <= 3 * waits[: len(places) - 1].max(initial=0)
        if len(rows) - len(later) > len(places):
            extra = self.dates[np.setdiff1d(rows, places)[0]]
            doubt = Note(
                "With regressor_lag=0 the row after the last return is taken to be the next "
                "trading day's. But the regressors also have rows for days with no return, such "
                f"as {name_row(extra)}. Remove such rows.",
                "extra regressor rows",
                day=extra,
            )
        return later[np.logical_and.accumulate(usable)], doubt


def check_informative(columns: Array, names: list[str], intercept: bool) -> None:
    """Refuse a column whose coefficient the sample cannot tell from the others'."""
    table = np.column_stack([np.ones((len(columns), int(intercept))), columns])
    table /= np.sqrt((table**2).sum(axis=0)) + 1e-300
    new_parts = np.abs(np.diag(np.linalg.qr(table, mode="r")))[int(intercept) :]
    for name, column, new in zip(names, columns.T, new_parts, strict=True):
        if new < 1e-7:
            cause = "collinear with the other columns and the constant"
            raise ValueError(
                f"The regressor {name} is {cause if np.ptp(column) else 'constant'} in this "
                "sample, so its effect cannot be estimated. Remove it."
            )
