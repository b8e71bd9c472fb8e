"""Chapter 15."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

import lessonlib as ll
from lessonlib.course.checks import OTHER_TAIL, Exercise

MULTIPLIERS = [1.5] * 5 + [1.7, 1.76, 1.83, 1.88, 1.92, 2.0]


def _held(prices: pd.DataFrame) -> pd.Series:
    return prices.iloc[-1] / prices.iloc[0] - 1


def _replay(move: Callable[[pd.DataFrame], pd.Series] = _held, second: float = -400_000) -> float:
    prices = ll.load("stocks").loc["2020-03-06":"2020-03-20", ["XOM", "JNJ"]]
    return -float(move(prices) @ [600_000, second])


def _multiplier(count: int) -> float:
    return MULTIPLIERS[min(count, 10)]


def _pair_losses(days: int = 10) -> pd.Series:
    moves = 100 * ll.load("stocks").loc["2007":].pct_change(days).dropna()
    return moves["XOM"] - moves["JNJ"]


def _yearly_es(losses: pd.Series) -> np.ndarray:
    worst = np.sort(sliding_window_view(losses.to_numpy(), 250))[:, ::-1]
    return (worst[:, :6].sum(axis=1) + 0.25 * worst[:, 6]) / 6.25


EXERCISES = {
    "capital/replay": Exercise(
        _replay,
        {
            "A short position is a negative holding.": lambda: _replay(second=400_000),
            "The short position's gain is left out.": lambda: _replay(second=0),
            "Those are log returns. Money follows the simple return.": lambda: _replay(
                lambda prices: np.log1p(_held(prices))
            ),
            "Adding daily returns means trading every evening. Compare the two prices.": lambda: (
                _replay(lambda prices: prices.pct_change().sum())
            ),
            "That is in thousands. Answer in dollars.": lambda: _replay() / 1000,
        },
        tolerance=5e-3,
        asks="in dollars, to three significant digits",
        unit="dollars",
    ),
    "capital/shock-loss": Exercise(
        lambda w, cov, j, shock: -shock * w @ cov[j] / cov[j, j],
        {
            "That holds the other assets still. Move each by its conditional mean.": (
                lambda w, cov, j, shock: -shock * w[j]
            ),
            "A correlation is not a slope. Multiply it by the ratio of the volatilities.": (
                lambda w, cov, j, shock: -shock * w @ (cov[j] / np.sqrt(np.diag(cov) * cov[j, j]))
            ),
            "Divide by the variance of the shocked asset, not by each asset's own.": (
                lambda w, cov, j, shock: -shock * w @ (cov[j] / np.diag(cov))
            ),
        },
        cases=lambda: [
            (np.array([0.3, 0.7]), np.array([[16.0, 12], [12, 36]]), 0, -10),
            (np.array([0.8, -0.3, 0.5]), np.array([[9.0, 4, -2], [4, 25, 6], [-2, 6, 16]]), 2, -15),
        ],
        asks="in percent, to three significant digits",
        unit="percent",
        trial="Take weights 0.3 and 0.7, variances 16 and 36, covariance 12, j = 0, shock = -10.",
    ),
    "capital/requirement": Exercise(
        lambda latest, mean, count: max(latest, _multiplier(count) * mean),
        {
            "The multiplier must rise with the exceptions.": (
                lambda latest, mean, count: max(latest, 1.5 * mean)
            ),
            "The multiplier applies to the mean only, not to today's value.": (
                lambda latest, mean, count: _multiplier(count) * max(latest, mean)
            ),
            "The requirement is never below today's stressed ES.": (
                lambda latest, mean, count: _multiplier(count) * mean
            ),
            "Your table is shifted by one: amber starts at 5 exceptions.": (
                lambda latest, mean, count: max(latest, _multiplier(max(count - 1, 0)) * mean)
            ),
        },
        cases=lambda: [(16, 14, 7), (40, 12, 2), *((9, 10, count) for count in range(14))],
        asks="in the units of the ES, to three significant digits",
        unit="percent",
        trial="Take latest = 16, mean = 14 and count = 7.",
    ),
    "capital/stressed-pair": Exercise(
        lambda: _yearly_es(_pair_losses()).max(),
        {
            "That is 2022, which is almost the worst. Search every window of 250 days.": lambda: (
                _yearly_es(_pair_losses())[-1]
            ),
            "Each position is the whole million, so the weights are +1 and -1.": lambda: (
                _yearly_es(_pair_losses()).max() / 2
            ),
            "That pools all the years. Find the ES of each 250 losses, and take the largest.": (
                lambda: ll.Scenarios(-_pair_losses()).expected_shortfall(0.975)
            ),
            "That scales up a one-day ES. Use the ten-day losses.": lambda: (
                np.sqrt(10) * _yearly_es(_pair_losses(1)).max()
            ),
            "That is the largest single loss, not an ES.": lambda: _pair_losses().max(),
            OTHER_TAIL: lambda: _yearly_es(-_pair_losses()).max(),
        },
        kind="loss",
        tolerance=3e-3,
        asks="in percent of one million dollars, to three significant digits",
        unit="percent",
    ),
}
