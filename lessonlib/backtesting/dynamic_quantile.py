"""Engle and Manganelli's test: can an exception be predicted from earlier ones, or from the VaR?"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lessonlib.backtesting.finite_sample import how_many_samples, right_waits, simulated_share
from lessonlib.backtesting.results import ForecastTest, not_defined, ratio_test
from lessonlib.validation import Array, Flags

LAGS = 4
FEWEST_DAYS = 2 * LAGS + 3  # the regression then has more rows than columns
CONSTANT, VAR = LAGS + 1, LAGS + 2  # their places, after the hit and its lags


def _products(ends: NDArray[np.integer], var: Array) -> Array:
    """The sums of products of the hit, its lags, 1 and the VaR, with a layer for each sample.

    A row of ``ends`` holds the days of a sample's exceptions, from 0, and may run past the last
    day. Hits are rare, so it is far quicker to visit them than to multiply whole columns.
    """
    days, samples = len(var), len(ends)
    used, value = np.zeros((2, days + LAGS))
    used[LAGS:days], value[LAGS:days] = 1, var[LAGS:]
    owner, day = np.nonzero(ends < days)[0], ends[ends < days]
    sums = np.zeros((VAR + 1, VAR + 1, samples))
    sums[CONSTANT, CONSTANT], sums[VAR, VAR] = used.sum(), value @ value
    sums[CONSTANT, VAR] = value.sum()
    for lag in range(LAGS + 1):
        sums[lag, lag] = sums[lag, CONSTANT] = np.bincount(owner, used[day + lag], samples)
        sums[lag, VAR] = np.bincount(owner, value[day + lag], samples)
    line = day + owner * (days + LAGS)  # every sample on one line, too far apart to form a pair
    for back in range(1, LAGS + 1):
        later = back + np.flatnonzero(line[back:] - line[:-back] <= LAGS)
        if not len(later):
            break
        gap, lags = line[later] - line[later - back], np.arange(LAGS)[:, None]
        first, pair = np.nonzero((lags + gap <= LAGS) * used[day[later] + lags])
        np.add.at(sums, (first, first + gap[pair], owner[later[pair]]), 1)
    return sums + sums.transpose(1, 0, 2) * (1 - np.eye(VAR + 1))[:, :, None]


def _statistics(ends: NDArray[np.integer], var: Array, p: float) -> tuple[Array, Array]:
    """Each sample's DQ, and how many of its regressors are not combinations of the others."""
    sums = _products(ends, var)
    sums[0] -= p * sums[CONSTANT]  # the hit less its mean
    explained, rank = np.zeros((2, len(ends)))
    for k in range(VAR, 0, -1):  # take each regressor out of those that are left
        useful = sums[k, k] > 1e-7
        slopes = useful * sums[:k, k] / np.where(useful, sums[k, k], 1)
        explained, rank = explained + slopes[0] * sums[0, k], rank + useful
        sums[:k, :k] -= slopes[:, None] * sums[k, :k]
    return explained / (p * (1 - p)), rank


def _simulated(var: Array, p: float) -> Array:
    drawn = right_waits(len(var), p, how_many_samples(50 * len(var) * p))
    return np.concatenate([_statistics(waits.cumsum(axis=1) - 1, var, p)[0] for waits in drawn])


@lru_cache(16)
def _simulated_for_a_fixed_var(days: int, p: float) -> Array:
    return _simulated(np.zeros(days), p)


def dynamic_quantile(hits: Flags, var: Array, p: float) -> ForecastTest:
    name, days = "Dynamic quantile", len(hits)
    null = f"exceptions have probability {p:.4g}, whatever the VaR and the last {LAGS} hits"
    if days < FEWEST_DAYS:
        return not_defined(name, null, f"It needs {FEWEST_DAYS} forecasts.")
    used = var[LAGS:]
    moves = np.ptp(used) > 1e-9 * np.abs(used).max()
    scaled = (var - used.mean()) / used.std() if moves else np.zeros(days)
    statistic, rank = (each[0] for each in _statistics(np.flatnonzero(hits)[None], scaled, p))

    def finite() -> float:
        right = _simulated(scaled, p) if moves else _simulated_for_a_fixed_var(days, p)
        return simulated_share(right, statistic)

    return ratio_test(name, null, statistic, int(rank), finite)
