"""Keep the checks on a level out of ``value_at_risk``, so that ``??`` shows its equation alone."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from lessonlib.validation import Array, check_level


def checks_level(equation: Callable[..., float]) -> Callable[..., float]:
    """First check the level, and let the fit's ``_check_level`` refuse it or warn of it."""
    usual = inspect.signature(equation).parameters["level"].default

    @wraps(equation)
    def checked(self: Any, level: float = usual) -> float:
        self._check_level(level := check_level(level))
        return float(equation(self, level))

    return checked


def losses_at(fit: Any, levels: Array) -> Array:
    """The VaR's equation at many levels, unchecked. At uniform ones, this draws losses."""
    return inspect.unwrap(type(fit).value_at_risk)(fit, levels)
