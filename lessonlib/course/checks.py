"""Self-checks: say whether an exercise's answer is right and, if not, what is probably wrong."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

RIGHT = "Right."
UNANSWERED = "Not answered yet."
SIGN = "The size is right but the sign is not."
LOSS_SIGN = "The sign is wrong: VaR and ES are positive losses, so take minus the return."
OTHER_TAIL = "That is the other tail, of gains. Losses are the lowest returns."
PERCENT = "That is 100 times too large: it looks like percent where a decimal is asked for."
DECIMAL = "That is 100 times too small: it looks like a decimal where percent is asked for."
UNSTANDARDISED_T = "That uses the textbook t. Multiply it by sqrt((nu - 2) / nu) for variance 1."
VARIANCE = "That is a variance. Take its square root to get a volatility."
NO_IDEA = "That matches neither the answer nor a common slip. Try the hint."
VOLATILITY = "That is a volatility. Square it to get a variance."
MORE_DIGITS = "That is rounded too far to tell. Keep more digits."
NEAR = "That is near, but not by rounding. Check each step, and that you used the right data."

Outputs = list[NDArray[np.float64]]


@dataclass(frozen=True)
class Exercise:
    """How to compute an answer, and how to compute each likely wrong one.

    With ``cases`` the answer is a function, and it is tried on each tuple of arguments that
    ``cases()`` gives; the solution and the mistakes then take those arguments too.
    """

    solution: Callable[..., Any]
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    cases: Callable[[], Sequence[tuple[Any, ...]]] | None = None
    kind: str = "number"  # or "loss", "volatility", "variance": which general slips to look for
    tolerance: float = 2e-3  # relative
    asks: str = ""  # its unit and precision, such as "in percent, to three significant digits"
    also: Sequence[Callable[..., Any]] = ()  # other valid routes
    trial: str = ""  # asks for a function's value in the first case, where there is no Python
    rounding: bool = True  # whether two digits will do, if no slip rounds to the same
    unit: str = ""  # a key of typed.UNITS: what may follow a typed number

    def _outputs(self, function: Callable[..., Any]) -> list[Any]:
        return [function(*case) for case in self.cases()] if self.cases else [function()]

    def _general_slips(self) -> dict[str, Callable[[Any], Any]]:
        slips: dict[str, Callable[[Any], Any]] = {
            LOSS_SIGN if self.kind == "loss" else SIGN: np.negative,
            PERCENT: lambda right: 100 * right,
            DECIMAL: lambda right: right / 100,
        }
        if self.kind == "volatility":
            slips[VARIANCE] = np.square
        if self.kind == "variance":
            slips[VOLATILITY] = np.sqrt
        return slips

    def recognises(self, message: str) -> bool:
        return message in self.mistakes or message in self._general_slips()

    def known_answers(self) -> Iterator[tuple[str, Outputs]]:
        """The right answers, with no message, then each wrong one with its own."""
        routes = []
        for route in (self.solution, *self.also):
            routes.append(_as_arrays(self._outputs(route)))
            yield "", routes[-1]
        for message, mistake in self.mistakes.items():
            wrong = _as_arrays(self._outputs(mistake))
            yield from ((message, wrong), (message, [-each for each in wrong]))
        for message, slip in self._general_slips().items():
            wrong = [slip(each) for each in routes[0]]
            if not any(_agree(wrong, route, 1e-9) for route in routes):  # as where percent will do
                yield message, wrong

    def verdict(self, answer: Any) -> str:
        if _blank(answer):
            return UNANSWERED
        if callable(answer) != bool(self.cases):
            wanted = "the function itself, with no brackets" if self.cases else "a value"
            return f"Not yet. Pass {wanted}."
        try:
            outputs = self._outputs(answer) if self.cases else [answer]
        except NotImplementedError:
            return UNANSWERED
        except Exception as error:
            return f"Not yet. Your function raised {type(error).__name__}: {error}"
        if all(_blank(output) for output in outputs):
            return UNANSWERED
        fault = self.fault_in(outputs)
        return f"Not yet. {fault}" if fault else RIGHT

    def fault_in(self, outputs: list[Any]) -> str:
        """What is wrong with these values, one for each case. Nothing, if they are right."""
        if all(_blank(output) for output in outputs):
            return UNANSWERED
        try:
            given = _as_arrays(outputs)
        except (TypeError, ValueError):
            return f"Numbers are expected, but this is a {type(outputs[0]).__name__}."
        return self.fault(given, self.known_answers())

    def fault(self, given: Outputs, answers: Iterable[tuple[str, Outputs]]) -> str:
        """book/_static/answers.js does the same for a typed answer, and a test compares them."""
        known = []
        for message, wanted in answers:
            if _agree(given, wanted, self.tolerance) and not message:
                return ""
            known.append((message, wanted))
        right = known[0][1]
        close = [message for message, wanted in known if _agree(given, wanted, self.tolerance)]
        if close:
            return close[0]
        for digits in (3, 2, 1):
            rounded = [message for message, wanted in known if _rounds_to(wanted, given, digits)]
            if "" in rounded:
                return "" if self.rounding and digits > 1 and not any(rounded) else MORE_DIGITS
            if rounded and self.rounding and digits > 1:
                return rounded[0]
        if given[0].shape != right[0].shape:
            return f"{right[0].size} number(s) are expected, and you gave {given[0].size}."
        if any(np.isnan(each).any() for each in given):
            return "Your answer has NaN in it. Look for a missing value, often the first."
        return NEAR if _agree(given, right, 0.03) else NO_IDEA


def _as_arrays(outputs: list[Any]) -> Outputs:
    return [np.squeeze(np.asarray(each, dtype=float)) for each in outputs]


def _agree(given: Outputs, wanted: Outputs, tolerance: float) -> bool:
    return all(
        a.shape == b.shape and np.allclose(a, b, rtol=tolerance, atol=1e-12, equal_nan=True)
        for a, b in zip(given, wanted, strict=True)
    )


def _rounds_to(wanted: Outputs, given: Outputs, digits: int) -> bool:
    """Whether each number given is the one wanted, to this many significant digits.

    A count is never rounded: 150 exceptions are not 153.
    """
    return all(
        a.shape == b.shape
        and all(
            y == x or (not x.is_integer() and float(f"{x:.{digits}g}") == y)
            for x, y in zip(a.ravel().tolist(), b.ravel().tolist(), strict=True)
        )
        for a, b in zip(wanted, given, strict=True)
    )


def _blank(answer: Any) -> bool:
    return answer is None or answer is Ellipsis
