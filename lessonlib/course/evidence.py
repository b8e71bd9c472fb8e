"""What a student is shown of a wrong answer: one input, and one value beside the right one."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.course.checks import Exercise
from lessonlib.course.judging import dates_of


def evidence(
    answer: Any, outputs: Sequence[Any], exercise: Exercise, names: Mapping[str, Any]
) -> dict[str, Any]:
    """``outputs`` has the answer's value in each case, up to any in which it raised an error."""
    for i, case in enumerate(exercise.cases() if exercise.cases else [()]):
        right = exercise.solution(*case)
        if i == len(outputs):
            found = {"yours": "an error", "right": _brief(right)}
        else:
            found = _difference(outputs[i], right, exercise.tolerance)
        if found:
            labels = [*inspect.signature(answer).parameters] if case else []
            labels += [f"argument {n + 1}" for n in range(len(labels), len(case))]
            given = (_source(each, names) or _brief(each, 12) for each in case)
            return found | {"inputs": list(zip(labels, given, strict=False))}
    return {}


def _difference(given: Any, right: Any, tolerance: float) -> dict[str, str]:
    whole = {"yours": _brief(given), "right": _brief(right)}
    try:
        ours, theirs = (np.squeeze(np.asarray(each, float)) for each in (right, given))
    except (TypeError, ValueError):
        return whole
    if ours.shape != theirs.shape:
        return whole
    dates, own_dates = dates_of(right), dates_of(given)
    wrong = np.flatnonzero(~np.isclose(theirs, ours, tolerance, 1e-12, equal_nan=True))
    if not wrong.size:
        return {} if dates is None or own_dates is None or dates.equals(own_dates) else whole
    if ours.size <= 3:
        return whole
    at = wrong[0]
    place = f"for {dates[at // ours[0].size]:%Y-%m-%d}" if dates is not None else f"at index {at}"
    return {
        "where": f"{wrong.size} of {ours.size} values differ, the first {place}",
        "yours": _brief(theirs.flat[at]),
        "right": _brief(ours.flat[at]),
    }


def _brief(value: Any, most: int = 3) -> str:
    if value is None or callable(value):
        return "None" if value is None else "a function"
    try:
        numbers = np.asarray(value, float)
    except (TypeError, ValueError):
        return f"a {type(value).__name__}"
    if not numbers.ndim:
        return f"{numbers:.6g}"
    if numbers.size <= most:
        return f"[{', '.join(_brief(each, most) for each in numbers)}]"
    dates, start = dates_of(value), ", ".join(map(_brief, numbers.flat[:3]))
    span = "" if dates is None else f" from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
    return f"{' by '.join(map(str, numbers.shape))} values{span}: {start}, …"


def _source(value: Any, names: Mapping[str, Any]) -> str:
    """Code that makes this input from the student's own data, if it is the start or the end."""
    if not isinstance(value, pd.Series | np.ndarray) or value.ndim != 1 or len(value) <= 12:
        return ""
    for name, data in names.items():
        if isinstance(data, pd.Series) and not name.startswith("_"):
            n = len(value)
            for code, part in (
                ("", data),
                (f".head({n})", data.head(n)),
                (f".tail({n})", data.tail(n)),
            ):
                if np.array_equal(part, value):
                    return name + code + ".to_numpy()" * isinstance(value, np.ndarray)
    return ""
