"""Prices from files that may hold prices or returns, for the report and for chapter 12."""

from typing import Any

import numpy as np
import pandas as pd

from lessonlib.market.reading.files import holds_returns, read_sources
from lessonlib.market.reading.sources import Paths, sources_of
from lessonlib.market.returns import simple_returns
from lessonlib.validation import name_row
from lessonlib.validation.notes import Note


def read_as_prices(path: Paths, **options: Any) -> tuple[pd.DataFrame, list[Note], bool]:
    """The prices, the reader's doubts, and whether the files held returns. It gives no warning."""
    kinds = {
        bool(each.options.units) or holds_returns(each.path, **vars(each.options))
        for each in sources_of(path, **options)
    }
    if len(kinds) > 1:
        raise ValueError("Some of the files hold prices and some returns. Give only one kind.")
    from_returns = kinds.pop()
    table, record = read_sources(sources_of(path, returns=from_returns, **options))
    attrs = record.attrs()
    if from_returns:
        logs = record.logs
        table[logs] = np.expm1(table[logs])
        but = f", except {', '.join(logs)}, taken as log returns" if logs else ""
        said = f"The file holds returns, not prices. They were taken as simple returns{but}."
        attrs["notes"].append(said)
        table = _compounded(table)
    table.attrs = attrs
    return table, record.doubts, from_returns


def _compounded(returns: pd.DataFrame) -> pd.DataFrame:
    """The value of 100 invested, so that returns are checked and repaired as prices are."""
    if (ruined := (returns <= -1).any(axis=1)).any():
        raise ValueError(
            f"The return at {name_row(ruined.idxmax())} is a loss of 100% or more. Check that "
            "value, and the units: units='percent' or units='decimal'."
        )
    if not returns.index.is_unique:
        repeated = name_row(returns.index[returns.index.duplicated()][0])
        raise ValueError(
            f"The returns have a duplicate date, {repeated}. Keep one in a copy of the file."
        )
    first = returns.index[0]
    eve = first - (pd.offsets.BDay() if isinstance(first, pd.Timestamp) else 1)
    start = (0 * returns.iloc[:1]).set_axis([eve])
    return 100 * (1 + pd.concat([start, returns])).cumprod()


def doubts_about(prices: pd.DataFrame) -> list[Note]:
    """Why these prices may not be what they are taken for: daily, and of different assets."""
    doubts = []
    if isinstance(prices.index, pd.DatetimeIndex):
        steps = prices.index.to_series().diff() / pd.Timedelta(days=1)
        step = steps.clip(upper=10 * steps.median()).mean()  # a gap is a finding of its own
        if not 0.9 < step < 1.8:  # five days a week make 1.4
            apart = f"{round(step, int(step < 5)):g} days" if step > 1 else f"{24 * step:.2g} hours"
            text = f'The rows are about {apart} apart, so a "day" here is that long.'
            doubts.append(Note(text, "not daily", days=step))
    for one, other in np.argwhere(np.triu(simple_returns(prices).corr(), 1) > 0.999)[:1]:
        doubts.append(
            Note(
                f"Two columns move almost as one: {prices.columns[one]} and "
                f"{prices.columns[other]}. If they are quotes of one asset, choose one, as with "
                f"column={prices.columns[one]!r}.",
                "twin columns",
                columns=list(prices.columns[[one, other]]),
            )
        )
    return doubts
