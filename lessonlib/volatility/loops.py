"""The loops that turn a rule into a path, its derivatives and simulations.

Each is compiled once for each rule. ``x`` holds every number that the rule needs, and
``x[columns[lag]]`` are its coefficients for one lag. A day's *state* is the sum, over the lags, of
the rule applied to that earlier day. ``pending`` is a state, then what is already known of each
later day's.
"""

import contextlib
import inspect
import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lessonlib.validation import Array
from lessonlib.volatility import compiled as compiler
from lessonlib.volatility.compiled import Function, compiled, unpack
from lessonlib.volatility.snapshot import snapshot

# Places in x: the state before the sample, three typical shocks, their chances, E|z|, and a zero.
BEFORE, SHOCKS, CHANCES, MEAN_SIZE, ZERO = 0, 1, 4, 7, 8
LOGARITHM = 0  # as a power: the state is ln variance, and the rule is given z for the shock
FREE = -1  # as a power: it is the rule's last coefficient
# A logarithmic variance is held between these multiples of the mean squared residual.
LOG_FLOOR, LOG_CAP = math.log(1e-4), math.log(1e3)
STEP = 1e-5  # of a central difference, which then has ten digits


class Loops(NamedTuple):
    expect: Function
    run: Function
    differentiate: Function
    simulate: Function


@compiler.callable_when_compiled
def _slope(up: float, down: float, step: float) -> float:
    jumps = abs(up - down) > 1e-3 * abs(up) + 100 * step  # a threshold lies in between
    return 0.0 if jumps else (up - down) / (2 * step)


def _write(rule: Function, count: int, power: int, jit: Function) -> Loops:
    logarithmic, free = power == LOGARITHM, power == FREE
    root = 1 / (power or 1)

    def expect(x: Array, columns: Any, out: Array) -> float:
        """Fill ``out`` with ``pending`` after typical shocks, and return the persistence."""
        row, change, gap = np.empty(count), 0.0, 1.0 if logarithmic else x[BEFORE] / 8
        for side in (1, -1, 0):
            state, total = x[BEFORE] + side * gap / 2, 0.0
            size = 1.0 if logarithmic else state ** (1 / x[columns[0, -1]] if free else root)
            for lag in range(len(columns) - 1, -1, -1):
                for j in range(count):
                    row[j] = x[columns[lag, j]]
                for k in range(3):
                    shock = size * x[SHOCKS + k]
                    total += x[CHANCES + k] * rule(state, shock, *unpack(row, count))
                out[lag] = total
            change += side * total
        return change / gap

    def run(
        table: Array,
        residuals: Array,
        before: float,
        states: Array,
        sizes: Array,
        pushed: bool,
        premium: Any,
    ) -> None:
        """Complete ``states``, which holds ``pending``. ``sizes`` gets volatilities.

        ``pushed`` says that regressors have added to the later states. A risk ``premium`` is taken
        off the residuals day by day; without one, numba compiles none of that.
        """
        exponent = 1 / table[0, -1] if free else root
        first, state, lags = unpack(table[0], count), states[0], len(table)
        for t in range(len(residuals) + 1):
            if logarithmic and not before + LOG_FLOOR < state < before + LOG_CAP:
                state = before + (LOG_FLOOR if state < before else LOG_CAP)
            states[t] = today = state
            precision = math.exp(-0.5 * today) if logarithmic else 1.0
            sizes[t] = (
                1 / precision if logarithmic else np.sqrt(today) if power == 2 else today**exponent
            )
            if t < len(residuals):
                if premium is not None:
                    price, squared, ar, ma, earned, taken = premium
                    earned[t] = price * sizes[t] * (sizes[t] if squared else 1.0)
                    taken[t] = earned[t]
                    for lag in range(1, min(len(ar), t + 1)):
                        taken[t] += ar[lag] * earned[t - lag]
                    for lag in range(1, min(len(ma), t + 1)):
                        taken[t] -= ma[lag] * taken[t - lag]
                    residuals[t] -= taken[t]
                shock = residuals[t] * precision
                state = rule(today, shock, *first)
                if lags > 1 or pushed:
                    state += states[t + 1]
                    for lag in range(1, lags):
                        states[t + 1 + lag] += rule(today, shock, *unpack(table[lag], count))

    def differentiate(
        x: Array,
        d_x: Array,
        columns: Any,
        states: Array,
        shocks: Array,
        d_shocks: Array,
        direct: Array,
        feedback: Array,
        d_persistence: Array,
    ) -> None:
        """Add up each state's derivatives by the parameters, and by each earlier state.

        Only the rule is differenced. ``d_x`` and ``d_shocks`` have a row for each parameter.
        """
        lags, days = feedback.shape
        small = 1.0 if logarithmic else min(1.0, x[BEFORE])
        moved, row, local = np.empty(len(x)), np.empty(count), np.empty(days)
        for i in range(len(direct)):
            size = small  # on small returns, too fine a step for what has no units
            for j in range(1, len(x)):
                size = max(size, min(1.0, abs(x[j] * d_x[i, j])))
            for step in (STEP * size / 10, -STEP * size / 10):
                for j in range(len(x)):
                    moved[j] = x[j] + step * d_x[i, j]
                d_persistence[i] += expect(moved, columns, local) / (2 * step)
                for lag in range(lags):
                    direct[i, lag] += local[lag] / (2 * step)
        for lag in range(lags):
            for j in range(count):
                row[j] = x[columns[lag, j]]
            # Shifted views, unlike shifted indices, let the compiler take many days at once.
            same, by_state, usual = unpack(row, count), feedback[lag, lag + 1 :], STEP * small**root
            for t in range(len(by_state)):
                s, e = states[t], shocks[t]
                step = STEP if logarithmic else STEP * s
                nudge = min(usual, abs(e) / 2 + 1e-6 * usual)  # to keep off a corner at zero
                local[t] = _slope(rule(s, e + nudge, *same), rule(s, e - nudge, *same), nudge)
                by_state[t] = _slope(rule(s + step, e, *same), rule(s - step, e, *same), step)
                if logarithmic:  # z falls as the variance rises
                    by_state[t] -= 0.5 * e * local[t]
            for i in range(len(d_shocks)):
                later = direct[i, lag + 1 :]
                for t in range(len(later)):
                    later[t] += local[t] * d_shocks[i, t]
            for j in range(count):
                value, step = row[j], STEP * (abs(row[j]) + small / 10)
                row[j] = value + step
                up = unpack(row, count)
                row[j] = value - step
                down, row[j] = unpack(row, count), value
                for i in range(len(direct)):
                    weight, later = d_x[i, columns[lag, j]] / (2 * step), direct[i, lag + 1 :]
                    for t in range(len(later) if weight else 0):
                        s, e = states[t], shocks[t]
                        later[t] += weight * (rule(s, e, *up) - rule(s, e, *down))
        for t in range(days if logarithmic else 0):
            if not x[BEFORE] + LOG_FLOOR < states[t] < x[BEFORE] + LOG_CAP:
                for lag in range(lags):
                    feedback[lag, t] = 0.0
                for i in range(len(direct)):
                    direct[i, t] = d_x[i, BEFORE]

    def simulate(table: Array, z: Array, before: float, states: Array) -> None:
        """As ``run``, from standardised shocks: a row a day, a column a path."""
        exponent = 1 / table[0, -1] if free else root
        for t in range(len(z)):
            for path in range(z.shape[1] if logarithmic and math.isfinite(before) else 0):
                states[t, path] = min(max(states[t, path], before + LOG_FLOOR), before + LOG_CAP)
            for lag in range(len(table)):
                row = unpack(table[lag], count)
                for path in range(z.shape[1]):
                    state = states[t, path]
                    shock = z[t, path] * (1.0 if logarithmic else state**exponent)
                    states[t + 1 + lag, path] += rule(state, shock, *row)

    compiler.callable_when_compiled(expect)
    return Loops(*map(jit, (expect, run, differentiate, simulate)))


def _as_it_is(function: Function) -> Function:
    return function


_written: dict[tuple[str, int], Loops] = {}


def loops_for(rule: Function, count: int, power: int) -> Loops:
    """Compiled loops for a rule of ``count`` coefficients, or plain ones if numba refuses it."""
    if compiler.HAS_NUMBA and inspect.isfunction(rule):
        key = snapshot(rule)[1], power
        ours = (rule.__module__ or "").startswith("lessonlib.")
        jit = partial(compiled, tag=f"_{key[0]}_{power}", cache=ours)
        with contextlib.suppress(Exception):  # numba's refusals are of many types
            if key not in _written:
                if not ours:
                    trial: Any = compiled(rule, cache=False)
                    trial.compile(f"f8({','.join(['f8'] * (count + 2))})")
                jitable = compiler.callable_when_compiled(rule)
                _written[key] = _write(jitable, count, power, jit)
            return _written[key]

    def forgiving(*arguments: float) -> float:
        try:
            return float(rule(*arguments))
        except (ArithmeticError, ValueError):  # math.log(-1) raises, where compiled it is NaN
            return math.nan

    return _write(forgiving, count, power, _as_it_is)


@compiled
def carry_forward(direct: Array, feedback: Array) -> Array:
    """Total derivatives: today's direct one, plus what earlier days pass on through feedback."""
    total = direct.copy()
    for t in range(total.shape[1]):
        for lag in range(min(len(feedback), t)):
            for row in range(len(total)):
                total[row, t] += feedback[lag, t] * total[row, t - 1 - lag]
    return total


@compiled
def carry_back(weights: Array, feedback: Array) -> Array:
    """The w for which direct @ w equals carry_forward(direct) @ weights, in one pass, not many."""
    total = weights.copy()
    if len(feedback) == 1:
        passed_back = 0.0
        for t in range(len(total) - 1, -1, -1):
            total[t] = today = weights[t] + passed_back
            passed_back = feedback[0, t] * today
        return total
    for t in range(len(total) - 1, 0, -1):
        for lag in range(min(len(feedback), t)):
            total[t - 1 - lag] += feedback[lag, t] * total[t]
    return total
