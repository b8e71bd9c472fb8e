"""The columns that are no assets: computed from others, or unlike any price."""

import re

import numpy as np

from lessonlib.market.reading import evidence, words
from lessonlib.market.reading.layout import Column
from lessonlib.market.reading.record import Record
from lessonlib.market.reading.sampling import Sample
from lessonlib.market.reading.units import look_like_returns
from lessonlib.validation import Array


def no_prices(
    columns: list[Column], ranks: dict[Column, int], sample: Sample, record: Record
) -> list[Column]:
    """The columns whose values show that they are not prices, though their headings do not."""
    changes = [each for each in columns if look_like_returns(sample.values[each])]
    levels = [each for each in columns if each not in changes]
    if not levels:
        return []
    sources = evidence.Sources(sample.table(levels))
    strays = [each for each in changes if not sources.of_a_change(sample.values[each])]
    if len(strays) > len(levels) and min(ranks[each] for each in levels) == words.UNNAMED:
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
    doubted |= _combinations([each for each in left if each not in doubted], sample)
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
    names = {words.own_words(each.heading) for each in columns}
    most = max(counts.values(), default=0)
    volumes = [each for each in sample.values if words.says(words.VOLUME, each.heading)]
    beside_calm = sample.daily and min(moves.values(), default=1) < evidence.ERRATIC / 2
    for each in columns:
        values = sample.values[each]
        if each == columns[0] and len(values) >= 20 and _is_a_code(values):
            found[each] = "never changes, so it may be a stock's code"
        elif (values < 0).mean() > 0.1 and (not (values > 0).any() or evidence.is_smooth(values)):
            found[each] = "is often negative, as an indicator is"
        elif beside_calm and moves[each] > evidence.ERRATIC / 2 and evidence.is_erratic(values):
            found[each] = "jumps about too much for a price, as a volume does"
        elif counts[each] < min(10, most / 10) and each not in sample.marked:
            found[each] = f"has only {counts[each]} number(s), like a calculation beside the table"
        elif words.names_a_statistic(each.heading, names):
            found[each] = "is headed as a statistic"
        elif len(volumes) == 1 and evidence.is_average(values, sample.values[volumes[0]]):
            found[each] = f"behaves as a moving average of {volumes[0]}"
    return found


def _combinations(columns: list[Column], sample: Sample) -> dict[Column, str]:
    """The columns that others add up or multiply to. Of those in one equation, one was computed."""

    def computed(column: Column) -> tuple[bool, bool, int]:
        values, heading = sample.values[column], column.heading
        unrounded = (np.abs(values - values.round(6)) > 0).mean() > 0.5
        return words.says(words.COMBINED, heading), bool(unrounded), column.position

    found: dict[Column, str] = {}
    # A cross rate is the ratio of two others, and is traded all the same.
    left = [each for each in columns if not words.CURRENCY_PAIR.match(each.heading)]
    if len(left) > 3 and evidence.is_the_total(sample.table(left)):
        found[left.pop()] = "is the sum or the mean of the others"
    while len(left) > 2 and (places := evidence.bound_together(sample.table(left))):
        *sources, made = sorted((left[at] for at in places), key=computed)
        found[made] = f"can be computed from {', '.join(map(str, sorted(sources)))}"
        left.remove(made)
    return found if len(found) <= 3 else {}  # more are the points of a fitted curve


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
