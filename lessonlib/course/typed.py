"""Read an answer as a person types it: with its unit, a decimal comma, or "about" in front.

The reading is a list of substitutions, which the book's answer boxes are given too. They leave
numbers with spaces between, each perhaps a fraction, and perhaps times the factor of its unit.
"""

import math
import re

import numpy as np

from lessonlib.course.checks import NO_IDEA, RIGHT, UNANSWERED, Exercise, Outputs

Steps = list[tuple[str, str]]

PERCENT = r"%|per ?cent|persen"
DOLLARS = r"us\$|\$|usd|(us )?dollars?|dolar"
UNITS: dict[str, tuple[str, Steps]] = {  # how to ask for it, and how to read it
    "": ("a number, such as 1.25", [(rf"\s*({PERCENT})", "*0.01")]),
    "percent": ("a percentage, such as 1.25%", [(PERCENT, " "), ("a day|per day|a year", " ")]),
    "percent-squared": ("a number, such as 1.25", [(rf"\(?({PERCENT})\)?(²|\^2| squared)", " ")]),
    "days": ("a number of days, such as 12", [(r"(trading )?days?|hari|exceptions?", " ")]),
    "dollars": (
        "a sum of dollars, such as 12,500",
        [(DOLLARS, " "), (r"\s*(k|thousand|ribu)\b", "*1000"), (r"\s*(million|juta)", "*1000000")],
    ),
}
TIDY: Steps = [
    (r"[−–]", "-"),
    (r"[\s\u00a0\u202f]+", " "),
    (r"[a-zα-ω][^=≈:,;]*[=≈:]", " "),  # a label, as in "h = 153"
    (r" ?[x×*] ?10\^\(?([-+]?\d+)\)?", r"e\1"),
    (r"\b(about|approx\w*|roughly|and|to|dan|sekitar)\b|\. ?$", " "),
]
LAST: Steps = [
    (r"[~≈()\[\];,]", " "),
    (r" */ *", "/"),
    (r"(\d)(?:-| - )(\d)", r"\1 \2"),
    ("- +", "-"),
]
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
WORD = rf"^({NUMBER})(?:/({NUMBER}))?(?:\*({NUMBER}))?$"
STRAY_PERCENT = "The % sign makes that 100 times too small. Leave it out, or move the point."


def conventions(unit: str, size: int) -> list[Steps]:
    """1,897 is two things in two countries, so there is a reading for each."""

    def thousands(mark: str) -> tuple[str, str]:
        mark = f"[{mark} ]" if size == 1 else f"[{mark}]"
        return rf"(^|[^\d.,])([1-9]\d{{0,2}}){mark}(\d{{3}})(?:{mark}(\d{{3}}))?(?!\d)", r"\1\2\3\4"

    # Between several numbers a hyphen is a range; in one number it is a sum, which is not read.
    last = LAST if size > 1 else [*LAST[:2], LAST[-1]]
    ways = [[thousands(",")], [thousands("."), (r"(\d),(\d)", r"\1.\2")]]
    return [[*TIDY, *way, *UNITS[unit][1], *last] for way in ways]


def _read(text: str, steps: Steps) -> list[float]:
    for pattern, replacement in steps:
        text = re.sub(pattern, replacement, text, flags=re.ASCII)
    numbers = []
    for word in text.split():
        parts = re.match(WORD, word, re.ASCII)
        if not parts or float(parts[2] or 1) == 0:
            return []
        value = float(parts[1]) / float(parts[2] or 1) * float(parts[3] or 1)
        numbers.append(float(f"{value:.14g}"))  # 8.4 * 0.01 must be 0.084 to the last bit
    return numbers if all(map(math.isfinite, numbers)) else []


def known_numbers(exercise: Exercise) -> list[tuple[str, Outputs]]:
    """The known answers to what can be typed, which for a function is its first case."""
    with np.errstate(all="ignore"):
        known = [(said, [outputs[0].ravel()]) for said, outputs in exercise.known_answers()]
    return [(said, outputs) for said, outputs in known if np.isfinite(outputs[0]).all()]


def typed_verdict(exercise: Exercise, text: str) -> str:
    if not text.strip():
        return UNANSWERED
    known = known_numbers(exercise)
    size = known[0][1][0].size

    def faults(text: str) -> list[str]:
        readings = [_read(text.lower(), steps) for steps in conventions(exercise.unit, size)]
        readings = [each for each in readings if len(each) == size] or [*filter(None, readings)]
        return [exercise.fault([np.array(each)], known) for each in readings]

    found = faults(text)
    if "" in found:
        return RIGHT
    if not found:
        return f"Not yet. Type {UNITS[exercise.unit][0]}."
    if "" in faults(text.replace("%", "")):
        return f"Not yet. {STRAY_PERCENT}"
    return f"Not yet. {next((each for each in found if each != NO_IDEA), NO_IDEA)}"
