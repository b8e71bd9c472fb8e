"""``lessonlib check``: what a hand-in still lacks. It does not say whether an answer is right."""

import hashlib
import json
import os
import re
import time
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from coursetools.errors import CommandError
from coursetools.grading.outline import (
    CHECK_LINE,
    Question,
    first_line,
    flags,
    is_setup,
    outline,
    text,
)
from coursetools.grading.session import BUDGET, EXPLANATIONS, SETUP_SECONDS, Limits, Lost, Session
from coursetools.grading.uploads import MOST_BYTES
from lessonlib.market.reading.cells import decode

REHEARSAL = Path(__file__).with_name("rehearsal.py")
TOP = "Before the questions"
SETUP = "The set-up cell"
BLANK = "YOUR ANSWER HERE"
PLACEHOLDER = re.compile(r"(?m)^raise NotImplementedError\(\)")
HARMLESS = ("install skipped", "shell command skipped", "too much output")
HOW_TO_ID = 'Type it in the first code cell, as in STUDENT_ID = "00123".'


class Cell(NamedTuple):
    number: int
    name: str  # in the handout; empty for a cell that the student added
    under: str  # a question's title
    raw: dict[str, Any]

    @property
    def source(self) -> str:
        return CHECK_LINE.sub("", text(self.raw)).strip("\n")

    @property
    def is_code(self) -> bool:
        return bool(self.raw["cell_type"] == "code")

    @property
    def is_setup(self) -> bool:
        is_unlabelled_setup = not flags(self.raw) and "Personal(STUDENT_ID," in self.source
        return is_setup(self.raw) or (self.is_code and is_unlabelled_setup)

    @property
    def label(self) -> str:
        """JupyterLab shows no cell's number beside it, so this quotes a line too."""
        lines = (line.strip() for line in self.source.splitlines())
        start = next((line for line in lines if line and not line.startswith("#")), "")
        return f"Cell {self.number} ({start[:40]}{'...' * (len(start) > 40)})"


def _read(path: Path) -> tuple[str, list[Question], list[Cell]]:
    if not path.is_file():
        raise CommandError(f"There is no file {path.resolve()}. Give your notebook's path.")
    try:
        notebook = json.loads(decode(path.read_bytes()).lstrip("\ufeff"))
        name, questions = outline(notebook)
        cells = _cells(notebook, questions)
        is_master = "lessonlib" not in notebook.get("metadata", {}) and any(
            "### BEGIN HIDDEN TESTS" in cell.source for cell in cells
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise CommandError(
            f"{path} is not a notebook, or is damaged. Give the .ipynb file that JupyterLab saved."
        ) from None
    if is_master:
        raise CommandError(f"{path} is a master. Check the handout that release makes of it.")
    if not (name and questions):
        raise CommandError(
            f"{path} is not an assignment's handout. Answer in the one you were given."
        )
    return name, questions, cells


def _cells(notebook: dict[str, Any], questions: list[Question]) -> list[Cell]:
    # Some editors drop a cell's metadata. Its id or its heading still tells which it is.
    by_id = {key: name for each in questions for key, name in each.cells}
    prompts = {each.heading: each.cells[0][1] for each in questions if each.heading}
    titles = {name: each.title for each in questions for _, name in each.cells}
    cells, under = [], TOP
    for number, raw in enumerate(notebook["cells"], 1):
        name = flags(raw).get("grade_id") or by_id.get(raw.get("id"))
        name = name or prompts.get(first_line(raw), "")
        under = titles.get(name, under)
        cells.append(Cell(number, name, under, raw))
    return cells


def _was_edited(setup: Cell) -> bool:
    """By nbgrader's checksum of a read-only cell."""
    own = flags(setup.raw)
    content = f"{text(setup.raw)}codeFalseFalseTrue{own.get('grade_id')}".encode(errors="replace")
    return own.get("checksum") not in (
        None,
        hashlib.md5(content, usedforsecurity=False).hexdigest(),
    )


class _Check:
    def __init__(self, path: Path, seconds: float) -> None:
        self.path, self.limits = path.resolve(), Limits(seconds, None)
        self.faults: dict[str, list[str]] = defaultdict(list)  # by question
        self.notes: list[str] = []
        self.done: list[tuple[str, str]] = []
        self.session: Session | None = None

    def close(self) -> None:
        if self.session:
            self.session.close()
        self.session = None

    def _send(self, source: str, role: str, seconds: float | None) -> dict[str, Any]:
        """As in grading, a cell that takes the process down is left out, and the rest run again."""
        if self.session is None:
            self.session = Session(self.limits, (REHEARSAL, self.path), self.path.parent)
            for earlier in [("", "setup"), *self.done]:
                self.session.run(*earlier, SETUP_SECONDS)
        reply = self.session.run(source, role, seconds)
        if "out of memory" in reply["events"]:
            raise Lost("out of memory")
        if role not in ("value", "function"):
            self.done.append((source, role))
        return reply

    def run(self, source: str, role: str, label: str, under: str, is_test: bool = False) -> bool:
        """Whether it ran with no fault."""
        try:
            reply = self._send(source, role, SETUP_SECONDS if role == "setup" else None)
        except Lost as status:
            self.close()
            self.faults[under].append(EXPLANATIONS[str(status)].format(label))
            if str(status) == "timeout":
                self.notes.append(
                    f"A cell has {self.limits.seconds:g} seconds. If this computer is only slow, "
                    f"check again with --timeout {3 * self.limits.seconds:g}."
                )
            return False
        found = reply["shown"].get("application/json", {"faults": [], "notes": []})
        events = {each: EXPLANATIONS[each].format(label) for each in reply["events"]}
        self.notes += [f"{label} {each}" for each in found["notes"]]
        self.notes += [events.pop(each) for each in HARMLESS if each in events]
        # A failed assert among the lecturer's visible tests would be a verdict.
        errors = [e for e in reply["errors"] if not (is_test and e.startswith("AssertionError"))]
        faults = (  # the cause, and not the errors that follow from it
            list(events.values())
            or [f"{label} {each}" for each in found["faults"]]
            or [f"{label} raised {each}" for each in errors[:1]]
        )
        self.faults[under] += faults
        return not faults

    def identify(self) -> None:
        if not self.run("", "identify", "Your student ID", TOP):
            self.faults[TOP][-1] += f" {HOW_TO_ID}"

    def run_cells(self, cells: list[Cell]) -> None:
        if not any(cell.is_setup for cell in cells):
            self.faults[TOP].append("The set-up cell is missing. Copy it from the handout.")
        allowed = BUDGET * self.limits.seconds
        for cell in (cell for cell in cells if cell.is_code and cell.source):
            if cell.is_setup:
                self.identify()
                if not _was_edited(cell):
                    self.run(cell.source, "setup", SETUP, TOP)
                    continue
                self.notes.append("The set-up cell was changed. The grader uses the original.")
            if allowed < 0:
                self.faults[TOP].append(
                    f"The notebook ran for too long, so cell {cell.number} and later ones were "
                    "not run. The grader would stop there too."
                )
                return
            started = time.monotonic()
            self.run(cell.source, "own", cell.label, cell.under, bool(flags(cell.raw).get("grade")))
            allowed -= time.monotonic() - started

    def run_all(self, questions: list[Question], cells: list[Cell]) -> None:
        self.run_cells(cells)
        functions = " ".join(name for each in questions for name in each.functions)
        self.run(functions, "finish", "The notebook", TOP)
        for cell in cells:  # the grader makes the data again before it calls a function
            if cell.is_setup:
                self.run(cell.source, "own" if _was_edited(cell) else "setup", SETUP, TOP)
        for question in questions:
            own = [cell for cell in cells if cell.under == question.title]
            if not self._is_answered(question, own, any(cell.is_setup for cell in cells)):
                if question.answer_cell not in (cell.name for cell in cells):
                    self.faults[question.title].append(
                        "Its answer cell is missing. Answer in a new cell under the question."
                    )
            elif left := [cell for cell in own if cell.is_code and PLACEHOLDER.search(cell.source)]:
                self.faults[question.title].append(
                    f"{left[0].label} still has raise NotImplementedError(). Delete that line."
                )

    def _is_answered(self, question: Question, cells: list[Cell], has_data: bool) -> bool:
        title = question.title
        if question.names:
            trials = {n: call if has_data and call else n for n, call in question.functions.items()}
            results = [self.run(call, "function", name, title) for name, call in trials.items()]
            return all(results + [self.run(name, "value", name, title) for name in question.values])
        if not question.answer_cell:  # a task, which has no cell to fill
            return True
        own = [cell for cell in cells if cell.name in ("", question.answer_cell)]
        if question.is_written:
            texts = [cell.source for cell in own if cell.name or not cell.is_code]
        else:
            texts = [re.sub(r"#.*", "", cell.source) for cell in own if cell.is_code]
        typed = re.sub(rf"{BLANK}|# YOUR CODE HERE|raise NotImplementedError", "", " ".join(texts))
        if re.search(r"\w", typed):
            return True
        where = " Type it in the text cell under the question." * question.is_written
        self.faults[title].append(f"The answer is empty.{where}")
        return False


def check(path: Path, seconds: float) -> int:
    """Print what is missing, and return the command's exit status."""
    if "LESSONLIB_CHECKING" in os.environ:  # a cell of the notebook that is being checked
        return 0
    if not seconds > 0:
        raise CommandError("--timeout is a number of seconds above 0.")
    name, questions, cells = _read(path)
    print(f"Running {path.name} from the top, as it was last saved...", flush=True)
    run = _Check(path, seconds)
    try:
        run.run_all(questions, cells)
    finally:
        run.close()
    if path.stat().st_size > MOST_BYTES:
        run.faults[TOP].append("The file is too large to grade. Clear its outputs, and save.")
    for title in (TOP, *(each.title for each in questions)):
        if faults := dict.fromkeys(run.faults[title]):
            print(f"\n{title}", *(f"  - {each}" for each in faults), sep="\n")
    for note in dict.fromkeys(run.notes):
        print(f"\nNote: {note}")
    if any(run.faults.values()):
        print("\nNot ready. Mend these, save the notebook, and check it again.")
        return 1
    print(f"\nReady to hand in as {name}. Nothing is missing; the answers have not been marked.")
    return 0
