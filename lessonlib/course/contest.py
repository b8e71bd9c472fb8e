"""The out-of-sample contest that runs through the course."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from lessonlib.backtesting.rolling import Model
from lessonlib.backtesting.scoreboard import scoreboard
from lessonlib.market.datasets import load
from lessonlib.market.returns import simple_returns

FIRST_SCORES = ["exceptions", "expected", "POF p-value", "mean VaR", "quantile loss"]


def contest(models: Mapping[str, Model]) -> pd.DataFrame:
    """``ll.scoreboard`` on the terms that chapter 1 sets, with the scores that it explains.

    >>> import lessonlib as ll
    >>> print(contest({"Historical": ll.Historical()}).loc["Historical", "exceptions"])
    64
    """
    returns = 100 * simple_returns(load("stocks").loc["2003":, ["XOM", "CVX", "RRC"]])
    if not any(hasattr(model, "realised") for model in models.values()):
        returns = returns.mean(axis=1)
    board = scoreboard(returns, models, level=0.99, window=1000, refit_every=20)
    return board[FIRST_SCORES]
