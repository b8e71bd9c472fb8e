"""From what the caller typed to the tables to read, each with its own options."""

import difflib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from lessonlib.market.reading.dates import ORDERS
from lessonlib.market.reading.record import Options
from lessonlib.market.reading.units import UNITS
from lessonlib.validation import check_choice

Paths = str | PathLike[str] | Sequence[str | PathLike[str]]
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
CHOICES = {"date_order": ORDERS, "decimal": (".", ","), "units": tuple(UNITS)}
MOST_LISTED = 20


class Source(NamedTuple):
    """A file, or one of several sheets that are read from it."""

    path: Path
    options: Options
    among_sheets: bool = False

    @property
    def stem(self) -> str:
        return str(self.options.sheet) if self.among_sheets else self.path.stem

    @property
    def name(self) -> str:
        return f"{self.path.name}, sheet {self.stem}" if self.among_sheets else self.path.name


def typed(value: Any) -> str:
    """Texts and numbers, or a list or dictionary of them, as one would type them in Python."""
    return json.dumps(value, ensure_ascii=False)


def sources_of(given: Paths, *, returns: bool = False, **options: Any) -> list[Source]:
    """Any option may be a dictionary by file, and ``sheet`` may be a list."""
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    paths = [_found(each) for each in (given if several else [given])]  # type: ignore[union-attr]
    if not paths or len({each.resolve() for each in paths}) < len(paths):
        raise ValueError("Give at least one file, and each file only once.")
    by_file = {name: _for_each_file(name, value, paths) for name, value in options.items()}
    sources = []
    for path in paths:
        own = {name: values[path] for name, values in by_file.items()}
        for name, choices in CHOICES.items():
            if own.get(name) is not None:
                check_choice(name, own[name], choices)
        own["column"] = _names("column", own.get("column"))
        sheets = _names("sheet", own.pop("sheet", None))
        sources += [
            Source(path, Options(**own, sheet=sheet, returns=returns), len(sheets) > 1)
            for sheet in sheets or [None]
        ]
    return sources


def _names(option: str, value: Any) -> list[Any]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    names = list(value) if several else [] if value is None else [value]
    if not several and not isinstance(value, str | None):
        raise ValueError(f"{option} takes a name in quotes, or a list of names; got {value!r}.")
    return names


def _for_each_file(option: str, value: Any, paths: list[Path]) -> dict[Path, Any]:
    if not isinstance(value, Mapping):
        return dict.fromkeys(paths, value)
    names = [path.as_posix() for path in paths]
    found = {matching_name(key, names): each for key, each in value.items()}
    if None in found or len(found) < len(value):
        raise ValueError(
            f"{option} is given for {typed(list(map(str, value)))}, but the files are "
            f"{typed(names)}. Use those names, each at most once."
        )
    return {path: found.get(name) for path, name in zip(paths, names, strict=True)}


def matching_name(given: Any, names: Sequence[Any]) -> Any:
    """The only name that ``given`` can mean, or None. "tlkm" means "TLKM Historical Data"."""

    def words(name: Any) -> list[str]:
        found = re.findall(r"[^\W_]+", str(name).casefold())
        return found[:-1] if str(name).casefold().endswith(SUFFIXES) else found

    wanted = words(given)
    for means in (
        lambda name: name == given,
        lambda name: words(name) == wanted,
        lambda name: words(Path(str(name)).name) == wanted,
        lambda name: set(wanted) <= set(words(name)),
        lambda name: words(name) and set(words(name)) <= set(wanted),
    ):
        if found := [name for name in names if means(name) and (wanted or name == given)]:
            return found[0] if len(found) == 1 else None
    return None


def _found(given: Any) -> Path:
    """The file. If there is none, the error says what was probably meant."""
    if not isinstance(given, str | PathLike):
        raise ValueError(
            f'Give a file\'s name in quotes, such as "BBCA.csv", or a list of them; got {given!r}.'
        )
    text = fspath(given)
    pasted = text.strip().strip("\"'“”‘’\u202a\u202c")  # as Windows copies a path
    for each in (text, pasted, pasted.replace("\\", "/")):
        if Path(
            path := Path(each).expanduser() if each[:2] in ("~/", "~\\") else Path(each)
        ).is_file():
            return path
    if re.search(r"[\x00-\x1f\x7f-\x9f]", text):
        raise ValueError(
            f"Python took a backslash in {text!r} for a special character. Put an r before the "
            r'quotes, as in r"C:\data\bbca.csv".'
        )
    if re.match(r"https?://|www\.", pasted):
        raise ValueError(f"{pasted} is a web address. Download the file, and give its name.")
    if inside := _tables_in(path):
        raise ValueError(f"{path} is a folder. Name the files that you want: {_listed(inside)}.")
    near = [each for folder in dict.fromkeys(_folders(path)) for each in _tables_in(folder)]
    names = [Path(each).name.casefold() for each in near]
    close = {
        matching_name(path.name, names),
        *difflib.get_close_matches(path.name.lower(), names, 1, 0.8),
    }
    meant = [each for each, name in zip(near, names, strict=True) if name in close]
    if meant:
        advice = f"Did you mean {typed(meant[0])}?"
    elif near:
        advice = f"Check its name and its folder. Nearby are {_listed(near)}."
    else:
        advice = "Check its name and its folder."
    where = path.absolute().parent
    fault = (
        "is a folder with no table in it" if Path(path).is_dir() else f"was not found in {where}"
    )
    raise ValueError(f"{path.name or path}: The file {fault}. {advice}")


def _folders(path: Path) -> list[Path]:
    """A notebook runs in its own folder, but a file is often dropped into the one above."""
    return [path.parent, Path(), Path("..") / path.parent]


def _tables_in(folder: Path) -> list[str]:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return []
    tables = (each for each in paths if each.suffix.lower() in SUFFIXES)
    return [each.as_posix() for each in tables if not each.name.startswith(("~$", "."))]


def _listed(names: list[str]) -> str:
    return typed(names[:MOST_LISTED]) + " and more" * (len(names) > MOST_LISTED)
