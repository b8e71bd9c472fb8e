"""The marks table, each student's feedback, and the class summary."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from coursetools.files import write_whole
from coursetools.grading import teaching
from coursetools.grading.lateness import Policy
from coursetools.grading.returning import FEEDBACK_ZIP, UPLOAD, some, write_upload
from coursetools.grading.sheets import require_closed, write_csv, write_table
from coursetools.grading.stored import StoredClass, file_name, load_class
from coursetools.grading.totals import Graded, final_marks
from coursetools.pages import render

HEADINGS = ("student", "score", "max_score", "status", "name", "auto_score", "auto_max", "to_mark")
LATE_HEADINGS = ("handed_in", "days_late", "late_penalty")


class Outputs(NamedTuple):
    graded: list[Graded]
    notes: list[str]  # about the class as a whole


def feedback_path(folder: Path, student: str) -> Path:
    return folder / "feedback" / f"{file_name(student)}.html"


def rewrite_outputs(folder: Path) -> Outputs:
    """Write every output again, from what is stored and the marks entered. Nothing is run."""
    stored = load_class(folder)
    require_closed(*(folder / name for name in ("grades.csv", "grades.xlsx", UPLOAD, FEEDBACK_ZIP)))
    if stored.is_old:
        stored.save()  # format 1 is known only by the files that are about to change
    graded, policy = final_marks(stored, True), Policy.of(stored)
    rows = _table(stored, graded, bool(policy.due))
    write_csv(folder / "grades.csv", rows)
    write_table(folder / "grades.xlsx", rows, [16, 8, 11, 30, 25, *[16] * (len(rows[0]) - 5)])
    pages = {}
    for each in graded:
        page = render("feedback.html", stored=stored, graded=each, teaching=teaching).encode(
            errors="replace"
        )
        pages[each.student.id], path = page, feedback_path(folder, each.student.id)
        if not path.exists() or path.read_bytes() != page:
            write_whole(path, page)
    notes = [*_notes(stored, graded, policy), *write_upload(stored, graded, pages)]
    write_whole(folder / "summary.html", _summary(stored, graded, notes).encode(errors="replace"))
    return Outputs(graded, notes)


def _table(stored: StoredClass, graded: list[Graded], has_due_date: bool) -> list[list[Any]]:
    automatic = {key: each.points for key, each in stored.questions.items() if not each.written}
    rows: list[list[Any]] = [[*HEADINGS, *stored.questions, "file", *LATE_HEADINGS * has_due_date]]
    for each in graded:
        rows.append(
            [
                *(each.student.id, each.score, stored.total, each.status, each.student.name),
                *(sum(each.marks.get(key) or 0.0 for key in automatic), sum(automatic.values())),
                *(each.pending, *map(each.marks.get, stored.questions), each.result.file),
                *(each.lateness.handed_in, each.lateness.days, each.penalty) * has_due_date,
            ]
        )
    return rows


def _notes(stored: StoredClass, graded: list[Graded], policy: Policy) -> list[str]:
    notes = []
    if strays := stored.settings.get("strays"):
        notes.append(f"These files are nobody's, and were not marked: {some(strays)}.")
    if policy.due:
        notes.append(
            f"Due {policy.due}. Each day or part of one after that costs {policy.penalty:g}% of "
            f"the full marks. {sum(bool(each.lateness.days) for each in graded)} late."
        )
        unknown = [e.student.id for e in graded if e.result.file and e.lateness.days is None]
        if unknown:
            notes.append(f"No hand-in time can be trusted, so no penalty, for: {some(unknown)}.")
    return notes


def _summary(stored: StoredClass, graded: list[Graded], notes: list[str]) -> str:
    marked = [each for each in graded if each.result.parts]
    most = {key: each.points for key, each in stored.questions.items()}
    scores = [each.score for each in marked]
    counts, edges = np.histogram(scores, 10, (0, stored.total))
    given = {
        name: [mark for each in marked if (mark := each.marks.get(name)) is not None]
        for name in most
    }
    shares = {
        name: (np.mean(marks) / most[name], len(marks))
        for name, marks in given.items()
        if marks and most[name]
    }
    return render(
        "summary.html",
        assignment=stored.assignment,
        everyone=graded,
        marked=len(marked),
        total=stored.total,
        spread=np.quantile(scores, [0, 0.25, 0.5, 0.75, 1]).tolist() if scores else [],
        bands=list(zip(edges, edges[1:], counts.tolist(), strict=False)),
        questions=sorted(shares.items(), key=lambda item: item[1]),
        mistakes=teaching.commonest_mistakes(stored, marked),
        again=teaching.to_teach_again(stored, marked),
        pending=sum(each.pending for each in graded),
        notes=notes,
    )
