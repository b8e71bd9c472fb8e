"""``read_prices`` and ``read_returns``: one file or several, to a table by date."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lessonlib.market.reading.one_file import read_one, without_repeats
from lessonlib.market.reading.record import NoColumnError, NotPricesError, Record
from lessonlib.market.reading.sources import Paths, Source, sources_of
from lessonlib.market.reading.units import look_like_returns
from lessonlib.validation import DataWarning
from lessonlib.validation.notes import labelled, warn

Choice = str | Mapping[str, str] | None
Names = str | Sequence[str] | Mapping[str, Any] | None


def read_prices(
    path: Paths,
    column: Names = None,
    *,
    date_order: Choice = None,
    decimal: Choice = None,
    sheet: Names = None,
    encoding: Choice = None,
) -> Any:
    """Closing prices from a CSV, TSV, xlsx, xls or ods file of up to 50 MB, oldest first.

    One asset gives a Series, and several a DataFrame. A list of files is joined on their common
    dates. ``column`` names other headings, such as "Adj Close", or tickers. ``date_order`` ("dmy",
    "mdy" or "ymd"), ``decimal`` and ``sheet`` are needed only when an error asks for them.
    A list of sheets is joined as files are. To give each file its own column, or any other
    option, use a dictionary: ``column={"BBCA.csv": "Adj Close", "TLKM.csv": "Price"}``.
    ``prices.attrs["notes"]`` says which columns were taken and which rows were skipped.

    >>> from lessonlib.bundled import COURSE
    >>> read_prices(COURSE / "data" / "stocks.csv", column="XOM").name
    'XOM'
    """
    sources = sources_of(
        path, column=column, date_order=date_order, decimal=decimal, sheet=sheet, encoding=encoding
    )
    return _announced(*read_sources(sources))


def read_returns(
    path: Paths,
    column: Names = None,
    *,
    date_order: Choice = None,
    decimal: Choice = None,
    sheet: Names = None,
    encoding: Choice = None,
    units: Choice = None,
) -> Any:
    """Returns from a file that holds them, as decimals. Otherwise as ``read_prices``.

    1.5% becomes 0.015. Where only their size suggests that bare numbers are in per cent, they are
    divided by 100 with a warning; ``units="percent"`` or ``"decimal"`` says what the file has.
    Log returns stay log returns, and simple ones stay simple.

    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder) / "fund.csv"
    ...     _ = path.write_text("Date,Fund\\n2024-01-02,1.5%\\n2024-01-03,-0.5%", encoding="utf-8")
    ...     read_returns(path).tolist()
    [0.015, -0.005]
    """
    sources = sources_of(
        path,
        column=column,
        date_order=date_order,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
        units=units,
        returns=True,
    )
    return _announced(*read_sources(sources))


def holds_returns(path: Paths, **options: Any) -> bool:
    """Whether ``read_returns`` is the reader for these files. It takes ``read_prices``' options."""
    try:
        table, _ = read_sources(sources_of(path, **options))
    except NotPricesError:
        return True
    return 2 * sum(map(look_like_returns, table.to_numpy().T)) > table.shape[1]


def read_sources(sources: list[Source]) -> tuple[pd.DataFrame, Record]:
    whole = Record()
    tables = [_read(each, whole, len(sources) > 1) for each in sources]
    table = tables[0] if len(tables) == 1 else _joined(tables, sources, whole)
    if partial := int(table.isna().any(axis=1).sum()):
        what = "return" if sources[0].options.returns else "price"
        whole.notes.append(
            f"On {partial:,} day(s) only some assets have a {what}; .dropna() keeps the rest."
        )
    return table, whole


def _announced(table: pd.DataFrame, whole: Record) -> Any:
    for doubt in whole.doubts:
        warn(DataWarning, doubt)
    result = table.iloc[:, 0] if table.shape[1] == 1 else table
    result.attrs = whole.attrs()
    return result


def _read(source: Source, whole: Record, to_join: bool) -> pd.DataFrame:
    record = Record(idle=whole.idle)
    try:
        prices = read_one(source, record).dropna(how="all")
        if prices.empty:
            raise ValueError("Every value is missing.")
        if to_join and not isinstance(prices.index, pd.DatetimeIndex):
            raise ValueError("It has no dates, so it cannot be joined to other files. Add them.")
        if to_join and not prices.index.is_unique:
            record.doubts = [doubt for doubt in record.doubts if doubt.topic != "duplicate dates"]
            prices = without_repeats(prices, "It", record)
    except ValueError as error:
        kind = type(error) if isinstance(error, NotPricesError | NoColumnError) else ValueError
        raise kind(f"{source.name}: {error}") from None
    whole.notes += [f"{source.name}: {note}" for note in record.notes]
    whole.doubts += [labelled(source.name, doubt) for doubt in record.doubts]
    return prices


def _joined(tables: list[pd.DataFrame], sources: list[Source], whole: Record) -> pd.DataFrame:
    prices = pd.concat(tables, axis=1, join="inner").dropna().sort_index()
    owners = [each for each, table in zip(sources, tables, strict=True) for _ in table.columns]
    clashes = zip(prices.columns, owners, prices.columns.duplicated(keep=False), strict=True)
    prices.columns = [
        f"{each.path.parent.name if name == each.stem else each.stem} {name}" if clash else name
        for name, each, clash in clashes
    ]
    if not prices.columns.is_unique:
        raise ValueError("Two files have the same name and the same columns. Rename one of them.")
    if prices.empty:
        spans = (
            f"{p.name} {t.index[0].date()} to {t.index[-1].date()}"
            for p, t in zip(sources, tables, strict=True)
        )
        raise ValueError(f"The files have no date in common: {'; '.join(spans)}.")
    lost = [
        f"{len(t) - len(prices):,} of {p.name}"
        for p, t in zip(sources, tables, strict=True)
        if len(t) > len(prices)
    ]
    joined = f"The files were joined on their {len(prices):,} common dates"
    if lost:
        whole.doubt(f"{joined}. Dates lost: {', '.join(lost)}.", "dates lost", kept=len(prices))
    else:
        whole.notes.append(f"{joined}, and none was lost.")
    return prices
