"""Run one student's code, and then the hidden tests."""

import copy
import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import nbformat
from nbgrader.utils import determine_grade

from coursetools.errors import CommandError
from coursetools.grading.answers import Answers
from coursetools.grading.master import Master, points
from coursetools.grading.session import BUDGET, EXPLANATIONS, SETUP_SECONDS, Limits, Lost, Session
from lessonlib.course.marking import BLANK, MIME

OTHER_ID = "other ID typed"
UNFINISHED = "The test could not be completed on your answer."
EMPTY = "No answer was found, though the notebook has other work in it."


@dataclass
class Result:
    """What is stored for each student. ``key`` is a hash of all that it depends on."""

    key: str = ""
    file: str = ""
    scores: dict[str, float] = field(default_factory=dict)
    parts: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    context: list[str] = field(default_factory=list)
    problems: dict[str, str] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    # What needs a person: a "question", which is empty for the whole notebook, and a "reason".
    review: list[dict[str, str]] = field(default_factory=list)
    typed_id: str = ""
    code: dict[str, str] = field(default_factory=dict)  # the student's own, by question
    cells: dict[str, list[int]] = field(default_factory=dict)  # indices into the notebook's cells

    def refer(self, question: str, reason: str) -> None:
        """Put something before a person."""
        if (entry := {"question": question, "reason": reason}) not in self.review:
            self.review.append(entry)


class Step(NamedTuple):
    source: str
    role: str = "setup"
    label: str = ""  # empty for our own code
    question: str = ""


class _Run:
    """A cell that takes the process down is left out, and the good ones are run again."""

    def __init__(self, limits: Limits, result: Result) -> None:
        self.limits, self.result = limits, result
        self.done: list[Step] = []
        self.session: Session | None = None

    def close(self) -> None:
        if self.session:
            self.session.close()
        self.session = None

    def _send(self, step: Step) -> dict[str, Any]:
        assert self.session
        return self.session.run(step.source, step.role, None if step.label else SETUP_SECONDS)

    def attempt(self, step: Step) -> dict[str, Any] | None:
        try:
            if self.session is None:
                self.session = Session(self.limits)
                for earlier in self.done:
                    self._send(earlier)
            reply = self._send(step)
        except Lost as status:
            self.close()
            self.result.refer(step.question, self.note(str(status), step.label or "The set-up"))
            return None
        for event in reply["events"]:
            self.note(event, step.label)
        if "out of memory" in reply["events"]:
            self.close()  # what it did claim is still held
        elif step.role != "test":
            self.done.append(step)
        return reply

    def note(self, status: str, label: str) -> str:
        text = EXPLANATIONS.get(status, "").format(label)
        if text:
            self.result.problems.setdefault(status, text)
        return text


def _unmarked(answers: Answers, master: Master) -> Result:
    result = Result(
        file=answers.file,
        scores=dict.fromkeys(master.tests, 0.0),
        written=answers.written,
        problems=dict(answers.problems),
        review=list(answers.review),
        typed_id=answers.typed_id,
        cells=answers.cells,
    )
    ours = [cell.source for cell in master.setup]
    for question, places in answers.cells.items():
        own = [c.source for c in answers.code if c.number - 1 in places and c.source not in ours]
        if question in master.tests:
            result.code[question] = "\n\n".join(own)
        elif answers.worked and not answers.written[question]:
            result.refer(question, EMPTY)
    return result


def run_answers(answers: Answers, student_id: str, master: Master, limits: Limits) -> Result:
    result = _unmarked(answers, master)
    if not (answers.code or answers.worked):
        return result
    run = _Run(limits, result)
    setup = [Step(f"STUDENT_ID = {student_id!r}"), *(Step(cell.source) for cell in master.setup)]
    try:
        for step in setup:
            reply = run.attempt(step)
            if reply is None or reply["errors"]:
                cause = reply["errors"][0] if reply else "Python did not start"
                raise CommandError(f"The set-up of {master.name} failed for {student_id}: {cause}")
        _run_own_cells(run, answers)
        run.attempt(Step(" ".join(master.functions), "finish", "A line that was tried again"))
        for step in setup:  # again, in case the student's cells changed the data
            run.attempt(step._replace(label="The set-up, run again after your cells,"))
        for name, cell in master.tests.items():
            reply = run.attempt(Step(cell.source, "test", f"The answer to {name}", name))
            doubts = _record(result, name, cell, reply)
            if result.scores[name] < points(cell) and name in answers.doubts:
                doubts.append(answers.doubts[name])
            for doubt in doubts if answers.worked else []:
                result.refer(name, doubt)
    finally:
        run.close()
    return result


def _run_own_cells(run: _Run, answers: Answers) -> None:
    deadline = time.monotonic() + BUDGET * run.limits.seconds
    for cell in answers.code:
        label = f"Cell {cell.number}"
        if time.monotonic() > deadline:
            text = f"The notebook ran for too long, so {label.lower()} and later ones were not run."
            run.result.problems["timeout"] = text
            run.result.refer("", text)
            return
        reply = run.attempt(Step(cell.source, "student", label, cell.question))
        if reply and reply["errors"]:
            errors = [f"{label} raised {error}" for error in reply["errors"]]
            run.result.errors += errors
            run.result.refer(cell.question, errors[0])


def _shown(evidence: Any) -> dict[str, Any]:
    """It comes from the student's process, so it is held to the form that the page expects."""
    texts = {
        key: str(evidence[key])[:300] for key in ("where", "yours", "right") if key in evidence
    }
    return texts | {"inputs": [[str(a)[:60], str(b)[:300]] for a, b in evidence["inputs"][:12]]}


def _record(result: Result, name: str, cell: Any, reply: dict[str, Any] | None) -> list[str]:
    """Store a test's marks, and return its doubts about them.

    Only the test's value reaches nbgrader, so a warning costs nothing and no traceback leaks.
    """
    result.parts[name] = [{"name": name, "message": UNFINISHED}]
    if reply is None:
        return []
    if reply["errors"]:  # a plain assert that fails is an ordinary wrong answer
        faults = (each for each in reply["errors"] if not each.startswith("AssertionError"))
        return [f"The test stopped with {fault.partition(':')[0]}." for fault in faults]
    graded, shown = copy.deepcopy(cell), reply["shown"]
    graded.outputs = (
        [nbformat.from_dict({"output_type": "execute_result", "data": shown})] if shown else []
    )
    try:
        details = shown.get(MIME, {"parts": [], "context": []})
        parts = [
            {key: part[key] for key in ("name", "points", "earned", "message")}
            | ({"evidence": _shown(part["evidence"])} if part.get("evidence") else {})
            for part in details["parts"]
        ]
        doubts = [
            f"{part['name']}: {EMPTY if part['message'] == BLANK else part['message']}"
            for part in details["parts"]
            if part["doubtful"]
        ]
        score, context = determine_grade(graded)[0], [str(each) for each in details["context"]]
    except (ValueError, LookupError, TypeError):
        return [UNFINISHED]
    result.scores[name], result.parts[name] = float(score), parts
    result.context += context
    return doubts
