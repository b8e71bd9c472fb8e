"""Do exceptions come in bunches? Each test here takes their number as given.

A sample is held as its calm spells: the days before the first exception, between each two, and
after the last. Independent exceptions make every such row with the same sum equally likely.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lessonlib.backtesting.dynamic_quantile import LAGS
from lessonlib.backtesting.finite_sample import SLACK, how_many_samples, simulated_share
from lessonlib.backtesting.results import ForecastTest, not_defined
from lessonlib.diagnostics.result import chi_squared_test
from lessonlib.tails.simulation import batches
from lessonlib.validation import Array, Flags

Spells = NDArray[np.integer]

LARGEST_SHAPE = 10.0  # equal waits would send it to infinity; rugarch stops at the same place


@dataclass(frozen=True, repr=False)
class DurationTest(ForecastTest):
    """What ``Backtest.duration`` holds.

    - ``shape``: The Weibull's: 1 for independent exceptions, and less if they cluster.

    >>> import lessonlib as ll
    >>> test = ll.backtest(ll.load("dem2gbp"), 1.4).duration
    >>> test.shape < 1
    True
    """

    shape: float = field(default=math.nan, kw_only=True)


def weibull(spells: Spells) -> tuple[Array, Array]:
    """For each row, the best Weibull shape b and its likelihood ratio against b = 1.

    With the scale at its best, m whole waits d leave the log-likelihood
    m ln b + b sum(ln d) - m ln sum(d ** b). The last sum also has the two censored waits.
    """
    waits = spells + 1.0
    waits[:, 0] *= spells[:, 0] > 0  # a sample that opens with an exception has no first wait
    waits[:, -1] -= 1
    present, logs = waits > 0, np.log(waits.clip(1))
    logs -= logs[:, 1:-1].mean(axis=1, keepdims=True)  # so that sum(ln d) is 0
    shape = np.ones(len(spells))
    for _ in range(50):  # Newton's method, for ln b
        powers = present * np.exp(shape[:, None] * logs)
        total, powers = powers.sum(axis=1), powers * logs
        mean, square = powers.sum(axis=1) / total, np.einsum("ij,ij->i", powers, logs) / total
        step = (1 - shape * mean) / (1 + shape**2 * (square - mean**2))
        better = np.minimum(shape * np.exp(step.clip(-1, 1)), LARGEST_SHAPE)
        if np.abs(better - shape).max() < 1e-7:
            break
        shape = better
    gain = np.log(shape * waits.sum(axis=1) / total) - np.log(waits[:, 1:-1]).mean(axis=1)
    return shape, 2 * (spells.shape[1] - 2) * gain


def _signs(spells: Spells, shape: Array, ratio: Array) -> Array:
    """Of clustering: waits of one day; waits of up to LAGS; the ratio, negative if b is above 1."""
    between = spells[:, 1:-1]
    short = (between == 0).sum(axis=1), (between < LAGS).sum(axis=1)
    return np.array([*short, np.where(shape < 1, ratio, -ratio)])


def _as_bad(ordered: Array, signs: Array) -> Array:
    """For each sample, how many of ``ordered`` are at least as bad on its rarest sign."""
    milder = [np.searchsorted(row, sign - SLACK) for row, sign in zip(ordered, signs, strict=True)]
    return ordered.shape[1] - np.max(milder, axis=0)


@lru_cache(64)
def _rearranged(days: int, exceptions: int) -> tuple[Array, Array]:
    """The signs of exceptions scattered at random, each in rising order; and each ``_as_bad``."""
    rng, parts = np.random.default_rng(0), []
    for size in batches(min(4999, how_many_samples(50 * exceptions)), exceptions):
        shares = rng.dirichlet(np.ones(exceptions + 1), size)
        spells = rng.multinomial(days - exceptions, shares)
        parts.append(_signs(spells, *weibull(spells)))
    signs = np.hstack(parts)
    ordered = np.sort(signs)
    return ordered, _as_bad(ordered, signs)


def _spells(hits: Flags) -> Spells:
    return np.diff(np.flatnonzero(hits), prepend=-1, append=len(hits))[None] - 1


def duration(hits: Flags) -> DurationTest:
    name, null, exceptions = "Duration", "the waits have no memory", int(hits.sum())
    if exceptions < 2:
        return not_defined(name, null, "It needs two exceptions.", DurationTest)
    shape, ratio = (float(each[0]) for each in weibull(_spells(hits)))
    return DurationTest(
        **vars(chi_squared_test(name, null, ratio, 1)),
        _finite=lambda: simulated_share(np.abs(_rearranged(len(hits), exceptions)[0][-1]), ratio),
        note=f"The Weibull shape is {shape:.2f}; below 1 points to clustering.",
        shape=shape,
    )


def clustering_pvalue(hits: Flags, test: DurationTest) -> float:
    """The chance that scattered exceptions have a sign as rare as the rarest one seen here."""
    if not test.defined:
        return 1.0
    ordered, as_bad = _rearranged(len(hits), int(hits.sum()))
    signs = _signs(_spells(hits), np.array([test.shape]), np.array([test.statistic]))
    return simulated_share(-as_bad, -(_as_bad(ordered, signs)[0] + 1))  # it is as bad as itself
