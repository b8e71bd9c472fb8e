"""The second layer: from residuals to volatilities. All of it follows from one rule."""

import inspect
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lessonlib.distributions import Distribution, side_moments
from lessonlib.validation import Array
from lessonlib.volatility.compiled import Function
from lessonlib.volatility.limits import Limit, between
from lessonlib.volatility.loops import BEFORE, LOGARITHM, MEAN_SIZE, ZERO, Loops, loops_for

RULE_CURE = (
    "It must be positive after every shock: change the rule, or its parameters and their bounds."
)
REGRESSOR_CURE = "Look for an extreme regressor, or use ll.EGARCH, whose variance stays positive."


class Path(NamedTuple):
    """One run of the recursion."""

    residuals: Array
    mean_square: float
    x: Array  # every number that the rule was given
    persistence: float
    states: Array  # one for each day, then what is pending
    volatility: Array  # one longer than the residuals: the last is tomorrow's


@dataclass(frozen=True)
class Variance:
    """``rule(state, shock, *coefficients)`` gives tomorrow's state, volatility ** ``power``.

    ``starts`` and ``bounds`` are for returns of variance 1. ``lags`` says how many there are of a
    coefficient, such as {"alpha": 2}, and ``fixed`` gives those that are not estimated.
    A *push* is what the regressors add to a day's state.
    """

    rule: Function
    starts: Sequence[Mapping[str, float]]
    bounds: Mapping[str, tuple[float, float]]
    power: float = 2
    lags: Mapping[str, int] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)
    stationary: bool = True  # whether a fit must keep the persistence below 1
    override: Function | None = None  # makes forecasts, as the classes in forecasts.py do
    integrated: bool = False  # then the last coefficient is 1 less the others, omega apart

    def __post_init__(self) -> None:
        known = {*self.starts[0], *self.fixed, "omega", "mean_size"}
        if self.lags and (missing := set(self.coefficients) - known):
            raise ValueError(f"The rule's {min(missing)} has no starting value.")

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "loops"}

    @cached_property
    def coefficients(self) -> list[str]:
        return list(inspect.signature(self.rule).parameters)[2:]

    @cached_property
    def loops(self) -> Loops:
        return loops_for(self.rule, len(self.coefficients), int(self.power))

    def names_of(self, coefficient: str) -> list[str]:
        if coefficient in self.lags:
            return [f"{coefficient}{lag + 1}" for lag in range(self.lags[coefficient])]
        return [coefficient] if coefficient in self.starts[0] else []

    @cached_property
    def reported(self) -> list[str]:
        return [name for each in self.coefficients for name in self.names_of(each)]

    @cached_property
    def names(self) -> list[str]:
        """Those that are estimated."""
        return self.reported[:-1] if self.integrated else self.reported

    @property
    def has_intercept(self) -> bool:
        """Whether the first parameter is simply added to the state."""
        return self.names[:1] == ["omega"]

    @property
    def proportional(self) -> list[str]:
        """The parameters that multiply the persistence when they are all multiplied."""
        return [name for each in self.lags for name in self.names_of(each)]

    def at(self, params: Array) -> "Variance":
        """This equation with its ``power`` at these parameters."""
        return self

    def complete(self, params: Array) -> list[float]:
        values = params.tolist()
        return [*values, 1 - sum(values[1:])] if self.integrated else values

    @cached_property
    def columns(self) -> Any:
        """Where in x each coefficient is, a row for each lag. Beyond its own lags it is zero."""
        places = {name: i for i, name in enumerate([*self.fixed, *self.reported], ZERO + 1)}
        columns = np.full((max([1, *self.lags.values()]), len(self.coefficients)), ZERO)
        for j, each in enumerate(self.coefficients):
            own = [each] if each in self.fixed else self.names_of(each)
            columns[: len(own), j] = [places[name] for name in own]
            if each not in self.lags and each != "omega":  # a shape, which all the lags share
                columns[:, j] = columns[0, j]
            if each == "mean_size" and not own:
                columns[:, j] = MEAN_SIZE
        return columns

    def limits(self) -> list[Limit]:
        """A bound on "alpha + gamma" holds at each lag, and one on "sum of alpha" across them."""
        limits = []
        for key, (low, high) in self.bounds.items():
            terms = [self.names_of(each) for each in key.removeprefix("sum of ").split(" + ")]
            for names in terms if key.startswith("sum of ") else zip(*terms, strict=True):
                limits += between(low, high, *names)
        return limits

    def start_vectors(self) -> list[Array]:
        """Each start, with a coefficient shared evenly among its lags."""
        shares = [(each, len(self.names_of(each))) for each in self.coefficients]
        vectors = [tuple(s[each] / n for each, n in shares for _ in range(n)) for s in self.starts]
        return [np.array(vector[: len(self.names)]) for vector in dict.fromkeys(vectors)]

    def rescale(self, params: Array, factor: float) -> Array:
        """The parameters for returns multiplied by ``factor``. Only omega, the first, has units."""
        rescaled = params.copy()
        if self.power == LOGARITHM:  # ln variance shifts, and the betas carry part of the shift
            betas = params[len(params) - self.lags["beta"] :].tolist()
            rescaled[0] += (1 - sum(betas)) * 2 * math.log(factor)
        else:
            rescaled[:1] *= factor ** self.at(params).power
        return rescaled

    def unit_of(self, returns: Array) -> float:
        """What the returns are divided by for a search."""
        return float(returns.std())

    def state_of(self, variance: Any) -> Any:
        return np.log(variance) if self.power == LOGARITHM else variance ** (self.power / 2)

    def volatility_of(self, states: Array) -> Array:
        if self.power == LOGARITHM:
            return np.exp(0.5 * states)
        return np.sqrt(states) if self.power == 2 else states ** (1 / self.power)

    def typical(self, errors: Distribution) -> tuple[float, ...]:
        """Three shocks, their chances, and E|z|.

        On each side of zero they have the errors' own E|z| and E z². So they give the exact
        expectation of any rule that is quadratic in the shock on each side.
        """
        fall, rise, fall_square, rise_square = side_moments(errors)
        if self.power == LOGARITHM:  # such a rule's shock terms start at zero, whatever the errors
            return -fall - rise, 0.0, fall + rise, 0.5, 0.0, 0.5, fall + rise
        down, up = fall**2 / fall_square, rise**2 / rise_square
        return -fall_square / fall, 0.0, rise_square / rise, down, 1 - down - up, up, fall + rise

    def inputs(self, params: Array, typical: Sequence[float], state: float) -> Array:
        return np.array([state, *typical, 0.0, *self.fixed.values(), *self.complete(params)])

    def start(self, x: Array, residuals: Array, states: Array) -> float:
        """Put what is pending before the first day in ``states``, and return the persistence."""
        return self.loops.expect(x, self.columns, states)

    def run(
        self,
        params: Array,
        residuals: Array,
        typical: Sequence[float],
        pushes: Array | None,
        premium: Any,
    ) -> Path:
        mean_square = np.dot(residuals, residuals) / len(residuals)
        x = self.inputs(params, typical, self.state_of(mean_square))
        states = np.zeros(len(residuals) + len(self.columns))
        persistence = self.start(x, residuals, states)
        if pushes is not None:
            states[: len(pushes)] += pushes
        if premium is not None:
            residuals = residuals.copy()  # the loop changes them
        volatility, pushed = np.empty(len(residuals) + 1), pushes is not None
        self.loops.run(x[self.columns], residuals, x[BEFORE], states, volatility, pushed, premium)
        return Path(residuals, mean_square, x, persistence, states, volatility)

    def differentiate(
        self, x: Array, d_x: Array, states: Array, shocks: Array, d_shocks: Array, *out: Array
    ) -> None:
        self.loops.differentiate(x, d_x, self.columns, states, shocks, d_shocks, *out)

    def expected(self, x: Array, state: float) -> tuple[Array, float]:
        """``pending`` after typical shocks from a steady ``state``, and the persistence there."""
        pending = np.empty(len(self.columns))
        with np.errstate(all="ignore"):
            return pending, self.loops.expect(np.append(state, x[1:]), self.columns, pending)

    def decay(self, x: Array) -> float:
        """The share of a gap that each day leaves in the end: the lags' largest root."""
        gap = 1.0 if self.power == LOGARITHM else x[BEFORE] / 8
        above, below = (self.expected(x, x[BEFORE] + side * gap / 2)[0] for side in (1, -1))
        by_lag = -np.diff(above - below, append=0) / gap
        return (
            float(np.abs(np.roots([1.0, *-by_lag])).max())
            if np.isfinite(by_lag).all()
            else math.inf
        )

    def at_rest(self, x: Array, push: float) -> Array:
        """``pending`` at the long-run level, with a steady push. That is still to be added."""
        intercept = self.expected(x, 0.0)[0][0] + push
        persistence = round(self.expected(x, 1.0)[1], 12)
        if self.power == LOGARITHM:
            level = intercept / (1 - persistence) if persistence < 1 else 0.0
        elif intercept == 0 and math.isclose(persistence, 1):
            raise ValueError("This model has no long-run level to start from. Simulate from a fit.")
        else:  # an explosive model has no level to rest at, so it starts where a slow one would
            level = intercept / (1 - persistence if persistence < 1 else 0.01)
            level = level if level > 0 else 1.0
        return np.append(level - push, self.expected(x, level)[0][1:])

    def follow(self, x: Array, pending: Array, z: Array) -> Array:
        """The volatilities that go with shocks ``z``: a row a day, a column a path.

        ``pending`` may run on, with the push of each later day.
        """
        states = np.zeros((max(len(z) + len(self.columns), len(pending)), z.shape[1]))
        states[: len(pending)] = pending[:, None]
        with np.errstate(all="ignore"):
            self.loops.simulate(x[self.columns], np.ascontiguousarray(z), x[BEFORE], states)
        states = states[: len(z)]
        self.check(states, lambda day: f"simulated day {day + 1}", self.is_pushed(pending))
        return self.volatility_of(states)

    def terms(self, x: Array, states: Any, z: Array) -> Array:
        """What each lag adds after each of these shocks, unchecked: a row for each lag."""
        table = np.zeros((1 + len(self.columns), len(z)))
        table[0] = states
        with np.errstate(all="ignore"):
            self.loops.simulate(x[self.columns], z[None], math.nan, table)
        return table[1:]

    def is_pushed(self, pending: Array) -> bool:
        return len(pending) > len(self.columns)

    def news_impact(self, x: Array, shocks: Array, push: float) -> Array:
        """Tomorrow's volatility after each residual, from the state before the sample."""
        pending = with_pushes(self.expected(x, x[BEFORE])[0], np.array([0, push]) if push else None)
        pending[0] = x[BEFORE]
        z = shocks / self.volatility_of(x[BEFORE])
        return self.follow(x, pending, np.stack([z, z]))[1]

    def has_corner(self, x: Array, push: float) -> bool:
        """Whether the rule turns sharply or jumps at some shock, as |shock| does at zero."""
        if self.power != 2:
            return True
        curve = self.news_impact(x, math.sqrt(x[BEFORE]) * np.linspace(-5, 5, 10_001), abs(push))
        return not np.abs(np.diff(curve**2, 2)).max() < 2e-5 * x[BEFORE]

    def check(self, states: Array, name_day: Function, pushed: bool) -> None:
        if np.fmax.reduce(states, None, initial=0) > (700 if self.power == LOGARITHM else 1e300):
            raise ValueError("The rule's variance overflows. Check it, or try smaller parameters.")
        if self.power != LOGARITHM and not states.min(initial=1) > 0:
            first = tuple(np.argwhere(~(states > 0))[0])
            value = float(states[first])
            kind = "NaN" if math.isnan(value) else "negative" if value else "zero"
            cause, cure = "The rule gives", RULE_CURE
            if pushed:
                cause, cure = "The rule and the variance regressors give", REGRESSOR_CURE
            raise ValueError(f"{cause} a variance that is {kind} on {name_day(first[0])}. {cure}")


def with_pushes(pending: Array, pushes: Array | None) -> Array:
    """``pending``, run on through the days that ``pushes`` covers."""
    if pushes is None:
        return pending
    longer = np.append(pending, np.zeros(len(pushes)))
    longer[: len(pushes)] += pushes
    return longer
