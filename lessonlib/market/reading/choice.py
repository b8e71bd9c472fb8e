"""Choose the columns to read, by their headings and by their values, and name them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.market.reading import dates, derived, evidence, words
from lessonlib.market.reading.cells import glance, is_numeric
from lessonlib.market.reading.layout import Column
from lessonlib.market.reading.record import NoColumnError, NotPricesError, Record
from lessonlib.market.reading.sampling import Sample
from lessonlib.market.reading.units import look_like_returns
from lessonlib.market.reading.words import UNNAMED
from lessonlib.validation import Array

MOST_BESIDE_BARS = 5  # columns, beyond two for each open, high, low and close


def _is_clock(column: Column, rows: Any) -> bool:
    some = glance(rows[:, column.position])
    by_values = bool(some) and bool(dates.CLOCK.search(str(some[-1])))
    return by_values or bool(words.TIME.fullmatch(words.plain(column.heading)))


def slots(days: Any, codes: Any) -> int:
    """How many different pairs of a day and an asset there are."""
    pairs = np.sort(days.view(np.int64) + codes.astype(np.int64) * (2**40 + 1))
    return int(np.count_nonzero(np.diff(pairs))) + 1


def ticker_column(columns: list[Column], rows: Any, days: Any) -> Column | None:
    """In a long file, the column that says which asset each row is for."""
    different_days = np.count_nonzero(np.diff(np.sort(days.view(np.int64)))) + 1
    is_wide = different_days >= 0.9 * (~np.isnat(days)).sum()
    among = [c for c in columns if not is_wide or words.says(words.TICKER, c.heading)]
    filled = [c for c in among if glance(rows[:, c.position]) and not _is_clock(c, rows)]
    named = [each for each in filled if words.says(words.TICKER, each.heading)]
    texts = [each for each in filled if not is_numeric(rows[:, each.position])]

    def is_code(column: Column) -> bool:
        cells = rows[:, column.position]
        whole = all(re.fullmatch(r"\d+", str(cell)) for cell in glance(cells))
        return whole and len(set(cells)) <= len(cells) / 2

    exact = [each for each in named if words.TICKER.fullmatch(words.plain(each.heading))]
    if is_wide:
        constant = (c for c in exact if is_code(c) and len(set(rows[:, c.position])) == 1)
        return next((each for each in named if each in texts), None) or next(constant, None)

    if len(texts) == 1 and texts == exact and not any(map(is_code, filled)):
        return texts[0]

    def parts_the_days(column: Column) -> bool:
        return slots(days, pd.factorize(rows[:, column.position])[0]) > 0.98 * len(days)

    lettered = [c for c in texts if re.match(r"[\^A-Za-z]", str(glance(rows[:, c.position])[0]))]

    def fills_a_table(column: Column) -> bool:
        """An asset is there day after day, unlike a remark or the number of a trade."""
        assets = len(pd.unique(rows[:, column.position]))
        return len(days) >= assets * max(2, different_days / 10)

    likely = [c for c in named if c in texts] + exact + list(filter(fills_a_table, lettered))
    codes = (c for c in filled if (c in texts or is_code(c)) and fills_a_table(c))
    # A sector or a currency is a name too, but leaves several rows on each day.
    return next(filter(parts_the_days, chain(likely, codes)), likely[0] if likely else None)


def _is_bookkeeping(column: Column, values: Array) -> bool:
    """A row number, a part of the date, or a constant such as the 1 in Bank Indonesia's "Nilai"."""
    kinds = (words.COUNTER, words.YEAR, words.MONTH, words.DAY, words.DATE, words.TIME)
    values = values[np.isfinite(values)]
    if not len(values) or (values % 1).any() or (values < 0).any():
        return False
    if column.heading != "T" and any(k.fullmatch(words.plain(column.heading)) for k in kinds):
        return True
    counts = len(values) > 1 and abs(np.median(np.diff(values))) == 1
    counts = counts and max((np.diff(values) == step).mean() for step in (1, -1)) > 0.97
    return set(values) <= {0, 1, 100} or bool(counts and (values.min() <= 1 or len(values) > 20))


def _ranks(columns: list[Column], sample: Sample, rows: Any) -> dict[Column, int]:
    ranks = {}
    ranges = [each for each in columns if words.says(words.RANGE, each.heading)]
    for each in columns:
        rank = words.closeness(each.heading)
        if ranges == [each] and each.heading in ("LOW", "OPEN"):
            rank = UNNAMED  # alone and in capitals, these are tickers
        if rank is None or each in sample.in_percent:
            continue
        if each in sample.values:
            ranks[each] = rank + (rank == UNNAMED and _is_bookkeeping(each, sample.values[each]))
        elif rank < 2 and glance(rows[:, each.position]):
            ranks[each] = rank  # so that its damage is named
    return ranks


def closing_prices(
    columns: list[Column], sample: Sample, rows: Any, record: Record
) -> list[Column]:
    ranks = _ranks(columns, sample, rows)
    labels = [c for c in ranks if ranks[c] == UNNAMED and evidence.is_a_label(sample.values[c])]
    changes = _with_returns(columns, sample) if labels else []
    if changes and all(c in labels or c in changes or ranks[c] > UNNAMED for c in ranks):
        ranks = {}
    if min(ranks.values(), default=UNNAMED + 1) > UNNAMED and _with_returns(columns, sample):
        raise NotPricesError("It holds returns, not prices. Read it with ll.read_returns.")
    spent: set[Column] = set()  # what the values show to be no asset of its own
    for block in _blocks(ranks):
        best = min(block.values())
        tied = [each for each, rank in block.items() if rank == best]
        if best > 1 and (closes := _closes_of_bars(tied, sample, record)):
            ranks = {c: rank for c, rank in ranks.items() if c in closes or c not in block}
            spent.update(c for c in columns if c.dated_by == closes[0].dated_by)
    weighed = [c for c in ranks if c in sample.values and ranks[c] <= UNNAMED]
    for each in derived.no_prices(weighed, ranks, sample, record) if len(weighed) > 1 else ():
        del ranks[each]
        spent.add(each)
    # Prices pasted from another site, with their own dates, may have another word for the close.
    worst = max(min(ranks.values(), default=0), UNNAMED - 1)
    chosen = [
        each
        for block in _blocks(ranks)
        for each, rank in block.items()
        if rank == min(*block.values(), worst)
    ]
    rest = [c for c in columns if c in sample.values and c not in {*chosen, *spent}]
    rest = sorted((c for c in rest if ranks.get(c, 0) <= UNNAMED), key=lambda c: ranks.get(c, 9))
    chosen += _other_assets(chosen, rest, sample, record)
    if not chosen:
        raise ValueError(
            f"No column looks like a closing price. Pass column= with one of {_listed(columns)}."
        )
    return sorted(chosen)


def _other_assets(
    chosen: list[Column], rest: list[Column], sample: Sample, record: Record
) -> list[Column]:
    """Beside "Gold Price", "IHSG" and "High Yield" are assets, though no heading says so."""

    def name(column: Column) -> frozenset[str]:
        return words.own_words(column.asset or column.heading)

    if not rest or any(each not in sample.values for each in chosen):
        return []
    values = sample.values
    bare = [c for c in chosen if all(map(words.UNIT.fullmatch, name(c))) and words.names_a_field(c)]
    if any(words.plain(each) == "px last" for each in chosen):
        rest = [each for each in rest if "_" not in each.heading]  # Bloomberg's other fields
    ranges = [each for each in rest if words.says(words.RANGE, each.heading)]
    if any(words.closeness(each.heading) in (0, 1) for each in bare) or any(
        evidence.lies_beside(values[one], values[close]) for one in ranges for close in chosen
    ):
        return []  # these are an asset's quotes, with whatever its source adds to them
    found: list[Column] = []
    for each in rest:
        if not name(each) or each in sample.in_percent:
            continue
        if evidence.moves_like_a_price(values[each]) and not any(
            frozenset() < name(taken) <= name(each)
            or evidence.are_one_asset(values[each], values[taken])
            for taken in chosen + found
        ):
            found.append(each)
    if found and bare:
        record.doubt(
            f"Beside {bare[0]}, these move like prices of their own and were taken too: "
            f"{', '.join(map(str, found))}. To leave them out, pass column={bare[0].heading!r}.",
            "columns taken",
            columns=list(map(str, found)),
        )
    return found


def _blocks(ranks: dict[Column, int]) -> list[dict[Column, int]]:
    """The columns that share a column of dates."""
    return [
        {each: rank for each, rank in ranks.items() if each.dated_by == at}
        for at in dict.fromkeys(each.dated_by for each in ranks)
    ]


def _closes_of_bars(columns: list[Column], sample: Sample, record: Record) -> list[Column]:
    calm = [c for c in columns if evidence.usual_move(sample.values[c]) < evidence.ERRATIC]
    bars: dict[Column, list[Column]] = {}
    at = 0
    # Among many assets some four will keep their order by chance, so little else may be left.
    while at + 4 <= len(calm) and at - 6 * len(bars) <= MOST_BESIDE_BARS:
        four = calm[at : at + 4]
        close = evidence.close_of_a_bar(sample.table(four))
        at += 1 if close is None else 4
        if close is not None:
            bars[four[close]] = four
    if len(calm) - 6 * len(bars) > MOST_BESIDE_BARS:
        return []
    for taken, four in bars.items():
        record.doubt(
            f"{', '.join(map(str, four))} behave as one asset's open, high, low and close, so "
            f"{taken} was taken as the close. To take others, name them in column=.",
            "guessed close",
            column=str(taken),
        )
    return list(bars)


def _with_returns(columns: list[Column], sample: Sample) -> list[Column]:
    return [
        each
        for each in columns
        if each in sample.values
        and (
            each in sample.in_percent
            or look_like_returns(sample.values[each])
            or (words.says(words.RETURN, each.heading) and (sample.values[each] < 0.5).any())
        )
    ]


def _origins(columns: list[Column], sample: Sample) -> dict[Column, tuple[str, int]]:
    """What the prices in the same file show each column to be: see ``Sources.of_a_change``."""
    levels = [each for each in sample.values if each not in columns]
    if not levels:
        return {}
    sources = evidence.Sources(sample.table(levels))
    found = {c: sources.of_a_change(sample.values[c]) for c in columns if c in sample.values}
    return {each: origin for each, origin in found.items() if origin}


def shown_units(columns: list[Column], sample: Sample) -> dict[Column, str]:
    return {each: unit for each, (unit, _) in _origins(columns, sample).items()}


def log_returns(columns: list[Column], sample: Sample, stem: str) -> list[Column]:
    """Those that a heading, the file's name or the prices beside them show to be log returns."""
    levels = [values for each, values in sample.values.items() if each not in columns]
    sources = evidence.Sources(np.column_stack(levels)) if levels else None
    return [
        each
        for each in columns
        if words.names_log_returns(f"{each} {each.unit}")
        or (words.LOG_RETURNS.search(stem) and not words.says(words.SIMPLE, each.heading))
        or (sources and each in sample.values and sources.gave_logs(sample.values[each]))
    ]


def returns(columns: list[Column], sample: Sample, rows: Any, record: Record) -> list[Column]:
    found = _with_returns(columns, sample)
    origins = _origins(found, sample)
    changes = {c for c, (unit, _) in origins.items() if unit == "change"} - sample.in_percent
    found = [each for each in found if each not in changes]
    # A few rows may all be gains, and a running total of returns is none.
    found = [each for each in found if look_like_returns(sample.values[each])] or found
    headed = [each for each in found if words.says(words.RETURN, each.heading)]
    bare = (each for each in headed if words.RETURN.fullmatch(words.plain(each)))
    if any(each in origins or sample.stacked for each in bare):  # one asset's, among other figures
        found = [each for each in found if each in headed or each in origins]
    # A price's simple and log returns are not two assets.
    first = {origins[c][1]: c for c in reversed(headed + found) if c in origins and c in found}
    found = [each for each in found if each not in origins or each in first.values()]
    small = [
        each
        for each, values in sample.values.items()
        if each in columns and np.isfinite(values).sum() < 10 and not (np.abs(values) >= 0.2).any()
    ]
    if not found and not small:
        raise ValueError(
            f"No column looks like returns among {_listed(columns)}. For prices, use "
            "ll.log_returns(ll.read_prices(...)). Otherwise pass column=."
        )
    return [each for each in columns if each in found or each in small]


def _listed(columns: list[Column]) -> list[str]:
    return list(
        dict.fromkeys(filter(None, (name for c in columns for name in (c.heading, c.asset))))
    )[:40]


def requested(
    columns: list[Column], names: Sequence[str], tickers: Sequence[str]
) -> tuple[list[Column], bool, list[str]]:
    """The columns that ``column=`` leaves, whether it named them outright, and its tickers."""
    fields: list[Column] = []
    assets: list[str] = []
    every_asset = [*dict.fromkeys(each.asset for each in columns), *tickers]
    for name in names:
        as_field = [c for c in columns if name in (c.heading, str(c))] or [
            c for c in columns if words.plain(name) in (words.plain(c.heading), words.plain(c))
        ]
        as_asset = [
            each for each in every_asset if each and each.casefold() == str(name).casefold()
        ]
        if not as_field and not as_asset:
            raise NoColumnError(
                f"There is no column {name!r}. It has {[*_listed(columns), *tickers[:40]]}."
            )
        fields += [] if as_asset else as_field
        assets += as_asset
    among = [each for each in fields or columns if tickers or not assets or each.asset in assets]
    return among, bool(fields), assets if tickers else []


def names_for(chosen: list[Column], stem: str, record: Record) -> list[str]:
    """The asset's name where the file gives one, and otherwise the file's own."""
    if len({each.heading for each in chosen}) == 1 and all(each.asset for each in chosen):
        names = [each.asset for each in chosen]
    elif len(chosen) == 1:
        heading = chosen[0].heading
        generic = not words.own_words(heading) or heading.startswith("column ")
        names = [stem if generic else heading]
    else:
        names = [str(each) for each in chosen]
    twice = [name for name, count in Counter(names).items() if count > 1]
    if twice and len({each.dated_by for each in chosen}) < len(chosen):
        record.doubt(
            f"Several columns are headed {twice[0]!r}, so each was given a number. Check that "
            "they are different assets.",
            "repeated heading",
            heading=twice[0],
        )
    return [f"{name} {at}" if name in twice else name for at, name in enumerate(names, 1)]
