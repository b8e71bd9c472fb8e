"""A variance equation of one's own, and how the units of its parameters are found."""

from __future__ import annotations

import contextlib
import copy
import inspect
import math
import numbers
import pickle
from collections.abc import Mapping, Sized
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lessonlib.distributions import StandardNormal
from lessonlib.validation import Array
from lessonlib.volatility.base import Lags, VolatilityModel
from lessonlib.volatility.compiled import Function
from lessonlib.volatility.layers import Layers
from lessonlib.volatility.snapshot import snapshot
from lessonlib.volatility.variance import Variance

PROBE = np.linspace(-4, 4, 24)  # standardised shocks, tried at each of these variances
PROBE_VARIANCES = np.tile([0.3, 1.0, 4.0], 8)
FAR_FROM_ONE = 5  # a volatility beyond this factor lets a start show which units it is in


class OwnRule(Variance):
    """A rule that says nothing of its parameters' units, so they are found by trying it."""

    def __getstate__(self) -> dict[str, Any]:
        import cloudpickle  # the rule is a copy, which pickle could not find by its name

        return super().__getstate__() | {"rule": cloudpickle.dumps(self.rule)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        rule = state["rule"]
        vars(self).update(state, rule=pickle.loads(rule) if isinstance(rule, bytes) else rule)

    @property
    def has_intercept(self) -> bool:
        return False  # it may have, but a name is no proof

    def _probe(self, params: Array, unit: float) -> Array:
        """ln of tomorrow's variance in units of ``unit``, after days of that size."""
        x = self.inputs(params, [0.8] * 7, 1.0)
        return np.log(np.abs(self.terms(x, PROBE_VARIANCES * unit**2, PROBE)[0]) / unit**2)

    def _convert(self, params: Array, factor: float) -> Array | None:
        """Find how each parameter must move as the unit grows, then follow that to ``factor``."""
        with np.errstate(all="ignore"):
            # Judge the rule near its own long-run level, or a small omega would be lost.
            unit = min((1.0, 1 / factor), key=lambda u: np.abs(self._probe(params, u)).mean())
            here, steps = self._probe(params, unit), 1e-4 * np.where(params, np.abs(params), 1e-3)
            probe, growth = self._probe, math.exp(1e-4)
            moves = [probe(params + s, unit) - probe(params - s, unit) for s in np.diag(steps)]
            drift = probe(params, unit / growth) - probe(params, unit * growth)
            if not np.isfinite([*moves, drift]).all():
                return None
            rates = np.linalg.lstsq(np.transpose(moves), drift / 1e-4, rcond=1e-11)[0] * steps
            powers = np.divide(rates, params, np.zeros(len(params)), where=params != 0)
            powers = np.where(np.abs(powers - powers.round()) < 1e-4, powers.round(), powers)
            shifts = np.where(np.abs(rates) < 1e-7, 0, rates) * math.log(factor)
            for candidate in (params * factor**powers, params + shifts):  # as in GARCH; in EGARCH
                if np.abs(self._probe(candidate, unit * factor) - here).max() < 1e-4:
                    return candidate
        return None

    @cached_property
    def is_unit_free(self) -> bool:
        """Not if the rule holds a number that has units, such as a threshold of 0.02."""
        somewhere = self.start_vectors()[0] * 0.97 + 0.0013  # a start of zero would hide a term
        return all(self._convert(somewhere, factor) is not None for factor in (0.01, 100))

    def _starts_in_units_of(self, volatility: float) -> bool:
        """Whether, from halfway between 1 and the sample's, the start pulls the variance there."""
        if 1 / FAR_FROM_ONE < volatility < FAR_FROM_ONE:
            return False
        x = self.inputs(self.start_vectors()[0], self.typical(StandardNormal()), volatility)
        pull = self.expected(x, volatility)[0][0] / volatility - 1
        return bool(pull * np.sign(volatility - 1) > 1e-9)

    def unit_of(self, returns: Array) -> float:
        unit = super().unit_of(returns)
        return unit if self.is_unit_free and not self._starts_in_units_of(unit) else 1.0

    def rescale(self, params: Array, factor: float) -> Array:
        converted = params.copy() if factor == 1 else self._convert(params, factor)
        if converted is None:
            raise ValueError(
                f"The rule cannot be put in the units of these returns at {params.tolist()}. "
                "Tighten its bounds, so that the variance is a positive number after any shock."
            )
        return converted


def _try_once(rule: Function, values: list[float]) -> None:
    first, second = list(inspect.signature(rule).parameters)[:2]
    if "shock" in first or "var" in second:
        raise ValueError(f"A rule takes the variance, then the shock; got ({first}, {second}).")
    try:
        with contextlib.suppress(ArithmeticError, ValueError):  # a fit will say where
            float(rule(1.0, 0.5, *map(float, values)))
    except TypeError as error:
        advice = "Write powers with **, not ^." if "^" in str(error) else "Does it return a number?"
        raise ValueError(f"The rule failed on a first try ({error}). {advice}") from error


@dataclass(frozen=True, eq=False, repr=False)
class CustomVariance(VolatilityModel):
    """`sigma²(t) = rule(sigma²(t-1), e(t-1), parameters)`: a variance equation of your own.

    The other arguments are those of ``GARCH``, without ``p`` and ``q``.
    ``start`` gives each parameter a first value, and ``bounds`` any a range. Write both for returns
    of variance 1; the estimates come back in the units of your returns. Both are read in those
    units instead if the start plainly is, as an omega of 2e-6 is for decimal returns, or if the
    rule holds a number with units, such as a threshold of 0.02. Only the bounds limit a fit, so its
    persistence can pass 1. A rule of plain arithmetic is compiled, which takes a few seconds once;
    any other runs more slowly.

    The rule may read variables, arrays and functions from outside. Each ``fit``, ``fix`` or
    ``simulate`` takes them as they are then, and a fit keeps its own copy.

    >>> import lessonlib as ll
    >>> def rule(variance, shock, omega, alpha, beta):
    ...     return omega + alpha * shock**2 + beta * variance
    >>> model = CustomVariance(rule, start={"omega": 0.05, "alpha": 0.1, "beta": 0.85},
    ...                        bounds={"omega": (1e-8, 10), "alpha": (0, 1), "beta": (0, 1)})
    >>> model.fit(ll.load("dem2gbp")).params.round(4).to_dict()
    {'mu': -0.0062, 'omega': 0.0108, 'alpha': 0.1531, 'beta': 0.806}
    """

    rule: Function
    start: Mapping[str, float]
    bounds: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)
    errors: str = "normal"
    _: KW_ONLY
    constant: bool = True
    ar: Lags = ()
    ma: Lags = ()
    standardize: bool = True

    __eq__, __hash__ = object.__eq__, object.__hash__  # two rules cannot be compared

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("start", "bounds"):  # so that later edits to them change nothing
            object.__setattr__(self, name, copy.deepcopy(dict(getattr(self, name))))
        names = self._layers.names
        if taken := {name for name in names if names.count(name) > 1} | ({"nu"} & set(self.start)):
            raise ValueError(f"The mean or the errors use the name {min(taken)}. Choose another.")

    @property
    def _layers(self) -> Layers:
        """Built afresh whenever something that the rule reads has changed."""
        fingerprint, built = snapshot(self.rule)[1], vars(self).get("_built")
        if built is None or built[0] != fingerprint:
            built = vars(self)["_built"] = fingerprint, self._build_layers()
        return built[1]

    def _variance(self) -> Variance:
        rule = getattr(self.rule, "py_func", self.rule)  # already compiled by its author
        if not callable(rule) or not isinstance(self.start, Mapping):
            raise ValueError("CustomVariance needs a function, then a dictionary of start values.")
        arguments = list(inspect.signature(rule).parameters.values())[2:]
        fixed = {a.name: a.default for a in arguments if a.default is not a.empty}
        fixed = {name: value for name, value in fixed.items() if name not in self.start}
        wanted = [each.name for each in arguments if each.name not in fixed]
        if not wanted or set(wanted) != set(self.start) or not set(self.bounds) <= set(wanted):
            raise ValueError(
                f"The rule takes (variance, shock), then its parameters, here {wanted}. start must "
                f"name them all, and bounds no others; start has {list(self.start)} and bounds has "
                f"{list(self.bounds)}."
            )
        if any(each.kind > each.POSITIONAL_OR_KEYWORD for each in arguments):
            raise ValueError("Write the rule's parameters plainly, with no * among them.")
        bounds = {name: self._range(name) for name in wanted}
        _try_once(rule, [(fixed | dict(self.start))[each.name] for each in arguments])
        return OwnRule(snapshot(rule)[0], [dict(self.start)], bounds, fixed=fixed, stationary=False)

    def _range(self, name: str) -> tuple[float, float]:
        start, ends = self.start[name], self.bounds.get(name, (None, None))
        if not isinstance(ends, Sized) or len(ends) != 2:
            raise ValueError(f"The bounds of {name} must be a pair (low, high); got {ends!r}.")
        low = -math.inf if ends[0] is None else ends[0]
        high = math.inf if ends[1] is None else ends[1]
        real = all(isinstance(each, numbers.Real) for each in (start, low, high))
        if not (real and math.isfinite(start) and low <= start <= high and low < high):
            raise ValueError(
                f"{name} must start at a number within its bounds {ends}; got {start}."
            )
        return float(low), float(high)

    def _variance_name(self) -> str:
        return f"Custom {getattr(self.rule, '__name__', 'rule').replace('<lambda>', 'rule')}"
