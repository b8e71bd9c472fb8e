"""The price reader beside pandas, and a report's time: python benchmarks/own_prices.py"""

from timing import peak_megabytes, race, seconds  # isort: skip

import contextlib
import csv
import io
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lessonlib as ll
from coursetools.cli import main
from lessonlib.bundled import COURSE

Shape = tuple[str, str, dict[str, Any]]  # a name, the file's text, and what pandas must be told


def walks(rows: int, names: list[str]) -> pd.DataFrame:
    days = pd.date_range(end="2024-12-31", periods=rows, name="Date")
    moves = np.random.default_rng(0).normal(0, 1 / rows**0.5, (rows, len(names)))
    return pd.DataFrame(4000 * np.exp(moves.cumsum(axis=0)), days, names).round(2)


def shapes(rows: int) -> Iterator[Shape]:
    bars = walks(rows, ["Open", "High", "Low", "Close"]).assign(Volume=12345)
    yield "one asset", bars.to_csv(), {}
    yield "one column", bars["Close"].to_csv(), {}
    yield "times and offsets", bars.to_csv(date_format="%Y-%m-%d 00:00:00+07:00"), {}
    european = {"sep": ";", "decimal": ",", "date_format": "%d/%m/%Y"}
    yield "31/01/2024;1234,5", bars.to_csv(**european), european
    named = {"date_format": "%b %d, %Y"}
    quoted = bars[::-1].map("{:,.2f}".format).to_csv(quoting=csv.QUOTE_ALL, **named)
    yield '"Jan 31, 2024","1,234.50"', quoted, {"thousands": ",", **named}
    wide = walks(rows // 4, [f"S{each}X" for each in range(100)])
    yield "20 assets", wide.iloc[:, :20].to_csv(), {}
    yield "100 assets, some young", wide.mask(np.tri(len(wide), 100, -20) == 0).to_csv(), {}
    long = wide.iloc[:, :10].rename_axis(columns="Ticker").stack().rename("Close")
    yield "10 assets, stacked", long.to_csv(), {}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prices.csv"
        ours = partial(ll.read_prices, path)
        for rows in (10_000, 100_000):
            for name, text, told in shapes(rows):
                path.write_text(text, encoding="utf-8")
                peer = partial(pd.read_csv, path, parse_dates=[0], **told)
                race(f"{name}, {len(text.splitlines()) - 1:,} rows", ours, peer, 3)
                if name == "one asset":
                    print(f"    {peak_megabytes(ours):.0f} MB at the peak")
        command = ["report", str(COURSE / "data" / "stocks.csv"), "--start=2013"]
        command += ["--column=XOM", "--column=CVX", "--column=RRC", f"--out={folder}/report.html"]
        with contextlib.redirect_stdout(io.StringIO()):
            taken = seconds(lambda: main(command), repeats=1)[0]
        print(f"A report on three assets over ten years: {taken:.0f} s")
