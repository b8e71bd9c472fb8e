"""Tell returns from prices, and per cent from decimals."""

from collections.abc import Sequence

import numpy as np

from lessonlib.market.reading.record import Record
from lessonlib.validation import Array

UNITS = {"decimal": 1.0, "percent": 100.0}
# Of the mean absolute return. Daily shares have 0.01 or 1, so the doubt lies in between.
SURELY_DECIMAL, LIKELY_PERCENT = 0.06, 0.15


def look_like_returns(values: Array) -> bool:
    """Returns keep changing sign. A spread or a yield may be negative, but stays so for long."""
    signs = np.sign(values[np.abs(values) > 0])
    if len(signs) < 3:
        return False
    losses = (signs < 0).mean()
    if losses > 0.1 and (np.diff(signs) != 0).mean() > 0.15:
        return True
    # A good year has few losses, but each return is still far from the last.
    moves = values[np.abs(values) > 0]
    return bool(0.03 < losses < 0.5 and np.median(np.abs(np.diff(moves) / moves[1:])) > 0.4)


def look_like_ratios(values: Array) -> bool:
    """One plus a return leaps about 1. A price near 1 creeps, or is pegged and hardly moves."""
    gaps = values[np.isfinite(values)] - 1
    if len(gaps) < 30 or not 0.003 < np.median(np.abs(gaps)) < 0.1:
        return False
    return bool((np.diff(np.sign(gaps)) != 0).mean() > 0.35)


def _size(values: Array) -> float:
    moves = np.abs(values[np.abs(values) > 0])
    return float(np.minimum(moves, 5 * np.median(moves)).mean()) if len(moves) else 0.0


def guessed_unit(values: Array, names: Sequence[str], hinted: bool, record: Record) -> str:
    """One unit for the columns that do not show theirs. ``hinted``: a heading says per cent."""
    sizes = {name: _size(column) for name, column in zip(names, values.T, strict=True)}
    largest = max(sizes, key=sizes.__getitem__)
    smallest = min(sizes, key=lambda name: sizes[name] or np.inf)
    usual = sizes[largest]
    unit = "percent" if usual > (SURELY_DECIMAL if hinted else LIKELY_PERCENT) else "decimal"
    if unit == "percent" and 0 < sizes[smallest] < min(SURELY_DECIMAL, usual / 20):
        raise ValueError(
            f"{largest} seems to be in per cent and {smallest} in decimals. Read them apart with "
            "column=, or pass units='percent' or units='decimal' for all."
        )
    if usual > 25:
        raise ValueError(
            f"{largest} moves by about {usual:.3g} a row, too much for a return even in per cent. "
            "If these are changes in price, use ll.read_prices on the prices. If they are "
            "returns, pass units='percent'."
        )
    if unit == "percent" and hinted:
        record.notes.append("The headings say per cent, so the returns were divided by 100.")
    elif hinted or usual > SURELY_DECIMAL:
        taken = "per cent and divided by 100" if unit == "percent" else "decimals, not per cent"
        record.doubt(
            f"The returns are about {usual:.2g} in size, so they were taken as {taken}. Pass "
            "units='percent' or units='decimal' to be sure.",
            "guessed units",
            units=unit,
            size=usual,
        )
    return unit
