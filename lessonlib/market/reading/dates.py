"""Dates. One order of day, month and year must explain the whole column."""

import datetime as dt
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.market.reading.numbers import ZEROS
from lessonlib.market.reading.record import Record
from lessonlib.market.reading.words import plain

ORDERS = ("dmy", "mdy", "ymd")
LANGUAGES = ("en", "id", "ms", "de", "fr", "es", "pt", "it", "nl", "tr", "pl", "ru")
OLDER_MONTHS = {"peb": 2, "pebruari": 2, "mrz": 3, "ags": 8, "agt": 8, "agust": 8, "nop": 11}
OLDER_MONTHS |= {"nopember": 11, "sept": 9}
FILLERS = {"de", "st", "nd", "rd", "th", "t", "г", "年", "月", "日", *plain("년 월 일").split()}
# The date as written is the local one, so the time and the offset after it are cut off.
TIME = re.compile(
    r"(?<!\d)\d{1,2}:\d\d.*|(?<=\d{4} )\d\d\.\d\d\.\d\d$|(?<=-\d\d)(?:Z|\+\d\d:?\d\d)$"
)
ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[T ]\d\d:[\d:.+\-Z ]+)?")
DIGITS = re.compile(r"([0-9]{1,2})([/.-])([0-9]{1,2})\2([0-9]{4})(?: \d\d?:.*)?")
QUARTER = re.compile(r"(\d{4})\W?(Q[1-4])|(Q[1-4])\W?(\d{4})", re.IGNORECASE)
SPELT = re.compile(r"(?:(\d\d?)[ -])?(?P<month>[A-Za-z]+)(?(1)|[ -](\d\d?),?)[ -](?P<year>\d{4})")
DECIMAL = re.compile(r"-?\d*\.\d+")
CLOCK = re.compile(r"\d{1,2}:\d\d")
UNIT = pd.to_datetime(["2000-01-01"]).unit  # what this pandas gives to dates that it reads
YEARS = range(1700, 2200)
EXCEL_ZERO, UNIX_ZERO = dt.date(1899, 12, 30), dt.date(1970, 1, 1)

Readings = dict[str, dt.date]  # by order; a date that needs no order is under every one
Reader = Callable[[Any], Readings]


@cache
def _names() -> tuple[dict[str, int], set[str]]:
    from babel.dates import get_day_names, get_month_names

    months, weekdays = dict(OLDER_MONTHS), set(FILLERS)
    for language in LANGUAGES:
        for width in ("wide", "abbreviated"):
            for number, name in get_month_names(width, locale=language).items():
                months.setdefault(plain(name), number)
            weekdays.update(
                *(plain(n).split() for n in get_day_names(width, locale=language).values())
            )
    return months, weekdays


def month_of(cell: Any) -> int:
    """From 3, "Mar" or "M03", or 0 for none. A quarter gives its first month."""
    text = plain(cell)
    if quarter := re.fullmatch(r"(?:q|qtr|tw|t) ?([1-4])", text):
        return 3 * int(quarter[1]) - 2
    number = re.fullmatch(r"m?(0?[1-9]|1[0-2])(?: 0| ?月)?", text)
    return int(number[1]) if number else _names()[0].get(text, 0)


def month_and_number(cell: Any) -> tuple[int, int] | None:
    match = re.fullmatch(r"(\D+) (\d\d)|(\d\d) (\D+)", plain(cell))
    month = month_of(match[1] or match[4]) if match else 0
    return (month, int(match[2] or match[3])) if match and month else None


def full_year(short: int) -> int:
    """Prices lie in the past."""
    return short + (2000 if 2000 + short <= dt.date.today().year + 1 else 1900)


def _build(year: str, month: str, day: str) -> dt.date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = full_year(int(year)) if len(year) == 2 else int(year)
    try:
        return dt.date(number, int(month), int(day)) if number in YEARS else None
    except ValueError:
        return None


def _always(day: dt.date | None) -> Readings:
    return dict.fromkeys(ORDERS, day) if day else {}


def _valid(**parts: tuple[str, str, str]) -> Readings:
    return {order: day for order, each in parts.items() if (day := _build(*each))}


def readings(cell: Any) -> Readings:
    """Every date that a cell could mean. It is empty for what is not a date."""
    if isinstance(cell, dt.date):
        return _always(dt.date(cell.year, cell.month, cell.day))
    text = str(cell).removesuffix(".0")
    if len(text) < 6 or DECIMAL.fullmatch(text):
        return {}
    if iso := ISO.fullmatch(text):
        return _always(_build(*iso.groups()))
    if digits := DIGITS.fullmatch(text):
        a, _, b, c = digits.groups()
        return _valid(dmy=(c, b, a), mdy=(c, a, b))
    if re.fullmatch(r"(19|20)\d{6}([ T]\d{4,6})?", text):
        return _always(_build(text[:4], text[4:6], text[6:8]))
    if not isinstance(cell, str) or len(text) > 60 or re.fullmatch(r"-?\d*\.?\d*", text):
        return {}
    if (spelt := SPELT.fullmatch(text)) and (number := _names()[0].get(plain(spelt["month"]))):
        return _always(_build(spelt["year"], str(number), spelt[1] or spelt[3]))
    if pair := re.fullmatch(r"(\d{4})[-/Mm](\d\d?)", text):
        return _always(_build(pair[1], pair[2], "1"))
    if pair := re.fullmatch(r"(\d\d?)[-/](\d{4})", text):
        return _always(_build(pair[2], pair[1], "1"))
    if pair := QUARTER.fullmatch(text):
        return _always(_build(pair[1] or pair[4], str(month_of(pair[2] or pair[3])), "1"))
    text = TIME.sub("", text)
    if re.search(r"\d,\d+[.,]|\d\.\d+,\d", text):
        return {}  # a number with separators
    tokens, (months, ignored) = re.findall(r"[0-9]+|[^\W0-9]+|%", plain(text)), _names()
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    named = [str(months[token]) for token in tokens if token in months]
    if any(
        token not in months and token not in ignored for token in tokens if token not in numbers
    ):
        return {}
    if len(numbers) == 3:
        a, b, c = numbers
        if len(a) == 4:
            return _always(_build(a, b, c))
        return _valid(dmy=(c, b, a), mdy=(c, a, b), ymd=(a, b, c))
    if len(numbers) == 2 and named:
        (a, b), month = numbers, named[-1]  # an earlier one is a weekday, as "mar" is in French
        return _always(_build(a, month, b) if len(a) == 4 else _build(b, month, a))
    if len(numbers) == 1 and named and len(numbers[0]) == 4:
        return _always(_build(numbers[0], named[-1], "1"))
    return {}


def count(cell: Any) -> int | None:
    match = re.fullmatch(r"(-?\d{1,19})([.,]\d+)?", str(cell))
    return int(match[1]) if match else None


def counter_for(sample: Any) -> Reader | None:
    """A reader of dates kept as numbers: Excel's days, YYYYMM, DDMMYY, or Unix time in UTC.

    Only the whole column can tell which, since a Unix time near 1970 is as short as the others.
    """
    counts = [each for each in map(count, sample) if each is not None]
    if not counts or 2 * sum(bool(readings(str(each))) for each in counts) > len(counts):
        return None
    usual = float(np.median(np.abs(counts)))

    def year_and_month(cell: Any) -> Readings:
        match = re.fullmatch(r"(\d{4})[.,](\d\d?)", str(cell))  # a spreadsheet shortens 1990.10
        return _always(_build(match[1], match[2].ljust(2, "0"), "1")) if match else {}

    if int(usual) in YEARS and sum(map(bool, map(year_and_month, sample))) >= len(counts):
        return year_and_month

    def run_together(cell: Any) -> Readings:
        text = str(count(cell)).zfill(6 if usual < 1e6 else 8)
        a, b, c = text[:2], text[2:4], text[4:]
        return _valid(dmy=(c, b, a), mdy=(c, a, b), ymd=(a, b, c)) if text.isdigit() else {}

    def day_of(number: int) -> dt.date | None:
        if usual < 73_000:
            return EXCEL_ZERO + dt.timedelta(number) if 10_000 <= number < 73_000 else None
        if usual < 1e6:
            return _build(str(number // 100), str(number % 100), "1")
        per_second = next((10**k for k in (0, 3, 6) if usual < 5e9 * 10**k), 10**9)
        days = number // (86_400 * per_second)
        return UNIX_ZERO + dt.timedelta(days) if abs(days) < 80_000 else None

    def read(cell: Any) -> Readings:
        return readings(cell) if (number := count(cell)) is None else _always(day_of(number))

    are_months = usual < 1e6 and all(map(day_of, counts))
    is_compact = 73_000 <= usual < 1e8 and not are_months and all(map(run_together, counts))
    return run_together if is_compact else read


def read_column(cells: Any, read: Reader) -> dict[str, Any]:
    """Each order's dates, with NaT where a cell does not fit it."""
    days = np.full((len(ORDERS), len(cells)), np.datetime64("NaT"), "datetime64[D]")
    texts = cells.tolist()
    try:
        text = "\n".join(texts) + "\n"
    except TypeError:  # a workbook's dates
        text = "\n".join(texts := list(map(str, texts))) + "\n"
    form = text[: text.find("\n") + 1].translate(ZEROS)
    with suppress(ValueError):  # a damaged date leaves them all to the slow way
        if ISO.fullmatch(form[:-1]) and text.translate(ZEROS) == form * len(texts):
            days[:] = np.frombuffer(text.encode(), f"S{len(form)}").astype("S10").astype(days.dtype)
        else:
            iso = np.fromiter(map(bool, map(ISO.fullmatch, texts)), bool, len(texts))
            days[:, iso] = cells[iso].astype("S10").astype(days.dtype)
    rest = ~((days[0] >= np.datetime64("1700")) & (days[0] < np.datetime64("2200")))
    known = {cell: read(cell) for cell in set(cells[rest])}
    never = np.iinfo(np.int64).min  # NaT
    for row, order in zip(days, ORDERS, strict=True):
        since = {cell: (one[order] - UNIX_ZERO).days for cell, one in known.items() if order in one}
        row[rest] = np.array([since.get(cell, never) for cell in cells[rest]], np.int64).view(
            days.dtype
        )
    return dict(zip(ORDERS, days, strict=True))


def likeliest(found: dict[str, Any]) -> Any:
    """A first opinion, for use before the rows to be read are known."""
    if (found["dmy"].view(np.int64) == found["mdy"].view(np.int64)).all():
        return min(found.values(), key=lambda days: np.isnat(days).sum())
    return min(
        found.values(), key=lambda days: (np.isnat(days).sum(), not in_order(days), -_cover(days))
    )


def dated_rows(found: dict[str, Any]) -> Any:
    """The rows with a date. One or two that go against the order of all the rest are broken."""
    unread = np.array([np.isnat(found[each]) for each in ORDERS])
    dated = ~unread.all(axis=0)
    best, other = sorted(dated & unread[:2], key=np.count_nonzero)
    return dated & ~best if best.sum() < min(3, other.sum() / 20) else dated


def _steps(days: Any) -> Any:
    return np.diff(np.unique(days[~np.isnat(days)])).astype(float)


def step_of(days: Any) -> float:
    """The usual number of days from one date to the next."""
    return float(np.median(steps)) if len(steps := _steps(days)) else 0.0


def _cover(days: Any) -> float:
    """The share of their span that the dates cover at their own frequency."""
    steps = _steps(days)
    if not len(steps):
        return 0.0
    return float(np.minimum(steps, 1.5 * np.quantile(steps, 0.25)).sum() / steps.sum())


def is_periodic(days: Any) -> bool:
    """Whether there is a date in every month, quarter or year."""
    return step_of(days) > 27 and _cover(days) == 1


def _is_steadier(days: Any, rival: Any) -> bool:
    """Months read the wrong way round are twelve days of each January, and then nothing."""
    return len(_steps(days)) > 5 and _cover(days) > 0.75 and _cover(rival) < 0.25


def settle(found: dict[str, Any], cells: Any, lines: Any, order: str | None, record: Record) -> Any:
    """The one reading that fits every row, or an error that says what would settle it."""

    def show(row: int) -> str:
        return f"{str(cells[row])!r} (line {lines[row]})"

    tried = {order: found[order]} if order else found
    fitting = {each: days for each, days in tried.items() if not np.isnat(days).any()}
    if not fitting:
        rows = {int(np.isnat(tried[each]).argmax()) for each in ([order] if order else ORDERS[:2])}
        examples = " and ".join(map(show, sorted(rows)))
        fault = f"do not fit date_order={order!r}" if order else "mix day-first with month-first"
        raise ValueError(f"The dates {fault}: see {examples}. Write them all in one way.")
    days, *others = fitting.values()
    if all((days == other).all() for other in others):
        return days
    steps = {each: step_of(days) for each, days in fitting.items()}
    if min(steps.values()) < 40:  # taking days for two-digit years puts rows a year apart
        fitting = {each: days for each, days in fitting.items() if steps[each] < 300}
    if "ymd" in fitting and len(fitting) > 1 and len(cells) > 12:
        if not in_order(fitting["ymd"]):
            del fitting["ymd"]
        elif len(cells) > 40:
            fitting = {each: days for each, days in fitting.items() if in_order(days)}
    (first, days), *rivals = sorted(fitting.items(), key=lambda each: _cover(each[1]) <= 0.75)
    for other, other_days in rivals:
        row = int((days != other_days).argmax())
        if _is_steadier(days, other_days):
            record.notes.append(
                f"{show(row)} was read as {days[row]}, since only then are the dates evenly "
                f"spaced. For {other_days[row]}, pass date_order={other!r}."
            )
        elif (days != other_days).any():
            raise ValueError(
                f"The order of day and month is ambiguous: {show(row)} could be {days[row]} or "
                f"{other_days[row]}. Pass date_order={first!r} or date_order={other!r}."
            )
    return days


def in_order(days: Any, owners: Any = None) -> bool:
    """Whether the dates run one way. In a long file, each asset's own must."""
    if owners is None:
        steps = np.diff(days).astype(float)
    else:
        order = np.argsort(owners.codes, kind="stable")
        steps = np.diff(days[order]).astype(float)[np.diff(owners.codes[order]) == 0]
    return bool((steps >= 0).all() or (steps <= 0).all())


def unswapped(days: Any, cells: Any, lines: Any, owners: Any, record: Record) -> Any:
    """A program in the wrong locale swaps day and month where it can, and leaves the rest."""
    if in_order(days, owners) and np.abs(np.diff(days).astype(int)).max(initial=0) < 300:
        return days
    months = days.astype("datetime64[M]")
    day, month = (days - months).astype(int), months.astype(int) % 12  # both from 0
    exchanged = (months - month + day).astype(days.dtype) + month
    if (day < 12).all() and _is_steadier(exchanged, days):
        record.doubt(
            "Its dates all lie in a few days of each year, as when a spreadsheet swaps the day and "
            f"month of monthly data. They were put back: {days.max()} is read as "
            f"{exchanged[days.argmax()]}.",
            "swapped months",
        )
        return exchanged
    if in_order(days, owners):
        return days
    converted = np.array(
        [not isinstance(c, str) or bool(ISO.fullmatch(c)) or count(c) is not None for c in cells]
    )
    mixed = converted.any() and not converted.all() and (day[converted] < 12).all()
    suspect = converted if mixed else day < 12
    swapped = np.where(suspect, exchanged, days)
    if in_order(swapped, owners) and (mixed or (day >= 12).sum() >= 3):
        row = int((swapped != days).argmax())
        record.notes.append(
            f"Day and month were swapped in {(swapped != days).sum():,} date(s), as a spreadsheet "
            f"in another locale does. They were put back, since only then do the rows run in "
            f"sequence: line {lines[row]} has {days[row]}, read as {swapped[row]}."
        )
        return swapped
    if mixed:
        raise ValueError(
            f"Some dates are text and others, such as line {lines[converted.argmax()]}, were "
            "converted by a spreadsheet, which seems to have swapped their day and month. Neither "
            "order puts the rows in sequence. Write them all as 2024-01-31, or download it again."
        )
    return days


def as_index(days: Any) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(days.astype(f"datetime64[{UNIT}]"), name="date")
