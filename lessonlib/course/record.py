"""A published study's printed figures, beside those recomputed on its original data."""

from __future__ import annotations

from graphlib import TopologicalSorter
from pathlib import Path

import pandas as pd

from lessonlib.bundled import COURSE
from lessonlib.summary import format_number, format_pvalue
from lessonlib.validation import check_choice

FOLDER = COURSE / "data" / "studies"


def read_record(path: Path) -> pd.DataFrame:
    """As text, so that the printed figures keep their digits."""
    return pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8")


def _agrees(entry: pd.Series) -> bool:
    gap = abs(float(entry["printed"]) - float(entry["recomputed"]))
    return gap <= float(entry["tolerance"])


def _like(printed: str, value: float, column: str) -> str:
    if not printed:
        is_tiny_pvalue = "p-value" in column and value < 1e-4
        return format_pvalue(value) if is_tiny_pvalue else format_number(value)
    return f"{value:z.{len(printed.partition('.')[2])}f}"


def _column_order(entries: pd.DataFrame) -> list[str]:
    """One order that keeps each row's own, although rows lack different columns."""
    order: TopologicalSorter[str] = TopologicalSorter()
    for _, columns in entries.groupby("row", sort=False)["column"]:
        for position, column in enumerate(columns):
            order.add(column, *columns.iloc[:position])
    return list(order.static_order())


class Record:
    """The record of one ``series`` in one ``study``. ``run`` labels the reader's own figures.

    >>> print(Record("tarch_gev", "BSDE").printed("GEV").loc["L-moments", "scale"])
    0.015
    """

    def __init__(self, study: str, series: str, run: str = "this run") -> None:
        check_choice("study", study, sorted(path.stem for path in FOLDER.glob("*.csv")))
        entries = read_record(FOLDER / f"{study}.csv")
        check_choice("series", series, list(entries["series"].unique()))
        self._entries, self._run = entries[entries["series"] == series], run
        self._seen: dict[str, pd.DataFrame] = {}

    def _of(self, table: str) -> pd.DataFrame:
        check_choice("table", table, list(self._entries["table"].unique()))
        return self._entries[self._entries["table"] == table]

    def printed(self, table: str) -> pd.DataFrame:
        """The paper's own numbers."""
        entries = self._of(table)
        numbers = entries.assign(printed=pd.to_numeric(entries["printed"]))
        wide = numbers.pivot_table("printed", "row", "column", sort=False)
        return wide.rename_axis(index=None, columns=None)

    def show(self, table: str, mine: pd.DataFrame | None = None) -> pd.DataFrame:
        """The printed figures, the recomputed ones with ≠ where they differ, and ``mine``."""
        entries = self._of(table)
        if mine is not None:
            self._seen[table] = mine
        cells: dict[tuple[str, str], dict[str, str]] = {}
        for _, entry in entries.iterrows():
            row, column, printed = entry["row"], entry["column"], entry["printed"]
            texts = {"printed": printed}
            if entry["recomputed"]:
                differs = printed and not _agrees(entry)
                texts["original data"] = _like(printed, float(entry["recomputed"]), column)
                texts["original data"] += " ≠" * bool(differs)
            if mine is not None:
                texts[self._run] = _like(printed, float(mine.loc[row, column]), column)
            for source, text in texts.items():
                if text:
                    cells.setdefault((row, source), {})[column] = text
        shown = pd.DataFrame(
            list(cells.values()), pd.MultiIndex.from_tuples(cells, names=[None, None])
        )
        return shown.reindex(columns=_column_order(entries)).fillna("")

    def tally(self) -> pd.DataFrame:
        """How many of each table's printed figures the original data gives again."""
        both = self._entries[(self._entries["printed"] != "") & (self._entries["recomputed"] != "")]
        agrees = pd.Series([_agrees(entry) for _, entry in both.iterrows()], both["table"], bool)
        counts = agrees.groupby(level=0, sort=False).agg(["size", "sum"])
        return counts.set_axis(["figures", "agree"], axis=1).rename_axis(None)
