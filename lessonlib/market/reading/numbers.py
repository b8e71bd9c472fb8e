"""Numbers. One decimal mark must explain all the prices."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from lessonlib.market.reading.record import Record
from lessonlib.validation import Array

MISSING = {"", ".", "..", "...", "-", "--", "---", "–", "—", "?", "null", "none", "nil", "nan"}
MISSING |= {"na", "n/a", "n.a.", "#n/a", "#n/a n/a", "<na>", "nd", "n/d", "missing", "libur"}
MISSING |= {"#div/0!", "#value!", "#num!", "#ref!", "#na", "#n/a invalid security"}
MISSING |= {"#name?", "#null!", "#n/a field not applicable", "#n/a requesting data..."}
SIGNS = "[$€£¥₹₩₺₫₽฿₱]"
CURRENCY = rf"(?:[A-Z]{{0,2}}{SIGNS}|(?i:rp\.?|rs\.?|rm|kr\.?|zł|idr|usd|eur)|[A-Z]{{3}}|円|元)"
AROUND = re.compile(
    rf"([-+]?)\s*{CURRENCY}?\s*([-+]?[0-9.,][0-9.,'’\seE+-]*?)(?:,-)?\s*{CURRENCY}?"
)
SPACED = re.compile(r"(?<=\d)['’\s](?=\d{3}(?!\d))")
SHAPES = {
    point: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})(?:[{point}]\d*)?"
        rf"|[{point}]\d+)(?:[eE][-+]?\d{{1,2}})?"
    )
    for point, group in (".,", ",.")
}

BARE = re.compile(r"[0-9]++(?:\.[0-9]++)?(?:\n[0-9]++(?:\.[0-9]++)?)*+")
AS_NAN = {form: "nan" for each in MISSING for form in (each, each.upper())}
# Marks that cannot part thousands.
PROOF = re.compile(r"[.,](?:\d\d?|\d{4,})$", re.MULTILINE)
PLAIN = b"0123456789.,eE+-$\n"
ZEROS = str.maketrans("123456789", "0" * 9)
ONES = str.maketrans("023456789z", "1111111110")

Readings = dict[str, float]  # by decimal mark


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def readings(cell: Any) -> Readings:
    """Every number that a cell could mean. It is empty for what is not a number."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return dict.fromkeys(SHAPES, float(cell))
    if not isinstance(cell, str) or len(cell) > 40:
        return {}
    text = re.sub(r"^\((.*)\)$", r"-\1", cell.replace("−", "-"))
    if not (match := AROUND.fullmatch(text)):
        return {}
    text = match[1] + SPACED.sub("", match[2])
    return {
        point: float(text.replace(group, "").replace(point, "."))
        for point, group in (".,", ",.")
        if SHAPES[point].fullmatch(text)
    }


def is_number(cell: Any) -> bool:
    is_digits = isinstance(cell, str) and cell.isascii() and cell.replace(".", "", 1).isdigit()
    return is_digits or bool(readings(without_percent(cell)))


def are_bare(cells: list[Any]) -> bool:
    """Whether every cell is digits around at most one point: a quick yes for most columns."""
    return bool(BARE.fullmatch("\n".join(map(str, cells))))


def without_percent(cell: Any) -> Any:
    return cell.strip("% ") if isinstance(cell, str) else cell


def missing(cells: Any) -> Any:
    texts = cells.tolist()
    with suppress(TypeError):  # no word for a missing value ends in a digit
        if "\n".join([*texts, ""]).translate(ZEROS).count("0\n") == len(texts):
            return np.zeros(len(texts), bool)
    return np.array([str(cell).casefold() in MISSING for cell in texts], bool)


def _as_text(cells: Any) -> str | None:
    """A column of bare numbers, one to a line."""
    try:
        text = "\n".join(cells.tolist())
    except TypeError:
        return None
    is_bare = not text.encode(errors="replace").translate(None, PLAIN)
    return text if is_bare and text.count("\n") == len(cells) - 1 else None


_pattern_readings = lru_cache(1024)(readings)


class _Parsed:
    """A column's readings. Bare numbers are judged by their few patterns, such as 1,111.11."""

    def __init__(self, cells: Any) -> None:
        self.text = _as_text(cells) or _as_text(np.where(missing(cells), "", cells))
        self.cells = self.forms = cells.tolist()
        read: Callable[[Any], Readings] = readings
        if self.text:
            # A leading zero is kept, since 0.123 cannot be a hundred and twenty-three.
            text = "\n" + self.text
            for before in filter(text.__contains__, "\n+-$"):
                text = text.replace(f"{before}0", f"{before}z")
            self.forms, read = text.translate(ONES).split("\n")[1:], _pattern_readings
        self.known = {form: read(form) for form in dict.fromkeys(self.forms)}

    def broken_forms(self) -> set[Any]:
        """What is no number, and one or two whose decimal mark goes against all the rest."""
        unread = {form for form, one in self.known.items() if not one and not is_missing(form)}
        proofs = [{f for f, one in self.known.items() if set(one) == {point}} for point in SHAPES]
        if all(proofs):
            counts = [sum(form in each for form in self.forms) for each in proofs]
            if min(counts) < min(3, max(counts) / 20):
                unread |= proofs[int(np.argmin(counts))]
        return unread

    def under(self, point: str) -> Array:
        if not self.text:
            return np.array([self.known[form].get(point, np.nan) for form in self.forms], float)
        group = "," if point == "." else "."
        text = self.text.replace("$", "").replace(group, "").replace(point, ".")
        texts = self.cells if text == self.text else text.split("\n")
        if unread := {form for form, one in self.known.items() if point not in one}:
            pairs = zip(texts, self.forms, strict=True)
            texts = ["nan" if form in unread else each for each, form in pairs]
        return np.fromiter(map(float, texts), float, len(texts))


def _ungrouped(cells: Any) -> tuple[str, Array, int] | None:
    """The quick way, for text with no thousands marks: the mark, the values and a cell as proof."""
    marks: set[str] = set()
    parts, place = [], -1
    step = max(4096 * len(cells) // max(cells.size, 1), 1)  # rows that fit the processor's cache
    for start in range(0, len(cells), step):
        texts = cells[start : start + step].ravel().tolist()
        try:
            text = "\n".join(texts)
            parts.append(_floats(text, texts))
        except (TypeError, ValueError):
            return None
        marks.update(filter(text.__contains__, SHAPES))
        if place < 0 and (proof := PROOF.search(text)):
            place = start * (cells.size // len(cells)) + text.count("\n", 0, proof.start())
    if not parts or len(marks) > (place >= 0):  # two marks, or one that may part thousands
        return None
    values = np.concatenate(parts).reshape(cells.shape)
    return None if (np.abs(values) > 1e99).any() else (min(marks, default="."), values, place)


def _floats(text: str, texts: list[str]) -> Array:
    def parsed(lines: str) -> Array:
        line = lines.replace(",", ".").replace("\n", ",") or "nan"
        return np.loadtxt([line], delimiter=",", comments=None).reshape(len(texts))

    try:
        return parsed(text)
    except ValueError:
        return parsed("\n".join(map(AS_NAN.get, texts, texts)))


def roughly(cells: Any) -> Array:
    """A column under the mark that reads most of it: enough to weigh it, never to return it."""
    if quick := _ungrouped(cells):
        return quick[1]
    parsed = _Parsed(cells if _as_text(cells) else np.frompyfunc(without_percent, 1, 1)(cells))
    proved = {next(iter(one)) for one in parsed.known.values() if len(one) == 1}
    if len(proved) == 1:
        return parsed.under(*proved)
    either = map(parsed.under, SHAPES)
    return min(either, key=lambda values: (np.isnan(values).sum(), _leaps(values)))


def marks_shown_by(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that other cells prove, such as a volume of 13,83B or a change of 0.5%."""
    found = (readings(cell.rstrip("%KMB ")) for cell in cells if isinstance(cell, str))
    return {next(iter(one)) for one in found if len(one) == 1}


def read_columns(cells: Any, lines: Any, record: Record) -> tuple[dict[str, Array], str]:
    """The values under each decimal mark that fits them all, and a cell that shows the choice."""
    if quick := _ungrouped(cells):
        point, values, place = quick
        row, at = divmod(place, cells.shape[1])
        return {point: values}, f"{cells[row, at]!r} (line {lines[row]})" if place >= 0 else ""
    columns = [_Parsed(column) for column in cells.T]
    for column, texts in zip(columns, cells.T, strict=True):
        if unread := column.broken_forms():
            rows = [row for row, form in enumerate(column.forms) if form in unread]
            record.broken(texts[rows], lines[rows], "a number", int((~missing(texts)).sum()))
            column.known |= {form: {} for form in unread}
    marks, example = _possible_marks(columns, cells.T, lines)
    return {point: np.array([each.under(point) for each in columns]).T for point in marks}, example


def _possible_marks(columns: list[_Parsed], cells: Any, lines: Any) -> tuple[list[str], str]:
    proofs: dict[str, str] = {}
    example = ""
    for column, texts in zip(columns, cells, strict=True):
        row = 0
        for form, one in column.known.items():
            row = column.forms.index(form, row)
            text, line = texts[row], lines[row]
            if len(one) == 1:
                proofs.setdefault(next(iter(one)), f"{text!r} (line {line})")
            elif one and not example and one["."] != one[","]:
                example = f"{text!r} (line {line})"
    if len(proofs) == 2:
        raise ValueError(
            f"The prices mix a decimal point, as in {proofs['.']}, with a decimal comma, as in "
            f"{proofs[',']}. Write them all in one way."
        )
    if proofs or not example:
        return list(proofs) or ["."], next(iter(proofs.values()), "")
    return list(SHAPES), example


def without_leaps(values: dict[str, Array]) -> dict[str, Array]:
    """Drop a mark that would make a price jump a hundredfold, as from 995 to 1.005."""
    return {p: table for p, table in values.items() if not any(map(_leaps, table.T))} or values


def _leaps(prices: Array) -> bool:
    sizes = np.abs(prices)
    return bool((np.abs(np.diff(np.log10(sizes[sizes > 0]))) > 2).any())
