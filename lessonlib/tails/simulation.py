"""VaR and ES read from simulated returns, with the error that the simulation adds."""

from __future__ import annotations

import inspect
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.summary import at_level, format_number
from lessonlib.validation import (
    MOST_DAYS_AHEAD,
    MOST_VALUES,
    MOST_WORK,
    Array,
    Seed,
    check_count,
    check_flag,
    check_level,
    check_paths,
)
from lessonlib.validation.notes import warn_of_fit

FEWEST_TAIL_DRAWS = 5
MOST_DRIFT = 0.2  # as a share of the VaR that there would be without it
CELLS = 1_000_000  # simulated at a time, which bounds the memory


class Simulating:
    """Gives ``simulate`` to a fit that can draw an array of returns."""

    def _draws(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        raise NotImplementedError

    def simulate(self, days: int, rng: Seed = None, *, paths: int | None = None) -> Any:
        """Returns for the days after the sample: a Series, or a column for each of ``paths``."""
        size = check_paths(days, paths)
        index = pd.RangeIndex(1, days + 1, name="days ahead")
        table = pd.DataFrame(self._draws(size, np.random.default_rng(rng)), index)
        return table[0].rename(None) if paths is None else table


@dataclass(frozen=True, repr=False)
class SimulatedRisk:
    """What ``monte_carlo_risk`` and a portfolio's ``risk`` return.

    - ``var``: The VaR of the simulated returns, as a positive loss.
    - ``es``: Their ES.
    - ``var_error``, ``es_error``: The standard error of the simulation alone, which more draws
      make smaller. It leaves out the error in the parameters.
    - ``level``, ``horizon``: The confidence of both figures, and the days that they cover.

    >>> import lessonlib as ll
    >>> risk = ll.monte_carlo_risk(ll.Normal().fit([-1, 0, 1]), horizon=4)
    >>> round(risk.var, 1)
    4.7
    """

    var: float
    es: float
    var_error: float
    es_error: float
    level: float
    horizon: int = 1

    def __repr__(self) -> str:
        return f"{with_errors(self)}, both {at_level(self.level, self.horizon)}"


def with_errors(risk: SimulatedRisk) -> str:
    var, es = format_number(risk.var), format_number(risk.es)
    return f"VaR {var} ± {risk.var_error:.2g}, ES {es} ± {risk.es_error:.2g}"


def risk_of_draws(worst_first: Array, level: float) -> SimulatedRisk:
    draws = len(worst_first)
    tail = round(draws * (1 - check_level(level)), 7)
    if tail < FEWEST_TAIL_DRAWS:
        needed = math.ceil(round(FEWEST_TAIL_DRAWS / (1 - level), 4))
        raise ValueError(f"{draws} draws are too few for level {level}: use at least {needed}.")
    var, spread = float(worst_first[int(tail)]), math.sqrt(tail * level)
    # The number of draws beyond the true VaR has this spread; turn it into a distance.
    reach = min(math.ceil(2 * spread), int(tail), draws - 1 - int(tail))
    slope = (worst_first[int(tail) - reach] - worst_first[int(tail) + reach]) / (2 * reach)
    excess = worst_first[: int(tail)] - var
    es_error = math.sqrt(excess @ excess - excess.sum() ** 2 / draws) / tail
    es = var + float(excess.sum()) / tail
    return SimulatedRisk(var, es, float(slope * spread), es_error, float(level))


def doubt_drift(drift: float, var: float, spread: float, days: int) -> None:
    """Warn if ``drift``, the mean of a sum of days, makes up much of its VaR.

    A mean grows with the days and a volatility only with their root, and the mean is the less
    certain. ``spread``, the sum's standard deviation, stands in for a VaR that is near zero.
    """
    if days > 1 and abs(drift) > MOST_DRIFT * max(var + drift, spread):
        warn_of_fit(
            f"Much of this {days}-day figure is drift: the fitted mean adds up to {drift:+.3g}, "
            f"which moves the VaR from {var + drift:.3g} to {var:.3g}. Even years of returns say "
            "little about their mean. To leave it out, pass drift=False to monte_carlo_risk, "
            "rolling_risk, scoreboard or summed_over.",
            "drift",
            drift=drift,
            horizon=days,
        )


def errors_of_batches(losses: Array, level: float, draws: int) -> tuple[float, float]:
    """The standard errors of a VaR and an ES from ``draws`` that come in batches like these.

    ``losses`` has a row for each batch. Batches are independent, but draws in one need not be.
    """
    if losses.shape[1] == draws:  # each batch repeats the whole simulation
        risks = [risk_of_draws(batch[::-1], level) for batch in np.sort(losses)]
        var_error, es_error = np.std([(risk.var, risk.es) for risk in risks], axis=0, ddof=1)
        return float(var_error), float(es_error)
    pooled = risk_of_draws(np.sort(losses, axis=None)[::-1], level)
    excess, shrink = np.maximum(losses - pooled.var, 0), math.sqrt(losses.shape[1] / draws)
    # An error in the share of draws beyond the VaR moves the VaR in proportion.
    slope = pooled.var_error / math.sqrt(level * (1 - level) / losses.size)
    share = math.hypot((excess > 0).mean(axis=1).std(ddof=1) * shrink, 0.2 / draws)  # never exact
    return slope * share, float(excess.mean(axis=1).std(ddof=1)) * shrink / (1 - level)


def paths_of(fit: Any, days: int, rng: np.random.Generator, paths: int) -> Array:
    """Any fit's simulated returns: a row a day, a column a path."""
    table = np.asarray(fit.simulate(days, rng, paths=paths), float)
    if table.shape != (days, paths):
        raise ValueError(
            f"{type(fit).__name__}.simulate must give a row a day and a column a path, here "
            f"{(days, paths)}; its shape is {table.shape}."
        )
    return table


def batches(samples: int, width: float) -> list[int]:
    """How many samples to simulate at a time, when each holds ``width`` values."""
    return np.diff([*range(0, samples, max(1, int(CELLS / width))), samples]).tolist()


def _check_request(fit: Any, horizon: int, draws: int, drift: bool) -> None:
    check_flag("drift", drift)
    if isinstance(fit, type) or (hasattr(fit, "fit") and not hasattr(fit, "value_at_risk")):
        raise ValueError("monte_carlo_risk needs a fit, such as ll.GARCH().fit(returns).")
    try:
        inspect.signature(fit.simulate).bind(1, None, paths=1)
    except (AttributeError, TypeError):
        raise ValueError(
            "monte_carlo_risk needs a fit that can draw paths of returns, with simulate(days, rng, "
            f"paths=), such as ll.GARCH().fit(returns). A {type(fit).__name__} cannot."
        ) from None
    horizon = check_count("horizon", horizon, most=MOST_DAYS_AHEAD)
    draws = check_count("draws", draws, most=MOST_VALUES)
    check_count("horizon times draws", horizon * draws, most=MOST_WORK)


def monte_carlo_risk(
    fit: Any,
    level: float = 0.99,
    horizon: int = 10,
    draws: int = 100_000,
    rng: Seed = 0,
    *,
    drift: bool = True,
) -> SimulatedRisk:
    """VaR and ES of the sum of the next ``horizon`` returns, from simulated paths.

    The sum is the period's return only for log returns. A portfolio's return on each day is the
    weighted sum of its assets' simple returns. So its sum over the days is the profit on holdings
    that are restored to the same amounts of money every evening, and nothing is compounded.

    The fitted mean adds up over the days. If that moves the VaR by over a fifth there is a
    ``FitWarning``. ``drift=False`` shifts the sums to a mean of zero, whatever the model.

    >>> import lessonlib as ll
    >>> round(monte_carlo_risk(ll.Normal().fit([-1, 0, 1]), horizon=4).var, 1)
    4.7
    """
    _check_request(fit, horizon, draws, drift)
    generator, sizes = np.random.default_rng(rng), batches(int(draws), int(horizon))
    sums = np.concatenate([paths_of(fit, horizon, generator, n).sum(axis=0) for n in sizes])
    if not np.isfinite(sums).all():
        raise ValueError("Some simulated returns are NaN or infinite. Check the fit's parameters.")
    sums.sort()
    tame = sums.clip(sums[draws // 2000], sums[-1 - draws // 2000])  # one wild path is no drift
    risk = risk_of_draws(-sums if drift else tame.mean() - sums, level)
    if drift:
        doubt_drift(float(tame.mean()), risk.var, float(tame.std()), horizon)
    return replace(risk, horizon=int(horizon))
