"""Whether the data is fit to judge a model on: its findings in groups, gravest first."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd

from coursetools.report.holding import MOVES
from lessonlib.market.checking import REPAIRS
from lessonlib.validation import name_row
from lessonlib.validation.breaks import find_breaks
from lessonlib.validation.dates import spell
from lessonlib.validation.doubts import STALE_DAYS

MOST_SHOWN = 8  # of one kind
MOST_STALE = 0.05  # the share of an asset's days that may lie in stale runs
UNFIT, DOUBTFUL, MINOR = "makes the data unfit", "look into it", "minor"
REAL = "If the move was real, confirm it with `--real {day}`."
# Each kind's gravity, the harm that it does, and its repair on the command line.
KINDS = {
    "thin trading": (
        UNFIT,
        "Days without a trade look like days without risk, and volatility models collapse on them.",
        "Use weekly prices, or add `--drop-stale` to measure the risk from one trade to the next.",
    ),
    "bad tick": (
        UNFIT,
        "A wrong price makes two false returns, which every model believes.",
        f"If the price is wrong, add `{{drop}}`. {REAL}",
    ),
    "likely split": (
        UNFIT,
        "A split that was not adjusted for looks like a huge loss or gain that nobody had.",
        f"Look it up. If it was a split, add `--split {{day}}={{ratio}}`. {REAL}",
    ),
    "stale run": (
        DOUBTFUL,
        "A price that stands still makes the risk look too small.",
        "Add `--drop-stale`.",
    ),
    "large jump": (
        DOUBTFUL,
        "It may be news, a wrong price, or a split.",
        f"Look it up. If it was a split, add `--split {{day}}=RATIO`. {REAL}",
    ),
    "gap": (
        DOUBTFUL,
        "The return across a gap is counted as one day's.",
        "Find the missing prices, or keep to one side of it with `--start` or `--end`.",
    ),
    "holiday row": (
        MINOR,
        "A row for a closed day adds a false return of zero.",
        "Add `--clean`; or, for a day on which a price moved, `--drop DATE`.",
    ),
}


@dataclass(frozen=True)
class Group:
    kind: str
    gravity: str
    summary: str  # one sentence, for the verdict
    harm: str
    repair: list[str]  # words and options, in turn
    in_python: str
    shown: pd.DataFrame  # the largest few
    count: int


def group_findings(findings: pd.DataFrame, prices: pd.DataFrame) -> list[Group]:
    groups = [_group(kind, rows, prices) for kind, rows in findings.groupby("finding")]
    gravities, kinds = [UNFIT, DOUBTFUL, MINOR], list(REPAIRS)
    return sorted(groups, key=lambda each: (gravities.index(each.gravity), kinds.index(each.kind)))


def _group(kind: str, rows: pd.DataFrame, prices: pd.DataFrame) -> Group:
    gravity, harm, repair = KINDS.get(kind, (DOUBTFUL, "", "Add `--clean`."))
    sizes = rows["days"]
    if kind in MOVES:
        ratios = prices / prices.shift()
        moves = pd.Series([ratios.at[r.date, r.asset] for r in rows.itertuples()], rows.index)
        sizes = np.log(moves).abs()
    rows = rows.loc[sizes.sort_values(ascending=False, kind="stable").index]
    if kind == "stale run":
        gravity = _how_stale(rows, prices)
    elif kind == "large jump" and any(
        _is_break(prices[r.asset], r.date) for r in rows.itertuples()
    ):
        gravity = UNFIT
    worst = next(rows.itertuples())
    day, assets = name_row(worst.date), list(rows["asset"].unique())
    names = ", ".join(map(str, assets[:5])) + (f" and {len(assets) - 5} more" * (len(assets) > 5))
    names = "all the assets" if assets == ["all"] else names
    if kind == "thin trading":
        summary = f"Thin trading (stale prices) in {names}: {worst.detail}."
    elif len(rows) == 1:
        summary = f"A {kind} in {names} at {day}: {worst.detail}."
    else:
        summary = f"{len(rows):,} {kind}s in {names}. The worst is at {day}: {worst.detail}."
    at = prices.index.get_loc(worst.date)
    drop = " ".join(f"--drop {spell(each)}" for each in prices.index[at : at + worst.days][:3])
    repair = repair.format(
        day=spell(worst.date),
        drop="--clean" if worst.is_sure else drop,
        ratio=worst.split and Fraction(*worst.split),
    )
    shown = rows.head(MOST_SHOWN)
    shown = shown.assign(date=shown["date"].map(name_row))[["asset", "date", "days", "detail"]]
    return Group(kind, gravity, summary, harm, repair.split("`"), worst.repair, shown, len(rows))


def _how_stale(runs: pd.DataFrame, prices: pd.DataFrame) -> str:
    """Unfit if the runs are long, many, or so recent that they set tomorrow's forecast."""
    reaches_the_end = prices.index.get_indexer(runs["date"]) + runs["days"] >= len(prices)
    longest, share = runs["days"].max(), runs.groupby("asset")["days"].sum().max() / len(prices)
    if reaches_the_end.any() or longest >= 2 * STALE_DAYS or share > MOST_STALE:
        return UNFIT
    return DOUBTFUL if longest >= STALE_DAYS or share > MOST_STALE / 5 else MINOR


def _is_break(prices: pd.Series, day: object) -> bool:
    """Whether the models would call this day's move a split or a wrong price."""
    returns = prices.pct_change().iloc[1:]
    return day in returns.index[list(find_breaks(returns.to_numpy(), returns.index))]
