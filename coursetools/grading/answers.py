"""Take a student's own work out of their notebook, however its cells were rearranged."""

import difflib
import json
import re
import textwrap
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from nbgrader import utils

from coursetools.grading.collecting import NOTEBOOK, Upload
from coursetools.grading.master import ID_CELL, Master, functions_in, grade_id, names_in
from coursetools.grading.outline import CHECK_LINE
from lessonlib.market.reading.cells import decode

HIDDEN_TESTS = re.compile(r"(?s)### BEGIN HIDDEN TESTS.*### END HIDDEN TESTS")
FENCED = re.compile(r"(?ms)^ *```\w* *\n(.*?)^ *```")
# Six words, or six letters of a script that needs no spaces, such as Thai or Chinese.
SENTENCE = re.compile(r"(?:\b[^\W\d_]+[,.]? ){6}|[\u0e00-\u0eff\u3040-\ud7af]{6}")
VALUE = r""" *(?:str\( *)?(?:f?["']([^"'\n{]*)|(\d\w*)|(\w+))"""  # a text, a number or a name
TYPED_ID = re.compile(
    r"""(?m)^(?:(?:[^#\n]*;)? *STUDENT_ID *(?:: *\w+ *)?=|[^#\n"']*Personal\()""" + VALUE
)


class Unmarkable(Exception):
    """The message is the submission's status."""


class Cell(NamedTuple):
    number: int
    name: str  # its name in the master, or empty for a cell that the student added
    is_code: bool
    source: str
    question: str = ""  # the one that it stands under


@dataclass
class Answers:
    file: str = ""
    code: list[Cell] = field(default_factory=list)
    written: dict[str, str] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)  # status: what to tell the student
    typed_id: str = ""
    cells: dict[str, list[int]] = field(default_factory=dict)  # by question, counted from 0
    notebook: dict[str, Any] = field(default_factory=dict)  # as it was submitted
    worked: bool = False  # whether it holds more than the handout and an ID
    review: list[dict[str, str]] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)  # by question: why a lost mark may be ours


def _first_line(text: str) -> str:
    return text.strip().partition("\n")[0].strip()


def _cells(notebook: dict[str, Any], master: Master) -> list[Cell]:
    # Some editors drop a cell's metadata. Its id, its text or its heading still tells which it is.
    by_id = {cell["id"]: name for name, cell in master.handed_out.items() if cell.get("id")}
    locked = [name for name, cell in master.handed_out.items() if utils.is_locked(cell)]
    by_text = {text: name for name in locked for text in master.wordings[name]}
    headings = {(_first_line(text), name) for text, name in by_text.items() if text[:1] == "#"}
    uses = Counter(line for line, _ in headings)
    by_heading = {line: name for line, name in headings if uses[line] == 1}
    cells, question = [], ""
    for number, raw in enumerate(notebook["cells"], 1):
        source = "".join(raw["source"]).encode(errors="replace").decode().replace("\r\n", "\n")
        labels = (
            raw.get("metadata", {}).get("nbgrader", {}).get("grade_id"),
            by_id.get(raw.get("id")),
            by_text.get(source.strip()),
            by_heading.get(_first_line(source)),
        )
        name = next((label for label in labels if label in master.handed_out), "")
        question = master.sections.get(name, question)
        cells.append(Cell(number, name, raw["cell_type"] == "code", source, question))
    return cells


def _open(upload: Upload, master: Master) -> tuple[list[Cell], dict[str, Any]]:
    if upload.refused:
        raise Unmarkable(upload.refused)
    try:
        notebook = json.loads(decode(upload.read()).lstrip("\ufeff"))
        cells = _cells(notebook, master)
        stated = notebook.get("metadata", {}).get("lessonlib", {}).get("assignment")
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise Unmarkable("corrupt file") from None
    # Assignments share some names, such as "setup", so a heading or a function must match too.
    signs = functions_in("\n".join(cell.source for cell in cells)) & master.functions
    signs |= {
        cell.name
        for cell in cells
        if cell.name and not cell.is_code and cell.name not in master.written
        if _first_line(cell.source) in map(_first_line, master.wordings[cell.name])
    }
    if stated != master.name and (len(signs) < 2 or stated):
        raise Unmarkable("wrong assignment")
    return cells, notebook


def _added(source: str, wordings: list[str]) -> str:
    """What was typed into a question's own cell."""
    ours = sorted({line.strip() for text in wordings for line in text.splitlines()}, key=len)
    lines = []
    for line in source.splitlines():
        start = next((each for each in reversed(ours) if line.strip().startswith(each)), "")
        if start:
            lines.append(line.strip().removeprefix(start).strip())
        elif not difflib.get_close_matches(line, ours, 1, 0.9):  # a typo, mended on either side
            lines.append(line)
    return "\n".join(lines)


def _own(cell: Cell, master: Master) -> str:
    """The student's part of a cell."""
    source = CHECK_LINE.sub("", HIDDEN_TESTS.sub("", cell.source))
    wordings = master.wordings.get(cell.name, [])
    if source.strip() in wordings:
        return ""
    if cell.name in master.written:
        source = source.replace(wordings[0], "")
    elif cell.name and master.handed_out[cell.name].cell_type != "code":
        source = _added(source, wordings)
    elif any(source.strip() in texts for texts in master.wordings.values()):
        return ""  # a blank answer that lost its label
    return textwrap.dedent(source).strip()


def _written(question: str, own: list[Cell], master: Master) -> str:
    """All the text under a question. Code counts if it holds a sentence, or nothing else does."""
    under = [cell for cell in own if cell.question == question]
    prose = [c for c in under if not c.is_code or c.name == question or SENTENCE.search(c.source)]
    texts = (cell.source.replace(master.wordings[question][0], "") for cell in prose or under)
    return "\n\n".join(dict.fromkeys(filter(None, map(str.strip, texts))))


def _code(own: list[Cell], master: Master) -> list[Cell]:
    """The code cells, and any text cell with an answer that no code cell has."""
    lacking = set[str]().union(*master.asked.values())
    lacking -= names_in("\n".join(cell.source for cell in own if cell.is_code))
    code = []
    for cell in own:
        if cell.is_code:
            code.append(cell)
        elif cell.question not in master.written:
            source = "\n".join(map(textwrap.dedent, FENCED.findall(cell.source))) or cell.source
            if names_in(source) & lacking:
                code.append(cell._replace(source=source))
    return code


def _with_setup(code: list[Cell], cells: list[Cell], master: Master) -> list[Cell]:
    """Our set-up runs first in any case, and again wherever theirs follows code of their own."""
    setup = {grade_id(cell): cell.source for cell in master.setup}
    first = min((cell.number for cell in code if cell.name != ID_CELL), default=len(cells) + 1)
    again = [
        cell._replace(source=setup[cell.name])
        for cell in cells
        if cell.name in setup and cell.name and cell.number >= first
    ]
    return sorted(code + again, key=lambda cell: cell.number)


def _doubts(code: list[Cell], notebook: dict[str, Any], master: Master) -> dict[str, str]:
    """Where a run from top to bottom may not give what the student saw."""
    defined = Counter(name for text in {cell.source for cell in code} for name in names_in(text))
    data = sorted(names_in("\n".join(cell.source for cell in master.setup)) & set(defined))
    counts = [notebook["cells"][cell.number - 1].get("execution_count") for cell in code]
    order = [count for count in counts if isinstance(count, int)]
    doubts = {}
    for question, names in master.asked.items():
        text = "\n".join(cell.source for cell in code if names_in(cell.source) & names)
        used = set(re.findall(r"\w+", text))
        if twice := sorted(name for name in used if defined[name] > 1):
            doubts[question] = f"Several cells define {', '.join(twice)}, so their order matters."
        elif names - master.functions and data:
            doubts[question] = f"The notebook changes the set-up's {', '.join(data)}."
        elif names - master.functions and order != sorted(order):
            doubts[question] = "The student ran the cells in another order than top to bottom."
    return doubts


def _rearrangements(cells: list[Cell], own: list[Cell], master: Master) -> dict[str, str]:
    counts, released = Counter(cell.name for cell in cells if cell.name), master.handed_out
    edited = [c.name for c in own if c.name and c.is_code and utils.is_locked(released[c.name])]
    # Where an editor dropped every label, an answer cell cannot be told from an added one.
    labelled = any(not utils.is_locked(released[name]) for name in counts)
    traceable = [name for name, cell in released.items() if labelled or utils.is_locked(cell)]
    found = {
        "cells deleted": ([name for name in traceable if not counts[name]], "Missing: {}."),
        "cells duplicated": (
            [name for name, count in counts.items() if count > 1],
            "Every copy of {} was used, in order.",
        ),
        "read-only cells edited": (edited, "Your code in {} was run, and then the original."),
    }
    return {
        status: text.format(", ".join(names)) for status, (names, text) in found.items() if names
    }


def _typed_id(code: list[Cell], master: Master) -> str:
    """The last one, since that made the figures that the student saw."""
    example = [cell.source for cell in master.notebook.cells if grade_id(cell) == ID_CELL]
    text = "\n".join(cell.source for cell in code if cell.source not in example)
    for found in reversed(list(TYPED_ID.finditer(text))):
        values = [found.groups("")]
        if found[3] and found[3] != "STUDENT_ID":  # as in STUDENT_ID = nim
            values = re.findall(rf"(?m)^{found[3]} *={VALUE}", text[: found.start()])
        if values and (typed := "".join(values[-1][:2]).strip()):
            return typed
    return ""


def _read(upload: Upload, master: Master) -> Answers:
    cells, notebook = _open(upload, master)
    own = [cell._replace(source=text) for cell in cells if (text := _own(cell, master))]
    code = _code(own, master)
    written = {question: _written(question, own, master) for question in master.written}
    defines = {cell.number: names_in(cell.source) for cell in code}
    places = {
        question: [
            cell.number - 1
            for cell in own
            if cell.question == question
            or defines.get(cell.number, set()) & master.asked.get(question, set())
        ]
        for question in master.questions
    }
    return Answers(
        upload.label,
        _with_setup(code, cells, master),
        written,
        _rearrangements(cells, own, master),
        _typed_id(code, master),
        places,
        notebook,
        worked=any(places.values()) or any(not TYPED_ID.match(cell.source) for cell in code),
        doubts=_doubts(code, notebook, master),
    )


def extract(uploads: list[Upload], master: Master) -> Answers:
    """From the newest upload that is this assignment."""
    if not uploads:
        return Answers(problems={"missing": "Nothing was submitted."})
    notebooks = [each for each in uploads if each.refused or NOTEBOOK.search(each.parts[-1])]
    refusals: dict[str, str] = {}
    readable = []
    for upload in notebooks:
        try:
            readable.append(_read(upload, master))
        except Unmarkable as status:
            if not readable:
                refusals.setdefault(str(status), f"{upload.label} could not be marked.")
    if not readable:
        problems = refusals or {"no notebook": "No .ipynb file was submitted."}
        review = [{"question": "", "reason": text} for text in problems.values()]
        return Answers(uploads[0].label, problems=problems, review=review)
    # Students often hand in the untouched release beside their own copy.
    worked = [each for each in readable if each.worked]
    answers = (worked or readable)[0]
    if len(notebooks) > 1:
        others = " ".join(f"{text[:-1]} ({status})." for status, text in refusals.items())
        choice = f"Of {len(notebooks)} notebooks, {answers.file} was marked. {others}".strip()
        answers.problems["several files"] = choice
        if refusals or any((e.code, e.written) != (answers.code, answers.written) for e in worked):
            answers.review.append({"question": "", "reason": choice})
    return answers
