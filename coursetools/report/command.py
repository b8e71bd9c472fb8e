"""From the command's arguments to the file."""

import argparse
import warnings
from pathlib import Path

import matplotlib
import pandas as pd

from coursetools.errors import CommandError
from coursetools.files import write_whole
from coursetools.pages import is_ours
from coursetools.report.analysis import analyse
from coursetools.report.holding import as_options, load_holding
from coursetools.report.page import write_page
from lessonlib.portfolios.holdings import WeightsError, shares_of_position
from lessonlib.validation import DataWarning, check_level


def report(options: argparse.Namespace) -> None:
    out: Path = options.out
    if out.exists() and not is_ours(out):
        raise CommandError(f"{out} exists and is not a report. Choose another --out.")
    matplotlib.use("agg")
    try:
        level = check_level(options.level)
        holding = load_holding(options)
        print(*holding.notes, sep="\n")
        weights = _weights(options.weights, holding.prices.columns)
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # the page has them
            page, verdict = write_page(holding, analyse(holding.prices, weights, level))
    except ValueError as error:
        raise CommandError(as_options(str(error))) from None
    write_whole(out, page.encode("utf-8"))
    print(verdict.headline, *verdict.on_the_data, f"The report is {out.resolve()}", sep="\n")


def _weights(given: list[str] | None, names: pd.Index) -> pd.Series:
    parts = [
        part.strip().rpartition("=")
        for each in given or ()
        for part in each.split(",")
        if part.strip()
    ]
    labels, values = [name for name, _, _ in parts], [value for _, _, value in parts]
    try:
        return shares_of_position(
            pd.Series(values, labels) if any(labels) else values or None, names
        )
    except WeightsError as error:
        pairs = (f"{name}={weight:g}" for name, weight in error.instead.items())
        instead = " ".join(f'"{pair}"' if " " in pair else pair for pair in pairs)
        raise ValueError(f"{error} Type, for example: --weights {instead}") from None
