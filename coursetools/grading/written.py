"""The workbook in which a person marks the written answers, a sheet for each question."""

import hashlib
import math
import re
import shutil
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import openpyxl

from coursetools.errors import CommandError
from coursetools.grading.sheets import LONGEST_CELL, fill, storable, write_workbook
from coursetools.grading.stored import Question

FILE = "written.xlsx"
HEADINGS = ("student", "answer", "mark", "comment", "their true figures", "check again")
WIDTHS = (14, 80, 8, 40, 40, 30)
VERSION = "version"  # a hidden column: the decisions that a row showed when it was written
HOW_TO_CLEAR = " Clear this cell when you have looked."
CHANGED = f"The answer has changed since it was marked.{HOW_TO_CLEAR}"
PICTURE = re.compile(r"data:image/[\w.+-]+;base64,[\w+/=%]+")


@dataclass(frozen=True)
class Entry:
    answer: str = ""
    mark: float | None = None
    comment: str = ""
    figures: str = ""
    flag: str = ""
    version: str = field(default="", compare=False)

    @property
    def is_pending(self) -> bool:
        return bool(self.flag) or (self.mark is None and bool(self.answer))


Entries = dict[str, dict[str, Entry]]  # by question, then by student


def _code(text: str) -> str:
    return hashlib.sha256(" ".join(text.split()).encode(errors="replace")).hexdigest()[:8]


def shown(answer: str) -> str:
    """An answer as a cell holds it. What is left out leaves a code, so any change still shows."""
    text = PICTURE.sub(lambda found: f"picture {_code(found[0])}", answer)
    if len(text) > LONGEST_CELL:
        text = f"{text[: LONGEST_CELL - 100]} [The rest is in the notebook: {_code(text)}]"
    return storable(text)


def sheet_title(question: str) -> str:
    """Excel allows a sheet's name 31 characters."""
    return (
        question
        if len(question) <= 31
        else f"{question[:24]}-{hashlib.sha256(question.encode()).hexdigest()[:6]}"
    )


def _mark(value: Any, most: float, where: str) -> float | None:
    text = "" if value is None else str(value).strip().replace(",", ".")
    if text and not (re.fullmatch(r"\d+(\.\d+)?", text) and float(text) <= most):
        raise CommandError(f"{where}: the mark must be a number from 0 to {most:g}, not {value!r}.")
    return float(text) if text else None


def read_sheets(path: Path, most: Mapping[str, float] | None = None) -> Entries:
    """By the sheets' titles: those in ``most``, which limits their marks, or else all of ours."""
    if not path.exists():
        return {}
    try:
        book = openpyxl.load_workbook(path, data_only=True)
    except (zipfile.BadZipFile, KeyError) as error:
        raise CommandError(
            f"{path} cannot be read ({error}). Its last copy is in backups."
        ) from None
    entries: Entries = {}
    for sheet in book:
        headings, *rows = list(sheet.values) or [()]
        is_whole = set(HEADINGS) <= set(headings)
        if is_whole and most is not None and sheet.title not in most:
            if any(row[headings.index("mark")] is not None for row in rows):
                raise CommandError(
                    f"In {path}, sheet {sheet.title} has marks, but is not one of "
                    f"{', '.join(most)}. Give it its question's name, or delete it."
                )
            continue
        if not (is_whole if most is None else sheet.title in most):
            continue
        if not is_whole:
            raise CommandError(
                f"In {FILE}, sheet {sheet.title} must keep the headings {', '.join(HEADINGS)}."
            )
        found = entries[sheet.title] = {}
        for line, row in enumerate(rows, 2):
            cells = dict(zip(headings, row, strict=True))
            student, answer, mark, *texts = map(cells.get, (*HEADINGS, VERSION))
            where = f"{FILE}, sheet {sheet.title}, row {line}"
            if str(student) in found or (student is None and mark is not None):
                raise CommandError(f"{where}: each row needs its own student.")
            if student is not None:
                found[str(student)] = Entry(
                    str(answer or ""),
                    _mark(mark, most[sheet.title] if most else math.inf, where),
                    *(str(each or "") for each in texts),
                )
    return entries


def read_rows(path: Path, questions: Mapping[str, Question]) -> Entries:
    titles = {key: sheet_title(key) for key, each in questions.items() if each.written}
    sheets = read_sheets(path, {title: questions[key].points for key, title in titles.items()})
    return {key: sheets.get(title, {}) for key, title in titles.items()}


def write_entries(path: Path, questions: Mapping[str, Question], entries: Entries) -> None:
    if path.exists():
        backups = path.parent / "backups"
        backups.mkdir(exist_ok=True)
        shutil.copy2(
            path, backups / f"written-{hashlib.sha256(path.read_bytes()).hexdigest()[:12]}.xlsx"
        )
    book = openpyxl.Workbook()
    book.remove(book.active)
    for question, rows in entries.items():
        table = [(student, *vars(entry).values()) for student, entry in sorted(rows.items())]
        sheet = book.create_sheet(sheet_title(question))
        fill(sheet, [(*HEADINGS, VERSION), *table], WIDTHS)
        sheet.column_dimensions["G"].hidden = True
    guide = [
        (key, each.points, each.prompt, each.model_answer)
        for key, each in questions.items()
        if each.written
    ]
    fill(
        book.create_sheet("rubrics"),
        [("question", "marks", "as asked", "a good answer"), *guide],
        (20, 8, 80, 80),
    )
    write_workbook(path, book)
