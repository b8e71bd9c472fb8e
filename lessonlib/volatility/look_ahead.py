"""Recognise a regressor that knows the return which it should help to forecast."""

import numpy as np
import pandas as pd

from lessonlib.validation import Array
from lessonlib.validation.notes import Note

WEEK, MONTH = 5, 20
# The correlation with a day's surprise that no honest forecast reaches. A row from the day before
# may reach more, for one market's close is news to another that had closed earlier.
SAME_DAY, DAY_BEFORE = 0.4, 0.65
COPY = 0.9  # of a later day's return; or, for a dummy, of the most that it could reach
STANDARD_ERRORS = 5
CURE = (
    "Date each row by the day on which it became known, use regressor_lag=1, and do not shift the "
    "table back."
)


def _ranked(table: Array) -> Array:
    return pd.DataFrame(table).rank().to_numpy()


def _clipped(table: Array) -> Array:
    """So that one crash cannot make a correlation."""
    ends = 2 + len(table) // 200
    return table.clip(*np.sort(table, axis=0)[[ends, -1 - ends]])


def _scaled(table: Array) -> Array:
    centred = table - table.mean(axis=0)
    return centred / (np.sqrt((centred**2).sum(axis=0)) + 1e-300)


def _likeness(first: Array, second: Array) -> float:
    """The largest correlation between a column of one table and a column of the other."""
    return float(np.abs(_scaled(first).T @ _scaled(second)).max())


def _foresight(x: Array, outcomes: Array) -> float:
    """As ``_likeness``, once what the earlier days of both foretell is taken off."""
    both = _scaled(np.hstack([x, outcomes]))
    past = [both[WEEK - lag : -lag] for lag in range(1, WEEK + 1)]
    recent_size = np.convolve(both[:, -2], np.ones(MONTH))[WEEK - 1 : len(both) - 1]
    known = _scaled(np.column_stack([*past, recent_size]))
    today = both[WEEK:] - both[WEEK:].mean(axis=0)
    slopes = np.linalg.solve(known.T @ known + 1e-9 * np.eye(known.shape[1]), known.T @ today)
    news = today - known @ slopes
    news[:, np.abs(news).max(axis=0) < 1e-7] = 0  # as for a calendar: what is left is rounding
    return _likeness(news[:, :2], news[:, 2:])


def look_ahead(columns: Array, names: list[str], returns: Array, lag: int) -> list[Note]:
    """Refuse a copy of the day's return or of its size, and doubt whatever knows too much of them.

    A column's daily change is tried too, since a price gives away its return.
    """
    outcomes, notes = np.column_stack([returns, np.abs(returns), returns**2]), []
    ranks, clipped = _ranked(outcomes), _clipped(outcomes)
    chance = STANDARD_ERRORS / max(len(returns) - 6 * WEEK, 1) ** 0.5
    for name, column in zip(names, columns.T, strict=True):
        x = np.column_stack([column, np.diff(column, prepend=column[0])])
        order = _ranked(x)
        plain = _likeness(order[:, :1], ranks)
        if max(plain, _likeness(x[:, :1], outcomes)) > 0.9999:
            raise ValueError(
                f"The regressor {name} gives away the return of the day that it enters, so the "
                f"model would look ahead. {CURE}"
            )
        if len(np.unique(column)) == 2:  # announced days can be wild, but not all the wildest
            found, most = plain, COPY * _likeness(np.sort(x[:, :1], 0), np.sort(ranks, 0))
        else:
            found = max(_foresight(order, ranks), _foresight(_clipped(x), clipped))
            most = DAY_BEFORE if lag else SAME_DAY
        which = "the day that it enters"
        if found <= max(most, chance):
            later = (_likeness(order[:-days], ranks[days:]) for days in range(1, WEEK + 1))
            found, which = max(plain, *later), which if plain > COPY else "a later day"
            if found <= COPY:
                continue
        text = (
            f"The regressor {name} has a correlation of {found:.2f} with the return of {which}, or "
            "with its size. That is too much for something known the evening before, so the model "
            f"seems to look ahead. {CURE}"
        )
        notes.append(Note(text, "look-ahead", regressor=name, correlation=found))
    return notes
