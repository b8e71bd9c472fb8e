"""Chapter 0."""

from typing import Any

import numpy as np

import lessonlib as ll
from lessonlib.course.checks import OTHER_TAIL, Exercise


def _returns() -> Any:
    return 100 * ll.simple_returns(ll.load("sp500"))


def _fit(sign: int = 1) -> Any:
    return ll.GARCH(errors="t").fit(sign * _returns().loc[:"2008-09-26"].tail(1000))


def _next_volatility(day: str, from_friday: bool = False, sign: int = 1) -> float:
    fit = _fit()
    mu, omega, alpha, beta, _ = fit.params
    today = fit.volatility.iloc[-1] if from_friday else fit.forecast(1)["volatility"].iloc[0]
    residual = sign * _returns().loc[day] - mu
    return float(np.sqrt(omega + alpha * residual**2 + beta * today**2))


def _exceptions(model: Any) -> int:
    risk = ll.rolling_risk(_returns().loc["2004":"2008"], model).loc["2008"]
    return ll.backtest(risk["return"], risk["var"]).exceptions


EXERCISES = {
    "tour/var-in-dollars": Exercise(
        lambda: 2500 * _fit().value_at_risk(0.95),
        {
            "That is the 99% VaR; the question asks for 95%.": lambda: (
                2500 * _fit().value_at_risk(0.99)
            ),
            "That is in percent. Turn it into dollars.": lambda: _fit().value_at_risk(0.95),
            "That is for the whole million.": lambda: 10_000 * _fit().value_at_risk(0.95),
            "The VaR is in percent, so divide it by 100.": lambda: (
                250_000 * _fit().value_at_risk(0.95)
            ),
            OTHER_TAIL: lambda: 2500 * _fit(sign=-1).value_at_risk(0.95),
        },
        kind="loss",
        tolerance=6e-3,  # the tour rounds dollars to hundreds
        asks="in dollars, to three significant digits",
        unit="dollars",
    ),
    "tour/tuesday": Exercise(
        lambda: _next_volatility("2008-09-29"),
        {
            "The last term needs Monday's volatility, not Friday's.": lambda: _next_volatility(
                "2008-09-29", from_friday=True
            ),
            "The residual needs Monday's return, which is minus the loss.": lambda: (
                _next_volatility("2008-09-29", sign=-1)
            ),
        },
        kind="volatility",
        asks="in percent, to three significant digits",
        unit="percent",
    ),
    "tour/historical-exceptions": Exercise(
        lambda: _exceptions(ll.Historical()),
        {"That is the normal model's count.": lambda: _exceptions(ll.Normal())},
        asks="as a whole number of days",
        unit="days",
    ),
}
