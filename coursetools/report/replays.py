"""What today's holdings would lose in the worst days of past crises, and of their own sample."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lessonlib.market.closures import LONGEST_FESTIVAL
from lessonlib.validation import name_row

DAYS = 10
# A year counts only if the prices cover its crash. Its quiet months would pass for a mild crisis.
CRASHES = {"2008": ("2008-09-15", "2008-11-28"), "2020": ("2020-02-20", "2020-03-31")}
OWN = "Worst in your sample"


@dataclass(frozen=True)
class Replay:
    start: str
    end: str
    losses: pd.Series  # each holding's, in percent of the position


def stretch(prices: pd.DataFrame) -> int:
    return min(DAYS, len(prices) - 1)


def replay(prices: pd.DataFrame, weights: pd.Series) -> tuple[dict[str, Replay], list[str]]:
    """The replays that these prices allow, and a sentence on each that they do not."""
    days, dates = stretch(prices), prices.index
    losses = -100 * prices.pct_change(days).iloc[days:] * weights
    totals = losses.sum(axis=1).to_numpy()

    def worst(among: np.ndarray) -> Replay:
        at = int(np.where(among, totals, -np.inf).argmax())
        return Replay(name_row(dates[at]), name_row(dates[at + days]), losses.iloc[at])

    replays, missing = {}, []
    for year, (first, last) in CRASHES.items():
        if not isinstance(dates, pd.DatetimeIndex):
            missing.append(f"{year} is not replayed: the rows have no dates.")
        elif not _covers(dates, first, last):
            missing.append(
                f"{year} is not replayed: that needs daily prices from {first} to {last}."
            )
        else:  # a stretch that jumps over a long gap is no part of that year
            among = (dates[days:].year == int(year)) & (dates[:-days] >= f"{int(year) - 1}-12")
            replays[f"The crisis of {year}"] = worst(among)
    return replays | {OWN: worst(np.full(len(totals), True))}, missing


def _covers(dates: pd.DatetimeIndex, first: str, last: str) -> bool:
    """Whether the rows span those days, nearly daily, with no gap longer than a holiday."""
    start, end = dates.searchsorted(first, "right") - 1, dates.searchsorted(last)
    if start < 0 or end == len(dates):
        return False
    steps = np.diff(dates[start : end + 1]) / np.timedelta64(1, "D")
    return bool(steps.max() <= LONGEST_FESTIVAL.days and steps.mean() < 2)
