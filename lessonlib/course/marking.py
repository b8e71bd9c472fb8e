"""What an assignment's hidden tests are written with."""

from __future__ import annotations

import contextlib
import copy
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd

from lessonlib.course.checks import Exercise
from lessonlib.course.evidence import evidence
from lessonlib.course.judging import BLANK, RIGHT, Verdict, dates_of, judge

MIME = "application/vnd.lessonlib.marks+json"
READY_MADE = ("lessonlib", "arch", "pyvinecopulib", "statsmodels")
BORROWED = "This one is for you to write, but it calls {}."
LOOKS_AHEAD = (
    "It looks ahead: changing a day's return moved the forecast for that day or an earlier one."
)
NOT_THE_FORECAST = "These marks need the forecast that was asked for, or one with a common slip."


@dataclass
class Marks:
    """A right answer earns its points, a recognised mistake half, and anything else none.

    A part is "doubtful" if a person might give it another mark.

    - ``answers``: The notebook's variables, by name.
    - ``parts``: A record of each part marked so far: its name, points, marks earned and message.
      One that lost marks also has "evidence": an input, the answer's value and the right one.
    - ``context``: What ``tell_marker`` was given.

    >>> import lessonlib as ll
    >>> from lessonlib.course import mark
    >>> returns, answer = ll.load("dem2gbp"), 2.0
    >>> def forecast(returns):
    ...     return returns.shift().abs().dropna()
    >>> marks = mark(lambda marks: marks.value("answer", 10, 2.0))
    >>> marks.total
    10.0
    """

    answers: Mapping[str, Any] = field(repr=False)
    parts: list[dict[str, Any]] = field(default_factory=list)
    context: list[str] = field(default_factory=list)

    @property
    def total(self) -> float:
        """The marks earned so far."""
        return float(sum(part["earned"] for part in self.parts))

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """nbgrader reads the plain text as partial credit."""
        return {"text/plain": str(self.total), MIME: {"parts": self.parts, "context": self.context}}

    def _add(self, name: str, points: float, verdict: Verdict) -> None:
        self.parts.append(
            {
                "name": name,
                "points": points,
                "earned": verdict.share * points,
                "message": verdict.message[:300],
                "doubtful": verdict.doubtful,
            }
        )

    def _judge(self, name: str, points: float, answer: Any, exercises: Sequence[Exercise]) -> None:
        verdicts = (judge(answer, exercise) for exercise in exercises)
        self._add(name, points, max(verdicts, key=lambda each: (each.share, each.doubtful)))

    def _explain(self, answer: Any, outputs: list[Any], exercise: Exercise) -> None:
        part = self.parts[-1]
        is_of_its_kind = callable(answer) == bool(exercise.cases)
        if part["earned"] < part["points"] and part["message"] != BLANK and is_of_its_kind:
            with contextlib.suppress(Exception):  # an answer too odd to show keeps its mark
                part["evidence"] = evidence(answer, outputs, exercise, self.answers)

    def value(
        self,
        name: str,
        points: float,
        right: Any,
        mistakes: Mapping[str, Any] | None = None,
        *,
        also: Sequence[Any] = (),
        **options: Any,
    ) -> None:
        """Mark the variable ``name``. ``also`` lists the answers of other correct methods.

        ``options`` are ``tolerance``, which is relative, and ``kind``, such as "loss".
        """
        wrong = {message: _constant(each) for message, each in (mistakes or {}).items()}
        options = {"rounding": False} | options
        exercises = [Exercise(_constant(each), wrong, **options) for each in (right, *also)]
        answer = self.answers.get(name)
        self._judge(name, points, answer, exercises)
        self._explain(answer, [answer], exercises[0])

    def function(
        self,
        name: str,
        points: float,
        right: Callable[..., Any],
        cases: Sequence[tuple[Any, ...]],
        mistakes: Mapping[str, Callable[..., Any]] | None = None,
        *,
        part: str = "",
        **options: Any,
    ) -> None:
        """Mark the function ``name`` on each case. It may not call a ready-made library.

        If ``right`` returns a dated Series, a dated answer must have the same dates.
        ``part`` tells two markings of one function apart in the feedback.
        """
        answer, called = self.answers.get(name), set[str]()
        label = f"{name}, {part}" if part else name
        options = {"rounding": False} | options
        exercise = Exercise(right, mistakes or {}, lambda: copy.deepcopy(cases), **options)
        outputs: list[Any] = []

        def recorded(*case: Any) -> Any:
            outputs.append(watched(answer, called)(*case))
            return outputs[-1]

        self._judge(label, points, recorded if callable(answer) else answer, [exercise])
        if called:  # if it is right, the call may be only a check
            is_right = self.parts.pop()["message"] == RIGHT
            self._add(label, points, Verdict(0, BORROWED.format(min(called)), is_right))
        self._explain(answer, outputs, exercise)

    def no_look_ahead(self, name: str, points: float, returns: pd.Series, *others: Any) -> None:
        """``name(returns, *others)`` gives forecasts for the last days. Change the future.

        After a ``function`` of the same name that earned nothing, this earns nothing either.
        """
        answer, called = self.answers.get(name), set[str]()
        earlier = [part["earned"] for part in self.parts if part["name"].split(",")[0] == name]
        try:
            fault = _timing_fault(watched(answer, called), returns, others)
        except Exception:
            fault = "It gave no forecasts to check." if callable(answer) else BLANK
        # If it was marked before, that part has already gone to a person.
        doubtful = bool(fault) and fault != LOOKS_AHEAD and not earlier
        if called:
            fault = BORROWED.format(min(called))
        elif earlier and not any(earlier):
            fault = fault or NOT_THE_FORECAST
        self._add(f"{name}, on changed data", points, Verdict(not fault, fault or RIGHT, doubtful))

    def tell_marker(self, text: str) -> None:
        """Shown beside this student's written answers, and never to the student."""
        self.context.append(text)


def _constant(value: Any) -> Callable[[], Any]:
    return lambda: value


def _timing_fault(forecast: Callable[..., Any], returns: pd.Series, others: Sequence[Any]) -> str:
    later, reacts = 10, False
    original = forecast(returns.copy(), *others)
    before, dates = np.asarray(original, float), dates_of(original)
    settled = np.arange(len(before)) < len(before) - later
    if dates is not None:
        settled = dates <= returns.index[-later - 1]
    for sign in (-1, 1):  # a rule that counts exceptions sees no change if a loss only grows
        changed = returns.copy()
        changed.iloc[-later - 1 :] = sign * (5 * returns.std() + changed.iloc[-later - 1 :].abs())
        after = np.asarray(forecast(changed, *others), float)
        if not np.allclose(before[settled], after[settled], rtol=1e-9, equal_nan=True):
            return LOOKS_AHEAD
        reacts |= not np.allclose(before, after, equal_nan=True)
    return "" if reacts else "The forecasts ignore the returns."


def _other_container(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.ndim == 1:
        return pd.Series(value)
    return value.to_numpy(copy=True) if isinstance(value, pd.Series) else value


def watched(function: Any, called: set[str]) -> Callable[..., Any]:
    """Note each ready-made library that runs during a call, under whatever name it was imported."""

    def watch(frame: FrameType, event: str, argument: Any) -> None:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if event == "call" and package in READY_MADE:
            called.add(package)

    def call(*arguments: Any) -> Any:
        previous = sys.getprofile()
        sys.setprofile(watch)
        try:
            return function(*arguments)
        finally:
            sys.setprofile(previous)

    def run(*arguments: Any) -> Any:
        """A function that was written for a Series is not wrong on an array, nor the reverse."""
        try:
            return call(*copy.deepcopy(arguments))
        except (AttributeError, LookupError, TypeError, ValueError):
            with contextlib.suppress(Exception):
                return call(*map(_other_container, arguments))
            raise

    return run


def mark(test: Callable[[Marks], None]) -> Marks:
    """Run a hidden test on its notebook's variables. Make this the last line of the cell.

    >>> answer = -2.0
    >>> mark(lambda marks: marks.value("answer", 10, 2.0, kind="loss")).total
    5.0
    """
    marks = Marks(test.__globals__)
    test(marks)
    return marks
