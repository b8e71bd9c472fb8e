"""Mark a graded class in the browser."""

import argparse
import getpass
import re
from collections.abc import Sequence
from pathlib import Path

from coursetools.errors import CommandError
from coursetools.grading.decisions import Decisions, settle
from coursetools.grading.folder import locked
from coursetools.grading.outputs import rewrite_outputs
from coursetools.grading.stored import load_class, require_marks, stamped_assignment
from coursetools.marking.desk import Desk
from coursetools.marking.server import serve


def _share(text: str | None) -> tuple[int, int]:
    found = re.fullmatch(r"(\d+)/(\d+)", text or "1/1")
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise CommandError(f"--share must be like 1/2, the first of two parts, not {text!r}.")
    return int(found[1]), int(found[2])


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "marker"


def merge(folder: Path, others: Sequence[Path]) -> None:
    """Take in other markers' folders or workbooks, which are not changed."""
    require_marks(folder)
    with locked(folder):
        _merge(folder, others)


def _merge(folder: Path, others: Sequence[Path]) -> None:
    stored = load_class(folder)
    for other in others:
        is_workbook = other.suffix.lower() == ".xlsx" and other.is_file()
        if not is_workbook and stamped_assignment(other) != stored.assignment:
            raise CommandError(
                f"{other} holds no marks of {stored.assignment}. Name the other marker's copy of "
                "the folder, or their written.xlsx."
            )
    decisions = Decisions(stored)
    for other in others:
        print(f"Took {decisions.copy_from(other)} new step(s) from {other}.")
    if strangers := Decisions(stored).strangers():
        print(f"These have marks but are not in this class: {', '.join(map(repr, strangers))}.")
    if conflicts := sum(len(each.conflicts) for each in settle(stored, False).values()):
        print(f"{conflicts} mark(s) are in conflict. They are in the queue, and do not count yet.")
    rewrite_outputs(folder)


def mark(options: argparse.Namespace, extra: Sequence[str]) -> int:
    folder, share = options.folder, _share(options.share)
    if options.merge:
        merge(folder, options.merge)
    desk = Desk(folder, options.marker or _login_name(), share)
    print(
        f"Marking {len(desk.students)} student(s) in {desk.stored.assignment}, as {desk.marker}. "
        "Each step is saved at once. Press Ctrl+C here to stop.",
        flush=True,
    )
    serve(desk, extra)
    try:  # even after no step: an earlier sitting may have ended before it could write them
        notes = desk.write_grades()
    except CommandError as error:
        raise CommandError(f"Your marks are saved, but not yet in grades.csv. {error}") from None
    for note in notes:
        print(note)
    print(f"The marks are in {folder / 'grades.csv'}, and the feedback is up to date.")
    return 0
