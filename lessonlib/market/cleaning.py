"""Repair the faults in prices that are beyond doubt, and those that the caller names."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.market.checking import as_price_table, check_prices, find_faults
from lessonlib.validation import Sample, check_choice, name_row

SLIP_TOLERANCE = 0.1  # how far a price with its decimal point put back may be from the day before


def clean_prices(
    prices: Sample,
    *,
    splits: Mapping[Any, Any] | None = None,
    drop: Any = (),
    drop_stale: bool = False,
    duplicates: str | None = None,
) -> Any:
    """A repaired copy of the prices. ``attrs["notes"]`` lists each repair, and each doubt left.

    Unasked, it sorts the dates, puts back a slipped decimal point, and drops exact duplicates,
    empty rows, stray zeros, holiday rows on which nothing moved, and ticks far beyond any real
    move. A split looks like a crash, so that and the rest are repaired only when you name them:

    - ``splits={"2020-08-31": 4}``: the first day at the new price, and new shares for each old
      one. Earlier prices are divided by it. ``{"AAPL": {"2020-08-31": 4}}`` names the asset.
    - ``drop=["2016-05-17"]``, or ``{"KO": ["2016-05-17"]}``: days whose price is wrong.
    - ``drop_stale=True``: stale runs, and every unchanged day of a thinly traded asset.
    - ``duplicates="first"`` or ``"last"``: which to keep of rows that share a date and differ.

    No price is made up: the return after a dropped day covers both days. Where only one of several
    assets loses a price it becomes NaN, so follow with ``.dropna()``.

    >>> clean_prices([100, 101, 10.2, 102, 51, 52], splits={4: 2}).tolist()
    [50.0, 50.5, 51.0, 51.0, 51.0, 52.0]
    """
    table = repaired(prices, splits, drop, drop_stale, duplicates)
    for (asset, kind), rows in check_prices(table).groupby(["asset", "finding"], sort=False):
        left = f"{kind} at {_listed(pd.Index(rows['date']))}. Repair: {rows['repair'].iloc[0]}."
        table.attrs["notes"].append(f"{asset}: " * (table.shape[1] > 1) + f"Left as it is: {left}")
    if isinstance(prices, pd.DataFrame) or table.shape[1] > 1:
        return table
    return table.iloc[:, 0].rename(getattr(prices, "name", None))


def repaired(
    prices: Sample, splits: Any, drop: Any, drop_stale: bool, duplicates: str | None = None
) -> pd.DataFrame:
    """As ``clean_prices``, with notes on the repairs alone."""
    if duplicates is not None:
        check_choice("duplicates", duplicates, ("first", "last"))
    table = as_price_table(prices)
    if not table.columns.is_unique:
        raise ValueError("Two columns of prices have the same name. Rename or remove one.")
    attrs = dict(getattr(prices, "attrs", {}))
    work = _Repairs(table, attrs.get("days without volume", {}), list(attrs.get("notes", ())))
    work.order(duplicates)
    work.drop_named(drop)
    work.drop_zeros()
    work.mend_ticks()
    work.undo_splits({} if splits is None else splits)
    work.drop_unchanged(drop_stale)
    work.table.attrs = attrs | {"notes": work.notes}
    return work.table


def _listed(days: pd.Index) -> str:
    more = f" and {len(days) - 10:,} more, to {name_row(days[-1])}" if len(days) > 10 else ""
    return ", ".join(map(name_row, days[:10])) + more


@dataclass
class _Repairs:
    table: pd.DataFrame
    idle: Mapping[Any, Any]
    notes: list[str]

    def note(self, asset: Any, text: str) -> None:
        named = asset is not None and self.table.shape[1] > 1
        self.notes.append(f"{asset}: {text}" if named else text)

    def known(self, asset: Any) -> pd.Series:
        """The prices that the findings speak of."""
        column = self.table.loc[~self.table.index.duplicated(), asset]
        return column[column > 0]

    def remove(self, rows: Any, what: str, asset: Any = None) -> None:
        """Drop whole rows, or one asset's prices in them."""
        if not rows.any():
            return
        days = self.table.index[rows]
        self.note(asset, f"Dropped {len(days):,} {what}: {_listed(days)}.")
        if asset is not None:
            self.table.loc[rows, asset] = np.nan
            rows = self.table.isna().all(axis=1).to_numpy()
        self.table = self.table[~rows].copy()
        if self.table.empty:
            raise ValueError(f"No price is left once the {what} are dropped.")

    def order(self, keep: str | None) -> None:
        self.remove(self.table.index.isna(), "row(s) with no date")
        if self.table.index.inferred_type in ("string", "date", "datetime"):
            try:  # any other text could be day first or month first
                self.table.index = pd.to_datetime(self.table.index, format="ISO8601")
            except ValueError:
                raise ValueError(
                    "The dates are text, so their order is unknown. Use ll.read_prices, or "
                    "pd.to_datetime on the index."
                ) from None
        if not self.table.index.is_monotonic_increasing:
            self.table = self.table.sort_index(kind="stable")
            self.note(None, "Sorted the dates, oldest first.")
        self.remove(self.table.isna().all(axis=1).to_numpy(), "row(s) with a missing price")
        dated = pd.DataFrame(self.table.to_numpy()).assign(date=self.table.index)
        self.remove(dated.duplicated().to_numpy(), "exact duplicate row(s)")
        if keep:
            self.remove(self.table.index.duplicated(keep), f"duplicate date(s), keeping the {keep}")

    def day(self, given: Any, argument: str) -> Any:
        index, day = self.table.index, given
        try:
            if isinstance(index, pd.DatetimeIndex):
                day = pd.to_datetime(given, format="ISO8601")
                day = day if day.tz else day.tz_localize(index.tz)
            if day in index:
                return index[index == day][0]
        except (TypeError, ValueError, AttributeError, IndexError):
            pass
        raise ValueError(
            f"{argument} names {given!r}, which is not a day of these prices. They run from "
            f"{name_row(index[0])} to {name_row(index[-1])}; write a day in that form."
        )

    def asset(self, name: Any, argument: str) -> Any:
        if name not in self.table.columns:
            assets = ", ".join(map(str, self.table.columns))
            raise ValueError(f"{argument} names the asset {name!r}, but the assets are {assets}.")
        return name

    def drop_named(self, drop: Any) -> None:
        plan = []
        for name, days in drop.items() if isinstance(drop, Mapping) else [(None, drop)]:
            many = isinstance(days, Iterable) and not isinstance(days, str)
            asset = None if name is None else self.asset(name, "drop")
            plan.append((asset, [self.day(each, "drop") for each in (days if many else [days])]))
        for asset, days in plan:
            self.remove(self.table.index.isin(days), "day(s) that you named", asset)

    def drop_zeros(self) -> None:
        # A price that ends at zero may be a total loss, and oil has traded below zero.
        for asset in self.table:
            column = self.table[asset].to_numpy()
            recovers = np.maximum.accumulate(column[::-1] > 0)[::-1]
            self.remove((column == 0) & recovers, "price(s) of zero", asset)

    def mend_ticks(self) -> None:
        found = find_faults(self.table, self.idle)
        for tick in found.loc[found["is_sure"]].itertuples():
            known = self.known(tick.asset)
            at = known.index.get_loc(tick.date)
            wrong = known.iloc[at : at + tick.days]
            if self.table.index.isin(wrong.index).sum() > len(wrong):
                continue  # one of two rows with this date: the caller chooses between them
            shifts = np.log10(known.iloc[at - 1] / wrong)
            if (np.abs(shifts - shifts.round()) * math.log(10) < SLIP_TOLERANCE).all():
                right = wrong * 10 ** shifts.round()
                for day in wrong.index:
                    self.table.loc[day, tick.asset] = right[day]
                    self.note(
                        tick.asset,
                        f"Put back the decimal point of a bad tick at {name_row(day)}: "
                        f"{wrong[day]:g} became {right[day]:g}.",
                    )
            else:
                rows = self.table.index.isin(wrong.index)
                self.remove(rows, f"bad tick(s) ({tick.detail})", tick.asset)

    def undo_splits(self, splits: Any) -> None:
        if not isinstance(splits, Mapping):
            raise ValueError('splits must give each date its ratio, such as {"2020-08-31": 4}.')
        for key, value in splits.items():
            if isinstance(value, Mapping):
                for day, ratio in value.items():
                    self.undo_split([self.asset(key, "splits")], day, ratio)
            else:
                self.undo_split(list(self.table), key, value)

    def undo_split(self, assets: list[Any], given: Any, ratio: Any) -> None:
        day = self.day(given, "splits")
        if not isinstance(ratio, numbers.Real) or not 0 < float(ratio) < math.inf:
            raise ValueError(
                f"A split's ratio is the new shares for each old one, such as 4, or 0.1 for a "
                f"reverse split; got {ratio!r}."
            )
        size, matches = math.log(ratio), []
        for asset in assets:
            logs = np.log(self.known(asset))
            at = logs.index.searchsorted(day)
            # Dividing must shrink the day's move, or it would plant a jump where there was none.
            if 0 < at < len(logs) and abs(logs.iloc[at] - logs.iloc[at - 1] + size) < abs(size) / 2:
                matches.append(asset)
        if not matches:
            raise ValueError(
                f"No price moves at {name_row(day)} as in a split with ratio {ratio:g}. Give the "
                "first day at the new price, and the new shares for each old one (0.1 for a "
                "reverse split). The prices may be adjusted already."
            )
        if len(matches) > 1:
            raise ValueError(
                f"Several assets could have split at {name_row(day)}. Name one, as in "
                f"splits={{{matches[0]!r}: {{{given!r}: {ratio:g}}}}}."
            )
        self.table.loc[self.table.index < day, matches[0]] /= ratio
        self.note(
            matches[0], f"Divided the prices before {name_row(day)} by {ratio:g}, for a split."
        )

    def drop_unchanged(self, stale: bool) -> None:
        found = find_faults(self.table, self.idle)
        runs, holidays = (found[found["finding"] == kind] for kind in ("stale run", "holiday row"))
        thin = list(found.loc[found["finding"] == "thin trading", "asset"])
        # For a thinly traded asset a day without volume is no holiday.
        holidays = holidays[~(holidays["asset"].isin(thin) & holidays["is_idle"])]
        still = ((self.table == self.table.ffill().shift()) | self.table.isna()).all(axis=1)
        self.remove(self.table.index.isin(holidays["date"]) & still.to_numpy(), "holiday row(s)")
        for asset in self.table if stale else ():
            unchanged = self.known(asset).diff() == 0
            if asset not in thin:
                run = (~unchanged).cumsum()
                starts = runs.loc[runs["asset"] == asset, "date"]
                firsts = run.iloc[np.minimum(run.index.searchsorted(starts), len(run) - 1)]
                unchanged &= run.isin(firsts)
            self.remove(self.table.index.isin(unchanged.index[unchanged]), "stale price(s)", asset)
