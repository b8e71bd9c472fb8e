"""What every model of several assets shares: weights, and columns matched by name."""

import difflib
import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping, ValuesView
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lessonlib.market.reading.sources import matching_name
from lessonlib.validation import Array, Sample, as_numbers, as_table
from lessonlib.validation.breaks import LARGEST_USUAL
from lessonlib.validation.notes import Note, warn_of_data

Weights: TypeAlias = dict[Any, float] | tuple[float, ...]

ROUNDING = 0.011  # three thirds may be typed as 0.33
CLOSE_HEDGE = 0.2  # the portfolio's volatility, as a share of the sum of its holdings'
SHORTEST_SPAN = 5
UNIT_GAP = 40  # a calm share in percent beside a wild one in decimals


def by_column(given: Any, columns: Collection[Any], what: str) -> list[Any]:
    if len(given) != len(columns) or set(given.keys()) != set(columns):
        raise ValueError(
            f"The {what} are for {list(given.keys())}, but the columns are {list(columns)}. "
            "Name every column once, or select the columns that you hold."
        )
    return [given[name] for name in columns]


def _one_row(weights: Any) -> Any:
    """A Series if the weights have labels, and otherwise something like a list."""
    if hasattr(weights, "_asdict"):  # a named tuple, such as a row from itertuples
        weights = weights._asdict()
    if isinstance(weights, Mapping):
        return pd.Series(weights)
    if isinstance(weights, Iterator | ValuesView):
        weights = list(weights)
    if isinstance(weights, pd.DataFrame | np.ndarray) and weights.ndim == 2:
        if 1 not in weights.shape:
            raise ValueError(
                f"The weights must be one row or one column, but have shape {weights.shape}. If a "
                "column holds the assets' names, pass table.set_index(that column)."
            )
        if isinstance(weights, np.ndarray):
            return np.ravel(weights)
        return weights.iloc[:, 0] if weights.shape[1] == 1 else weights.iloc[0]
    if np.asarray(weights, dtype=object).ndim != 1:
        raise ValueError(
            "The weights must be a number for each asset: a list in the columns' order, or a "
            f'dictionary such as {{"XOM": 0.6, "KO": 0.4}}; got {reprlib.repr(weights)}.'
        )
    return weights


def own_weights(weights: Any) -> Weights:
    weights = _one_row(weights)
    values, index = as_numbers(weights, "weights")
    if not index.is_unique:
        raise ValueError(f"The weights name {index[index.duplicated()][0]} twice.")
    if not values.any():
        raise ValueError("Every weight is zero: there is no portfolio.")
    total = values.sum()
    hedged = abs(total) <= ROUNDING * np.abs(values).sum()
    if abs(total - 1) > ROUNDING and not hedged:
        warn_of_data(
            f"The weights sum to {total:g}, so results are {total:g} times the portfolio's return. "
            "Divide by the sum unless you mean that, as when the rest is cash or a loan."
            if total > 0
            else f"The weights sum to {total:g}, so results are for a position that is short "
            "overall, and gains when prices fall. Check their signs unless you mean that.",
            "sum of weights",
            total=total,
        )
    named = isinstance(weights, pd.Series)
    return dict(zip(index, values.tolist(), strict=True)) if named else tuple(values.tolist())


def weights_for(weights: Weights, columns: Collection[Any]) -> Array:
    if isinstance(weights, dict):
        # pandas counts from 0 where it was given no names, but the columns may be those numbers.
        if list(weights) != list(range(len(weights))) or set(weights) == set(columns):
            return np.array(by_column(weights, columns, "weights"))
        weights = tuple(weights.values())
    if len(weights) != len(columns):
        raise ValueError(f"There are {len(weights)} weights for columns {list(columns)}.")
    return np.array(weights)


class WeightsError(ValueError):
    """``instead`` has weights that would do. ``amount`` is the total, if they look like money."""

    def __init__(self, message: str, instead: pd.Series, amount: float = 0) -> None:
        super().__init__(message)
        self.instead = {name: float(f"{weight:.4g}") for name, weight in instead.items()}
        self.amount = amount


def shares_of_position(weights: Any, assets: pd.Index) -> pd.Series:
    """Weights as a person types them for the assets in their files. None means equal ones.

    They will multiply an amount of money, so they, or their sizes, must sum to 1.
    """
    equal = pd.Series(1 / len(assets), assets)
    if weights is None:
        return equal
    listed = f"The assets are {', '.join(map(str, assets))}."
    try:
        row = _one_row([weights] if np.isscalar(weights) else weights)
        values, names = as_numbers(row, "weights")
    except ValueError:
        fault = "The weights must be one number for each asset, with a decimal point and no % sign."
        raise WeightsError(fault, equal) from None
    if not values.any():
        raise WeightsError("Every weight is zero: there is no portfolio.", equal)
    net, gross = values.sum(), np.abs(values).sum()
    whole = next(
        (n for n in (1, 100) if min(abs(net / n - 1), abs(gross / n - 1)) <= ROUNDING), gross
    )
    fault = "The weights do not match the assets."
    if not isinstance(row, pd.Series) or isinstance(names, pd.RangeIndex):
        if len(values) != len(assets):
            raise WeightsError(f"{fault} There are {len(values)} of them. {listed}", equal)
        names = assets
    matched = [matching_name(name, list(assets)) for name in names]
    meant = [
        asset or _nearest(name, [each for each in assets if each not in matched])
        for name, asset in zip(names, matched, strict=True)
    ]
    instead = equal
    if None not in meant and len(set(meant)) == len(meant):
        instead = pd.Series(values / whole, meant).reindex(assets, fill_value=0.0)
    if None in matched:
        unknown = names[matched.index(None)]
        raise WeightsError(f"{fault} {unknown!r} names none, or several. {listed}", instead)
    if len(set(matched)) < len(matched):
        raise WeightsError(f"{fault} Two of them are for the same asset. {listed}", equal)
    if missing := [str(name) for name in assets if name not in matched]:
        raise WeightsError(
            f"{fault} There is none for {', '.join(missing)}. Give 0 to an asset "
            "that you do not hold.",
            instead,
        )
    if whole != 1:
        sizes = f", and their sizes to {gross:,.10g}" * bool((values < 0).any())
        raise WeightsError(
            f"The weights sum to {round(net, 10):,.10g}{sizes}. They are shares of the position, "
            f"so they{', or their sizes,' if sizes else ''} must sum to 1. Leave any cash out of "
            "the position.",
            instead,
            gross if whole > 100 else 0,
        )
    return instead


def _nearest(name: Any, assets: Collection[Any]) -> Any:
    """The asset that a misspelt name resembles, by the whole of its name or by its start."""
    text = str(name).casefold()
    spelt = {str(each).casefold()[:end]: each for each in assets for end in (len(text), None)}
    return next(map(spelt.get, difflib.get_close_matches(text, spelt, 1, 0.5)), None)


def as_assets(returns: Sample, least: int = 2) -> pd.DataFrame:
    """As ``as_table``, with a warning if some columns seem to be in percent and others not."""
    table = as_table(returns, "returns", least)
    values = table.to_numpy()
    sizes = np.abs(values).mean(axis=0)
    if sizes.max() > max(LARGEST_USUAL, UNIT_GAP * sizes.min()):
        # A Treasury bill is as calm as that, but does not move with a share.
        together = np.corrcoef(values.T) > max(0.2, 5 / np.sqrt(len(values)))
        for large, small in np.argwhere(together & (sizes[:, None] > UNIT_GAP * sizes))[:1]:
            warn_of_data(
                f"{table.columns[large]} and {table.columns[small]} move together, but the first "
                f"moves {sizes[large] / sizes[small]:.0f} times as far. If it is in percent and "
                "the second in decimals, the risk is wrong. Put every column in the same unit.",
                "mixed units",
                assets=tuple(table.columns[[large, small]]),
                ratio=sizes[large] / sizes[small],
            )
    return table


def portfolio_returns(weights: Weights, returns: Sample) -> pd.Series:
    table = as_table(returns, "returns")
    return (table @ weights_for(weights, table.columns)).rename("portfolio")


def doubt_hedge(
    returns: Array, weights: Array, forecast: Callable[[], tuple[float, Array]]
) -> tuple[Note, ...]:
    """A note, if the holdings nearly cancel in the data and not in the model.

    Each asset has its own margin, and their small errors do not cancel as the returns do.
    ``forecast`` gives the model's volatility of the portfolio, and of each asset.
    """
    own, sizes = returns @ weights, np.abs(weights)
    left = np.linalg.norm(own) / (np.sqrt(np.einsum("ij,ij->j", returns, returns)) @ sizes)
    if not left < CLOSE_HEDGE:
        return ()
    volatility, of_assets = forecast()
    # Risk may truly have risen: with the assets' own, or in any span of days that ends today.
    spans = np.sqrt(np.cumsum(own[::-1] ** 2) / np.arange(1, len(own) + 1))
    if volatility <= 2 * spans[SHORTEST_SPAN - 1 :].max(initial=left * (of_assets @ sizes)):
        return ()
    return (
        Note(
            "These holdings hedge each other more closely than the model can follow: it gives them "
            "over twice the volatility that they have had, lately or in the whole sample. Fit one "
            "model to the portfolio's own return, which is model.realised(returns).",
            "close hedge",
        ),
    )


def same_assets(returns: Sample, fitted: Collection[Any]) -> pd.DataFrame:
    """``returns`` with its columns in the order of the assets that were fitted."""
    table = returns if isinstance(returns, pd.DataFrame) else pd.DataFrame(returns)
    names, columns = list(fitted), table.columns.tolist()
    if columns == names:
        return table
    by_column(dict.fromkeys(names), columns, "margins")
    return table[names]
