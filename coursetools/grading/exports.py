"""Canvas's gradebook and Moodle's grading worksheet: what their rows and columns mean."""

import re
from dataclasses import dataclass

from coursetools.errors import CommandError
from lessonlib.market.reading.words import plain

CANVAS_ASSIGNMENT = re.compile(r"(?s)(?P<title>.*) \((?P<id>\d+)\)")
CANVAS_STUDENT = (
    *("Student", "LastName", "FirstName", "ID", "SIS User ID", "SIS Login ID", "Integration ID"),
    *("Root Account", "Section"),
)
WORK = "assignment|assign|homework|hw|task|tugas|coursework|problem set|pset|exercise|lab|a"
MAXIMUM = re.compile(r"(?s)\d+([.,]\d+)*|.+\n.+")  # a number, or a scale with an item on each line
CLOCK = re.compile(r"\D\d{1,2} ?[:.h時时시] ?\d\d(?!\d)")
STATUS = plain(
    "status estado statut stato durum статус состояние 状态 狀態 ステータス 상태"
).split()


@dataclass(frozen=True)
class Export:
    platform: str  # "Canvas" or "Moodle"
    rows: list[list[str]]  # as they were read, the headings first

    def meanings(self) -> list[str]:
        """The plain headings, with those of a Moodle in another language put into English."""
        headings = [plain(each) for each in self.rows[0]]
        if self.platform == "Moodle" and "last modified grade" not in headings:
            for column, meaning in (_moodle_columns(self.rows) or {}).items():
                headings[column] = meaning
        return headings

    def number(self, row: list[str]) -> str:
        """What the platform knows this row's student by, or nothing if it is not a student's."""
        column = 0 if self.platform == "Moodle" else 2 if self.rows[0][0] == "LastName" else 1
        found = re.fullmatch(r"\D*(\d+)\D*", "".join(row[column : column + 1]).removesuffix(".0"))
        return found[1] if found else ""

    def canvas_column(self, assignment: str, named: str | None) -> int | None:
        """The assignment's column, or None when no heading is clearly its own."""
        found = {i: CANVAS_ASSIGNMENT.fullmatch(each) for i, each in enumerate(self.rows[0])}
        titles = {i: each for i, each in found.items() if each}
        if named:
            fits = [i for i, each in titles.items() if plain(named) in map(plain, each.groups())]
            fits = [i for i, each in titles.items() if each[0] == named] or fits
            if len(fits) != 1:
                known = ", ".join(repr(each[0]) for each in titles.values()) or "none"
                raise CommandError(f"--column {named!r} must name one of Canvas's: {known}.")
            return fits[0]
        number, topic = re.findall(r"^(\d*) ?(.*)", plain(assignment))[0]

        def merit(title: str) -> int:
            stated = re.search(rf"\b(?:{WORK}) ?0*(\d+)\b|^0*(\d+)\b", title)
            other = stated and number and int(stated[1] or stated[2]) != int(number)
            if other or re.search(r"\b(quiz|kuis|exam|test|discussion|survey)\b", title):
                return -1
            return bool(stated and number) + 2 * (f" {topic} " in f" {title} ")

        merits = {i: merit(plain(each["title"])) for i, each in titles.items()}
        best = [i for i, each in merits.items() if each > 0 and each == max(merits.values())]
        if list(merits.values()) == [0]:  # a course's only assignment, if it has no marks yet
            marked = any(row[min(titles)] for row in self.rows[1:] if self.number(row))
            best = [] if marked else list(titles)
        return best[0] if len(best) == 1 else None


def _moodle_columns(rows: list[list[str]]) -> dict[int, str] | None:
    """In any language: "Participant 1" first, a grade before its maximum, and then two times."""
    headings, *body = rows
    labels = {re.sub(r"\d+$", "#", row[0].strip()) for row in body}
    if len(labels) != 1 or not re.fullmatch(r"\D+#", min(labels)):
        return None
    times = [i for i, each in enumerate(headings) if re.search(r"\S\s*[(（].+[)）]$", each)]
    most = [
        i
        for i in range(3, times[-2] if len(times) > 1 else 0)
        if len({row[i] for row in body}) == 1 and MAXIMUM.fullmatch(body[0][i].strip())
    ]
    if not most or times[-2] - most[-1] > 3:  # only the workflow and the lock lie between
        return None
    grade, (handed_in, marked) = most[-1] - 1, times[-2:]
    found = {0: "identifier", handed_in - 1: "grade can be changed", grade: "grade"}
    found[grade + 1] = "scale" if "\n" in body[0][grade + 1].strip() else "maximum grade"
    second = [row[1] for row in body]  # blind marking has no names, and the status comes first
    is_status = grade == 2 or plain(headings[1]) in STATUS or 2 * len(set(second)) <= len(second)
    found[1] = "status" if is_status or any(map(is_dated, second)) else "full name"
    return found | {handed_in: "last modified submission", marked: "last modified grade"}


def is_dated(cell: str) -> bool:
    """Whether a cell holds a year and a time of day, in whatever language and calendar."""
    return bool(re.search(r"(?<!\d)\d{4}(?!\d)", cell) and CLOCK.search(cell)) and "@" not in cell


def _led_by(rows: list[list[str]], leaders: tuple[str, ...]) -> list[list[str]]:
    """With these columns first, and spelled as the importer wants, wherever they were moved to."""
    plains = [plain(each) for each in rows[0]]
    first = {plains.index(plain(each)): each for each in leaders if plain(each) in plains}
    order = [*first, *(i for i in range(len(plains)) if i not in first)]
    return [[first.get(i, rows[0][i]) for i in order], *([r[i] for i in order] for r in rows[1:])]


def recognise(rows: list[list[str]]) -> Export | None:
    """None for a class list that neither platform would take back."""
    if len(rows) < 2:
        return None
    headings = [each.strip() for each in rows[0]]
    body = [(row + [""] * len(headings))[: len(headings)] for row in rows[1:] if row != rows[0]]
    rows, plains = [headings, *body], {plain(each) for each in headings}
    has_students = {"id", "section"} <= plains and plains & {"student", "lastname"}
    has_marks = any("Points Possible" in cell for row in body[:3] for cell in row)
    has_marks = has_marks or any(map(CANVAS_ASSIGNMENT.fullmatch, headings))
    if has_students and (has_marks or "sis login id" in plains):
        return Export("Canvas", _led_by(rows, CANVAS_STUDENT))
    if {"identifier", "grade", "last modified grade"} <= plains:
        return Export("Moodle", _led_by(rows, ("Identifier",)))
    return Export("Moodle", rows) if body and _moodle_columns(rows) else None
