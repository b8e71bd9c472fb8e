"""Backtest the backtests: how often does each reject a model whose fault we know?"""

from __future__ import annotations

import numpy as np
import pandas as pd

from lessonlib.backtesting.backtest import Backtest
from lessonlib.distributions import StudentT
from lessonlib.validation import (
    MOST_DAYS_AHEAD,
    MOST_WORK,
    Flags,
    Seed,
    check_count,
    check_level,
    check_share,
)
from lessonlib.waiting import progress_bar

SHOCKS = StudentT(5)
MOST_SAMPLES = 1_000_000


def _markov_hits(days: int, rate: float, repeat: float, rng: np.random.Generator) -> Flags:
    """Alternate runs of calm days and of exceptions, each of geometric length."""
    lengths = rng.geometric([rate * (1 - repeat) / (1 - rate), 1 - repeat], (days, 2)).ravel()
    if rng.random() < rate:
        lengths[0] = 0  # the sample opens with an exception
    return np.searchsorted(lengths.cumsum(), np.arange(days), side="right") % 2 == 1


def rejection_rates(
    days: int = 250,
    level: float = 0.99,
    *,
    rate: float | None = None,
    repeat: float | None = None,
    excess: float | None = None,
    samples: int = 2000,
    significance: float = 0.05,
    rng: Seed = 0,
) -> pd.DataFrame:
    """The share of simulated samples that each test rejects, by each of its p-values.

    With no fault this is the test's size, and with one its power. ``rate`` is the true chance of
    an exception, and ``repeat`` that chance on the day after one. ``excess`` adds the ES tests:
    losses pass the VaR by that multiple of what was forecast, in the tail of a t with `nu = 5`.
    The column "textbook" is for the asymptotic p-value. The VaR is constant in these samples.

    >>> round(float(rejection_rates(samples=500).loc["Kupiec POF", "textbook"]), 1)
    0.1
    """
    days = check_count("days", days, most=MOST_DAYS_AHEAD)
    samples = check_count("samples", samples, most=MOST_SAMPLES)
    check_count("days times samples", days * samples, most=MOST_WORK)
    p, dates = 1 - check_level(level), pd.RangeIndex(days)
    rate = p if rate is None else check_share("rate", rate)
    repeat = rate if repeat is None else check_share("repeat", repeat)
    check_share("significance", significance)
    if rate * (1 - repeat) > 1 - rate:
        raise ValueError(f"A rate of {rate} needs more exceptions in a row. Raise repeat.")
    if excess is not None and not excess > 0:
        raise ValueError(f"excess must be positive, and 1 is a right ES; got {excess}.")
    generator, var = np.random.default_rng(rng), SHOCKS.value_at_risk(level)
    es = None if excess is None else np.full(days, SHOCKS.expected_shortfall(level))
    pvalues, flagged, clustered = [], 0, 0
    for _ in progress_bar(range(samples)):
        hits, losses = _markov_hits(days, rate, repeat, generator), np.zeros(days)
        beyond = -SHOCKS.ppf(p * (1 - generator.random(hits.sum()))) - var
        losses[hits] = var + (excess or 1) * beyond
        result = Backtest(level, dates, losses, np.full(days, var), es)
        tests = result._tests()
        pvalues.append([(test.pvalue, test.finite_sample_pvalue) for test in tests])
        flagged += result.traffic_light != "green"
        clustered += result.clustering_pvalue < significance
    shares = np.mean(np.array(pvalues) < significance, axis=0)
    table = pd.DataFrame(shares, [test.name for test in tests], ["textbook", "finite-sample"])
    table.loc["Traffic light, not green"] = flagged / samples
    table.loc["Verdict, clustered"] = clustered / samples
    return table
