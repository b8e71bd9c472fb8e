"""Returns that can be used, but would give a misleading risk: stale, thin or broken."""

import math
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.validation.breaks import warn_of_breaks
from lessonlib.validation.dates import name_row
from lessonlib.validation.kinds import Array
from lessonlib.validation.notes import DataWarning, Note, warn

STALE_DAYS = 10  # two trading weeks without a move
RECENT_DAYS = 250


def warn_of_doubts(returns: Array, index: pd.Index) -> None:
    if np.count_nonzero(returns == 0) >= STALE_DAYS:
        rounded = np.array_equal(returns, returns.round())  # then a zero need not be an idle day
        if doubt := _stale(returns, index) or (None if rounded else thin_trading(returns, 0.0)):
            warn(DataWarning, doubt)
    warn_of_breaks(returns, index)


def runs(flags: Any) -> list[tuple[int, int]]:
    """The start and the length of each run of True."""
    edges = np.flatnonzero(np.diff(np.asarray(flags, dtype=int), prepend=0, append=0))
    return list(zip(edges[::2].tolist(), (edges[1::2] - edges[::2]).tolist(), strict=True))


def _stale(returns: Array, index: pd.Index) -> Note | None:
    still = runs(returns == 0)
    start, days = still[-1]
    where = f"The last {days} returns are zero"
    if start + days < len(returns) or days < STALE_DAYS:
        start, days = max(still, key=lambda run: run[1])
        if days < 2 * STALE_DAYS:  # further back, a short run does less harm
            return None
        where = f"{days} returns in a row are zero, from {name_row(index[start])}"
    return Note(
        f"{where}. The price is stale or trading was suspended, which makes the risk look too "
        "small. Remove those days.",
        "stale prices",
        days=days,
        first=index[start],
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
