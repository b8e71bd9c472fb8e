"""The self-checks, which each chapter keeps in the ``exercises.py`` of its folder.

Students' notebooks hold the exercises' names, so none may change.
"""

import difflib
import os
import sys
from functools import cache
from typing import Any

from lessonlib.bundled import COURSE, chapter_module
from lessonlib.course.answer_box import answer_box
from lessonlib.course.checks import RIGHT, UNANSWERED, Exercise
from lessonlib.course.solved import remember
from lessonlib.course.typed import typed_verdict


@cache
def find_all() -> dict[str, Exercise]:
    found: dict[str, Exercise] = {}
    for path in sorted(COURSE.glob("chapters/**/exercises.py")):
        own = chapter_module(path).EXERCISES
        if taken := sorted(own.keys() & found.keys()):
            raise ValueError(f"{path} repeats another chapter's name, {taken[0]!r}. Change it.")
        found |= own
    return found


def check(name: str, answer: Any) -> None:
    """Print "Right.", "Not answered yet.", or what is probably wrong. A wrong answer never raises.

    A value may also be given as it is typed in the book, such as ``"8.44%"`` or ``"153 days"``.

    >>> check("returns/loss-and-recovery", None)
    Not answered yet.
    """
    exercises = find_all()
    if name not in exercises:
        near = difflib.get_close_matches(str(name), exercises, n=1)
        advice = f" Did you mean {near[0]!r}?" if near else ""
        raise ValueError(f"There is no exercise called {name!r}.{advice}")
    exercise = exercises[name]
    is_typed = isinstance(answer, str) and not exercise.cases
    verdict = typed_verdict(exercise, answer) if is_typed else exercise.verdict(answer)
    if verdict == UNANSWERED and os.environ.get("LESSONLIB_WIDGETS") == "static":
        from IPython.display import HTML, display

        display(HTML(answer_box(exercise)))
    else:
        print(verdict)
    if verdict == RIGHT:
        written = [sys._getframe(1).f_code, getattr(answer, "__code__", None)]
        remember(name, [code.co_filename for code in written if code])
