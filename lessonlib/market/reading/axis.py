"""Bring time into one column, from along the top or from its parts: years, months and days."""

import datetime as dt
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from lessonlib.market.reading import dates, words
from lessonlib.market.reading.cells import GLANCE, Grid, glance, is_numeric
from lessonlib.market.reading.record import Record

YEAR = re.compile(r"(?:[A-Z]{1,2} ?)?(1[,. ]?[789]\d\d|2[,. ]?0\d\d)(?:\.0| ?\[YR\d+\]|\*+|年)?")


def _year(cell: Any) -> int:
    return int(match[1][0] + match[1][-3:]) if (match := YEAR.fullmatch(str(cell))) else 0


def _are_years(cells: Any) -> bool:
    """Whole numbers near 2000 may be prices, but prices do not count up or down."""
    years = [year for year in map(_year, cells) if year]
    steps = np.diff(list(dict.fromkeys(years)))
    counting = len(steps) > 1 and max((steps == 1).mean(), (steps == -1).mean()) > 0.8
    return bool(counting and max(years) <= dt.date.today().year + 1)


def _counts_days(row: Any) -> bool:
    """Whether a row of numbers, such as 202401 or Excel's days, marches as dates do."""
    read = dates.counter_for(glance(row))
    days = np.array([one["ymd"] for one in map(read, row) if "ymd" in one] if read else [], "M8[D]")
    return len(set(days)) == len(days) > 10 and dates.in_order(days) and dates.step_of(days) < 93


def _times_along(row: Any, may_count: bool) -> list[int]:
    """The places of the dates, months or years in a row that is mostly those."""
    some = glance(row)
    kinds: dict[Callable[[Any], Any], Callable[[Any], bool]] = {
        dates.readings: lambda row: True,
        dates.month_and_number: lambda row: True,
        _year: _are_years,
        dates.count: lambda row: may_count and _counts_days(row),
    }
    for read, confirms in kinds.items():
        if 2 * sum(map(bool, map(read, some))) > len(some) and confirms(row):
            places = [at for at, cell in enumerate(row) if read(cell)]
            return places if len(set(row[places])) > 2 else []
    return []


def turned(grid: Grid, main: int | None, record: Record) -> Grid | None:
    """A table with time along the top, turned the usual way. ``main`` is a rival column of dates.

    Dates down the side win, as in a table of futures, unless they only describe each asset.
    """
    for top, row in enumerate(grid.cells[:GLANCE]):
        if main is not None and (dates.readings(row[main]) or dates.count(row[main])):
            break
        if not (times := _times_along(row, main is None and top < 3)):
            continue
        rows = grid.cells[top:]
        if not any(is_numeric(rows[1:, at]) for at in (times[0], times[-1])):
            continue
        if main is not None and main < times[0] and not words.says(words.OTHER_DATE, row[main]):
            break
        labels = [at for at in range(times[0]) if at != main and (rows[1:, at] != "").any()]
        body = rows[1:][(rows[1:, times] != "").any(axis=1)]
        naming = [at for at in labels if len(set(body[:, at])) == len(body)]
        labels = sorted(naming, key=lambda at: is_numeric(body[:, at]))[:1] or labels
        # A heading among the dates may be a damaged one, which must be accounted for.
        kept = [*labels, *range(times[0], times[-1] + 1)]
        record.notes.append("The dates run along the top, so a line here means a column.")
        _note_left_out(row, kept, record)
        cells = np.vstack([row, body])[:, kept].T
        cells[: len(labels), 0] = ""
        used = (cells != "").any(axis=1)
        return Grid(cells[used], np.array(kept)[used] + 1, "", 0)
    return None


def _note_left_out(headings: Any, kept: list[int], record: Record) -> None:
    if left := [str(each) for each in np.delete(headings, kept) if each != ""]:
        record.notes.append(f"Left out, as not for one date: {', '.join(left)}.")


def _headed(kind: re.Pattern[str], row: Any) -> int | None:
    return next((at for at, cell in enumerate(row) if kind.fullmatch(words.plain(cell))), None)


def _heads_years(cell: Any) -> bool:
    return any(kind.fullmatch(words.plain(cell)) for kind in (words.YEAR, words.DATE))


def _months_along(row: Any) -> dict[int, int]:
    months = {at: dates.month_of(each) for at, each in enumerate(row) if dates.month_of(each)}
    fewest = 12 if any(dates.count(row[at]) for at in months) else 4
    return months if len(set(months.values())) == len(months) >= fewest else {}


def _years_in(rows: Any) -> tuple[int, int] | None:
    """The column of years, and the row of its first."""
    for at, column in enumerate(rows.T[:GLANCE]):
        first = next((i for i, cell in enumerate(column[:GLANCE]) if _year(cell)), None)
        some = glance(column[first:])
        mostly = first is not None and sum(map(bool, map(_year, some))) > 0.7 * len(some)
        if mostly and (any(map(_heads_years, column[:first])) or _are_years(column)):
            return at, first or 0
    return None


def _months_in(headings: Any, body: Any, year: int) -> int | None:
    def holds_months(at: int) -> bool:
        cells = [cell for cell in body[:GLANCE, at] if cell != ""]
        months = list(map(dates.month_of, cells))
        cycles = abs(at - year) == 1 and set(months) == set(range(1, 13))
        return cycles or (sum(map(bool, months)) > 0.7 * len(cells) and not is_numeric(body[:, at]))

    found = (_headed(words.MONTH, headings), _headed(words.QUARTER, headings))
    by_values = filter(holds_months, range(min(len(headings), GLANCE)))
    return next((at for at in (*found, *by_values) if at is not None), None)


def from_parts(grid: Grid, record: Record) -> Grid:
    """Years, with any months and days beside them or any months above, become dates."""
    if not (found := _years_in(grid.cells)):
        return _with_short_years(grid)
    year, first = found
    for top in reversed(range(first)):
        if months := _months_along(grid.cells[top]):
            return _unrolled(grid.part(np.r_[top, first : len(grid.lines)]), year, months, record)
    cells = grid.cells.copy()
    top = next((at for at in reversed(range(first)) if _heads_years(cells[at, year])), first - 1)
    headings, body = cells[top] if first else np.full(cells.shape[1], ""), cells[first:]
    month, day = _months_in(headings, body, year), _headed(words.DAY, headings)
    by_quarter = month is not None and words.says(words.QUARTER, headings[month])
    parts = [] if month is None else [month] if day is None else [month, day]
    latest = 0
    for row in body:
        given = [row[at] for at in parts] or [1]
        # A year is often written only beside its first month.
        latest = _year(row[year]) or (latest if parts and row[year] == "" else 0)
        number = dates.month_of(f"Q{given[0]}" if by_quarter else "") or dates.month_of(given[0])
        if latest:
            row[year] = f"{latest}-{number:02}-{dates.count([*given, 1][1]) or 0:02}"
    if first:
        headings[year] = "Date"
    return grid._replace(cells=np.delete(cells, parts, axis=1))


def _unrolled(grid: Grid, year: int, months: dict[int, int], record: Record) -> Grid:
    """From a row for each year and a column for each month to a row for each month."""
    headings, body = grid.cells[0], grid.cells[1:]
    labels = [at for at in range(min(months)) if at != year and not is_numeric(body[:, at])]
    record.notes.append("It is a grid of years by months, and was read month after month.")
    _note_left_out(headings, [year, *labels, *months], record)
    rows, lines = [["Date", *headings[labels], "Price"]], [grid.lines[0]]
    for row, line in zip(body, grid.lines[1:], strict=True):
        for at, month in months.items():
            date = f"{_year(row[year])}-{month:02}-01" if _year(row[year]) else row[year]
            rows.append([date, *row[labels], row[at]])
            lines.append(line)
    order = [0, *sorted(range(1, len(rows)), key=lambda at: str(rows[at][0]))]
    return Grid(np.array(rows, object)[order], np.array(lines)[order], "", 0)


def _with_short_years(grid: Grid) -> Grid:
    """Jan-24 is a month if the name changes faster than the number, which is otherwise a day."""
    for at, column in enumerate(grid.cells.T[:GLANCE]):
        found = {cell: dates.month_and_number(cell) for cell in column[: 40 * GLANCE]}
        pairs = np.array([each for each in found.values() if each]).reshape(-1, 2)
        months, numbers = (np.diff(pairs, axis=0) != 0).sum(axis=0)
        if months > 2 * numbers + 2:
            cells = grid.cells.copy()
            for row in cells:
                if pair := dates.month_and_number(row[at]):
                    row[at] = f"{dates.full_year(pair[1])}-{pair[0]:02}-01"
            return grid._replace(cells=cells)
    return grid
