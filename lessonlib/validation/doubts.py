"""Returns that can be used, but would give a misleading risk: stale, thin or broken."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
import pandas as pd

from lessonlib.validation.dates import DATED, as_dates, name_row
from lessonlib.validation.kinds import Array
from lessonlib.validation.notes import DataWarning, Note, warn, warn_of_data

STALE_DAYS = 10  # two trading weeks without a move
RECENT_DAYS = 250
SPLITS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 40, 50, 100, 1000])
SMALLEST_BREAK = 0.32  # a split of 3 for 2 is a simple return of -0.33
BEYOND_CRASHES = 0.78  # the worst day of a large share is a log return of about -0.73
LARGEST_USUAL = 0.07  # a larger typical move cannot be in decimals
NEIGHBOURS = 30

_seeking_breaks = ContextVar("seeking breaks", default=True)


def warn_of_doubts(returns: Array, index: pd.Index) -> None:
    if np.count_nonzero(returns == 0) >= STALE_DAYS:
        rounded = np.array_equal(returns, returns.round())  # then a zero need not be an idle day
        if doubt := _stale(returns, index) or (None if rounded else thin_trading(returns, 0.0)):
            warn(DataWarning, doubt)
    if _seeking_breaks.get():
        warn_of_breaks(returns, index)


def _stale(returns: Array, index: pd.Index) -> Note | None:
    moves = np.concatenate(([-1], np.flatnonzero(returns), [len(returns)]))
    runs = np.diff(moves) - 1
    if runs[-1] >= STALE_DAYS:
        days, first = int(runs[-1]), index[-runs[-1]]
        where = f"The last {days} returns are zero"
    elif runs.max() >= 2 * STALE_DAYS:  # further back, a short run does less harm
        days, first = int(runs.max()), index[moves[runs.argmax()] + 1]
        where = f"{days} returns in a row are zero, from {name_row(first)}"
    else:
        return None
    return Note(
        f"{where}. The price is stale or trading was suspended, which makes the risk look too "
        "small. Remove those days.",
        "stale prices",
        days=days,
        first=first,
    )


def thin_trading(returns: Array, still: float | None = None) -> Note | None:
    """What to say if well over a quarter of the returns, or of the last year's, equal ``still``.

    By default that is the value which repeats, since taking off a mean moves the zeros.
    """
    if still is None:
        repeats = returns[1:] == returns[:-1]
        if np.count_nonzero(repeats) < 5:
            return None
        tied = np.sort(returns[1:][repeats])
        still = tied[len(tied) // 2]
    for part, which in ((returns, "the"), (returns[-RECENT_DAYS:], "the last")):
        count, days = np.count_nonzero(part == still), len(part)
        if count > days / 4 + 1.75 * math.sqrt(days):  # a short sample needs more proof
            return Note(
                f"This looks like thin trading: {count / days:.0%} of {which} {days} returns are "
                f"{'equal' if still else 'zero'}, so the price is often stale. Use weekly returns "
                "or only the days with trades. Of the daily models, ll.Historical() suffers least.",
                "thin trading",
                share=count / days,
                days=days,
            )
    return None


@contextmanager
def not_seeking_breaks() -> Iterator[None]:
    """For fits to parts or residuals of a series that has been searched already."""
    token = _seeking_breaks.set(False)
    try:
        yield
    finally:
        _seeking_breaks.reset(token)


def warn_of_breaks(returns: Array, index: pd.Index, of: str = "") -> None:
    if found := find_breaks(returns, index):
        named = [f"{name_row(index[day])} has {returns[day]:.3g}, {found[day]}" for day in found]
        more = f"; and {len(found) - 5} more" if len(found) > 5 else ""
        warn_of_data(
            f"The returns{of} have a break: {'; '.join(named[:5])}{more}. It distorts the risk. "
            "Unless the move was real, repair the prices with ll.clean_prices, or use adjusted "
            "ones.",
            "break",
            days=[index[day] for day in found],
        )


def find_breaks(returns: Array, index: pd.Index) -> dict[int, str]:
    """The position and cause of each move that is more like a split or wrong price than a crash."""
    sizes = np.abs(returns)
    largest = sizes.max()
    if largest < SMALLEST_BREAK:
        return {}
    in_percent = np.minimum(sizes, 0.3).sum() > LARGEST_USUAL * np.count_nonzero(sizes != 0)
    unit = 100 if in_percent else 1
    if largest < SMALLEST_BREAK * unit:
        return {}
    dated = isinstance(as_dates(index), DATED)
    # A break stands alone, so only the largest few need a look.
    days = np.sort(np.argsort(sizes)[-20:])
    reach = _reach(sizes) / unit
    if in_percent and not dated:  # mostly standardised or simulated, so only a clear split counts
        falls = [day for day in days if returns[day] < -45]
        days = np.array([day for day in falls if _nearest(returns[day] / unit)[1] < 0.06], int)
    return {
        int(day): cause
        for day in days[sizes[days] >= SMALLEST_BREAK * unit]
        if (cause := _cause(returns / unit, day, reach, dated))
    }


def _usual(sizes: Array, day: int) -> float:
    """The median move on the days around this one."""
    start = max(0, min(day - NEIGHBOURS, len(sizes) - 2 * NEIGHBOURS - 1))
    near = np.delete(sizes[start : start + 2 * NEIGHBOURS + 1], day - start)
    return float(np.median(near[near > 0])) if np.count_nonzero(near) >= 10 else math.inf


def _reach(sizes: Array) -> float:
    """The size that the sample's own tail passes in one sample of 100, by Hill's estimate."""
    count = min(int(np.count_nonzero(sizes)) // 10, 200)
    if count < 10:
        return 0.0
    tail = np.sort(sizes)[-count - 1 :]
    shape = np.log(np.minimum(tail, tail[-6]) / tail[0]).sum() / (count - 5)  # 5 may be breaks
    return float(tail[0] * (100 * count) ** min(shape, 10))


def _nearest(move: float) -> tuple[float, float]:
    """The ratio of the split that is most like this move, and how far off it is."""
    as_logs = np.abs([move, math.log1p(move) if move > -1 else move])  # it may be log or simple
    misses = np.abs(as_logs[:, None] - np.log(SPLITS)).min(axis=0)
    return SPLITS[misses.argmin()], misses.min()


def _cause(returns: Array, day: int, reach: float, dated: bool) -> str:
    """The more exactly a move fits a split, or the larger it is, the less it need stand out."""
    move, usual = returns[day], _usual(np.abs(returns), day)
    ratio, miss = _nearest(move)
    huge = abs(move) > BEYOND_CRASHES or (miss < 0.06 and ratio >= 3)
    # Real falls of a third are not rare, so 3 for 2 needs calm on both sides.
    is_inside = NEIGHBOURS <= day < len(returns) - NEIGHBOURS
    a_third = ratio == 1.5 and move < 0 and miss < 0.04 and is_inside
    needed = 12 if huge else 22 if miss < 0.03 and ratio >= 2 else 25 if a_third else 50
    if abs(move) < (needed if usual < LARGEST_USUAL else 50) * usual:
        return ""
    if abs(move) < reach and not (dated and needed < 50):  # a simulated tail may be this heavy
        return ""
    if miss > 0.08:
        return "likely an unadjusted split, a change of units or a wrong price"
    new, old = (2 * ratio, 2) if ratio % 1 else (ratio, 1)
    terms = f"{new:g} for {old:g}" if move < 0 else f"{old:g} for {new:g}"
    return f"likely an unadjusted split of about {terms}, or a wrong price"
