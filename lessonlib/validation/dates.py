"""Recognise dates however an index holds them, and check their order."""

import datetime
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from lessonlib.validation.notes import warn_of_data

DATED = (pd.DatetimeIndex, pd.PeriodIndex)
LIKE_A_DATE = re.compile(
    r"\d{1,4}[-/. ]+\w+[-/., ]+\d\d|\d\d?[- ]?[a-z]{3}[- ]?\d\d|\d\d?[-/](19|20)\d\d$"
    r"|(19|20)\d\d([-/ ]?[qm]?\d\d?|\d{4})$"
    r"|(\w+,? )?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]+\d",
    re.IGNORECASE,
)
# Whole numbers in these ranges are dates. Smaller ones are row numbers, which promise no order.
NUMBERED: tuple[tuple[float, float, dict[str, Any]], ...] = (
    (1800_01, 2200_00, {"format": "%Y%m"}),
    (1800_01_01, 2200_00_00, {"format": "%Y%m%d"}),
    (1e8, 5e9, {"unit": "s"}),
    (1e11, 5e12, {"unit": "ms"}),
)


def spell(label: Any) -> str:
    """A row label as one would type it: a date has no midnight."""
    is_day = isinstance(label, pd.Timestamp) and label == label.normalize()
    return str(label.date() if is_day else label)


def name_row(label: Any) -> str:
    """A row label as a message shows it: a date, or 'row 7'."""
    return spell(label) if _is_date(label) else f"row {label}"


def _is_date(label: Any) -> bool:
    if isinstance(label, str):
        return bool(LIKE_A_DATE.match(label.strip()))
    return isinstance(label, datetime.date | np.datetime64 | pd.Period)


def as_dates(index: pd.Index) -> pd.Index:
    """``index`` as pandas' own dates if it holds dates in any form, and otherwise unchanged."""
    if isinstance(index, (*DATED, pd.RangeIndex)) or not len(index):
        return index
    if isinstance(index, pd.MultiIndex):
        levels = (as_dates(index.get_level_values(n)) for n in range(index.nlevels))
        return next((each for each in levels if isinstance(each, DATED) and each.is_unique), index)
    if index.dtype.kind in "iuf":
        for low, high, how in NUMBERED:
            if low <= index.min() and index.max() < high:
                with suppress(ValueError):
                    whole = index.astype("int64")
                    return pd.to_datetime(whole if "unit" in how else whole.astype(str), **how)
        return index
    labels = index.astype(object)
    example = next(filter(_is_date, labels[[len(labels) // 2, 0, -1]]), None)
    if example is None:
        return index
    if isinstance(example, pd.Period):
        return pd.PeriodIndex(labels)
    readings = []
    for reading in _readings(labels, example):
        if reading.is_monotonic_increasing:
            return reading
        readings.append(reading)
    if readings:
        return next((each for each in readings if each.is_monotonic_decreasing), readings[0])
    warn_of_data(
        f"Labels such as {example!r} look like dates but cannot all be read, so the rows are taken "
        "to run oldest first. Check that, or read the file with ll.read_prices.",
        "unread dates",
        example=example,
    )
    return index


def _readings(labels: pd.Index, example: Any) -> Iterator[pd.Index]:
    """Each way to read every label. 01/02/2020 has two, and only the sequence can tell."""
    if not isinstance(example, str):
        yield from _read(labels, None)
        return
    labels = labels.str.strip()
    if iso := _read(labels, "ISO8601"):
        yield from iso
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # that the day cannot be where we asked
        forms = [guess_datetime_format(example.strip(), dayfirst=each) for each in (False, True)]
    short = [mark.join((*pair, "%y")) for mark in "/-." for pair in (("%m", "%d"), ("%d", "%m"))]
    found = [each for form in filter(None, forms + short) for each in _read(labels, form)]
    yield from found or _read(labels, "mixed")


def _read(labels: pd.Index, form: str | None) -> list[pd.Index]:
    for utc in (False, True):  # summer time mixes offsets, which only UTC can hold
        with suppress(ValueError, TypeError, OverflowError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dates = pd.to_datetime(labels, format=form, utc=utc)
            if isinstance(dates, pd.DatetimeIndex):
                return [dates]
    return []


def check_dates(index: pd.Index, what: str) -> pd.Index:
    """Refuse dates that do not run forward. Gives ``as_dates(index)``."""
    dates = as_dates(index)
    if not isinstance(dates, DATED):
        return dates
    if not dates.is_monotonic_increasing:
        if dates.hasnans:
            raise ValueError(f"Some {what} have no date. Remove those rows.")
        cure = "Use" if dates is index else "Convert the index with pd.to_datetime, then use"
        raise ValueError(f"The {what} are not in date order, oldest first. {cure} .sort_index().")
    if not dates.is_unique:
        repeated = name_row(dates[dates.duplicated()][0])
        raise ValueError(f"The {what} have duplicate dates, first {repeated}. Keep one of each.")
    return dates


def check_time_zones(first: pd.Index, second: pd.Index, names: tuple[str, str]) -> None:
    """Name the time zones, if they are why two sets of dates do not match."""
    if not (isinstance(first, pd.DatetimeIndex) and isinstance(second, pd.DatetimeIndex)):
        return
    if str(first.tz) == str(second.tz) or (first.tz and second.tz and first.isin(second).any()):
        return
    one, other = (f"time zone {x.tz}" if x.tz else "no time zone" for x in (first, second))
    raise ValueError(
        f"The {names[0]} have {one} and the {names[1]} have {other}, so their dates do not match. "
        "Use .tz_localize(None) on each, which keeps the local dates."
    )
