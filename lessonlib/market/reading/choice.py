"""Choose the columns to read, by their headings and by their values, and name them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lessonlib.market.reading import dates, evidence, numbers, words
from lessonlib.market.reading.layout import Column, glance, is_numeric
from lessonlib.market.reading.record import NoColumnError, NotPricesError, Record
from lessonlib.market.reading.units import look_like_returns
from lessonlib.validation import Array

STRETCH = 80  # rows weighed at the start, in the middle and at the end
UNNAMED = 4  # the closeness of a heading that names no field


class Sample(NamedTuple):
    """Some of one asset's rows, oldest first, for each numeric column."""

    values: dict[Column, Array]
    in_percent: set[Column]
    daily: bool
    stacked: bool  # whether other assets have other rows

    def table(self, columns: Sequence[Column]) -> Array:
        return np.column_stack([self.values[each] for each in columns])


def sample_of(columns: list[Column], rows: Any, days: Any, owners: Any) -> Sample:
    numeric = [each for each in columns if is_numeric(rows[:, each.position])]
    signed = {c for c in numeric if "%" in str(glance(rows[:, c.position]))}
    one_asset = slice(None) if owners is None else owners == Counter(owners).most_common(1)[0][0]
    known = [] if days is None else days[one_asset][~np.isnat(days[one_asset])]
    step = np.median(np.diff(known).astype(float)) if len(known) > 1 else 1
    rows = rows[one_asset][:: -1 if step < 0 else 1]
    some, values = _stretches(rows), {}
    for each in numeric:
        cells = some[:, each.position]
        if (cells == "").all():  # it may live between the stretches
            filled = rows[rows[:, each.position] != "", each.position]
            cells = np.append(filled, cells)[: len(some)]
        values[each] = numbers.roughly(cells)
    return Sample(values, signed, daily=bool(abs(step) <= 7), stacked=owners is not None)


def _stretches(rows: Any) -> Any:
    if len(rows) <= 3 * STRETCH:
        return rows
    middle = len(rows) // 2
    return np.concatenate([rows[:STRETCH], rows[middle : middle + STRETCH], rows[-STRETCH:]])


def _is_clock(column: Column, rows: Any) -> bool:
    some = glance(rows[:, column.position])
    by_values = bool(some) and bool(dates.CLOCK.match(str(some[-1])))
    return by_values or bool(words.TIME.fullmatch(words.plain(column.heading)))


def slots(days: Any, owners: Any) -> int:
    """How many different pairs of a day and an asset there are."""
    return len(pd.unique(pd.factorize(days)[0] + (len(days) + 1) * pd.factorize(owners)[0]))


def ticker_column(columns: list[Column], rows: Any, days: Any) -> Column | None:
    """In a long file, the column that says which asset each row is for."""
    is_wide = len(pd.unique(days)) >= 0.9 * (~np.isnat(days)).sum()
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

    def parts_the_days(column: Column) -> bool:
        return slots(days, rows[:, column.position]) > 0.98 * len(days)

    lettered = [c for c in texts if re.match(r"[\^A-Za-z]", str(glance(rows[:, c.position])[0]))]
    likely = [c for c in named if c in texts] + exact + lettered
    codes = (c for c in filled if c in texts or is_code(c))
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
    for each in _no_prices(weighed, ranks, sample, record) if len(weighed) > 1 else ():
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


def _no_prices(
    columns: list[Column], ranks: dict[Column, int], sample: Sample, record: Record
) -> list[Column]:
    """The columns whose values show that they are not prices, though their headings do not."""
    changes = [each for each in columns if look_like_returns(sample.values[each])]
    levels = [each for each in columns if each not in changes]
    if not levels:
        return []
    sources = evidence.Sources(sample.table(levels))
    strays = [each for each in changes if not sources.of_a_change(sample.values[each])]
    if len(strays) > len(levels) and min(ranks[each] for each in levels) == UNNAMED:
        return []  # a file of returns, with perhaps an interest rate
    shown = {each: "is the change in a price" for each in changes if each not in strays}

    def standing(column: Column) -> tuple[int, int]:
        return ranks[column], int(np.isnan(sample.values[column]).sum())

    doubted = dict.fromkeys(strays, "looks like returns, which ll.read_returns reads")
    for at, origin, form in sources.repeats():
        each, source = levels[at], levels[origin]
        if form == "lagged copy" and standing(each) < standing(source):
            shown.setdefault(source, f"is {each} moved to an earlier row")
        elif form in evidence.GUESSED:
            doubted.setdefault(each, f"behaves as a {form} of {source}")
        elif source != each:
            shown.setdefault(each, f"is the {form} of {source}")
    for each in levels:
        if reason := _by_its_heading(each, levels, sample):
            shown.setdefault(each, reason)
    left = [each for each in levels if each not in shown and each not in doubted]
    doubted |= _unlike_prices(left, sample)
    if not (kept := [each for each in left if each not in doubted]):
        return []
    best = min(ranks[each] for each in kept)
    doubted = {each: reason for each, reason in doubted.items() if each not in shown}
    for each, reason in (shown | doubted).items():
        text = f"Left out {each}: it {reason}. To take it, name it in column=."
        if ranks[each] <= best and each in shown:
            record.notes.append(text)
        elif ranks[each] <= best:
            record.doubt(text, "column left out", column=str(each))
    return [*shown, *doubted]


def _unlike_prices(columns: list[Column], sample: Sample) -> dict[Column, str]:
    """The columns that do not behave as the prices beside them do, and how."""
    found = {}
    moves = {each: evidence.usual_move(sample.values[each]) for each in columns}
    counts = {each: np.isfinite(sample.values[each]).sum() for each in columns}
    beside_calm = sample.daily and min(moves.values(), default=1) < evidence.ERRATIC / 2
    for each in columns:
        values = sample.values[each]
        if each == columns[0] and len(values) >= 20 and _is_a_code(values):
            found[each] = "never changes, so it may be a stock's code"
        elif (values < 0).mean() > 0.1 and (not (values > 0).any() or evidence.is_smooth(values)):
            found[each] = "is often negative, as an indicator is"
        elif beside_calm and moves[each] > evidence.ERRATIC / 2 and evidence.is_erratic(values):
            found[each] = "jumps about too much for a price, as a volume does"
        elif counts[each] < 10 and counts[each] < max(counts.values()) / 10:
            found[each] = f"has only {counts[each]} number(s), like a calculation beside the table"
    return found


def _by_its_heading(column: Column, columns: list[Column], sample: Sample) -> str:
    """Why a heading marks this column as made from another, if the values do not deny it."""
    values, heading = sample.values[column], column.heading
    if words.names_an_indicator(heading, (each.heading for each in columns if each != column)):
        may_be_a_ticker = heading.isupper() or words.says(words.CLOSE, heading)
        if re.search(r"\d", heading) or not (
            may_be_a_ticker and evidence.moves_like_a_price(values)
        ):
            return "is headed as an indicator"
    # "Close_scaled" is no other asset than "Close", as "Close_x" may be.
    if words.names_a_field(heading) and any(len(word) > 3 for word in words.own_words(heading)):
        for other in columns:
            alike = other.asset == column.asset and not words.own_words(other.heading)
            alike = alike and words.closeness(other.heading) == words.closeness(heading)
            if alike and evidence.are_one_asset(values, sample.values[other]):
                return f"is another form of {other}"
    return ""


def _is_a_code(values: Array) -> bool:
    return bool(values[0] % 1 == 0 and values[0] > 100 and (values == values[0]).all())


def _closes_of_bars(columns: list[Column], sample: Sample, record: Record) -> list[Column]:
    calm = [c for c in columns if evidence.usual_move(sample.values[c]) < evidence.ERRATIC]
    closes, at = [], 0
    while at + 4 <= len(calm):
        four = calm[at : at + 4]
        close = evidence.close_of_a_bar(sample.table(four))
        at += 1 if close is None else 4
        if close is not None:
            closes.append(four[close])
            record.doubt(
                f"{', '.join(map(str, four))} behave as one asset's open, high, low and close, so "
                f"{four[close]} was taken as the close. To take others, name them in column=.",
                "guessed close",
                column=str(four[close]),
            )
    return closes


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
