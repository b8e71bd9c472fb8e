"""What one answer to an assignment earns, and whether a person should look at it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lessonlib.course.checks import MORE_DIGITS, NO_IDEA, RIGHT, Exercise

BLANK = "Not answered."
NO_RETURN = "Your function returns nothing. It must return its answer, not print it."
WRONG_DATES = "The values are right, but not their dates. Date each by the day that it is for."
EXTRA_DAYS = "The days that were asked for are right, but the others must be left out."
PARTLY = "That is right for some inputs, but not for all."
WRONG = "That matches neither the answer nor a common slip."
ROUGHLY = "That is close enough for a simulation, though another method could also give it."
NOISY = 0.03  # a tolerance that allows for simulation error, and so for some wrong methods
WIDE = 0.1  # a tolerance that a guess could meet


class Verdict(NamedTuple):
    share: float
    message: str
    doubtful: bool = False


def dates_of(output: Any) -> pd.DatetimeIndex | None:
    if not isinstance(output, pd.Series | pd.DataFrame):
        return None
    if output.index.inferred_type in ("string", "period"):
        dates = pd.to_datetime(output.index.astype(str), format="%Y-%m-%d", errors="coerce")
        return None if dates.hasnans else dates
    return pd.DatetimeIndex(output.index) if "date" in output.index.inferred_type else None


def judge(answer: Any, exercise: Exercise) -> Verdict:
    if answer is None or answer is Ellipsis:
        return Verdict(0, BLANK, True)
    if callable(answer) != bool(exercise.cases):
        wanted = "function" if exercise.cases else "value"
        return Verdict(0, f"A {wanted} is expected, not a {type(answer).__name__}.", True)
    if not exercise.cases:
        verdict = _by_value([answer], exercise)
        if verdict.share and _could_be_a_guess(answer, exercise):
            return Verdict(0, MORE_DIGITS, True)
        if verdict.share == 1 and exercise.tolerance > NOISY:
            is_central = np.allclose(
                np.asarray(answer, float), exercise.solution(), exercise.tolerance / 2, 0
            )
            return verdict if is_central else Verdict(1, ROUGHLY, True)
        return verdict
    try:
        outputs = [answer(*case) for case in exercise.cases()]
    except NotImplementedError:
        return Verdict(0, BLANK, True)
    except Exception as error:
        return Verdict(0, f"Your function raised {type(error).__name__}: {error}", True)
    if any(output is None for output in outputs):
        return Verdict(0, NO_RETURN, True)
    verdict = _by_value(outputs, exercise)
    given: list[Any] = [dates_of(output) for output in outputs]
    if any(dates is None for dates in given):
        return verdict
    asked = [dates_of(exercise.solution(*case)) for case in exercise.cases()]
    if all(a is None or a.equals(b) for a, b in zip(asked, given, strict=True)):
        return verdict
    if verdict.share == 1:
        return Verdict(0.5, WRONG_DATES)
    trimmed = [
        each[own.isin(dates)] for each, own, dates in zip(outputs, given, asked, strict=True)
    ]
    return Verdict(0.5, EXTRA_DAYS, True) if _by_value(trimmed, exercise).share == 1 else verdict


def _by_value(outputs: list[Any], exercise: Exercise) -> Verdict:
    message = exercise.fault_in(outputs)
    try:
        given = [np.squeeze(np.asarray(output, float)) for output in outputs]
    except (TypeError, ValueError):
        return Verdict(0, message, True)
    if not message:
        return Verdict(1, RIGHT)
    known = list(exercise.known_answers())
    for decimals in range(6, 1, -1):
        # One significant digit would match too much.
        largest = max(np.abs(np.nan_to_num(each)).max(initial=0) for each in given)
        if _has_decimals(given, decimals) and largest >= 10 ** (1 - decimals):
            slack = 0.5 * 10**-decimals
            slips = [slip for slip, wanted in known if all(_agree(given, wanted, exercise, slack))]
            if slips and not any(slips):
                return Verdict(1, RIGHT)
            if slips:
                return Verdict(0.5, MORE_DIGITS, True) if "" in slips else Verdict(0.5, slips[0])
    right = known[0][1]
    if any(
        _has_decimals(given, n) and all(_agree(given, right, exercise, 0.5 * 10**-n))
        for n in range(7)
    ):
        return Verdict(0, MORE_DIGITS, True)
    if exercise.recognises(message):
        return Verdict(0.5, message)
    if message != NO_IDEA:
        return Verdict(0, message, True)  # nearly right, or in another form
    return Verdict(0, PARTLY, True) if any(_agree(given, right, exercise)) else Verdict(0, WRONG)


def _could_be_a_guess(answer: Any, exercise: Exercise) -> bool:
    """A round number, such as 3, 2.5 or 0.05, that is only close to what it matched."""
    given = np.squeeze(np.asarray(answer, float))
    if given.ndim:
        return False
    coarse = _has_decimals([given], 2 if exercise.tolerance > WIDE else 1)
    if float(f"{given:.{2 if coarse else 1}g}") != given:
        return False
    return not any(np.array_equal(given, wanted[0]) for _, wanted in exercise.known_answers())


def _has_decimals(given: list[Any], decimals: int) -> bool:
    return all(np.allclose(x, x.round(decimals), 1e-12, 0, equal_nan=True) for x in given)


def _agree(given: list[Any], wanted: list[Any], exercise: Exercise, slack: float = 0) -> list[bool]:
    """For each case."""
    return [
        a.shape == b.shape and np.allclose(a, b, exercise.tolerance, slack + 1e-12, equal_nan=True)
        for a, b in zip(given, wanted, strict=True)
    ]
