"""Tell a split or a wrong price from a crash: one rule, for the models and for ``check_prices``."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
import pandas as pd

from lessonlib.validation.dates import DATED, as_dates, name_row
from lessonlib.validation.kinds import Array
from lessonlib.validation.notes import warn_of_data

SPLITS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 40, 50, 100, 1000])
SMALLEST_BREAK = 0.32  # a split of 3 for 2 is a simple return of -0.33
BEYOND_CRASHES = 0.78  # the worst day of a large share is a log return of about -0.73
LARGEST_USUAL = 0.07  # a larger typical move cannot be in decimals
NEIGHBOURS = 30

_seeking = ContextVar("seeking breaks", default=True)


class Jump(NamedTuple):
    split: tuple[int, int] | None  # the new shares and the old, if the move resembles a split
    miss: float  # its distance from the nearest split, as a log
    is_break: bool  # whether it stands out too far from the days around it to be a crash
    is_telling: bool  # whether its size alone is suspect, however heavy the tails


def judge_jump(returns: Array, day: int, may_be_simple: bool = False) -> Jump:
    """The more exactly a move fits a split, or the larger it is, the less it need stand out."""
    move = returns[day]
    as_logs = np.abs([move, math.log1p(move) if may_be_simple and move > -1 else move])
    misses = np.abs(as_logs[:, None] - np.log(SPLITS)).min(axis=0)
    ratio, miss = SPLITS[misses.argmin()], misses.min()

    start = max(0, min(day - NEIGHBOURS, len(returns) - 2 * NEIGHBOURS - 1))
    near = np.abs(np.delete(returns[start : start + 2 * NEIGHBOURS + 1], day - start))
    usual = np.median(near[near > 0]) if near.any() else math.inf

    huge = abs(move) > BEYOND_CRASHES or (miss < 0.06 and ratio >= 3)
    # Real falls of a third are not rare, so 3 for 2 must fit closely, and needs calm around it.
    a_third = ratio == 1.5 and move < 0 and miss < 0.04
    is_inside = NEIGHBOURS <= day < len(returns) - NEIGHBOURS
    is_calm = a_third and is_inside and abs(returns[day + 1]) < 6 * usual  # a crash has an echo
    needed = 12 if huge else 22 if miss < 0.03 and ratio >= 2 else 25 if is_calm else 50
    times = abs(move) / usual
    is_break = np.count_nonzero(near) >= 10 and times >= (needed if usual < LARGEST_USUAL else 50)
    fits = miss <= 0.08 if is_break else (miss < 0.06 and not ratio % 1) or (a_third and times > 16)
    new, old = ratio.as_integer_ratio()
    split = (new, old) if move < 0 else (old, new)
    return Jump(split if fits else None, miss, bool(is_break), needed < 50)


def find_breaks(returns: Array, index: pd.Index) -> dict[int, Jump]:
    """Each break by its position, in returns that may be log or simple, decimals or percent."""
    sizes = np.abs(returns)
    largest = sizes.max()
    if largest < SMALLEST_BREAK:
        return {}
    in_percent = np.minimum(sizes, 0.3).sum() > LARGEST_USUAL * np.count_nonzero(sizes != 0)
    unit = 100 if in_percent else 1
    if largest < SMALLEST_BREAK * unit:
        return {}
    dated, reach, found = isinstance(as_dates(index), DATED), _reach(sizes), {}
    days = np.sort(np.argsort(sizes)[-20:])  # a break stands alone, so only the largest need a look
    for day in days[sizes[days] >= SMALLEST_BREAK * unit].tolist():
        jump = judge_jump(returns / unit, day, may_be_simple=True)
        if in_percent and not dated and not (returns[day] < -45 and jump.miss < 0.06):
            continue  # mostly standardised or simulated, so only a clear split counts
        # A simulated tail may be this heavy.
        if jump.is_break and (sizes[day] >= reach or (dated and jump.is_telling)):
            found[day] = jump
    return found


def _reach(sizes: Array) -> float:
    """The size that the sample's own tail passes in one sample of 100, by Hill's estimate."""
    count = min(int(np.count_nonzero(sizes)) // 10, 200)
    if count < 10:
        return 0.0
    tail = np.sort(sizes)[-count - 1 :]
    shape = np.log(np.minimum(tail, tail[-6]) / tail[0]).sum() / (count - 5)  # 5 may be breaks
    return float(tail[0] * (100 * count) ** min(shape, 10))


def warn_of_breaks(returns: Array, index: pd.Index, of: str = "") -> None:
    if not _seeking.get() or not (found := find_breaks(returns, index)):
        return
    named = [
        f"{name_row(index[day])} has {returns[day]:.3g}, likely an unadjusted split"
        + (f" of about {split[0]} for {split[1]}," if split else ", a change of units")
        + " or a wrong price"
        for day, (split, *_) in found.items()
    ]
    more = f"; and {len(found) - 5} more" if len(found) > 5 else ""
    warn_of_data(
        f"The returns{of} have a break: {'; '.join(named[:5])}{more}. It distorts the risk. "
        "Unless the move was real, repair the prices with ll.clean_prices, or use adjusted ones.",
        "break",
        splits={index[day]: jump.split for day, jump in found.items()},
    )


@contextmanager
def not_seeking_breaks() -> Iterator[None]:
    """For fits to parts or residuals of a series that has been searched already."""
    token = _seeking.set(False)
    try:
        yield
    finally:
        _seeking.reset(token)
