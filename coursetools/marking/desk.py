"""One marker's sitting: the class as the page sees it, and the steps that the page sends back."""

import math
import time
from pathlib import Path
from typing import Any

from coursetools.errors import CommandError
from coursetools.grading import written
from coursetools.grading.decisions import Decisions, is_disputed
from coursetools.grading.folder import is_changing, locked
from coursetools.grading.journal import Journal, Step, digest, journals
from coursetools.grading.outputs import rewrite_outputs
from coursetools.grading.stored import CLASS_FILE, load_class, require_marks

NOTEBOOK = ""  # in place of a question, for what concerns the whole notebook


def _number(value: Any, least: float, most: float, what: str) -> float:
    if type(value) not in (int, float) or not (math.isfinite(value) and least <= value <= most):
        raise CommandError(f"{what} must be a number from {least:g} to {most:g}.")
    return round(float(value), 4)


def _texts(values: Any) -> list[str]:
    return [str(each) for each in values]


class Desk:
    """It holds no lock while it is open, since its steps go to a file of its own."""

    def __init__(self, folder: Path, marker: str, share: tuple[int, int] = (1, 1)) -> None:
        self.folder, self.marker, self.share = folder, marker, share
        self.journal = Journal(folder, marker)
        # Not from 0, or a tab left open could take a new sitting's revision for the one it has.
        self.revision, self._seen = time.time_ns() // 1000, list[Any]()
        self._disputes: set[tuple[str, str]] = set()  # beyond the share; they stay once settled
        require_marks(folder)
        with locked(folder):
            self.refresh()
        self.identity = digest(str(folder.resolve()), self.stored.assignment, marker)

    def refresh(self) -> None:
        """Take in what others have changed: the workbook, another marker, or a regrading."""
        if self._seen and is_changing(self.folder):
            return
        watched = [self.folder / name for name in (CLASS_FILE, "results", written.FILE)]
        now = [
            (path, path.stat().st_mtime_ns, path.stat().st_size)
            for path in (*watched, *journals(self.folder))
            if path.exists() and path != self.journal.path
        ]
        if not now or now != self._seen:
            stored = load_class(self.folder)
            self.decisions, self.stored = Decisions(stored), stored
            self._seen, self.revision = now, self.revision + 1

    def write_grades(self) -> list[str]:
        """Returns the notes about the class."""
        with locked(self.folder):
            return rewrite_outputs(self.folder).notes

    @property
    def students(self) -> list[str]:
        """A share is a block of IDs, so that a late student moves at most one across each edge."""
        everyone, (part, parts) = sorted(self.stored.students), self.share
        return everyone[len(everyone) * (part - 1) // parts : len(everyone) * part // parts]

    def row(self, question: str, student: str) -> dict[str, Any]:
        decisions, result = self.decisions, self.stored.students[student].result
        verdict = decisions.verdict(question, student)
        review = decisions.review(question, student, verdict)
        has_answer = bool(result.written.get(question))
        is_unmarked = has_answer and verdict.mark is None
        return {
            "question": question,
            "student": student,
            "mark": verdict.mark,
            "automatic": result.scores.get(question),
            "submitted": bool(result.parts or result.written),
            "answered": has_answer,
            "feedback": verdict.comment,
            "warning": verdict.warning,
            "conflict": verdict.is_conflict,
            "reasons": list(review),
            "waiting": is_unmarked or bool(verdict.flag) or not all(review.values()),
            "basis": decisions.basis(question, student),
            "copy": decisions.copies.get(student, ""),
            "steps": [
                {"id": step.id, "marker": step.marker, "value": step.value}
                | ({"worth": decisions.worth(step)[:2]} if verdict.is_conflict else {})
                for step in decisions.in_force("mark", question, student)
            ],
        }

    def rubric(self, question: str) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "conflict": is_disputed(versions),
                "steps": [{"id": s.id, "marker": s.marker, "value": s.value} for s in versions],
            }
            for name, versions in self.decisions.rubric(question).items()
        ]

    def state(self) -> dict[str, Any]:
        members = [self.stored.students[each] for each in self.students]
        # Hidden names must not be guessed from the order, and a number means one student to all.
        shuffled = sorted(self.stored.students, key=lambda s: digest(self.stored.assignment, s))
        numbers = {student: number for number, student in enumerate(shuffled, 1)}
        rows = [self.row(key, each.id) for key in self.stored.questions for each in members]
        whole = [self.row(NOTEBOOK, each.id) for each in members]
        # A conflict is shown to every marker, whoever's share it is in.
        for student in sorted(self.stored.students.keys() - set(self.students)):
            for key in self.stored.questions:
                if self.decisions.verdict(key, student).is_conflict:
                    self._disputes.add((key, student))
            disputed = [key for key in self.stored.questions if (key, student) in self._disputes]
            rows += [self.row(key, student) for key in disputed]
            members += [self.stored.students[student]] * bool(disputed)
        return {
            "revision": self.revision,
            "students": [{"id": m.id, "name": m.name, "number": numbers[m.id]} for m in members],
            "questions": [
                {
                    "key": key,
                    "title": each.title,
                    "points": each.points,
                    "written": each.written,
                    "rubric": self.rubric(key),
                }
                for key, each in self.stored.questions.items()
            ],
            "rows": rows + [row for row in whole if row["reasons"] or row["steps"]],
        }

    def find(self, text: str) -> dict[str, list[str]]:
        """By question, the students whose answer has this text."""
        results, text = self.decisions.results, text.casefold()
        return {
            key: [
                student
                for student, result in results.items()
                if text in result.written.get(key, result.code.get(key, "")).casefold()
            ]
            for key in self.stored.questions
        }

    def save(self, sent: dict[str, Any]) -> dict[str, Any]:
        kind, question, subject = sent["kind"], sent["question"], str(sent["subject"])
        if question not in (NOTEBOOK, *self.stored.questions):
            raise CommandError(f"There is no question {question!r}. Reload the page.")
        check = {"mark": self._mark, "item": self._item, "restore": self._sides}[kind]
        value = check(question, subject, sent["value"])
        step = Step(
            kind, question, subject, value, self.marker, _texts(sent["replaces"]), str(sent["id"])
        )
        if kind == "restore":
            self.decisions.restore(step, value["sides"], self.journal)
        else:
            self.decisions.record(step, self.journal)
        self.revision += 1
        row = self.row(question, subject) if kind != "item" else None
        return {"revision": self.revision, "row": row}

    def _require(self, student: str) -> None:
        if student not in self.stored.students:
            raise CommandError("That student's ID has changed since the page was opened.")

    def _sides(self, _question: str, student: str, sent: dict[str, Any]) -> dict[str, Any]:
        self._require(student)
        return {"sides": _texts(sent["sides"])}

    def _mark(self, question: str, student: str, sent: dict[str, Any]) -> dict[str, Any]:
        self._require(student)
        mark, comment = sent.get("mark"), str(sent.get("comment", ""))
        if mark is not None:
            mark = _number(mark, 0, self.decisions.most.get(question, 0), "The mark")
            if question not in self.decisions.rows and not comment.strip():
                raise CommandError("Give a reason for changing an automatic mark.")
        items = dict(sent.get("items", {}))
        if not set(items) <= set(self.decisions.rubric(question)):
            raise CommandError("That item is not in the rubric. Reload the page.")
        return {
            "mark": mark,
            "comment": comment,
            "items": {name: _number(share, 0, 1, "A share") for name, share in items.items()},
            "flag": str(sent.get("flag", "")),
            "reviewed": _texts(sent.get("reviewed", [])),
            "basis": _texts(sent["basis"]),
            "copy": str(sent.get("copy", "")),
        }

    def _item(self, question: str, _name: str, sent: dict[str, Any]) -> dict[str, Any]:
        most, text = self.decisions.most[question], " ".join(str(sent["text"]).split())
        if not text:
            raise CommandError("An item of the rubric needs some text.")
        return {
            "text": text,
            "points": _number(sent["points"], -most, most, "An item's marks"),
            "criterion": bool(sent.get("criterion")),
            "removed": bool(sent.get("removed")),
        }
