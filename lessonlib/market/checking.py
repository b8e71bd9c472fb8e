"""Look for the faults that real price series have. ``cleaning`` repairs them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lessonlib.market.closures import is_festival
from lessonlib.validation import Sample, name_row, thin_trading
from lessonlib.validation.breaks import judge_jump
from lessonlib.validation.dates import spell
from lessonlib.validation.doubts import RECENT_DAYS, runs

STALE_RUN = 5  # unchanged days in a row
LONGEST_CLOSURE = pd.Timedelta(days=10)
SURPRISE = 10  # a suspect move is this many times the usual ones around it
SMALLEST_TICK, SMALLEST_JUMP = 0.08, 0.35  # as log returns
LONGEST_TICK = 3  # days before a bad price comes back
FIXED_HOLIDAYS = (101, 1225)  # as 100 x month + day
SURE_TICK = np.log(4.5)  # no market moves this far and straight back
SURE = "ll.clean_prices"  # the repair that needs no decision
TICK = "ll.clean_prices with drop=[{}], unless it was a real move"
SPLIT = "ll.clean_prices with splits={{{}: {}}}, unless it was a real move"
# What to do about each kind of finding, the gravest kind first.
REPAIRS = {
    "duplicate date": 'll.clean_prices; if the rows differ, with duplicates="first" or "last"',
    "non-positive price": "ll.clean_prices with drop=[date], unless it was a real price",
    "thin trading": "ll.clean_prices with drop_stale=True, or use weekly prices",
    "bad tick": TICK.format("date"),
    "likely split": SPLIT.format("date", "ratio"),
    "stale run": "ll.clean_prices with drop_stale=True",
    "large jump": "none if it was news; for a split, ll.clean_prices with splits={date: ratio}",
    "gap": "none: find the missing prices, or use the days on one side of it",
    "missing price": "ll.clean_prices, then .dropna() if there are several assets",
    "holiday row": "ll.clean_prices; if a price moved, with drop=[date]",
    "out of order": SURE,
}


class Finding(NamedTuple):
    finding: str
    date: Any
    days: int
    detail: str
    repair: str = ""  # if it is more exact than the one in REPAIRS
    # For programs, which are not to read the two sentences above.
    is_sure: bool = False  # a bad tick that can be mended unasked
    is_idle: bool = False  # a holiday row that has no volume
    split: tuple[int, int] | None = None


def check_prices(prices: Sample) -> pd.DataFrame:
    """A row for each doubtful thing: its asset, kind, first date, days, details and repair.

    The kinds are "duplicate date", "out of order", "missing price", "non-positive price", "gap",
    "thin trading", "stale run", "holiday row", "bad tick", "likely split" and "large jump". Each
    is a reason to look, not a proof: real crashes can resemble splits. Nothing is changed.

    >>> check_prices([100, 101, 10.2, 102, 101, 103])[["finding", "date"]]
        finding  date
    0  bad tick     2
    """
    return find_faults(prices).loc[:, :"repair"]


def find_faults(prices: Sample, idle: Mapping[Any, Any] | None = None) -> pd.DataFrame:
    """As ``check_prices``, with every field of a ``Finding``."""
    idle = idle or getattr(prices, "attrs", {}).get("days without volume", {})
    table = as_price_table(prices)
    everyone = "all" if table.shape[1] > 1 else table.columns[0]
    rows = [(everyone, *each) for each in _order(table.index)]
    table = table[~table.index.duplicated() & table.index.notna()].sort_index()
    frozen = _frozen_days(table)
    rows += [("all", *Finding("holiday row", day, 1, "no asset moved", SURE)) for day in frozen]
    for name, column in table.items():
        good = column[column > 0]
        found = [*_unusable(column), *_thin(good), *_stale(good), *_jumps(good)]
        if isinstance(good.index, pd.DatetimeIndex) and len(good) > 1:
            holidays = _holidays(good, set(idle.get(name, ())))
            found += [
                *_gaps(good.index, table.index),
                *(each for each in holidays if each.date not in frozen),
            ]
        rows += [(name, *each) for each in found]
    findings = pd.DataFrame(rows, columns=["asset", *Finding._fields])
    findings["repair"] = [row.repair or REPAIRS[row.finding] for row in findings.itertuples()]
    return findings.sort_values("date", kind="stable", ignore_index=True)


def as_price_table(prices: Sample) -> pd.DataFrame:
    """A private copy with a column for each asset, in which an infinite price is missing."""
    try:
        table = pd.DataFrame(prices).astype(float).replace([np.inf, -np.inf], np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The prices must all be numbers ({error}). See ll.read_prices.") from None
    if table.empty:
        raise ValueError("There are no prices to check.")
    table.attrs = {}
    return table


def _order(index: pd.Index) -> Iterator[Finding]:
    for day, count in index[index.duplicated(keep=False)].value_counts().items():
        yield Finding("duplicate date", day, count, f"{count} rows have this date")
    if not index.is_monotonic_increasing:
        day = index[int(np.argmax(~(index[1:] >= index[:-1]))) + 1]
        yield Finding("out of order", day, 1, "the dates do not run from oldest to newest")


def _unusable(prices: pd.Series) -> Iterator[Finding]:
    for day, price in prices[prices <= 0].items():
        yield Finding("non-positive price", day, 1, f"the price is {price:g}")
    if holes := runs(prices.isna()):
        total = sum(length for _, length in holes)
        yield Finding("missing price", prices.index[holes[0][0]], total, f"in {len(holes)} run(s)")


def _thin(prices: pd.Series) -> Iterator[Finding]:
    changes = np.diff(prices.to_numpy())
    if thin_trading(changes, still=0.0):
        still = changes == 0
        detail = f"the price is unchanged on {still.mean():.0%} of days"
        if (lately := still[-RECENT_DAYS:].mean()) > still.mean() + 0.05:
            detail += f", and on {lately:.0%} of the last {RECENT_DAYS}"
        yield Finding("thin trading", prices.index[0], int(still.sum()), detail)


def _stale(prices: pd.Series) -> Iterator[Finding]:
    for start, length in runs(prices.diff() == 0):
        if length >= STALE_RUN:
            until = name_row(prices.index[start + length - 1])
            detail = f"{prices.iloc[start]:g} until {until}"
            yield Finding("stale run", prices.index[start], length, detail)


def _frozen_days(table: pd.DataFrame) -> pd.Index:
    """Days on which nothing moved, if the assets are too lively for that to be chance."""
    still = table.diff() == 0
    frozen = still.all(axis=1)
    by_chance = len(table) * still[~frozen].mean().prod()
    if table.shape[1] < 2 or by_chance >= 0.5 or not frozen.any():
        return table.index[:0]
    # A buying and a selling rate are one asset, which may stand still on any day.
    is_one_asset = (table.diff().corr() > 0.99).all(axis=None)
    return table.index[frozen & (not is_one_asset)]


def _holidays(prices: pd.Series, idle: set[str]) -> Iterator[Finding]:
    days, still = prices.index, (prices.diff() == 0).to_numpy()
    weekend = days.day_of_week >= 5
    daily = days.to_series().diff().median() <= pd.Timedelta(days=1)
    trades_at_weekends = weekend.mean() > 0.1 and still[weekend].mean() < 0.5
    unsold = days.strftime("%Y-%m-%d").isin(idle) & ~(prices.diff().abs() > 0).to_numpy()
    reasons = {
        "no volume": unsold,
        "a weekend": weekend & daily & (not trades_at_weekends),
        "unchanged on a public holiday": still & (100 * days.month + days.day).isin(FIXED_HOLIDAYS),
    }
    for at in np.flatnonzero(np.any(list(reasons.values()), axis=0)):
        detail = next(why for why, on in reasons.items() if on[at])
        yield Finding("holiday row", days[at], 1, detail, is_idle=unsold[at])


def _gaps(days: pd.DatetimeIndex, rows: pd.Index) -> Iterator[Finding]:
    steps = days[1:] - days[:-1]
    for at in np.flatnonzero(steps > max(LONGEST_CLOSURE, 2.5 * steps.median())):
        was_open = ((rows > days[at]) & (rows < days[at + 1])).any()
        if was_open or not is_festival(days[at], days[at + 1]):
            until = name_row(days[at + 1])
            yield Finding("gap", days[at], steps[at].days, f"no price until {until}")


def _as_typed(day: Any) -> str:
    return spell(day) if isinstance(day, int | np.integer) else f'"{spell(day)}"'


def _jumps(prices: pd.Series) -> Iterator[Finding]:
    values = prices.to_numpy()
    logs = np.log(values)
    moves = np.diff(logs)
    # A median, so that the jumps themselves do not count as usual.
    sizes = pd.Series(np.abs(moves)).where(moves != 0)
    usual = sizes.rolling(31, center=True, min_periods=1).quantile(0.5, "lower").to_numpy() / 0.6745
    suspect = np.abs(moves) > np.clip(SURPRISE * usual, SMALLEST_TICK, 0.6)
    explained = -1
    for at in np.flatnonzero(suspect | (np.abs(moves) > SMALLEST_JUMP)).tolist():
        if at <= explained:
            continue
        move, day = abs(moves[at]), prices.index[at + 1]
        change = f"{values[at]:g} to {values[at + 1]:g}"
        back = np.flatnonzero(np.abs(logs[at + 2 : at + 2 + LONGEST_TICK] - logs[at]) < 0.2 * move)
        if len(back) and abs(moves[at + 1 + back[0]]) > 0.7 * move:
            explained = at + 1 + int(back[0])
            detail = f"{change}, then back to {values[explained + 1]:g}"
            days = ", ".join(map(_as_typed, prices.index[at + 1 : explained + 1]))
            repair = TICK.format(days)
            sure = np.abs(logs[at + 1 : explained + 1] - logs[at]).min() > SURE_TICK
            yield Finding("bad tick", day, explained - at, detail, SURE if sure else repair, sure)
        elif move > SMALLEST_JUMP and (split := judge_jump(moves, at).split):
            new, old = split
            detail = f"{change}, as in a split of {new} for {old}"
            repair = SPLIT.format(_as_typed(day), f"{new} / {old}" if old > 1 else new)
            yield Finding("likely split", day, 1, detail, repair, split=split)
        elif move > SMALLEST_JUMP:
            yield Finding("large jump", day, 1, change)
