"""What a column's values say that it is, whatever its heading. Rows run from oldest to newest."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lessonlib.validation import Array

AGREEMENT = 0.9  # the share of rows on which a relation must hold
FEWEST_ROWS = 5
LONGEST_LAG = 5
ERRATIC = 0.12  # a median daily move that a volume has and a price has not
GUESSED = (
    "moving average",
    "momentum indicator",
    "volatility",
)  # the forms that no exact rule confirms
SMOOTH = 0.55  # an inertia that an average of three days has and a traded price has not


def _shifted(table: Array, lag: int) -> Array:
    earlier = np.full_like(table, np.nan)
    earlier[lag:] = table[:-lag]
    return earlier


def _agree(column: Array, table: Array, tolerance: Any) -> Any:
    """For each column of the table, whether it equals ``column`` wherever both have a value."""
    gaps = np.abs(table - column[:, None])
    compared = np.isfinite(gaps).sum(axis=0)
    return (compared >= FEWEST_ROWS) & ((gaps <= tolerance).sum(axis=0) >= AGREEMENT * compared)


def usual_move(column: Array) -> float:
    moves = np.abs(np.diff(np.log(column[column > 0])))
    return float(np.sort(moves)[len(moves) // 2]) if len(moves) >= FEWEST_ROWS else 0.0


def _steps(column: Array) -> Array:
    """Its changes, trimmed so that a split, or the seam between two stretches, rules nothing."""
    steps = np.diff(column, prepend=np.nan)
    sizes = np.sort(np.abs(steps[np.isfinite(steps)]))
    largest = sizes[int(0.9 * len(sizes))] if len(sizes) else 0
    return np.clip(steps, -largest, largest)


def _correlation(first: Array, second: Array) -> float:
    both = np.isfinite(first + second)
    if both.sum() < 4 * FEWEST_ROWS:
        return 0.0
    x, y = first[both] - first[both].mean(), second[both] - second[both].mean()
    return float(x @ y / (np.sqrt((x @ x) * (y @ y)) or np.inf))


def _inertia(column: Array) -> float:
    """The autocorrelation of its changes: 0 for a price, near 1 for an average, -0.5 for noise."""
    steps = _steps(column)
    return _correlation(steps[1:], steps[:-1])


def is_smooth(column: Array) -> bool:
    return _inertia(column) > SMOOTH


def is_erratic(column: Array) -> bool:
    move, is_large = usual_move(column), not (column < 1000).any()
    return move > ERRATIC or (move > ERRATIC / 2 and is_large and _inertia(column) < -0.3)


def is_a_label(column: Array) -> bool:
    """Whether it has only two or three values, as a version or a regime has."""
    return len(column) > 50 and len(np.unique(column)) <= 3


def moves_like_a_price(column: Array) -> bool:
    is_calm = usual_move(column) > 0 and not is_erratic(column)
    return is_calm and not (column < 0).any() and not is_smooth(column)


def _move_as_one(first: Array, second: Array) -> bool:
    logs = (np.log(np.where(each > 0, each, np.nan)) for each in (first, second))
    return any(_correlation(*map(_steps, pair)) > 0.98 for pair in (logs, (first, second)))


def lies_beside(first: Array, second: Array) -> bool:
    """Whether two columns keep within a few days' moves of each other, as a high and a close do."""
    both = (first > 0) & (second > 0)
    gaps = np.abs(np.log(first[both] / second[both]))
    return bool(len(gaps) and np.median(gaps) <= 3 * usual_move(second))


def are_one_asset(first: Array, second: Array) -> bool:
    return _move_as_one(first, second) or lies_beside(first, second)


def is_average(column: Array, price: Array) -> bool:
    """A moving average of any kind keeps turning towards its price, from above and from below."""
    gaps = price - np.append(np.nan, column[:-1])
    steps = _steps(column)
    for side in (gaps > 0, gaps < 0):
        if ((gaps * steps)[side] > 0).sum() <= ((gaps * steps)[side] < 0).sum():
            return False
    return _correlation(steps, gaps) > 0.5


def _is_oscillator(column: Array, price: Array) -> bool:
    """An RSI or a drawdown turns on every day as its price does, but not in proportion."""
    turns = np.diff(column) * np.diff(price)
    if (turns > 0).sum() < 50 or (turns < 0).sum() > 2 or (price <= 0).any():  # two seams
        return False
    about_fifty = np.nanmin(column) < 50 < np.nanmax(column) <= 100
    is_lively = about_fifty and usual_move(column) > 3 * usual_move(price) > 0
    return bool((column < 0).any() or (is_lively and not _move_as_one(column, price)))


def _standardised(table: Array) -> Array:
    """Columns whose products sum to their correlations. A missing value counts as the mean."""
    known = np.isfinite(table)
    table = np.where(known, table, 0)
    table = (table - table.sum(axis=0) / np.maximum(known.sum(axis=0), 1)) * known
    return np.asarray(table / np.maximum(np.linalg.norm(table, axis=0), 1e-300))


def is_the_total(table: Array) -> bool:
    """Whether the last column is the sum or the mean of the others, to a fraction of its move."""
    last, total = table[:, -1], table[:, :-1].sum(axis=1)
    near = 0.03 * usual_move(last) * np.abs(last)[:, None]
    either = np.column_stack([total, total / (table.shape[1] - 1)])
    return usual_move(last) > 0 and bool(_agree(last, either, near).any())


def bound_together(table: Array) -> list[int]:
    """Three or more columns that one equation ties, in levels or in logs: a sum or a ratio."""
    for form in (np.log(np.where(table > 0, table, np.nan)), table):
        steps = np.diff(form, axis=0)
        places = np.flatnonzero((np.abs(steps) > 0).mean(axis=0) > 0.5)
        steps = steps[np.isfinite(steps[:, places]).all(axis=1)][:, places]
        if len(places) < 3 or len(steps) < len(places) + 10:
            continue
        # A few huge steps, such as the seams between stretches, would fit any equation.
        steps = _standardised(steps[np.argsort(np.abs(_standardised(steps)).max(axis=1))[:-4]])
        alike = steps.T @ steps
        single = ~np.triu(np.abs(alike) > 0.99, 1).any(axis=0) & steps.any(axis=0)
        alike = alike[single][:, single] + 1e-12 * np.eye(single.sum())
        unexplained = 1 / np.diag(np.linalg.inv(alike))
        if len(unexplained) > 2 and unexplained.min() < 3e-4:
            return list(places[single][unexplained < 0.02])
    return []


class Sources:
    """What a student might compute from each column of prices, to be matched with the others."""

    def __init__(self, table: Array) -> None:
        self.table = table
        self.prices = np.where(table > 0, table, np.nan)
        before = _shifted(self.prices, 1)
        self.ratio, self.change = self.prices / before, self.prices - before

    def repeats(self) -> Iterator[tuple[int, int, str]]:
        """Each column that repeats another in a new form, that other, and the form."""
        table = self.table
        # A column that stands still would agree with too much.
        moving = np.where(np.diff(table, axis=0, prepend=np.nan) != 0, table, np.nan)
        for at, source in self._in_step(0):
            column, price = table[:, at], self.prices[:, source]
            logs = np.log(price)[:, None] / np.log([np.e, 10, 2])
            if _agree(column, logs, 0.006).any() or _agree(column, 100 * logs, 0.006).any():
                yield at, source, "log"
            elif (column > 1e6 * price).any() and _move_as_one(column, price):
                yield at, source, "market value"
            elif _is_oscillator(column, table[:, source]):
                yield at, source, "momentum indicator"
        for lag in range(1, LONGEST_LAG + 1):
            for at, source in self._in_step(lag):
                if _agree(moving[:, at], _shifted(table[:, [source]], lag), 0).any():
                    yield at, source, "lagged copy"
        yield from self._volatilities()
        turns = np.sign(np.diff(table, axis=0))
        smooth = np.nansum(turns[1:] * turns[:-1], axis=0) > 0.2 * np.isfinite(turns).sum(axis=0)
        smooth[smooth] = [is_smooth(column) for column in table.T[smooth]]
        for at, column in enumerate(moving.T):
            if smooth[at]:
                for source in np.flatnonzero(~smooth).tolist():
                    if is_average(table[:, at], table[:, source]):
                        yield at, source, "moving average"
            if (column < 1.5).any():
                yield from ((at, *each) for each in self._of_a_small_level(column, table[:, at]))

    def _volatilities(self) -> Iterator[tuple[int, int, str]]:
        """A volatility rises with the size of that day's or the last day's return, up or down."""
        steps = np.diff(self.prices**2, axis=0, prepend=np.nan)
        signs = _standardised(np.sign(steps))
        for returns in (np.log(self.ratio), _shifted(np.log(self.ratio), 1)):
            likely = signs.T @ _standardised(np.sqrt(np.abs(returns))) > 0.25
            for at, source in np.argwhere(likely).tolist():
                rises, moves = _steps(self.prices[:, at] ** 2), returns[:, source]
                sides = (np.where(side * moves > 0, side * moves, np.nan) for side in (1, -1))
                least = max(0.4, 4.5 / np.sqrt(np.isfinite(rises + moves).sum() + 1))
                if at != source and all(_correlation(rises, each) > least for each in sides):
                    yield at, source, "volatility"

    def gave_logs(self, column: Array) -> bool:
        """Whether these returns are the log returns of a price, and not its simple ones."""
        if not (origin := self.of_a_change(column)) or origin[0] == "change":
            return False
        ratio, returns = self.ratio[:, origin[1]], column / (100 if origin[0] == "percent" else 1)
        log, simple = (np.nanmedian(np.abs(returns - each)) for each in (np.log(ratio), ratio - 1))
        return bool(log < simple / 2)

    def _in_step(self, lag: int) -> list[tuple[int, int]]:
        """The few pairs worth a closer look: those that rise and fall together."""
        turns = np.nan_to_num(np.sign(np.diff(self.table, axis=0)))
        later, earlier = turns[lag:], turns[: max(len(turns) - lag, 0)]
        together = later.T @ earlier >= 0.8 * (np.abs(later).T @ np.abs(earlier))
        return [(at, source) for at, source in np.argwhere(together).tolist() if at != source]

    def _of_a_small_level(self, moving: Array, column: Array) -> Iterator[tuple[int, str]]:
        near = min(0.0006, usual_move(column) + 1e-10)  # rounded to three places at worst
        sizes, slack = np.abs(self.ratio - 1), 0.2 * moving[:, None]
        matches = {
            "ratio to the day before": _agree(moving, self.ratio, near),
            "size of the return": _agree(moving, sizes, slack) | _agree(moving, sizes**2, slack),
        }
        for form, found in matches.items():
            yield from ((at, form) for at in np.flatnonzero(found).tolist())

    def of_a_change(self, column: Array) -> tuple[str, int] | None:
        """Its unit as a return, or "change" for a difference, and the price that it comes from."""
        moves = np.where(column != 0, column, np.nan)
        size = np.abs(moves)[:, None]
        if (found := _agree(moves, self.change, 1e-6 * size)).any():
            return "change", int(found.argmax())
        for unit, scale in (("decimal", 1), ("percent", 100)):
            # Loose enough for log and simple returns alike, dated by either day, either way up.
            returns = scale * (self.ratio - 1)
            for form in (returns, -returns, np.roll(returns, -1, 0), -np.roll(returns, -1, 0)):
                if (found := _agree(moves, form, 0.5 * size)).any():
                    misses = np.nansum(np.abs(form - moves[:, None]), axis=0)
                    return unit, int(np.where(found, misses, np.inf).argmin())
        return None


def close_of_a_bar(four: Array) -> int | None:
    """The close's place, if these are one asset's open, high, low and close in any order."""
    four = four[(four > 0).all(axis=1)]
    if len(four) < FEWEST_ROWS:
        return None
    top, bottom = four.max(axis=1), four.min(axis=1)
    highs, lows = (four == top[:, None]).mean(axis=0), (four == bottom[:, None]).mean(axis=0)
    high, low = int(highs.argmax()), int(lows.argmax())
    if high == low or min(highs[high], lows[low]) < (AGREEMENT if len(four) > 30 else 1):
        return None
    moves = np.abs(np.diff(four, axis=0))
    # Four assets can keep their order too, but not stay within a few days' moves of each other.
    if not moves.any() or np.median(top - bottom) >= 6 * np.median(moves[moves > 0]):
        return None
    rises = np.sign(np.diff(four, axis=1))
    if abs(rises.mean()) > AGREEMENT:  # a ladder, such as the yields of four maturities
        return None
    first, second = (at for at in range(4) if at not in (high, low))

    def overnight(opens: int, closes: int) -> float:
        return float(np.median(np.abs(four[1:, opens] - four[:-1, closes])))

    return first if overnight(second, first) < 0.6 * overnight(first, second) else second
