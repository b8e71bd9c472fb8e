"""Chapter 7."""

from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, signal

import lessonlib as ll
from lessonlib.course.checks import OTHER_TAIL, Exercise
from lessonlib.course.samples import percent_returns

ASKS = "in percent, to three significant digits"


def _daily_var(shape: float = 0.2, n: float = 21, level: float = 0.99) -> float:
    return float(2.0 + 0.8 / shape * ((-n * np.log(level)) ** -shape - 1))


def _oil(
    tail_of: str = "standardized_residuals",
    sign: int = 1,
    mean_sign: int = -1,
    level: float = 0.995,
) -> float:
    fit = ll.GARCH().fit(sign * percent_returns("wti"))
    mean, volatility = fit.forecast(1).iloc[0]
    return mean_sign * mean + volatility * ll.GPD().fit(getattr(fit, tail_of)).value_at_risk(level)


@cache
def _oil_as_arch_fits_it() -> float:
    """arch starts the variance from a weighted mean of the first 75 days, not from all of them."""
    returns = percent_returns("wti").to_numpy()
    early = np.average((returns[:75] - returns.mean()) ** 2, weights=0.94 ** np.arange(75))

    def variances(theta: Any) -> Any:
        mean, omega, alpha, beta = theta
        news = omega + alpha * np.append(early, (returns - mean) ** 2)
        return signal.lfilter([1], [1, -beta], news, zi=[beta * early])[0]

    def cost(theta: Any) -> float:
        variance = variances(theta)[:-1]
        return float(np.sum(np.log(variance) + (returns - theta[0]) ** 2 / variance))

    theta = optimize.minimize(cost, ll.GARCH().fit(returns).params, method="Nelder-Mead").x
    volatility = np.sqrt(variances(theta))
    tail = ll.GPD().fit((returns - theta[0]) / volatility[:-1])
    return float(-theta[0] + volatility[-1] * tail.value_at_risk(0.995))


def _gev(until: str | None = "1997-10-24") -> Any:
    return ll.GEV("month").fit(percent_returns("sp500").loc[:until])


EXERCISES = {
    "extremes/daily-var": Exercise(
        _daily_var,
        {
            "The shape is flipped: SciPy's c is minus the shape.": lambda: _daily_var(shape=-0.2),
            "You used the number of blocks where the block length belongs.": lambda: _daily_var(
                n=120
            ),
            "The shape is flipped, and n is the block length, not the number of blocks.": lambda: (
                _daily_var(-0.2, 120)
            ),
            "That is a block's 99% quantile. A day's needs the block length.": lambda: _daily_var(
                n=1
            ),
            "A block stays below the VaR with probability c ** n, not c ** (1 / n).": lambda: (
                _daily_var(n=1 / 21)
            ),
        },
        kind="loss",
        asks=ASKS,
        unit="percent",
        also=[lambda: _daily_var(level=np.exp(-0.01))],  # with p in place of -ln c
    ),
    "extremes/oil": Exercise(
        _oil,
        {
            "That is scaled twice. Fit the tail to the standardised residuals.": lambda: _oil(
                "returns"
            ),
            "A positive mean lowers a loss: subtract it.": lambda: _oil(mean_sign=1),
            "You left out the mean.": lambda: _oil(mean_sign=0),
            OTHER_TAIL: lambda: _oil(sign=-1),
            "That is the 99% VaR. Pass the level 0.995.": lambda: _oil(level=0.99),
            "That is GARCH's normal quantile. Fit a GPD to its residuals.": lambda: (
                ll.GARCH().fit(percent_returns("wti")).value_at_risk(0.995)
            ),
            "That is for a random day. Tomorrow's needs the volatility model.": lambda: (
                ll.GPD().fit(percent_returns("wti")).value_at_risk(0.995)
            ),
        },
        kind="loss",
        tolerance=7e-4,  # arch's fit with the mean left out is only 9e-4 from our right answer
        asks=ASKS,
        unit="percent",
        also=[_oil_as_arch_fits_it],
    ),
    "extremes/ten-year-loss": Exercise(
        lambda: _gev().return_level(120),
        {
            "That is once in ten months.": lambda: _gev().return_level(10),
            "The period is in months here, not days.": lambda: _gev().return_level(2520),
            "That fit uses all the years. Stop at 24 October 1997.": lambda: _gev(
                None
            ).return_level(120),
        },
        kind="loss",
        asks=ASKS,
        unit="percent",
        # The level that a year's worst loss exceeds with probability 1/10.
        also=[lambda: _gev().return_level(1 / (1 - 0.9 ** (1 / 12)))],
    ),
    "extremes/mean-excess": Exercise(
        lambda losses, v: np.mean(losses[losses > v] - v),
        {
            "That is the mean of the peaks. Subtract the threshold.": lambda losses, v: np.mean(
                losses[losses > v]
            ),
            "Divide by the number of peaks, not the number of days.": lambda losses, v: np.mean(
                np.maximum(losses - v, 0)
            ),
            "A loss equal to the threshold is not a peak.": lambda losses, v: np.mean(
                losses[losses >= v] - v
            ),
            "Keep only the losses above the threshold.": lambda losses, v: np.mean(losses - v),
        },
        cases=lambda: [
            (np.array([1.0, 2.0, 3.0, 5.0, 9.0]), 2.0),
            (-percent_returns("sp500").to_numpy(), 1.5),
        ],
        asks=ASKS,
        unit="percent",
        trial="Take the losses 1, 2, 3, 5 and 9, and the threshold 2.",
    ),
}
