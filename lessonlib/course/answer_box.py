"""A self-check for a page with no Python: the markup that ``book/_static/answers.js`` reads."""

import json
from html import escape

from lessonlib.course import typed
from lessonlib.course.checks import MORE_DIGITS, NEAR, NO_IDEA, Exercise

MOST_NUMBERS = 6  # that anyone would type


def answer_box(exercise: Exercise) -> str:
    known = [(said, outputs[0].tolist()) for said, outputs in typed.known_numbers(exercise)]
    size = len(known[0][1])
    if size > MOST_NUMBERS or (exercise.cases and not exercise.trial):
        return '<p class="ll-answer">To check this one, open the lesson in JupyterLab.</p>'
    rules = {
        "known": known,
        "tolerance": exercise.tolerance,
        "rounding": exercise.rounding,
        "conventions": typed.conventions(exercise.unit, size),
        "word": typed.WORD,
        "messages": {
            "digits": MORE_DIGITS,
            "near": NEAR,
            "unknown": NO_IDEA,
            "percent": typed.STRAY_PERCENT,
            "unread": f"Type {typed.UNITS[exercise.unit][0]}.",
        },
    }
    label = f"{exercise.trial} Your answer, {exercise.asks}" if exercise.asks else "Your answer"
    label += f" ({size} numbers, with spaces between)" * (size > 1)
    return (
        f'<form class="ll-answer" data-rules="{escape(json.dumps(rules))}">'
        f'<label><span>{escape(label.strip())}:</span> <input autocomplete="off"></label> '
        '<button>Check</button><output aria-live="polite"></output></form>'
    )
