"""Which questions a student is asked, from what a folder of marks holds about them."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from coursetools.errors import CommandError
from coursetools.grading.running import Result
from coursetools.grading.stored import Member, StoredClass
from lessonlib.course import Personal
from lessonlib.course.judging import BLANK

BANK = "oral.yml"
Bank = dict[str, list[dict[str, str]]]  # by the name of a function or a value
CODE_WIDTH = 108  # characters that fit across the page
PICTURE = re.compile(r"!\[[^\]]{0,200}\]\([^)]*\)|data:[\w/+]+;base64,\S*")
SENTENCE_END = re.compile(r"(?<=[.!?])\s+|(?<=[。！？])|\n\s*\n")
FIGURE = re.compile(r"\d[.,]\d|\d{2}")
LEVEL = re.compile(r"\b(?:9[059]|97[.,]5|99[.,]9) ?%")


@dataclass(frozen=True)
class Asked:
    question: str
    answer: str
    code: str = ""  # the student's
    quote: str = ""  # the student's
    model_code: str = ""


def read_bank(folder: Path, assignment: str) -> Bank:
    path = folder / BANK
    try:
        content = yaml.safe_load(path.read_text(encoding="utf-8-sig")) if path.exists() else {}
        return {
            str(name): [{key: str(each[key]) for key in ("ask", "answer")} for each in entries]
            for name, entries in (content or {}).get(assignment, {}).items()
            if entries
        }
    except (yaml.YAMLError, ValueError, AttributeError, LookupError, TypeError) as error:
        raise CommandError(
            f"{path} must give, for an assignment and then a name, a list of questions, each with "
            f"an ask and an answer ({type(error).__name__}: {error})."
        ) from None


def clipped(text: str, most: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[:most]}…"


def _excerpt(code: str, name: str, most: int) -> str:
    """The last definition of ``name``, or else all the code, in at most so many printed rows."""
    found = re.findall(rf"(?m)^def +{re.escape(name)}\b.*(?:\n(?:[ \t)#].*)?$)*", code)
    lines = (found[-1] if found else code).expandtabs(4).splitlines()
    # A remark could be read out in place of an explanation.
    lines = [line[:2000] for line in lines if line.strip() and not line.lstrip().startswith("#")]
    defining = [n for n, line in enumerate(lines) if re.match(rf"{re.escape(name)}\b", line)]
    start = max(0, defining[-1] + 2 - most) if defining and not found else 0
    rows = ["…"] * bool(start) + [
        row
        for line in lines[start:]
        for row in textwrap.wrap(line, CODE_WIDTH, subsequent_indent=" " * 8)
    ]
    return "\n".join(rows if len(rows) <= most else [*rows[:most], "…"])


def _name(part: dict[str, Any]) -> str:
    return re.split(r"[,\[]", str(part["name"]))[0]


def _answered(result: Result) -> dict[str, str]:
    """Each function or value that the student gave, and the key of its question."""
    return {
        _name(part): key
        for key, parts in result.parts.items()
        for part in parts
        if part["message"] != BLANK
    }


def _on_code(name: str, key: str, stored: StoredClass, result: Result) -> Asked:
    code = _excerpt(result.code.get(key, ""), name, 14)
    slips = [
        f"{part['name']}: {part['message']}"
        for part in result.parts[key]
        if _name(part) == name and part.get("earned", 0) < part.get("points", 1)
    ]
    opening = f"This is your code for “{name}”." if code else f"Open your notebook at “{name}”."
    ending = " It lost marks. Where is the slip?" if slips else " How did you check it?"
    model = stored.questions[key].model_answer if key in stored.questions else ""
    return Asked(
        f"{opening} Say what each line does, and why it is needed.{ending}",
        clipped(" ".join(slips), 300) or "It passed the tests. Listen for reasons, not a reading.",
        code,
        model_code=_excerpt(model, name, 9),
    )


def _on_writing(stored: StoredClass, result: Result, mine: Personal) -> list[Asked]:
    sentences = [
        (key, sentence)
        for key, text in result.written.items()
        for sentence in SENTENCE_END.split(PICTURE.sub("", text))
        if sentence.strip() and key in stored.questions
    ]
    with_figures = [each for each in sentences if FIGURE.search(LEVEL.sub("", each[1]))]
    if not sentences:
        return []
    key, sentence = mine.pick("sentence", with_figures or sentences)
    question = stored.questions[key]
    follow_up = (
        "Where does each figure come from, and what would you conclude if it were half as large?"
        if with_figures
        else "Which of your own figures supports that, and how?"
    )
    return [
        Asked(
            f"Under “{clipped(question.title, 80)}” you wrote this. {follow_up}",
            f"Compare with the true figures below. {clipped(question.model_answer, 800)}",
            quote=clipped(sentence, 260),
        )
    ]


def questions_for(student: Member, stored: StoredClass, bank: Bank) -> list[Asked]:
    """The same each time. One is on their code, two go beyond it, and one is on their words."""
    result, mine = student.result, Personal(student.id, f"{stored.assignment} oral")
    answered, asked = _answered(result), []
    if answered:
        # Prefer a function. A folder of format 1 has no code, but a function is marked alone.
        functions = [n for n, key in answered.items() if f"def {n}" in result.code.get(key, "")]
        alone = [n for n, key in answered.items() if list(answered.values()).count(key) == 1]
        name = mine.pick("code", functions or alone or list(answered))
        asked.append(_on_code(name, answered[name], stored, result))
        others = [each for each in answered if each in bank and each != name]
        values = [each for each in others if each not in (functions or alone)] or others
        for each in [name] * (name in bank) + ([mine.pick("value", values)] if values else []):
            entry = mine.pick(f"beyond {each}", bank[each])
            code = "" if each == name else _excerpt(result.code.get(answered[each], ""), each, 5)
            asked.append(Asked(f"About “{each}”: {entry['ask']}", entry["answer"], code))
    return asked + _on_writing(stored, result, mine)
