"""What a folder of marks remembers, so that it opens without the submissions or the master."""

import hashlib
import html
import json
import re
import zipfile
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import openpyxl

from coursetools.errors import CommandError
from coursetools.files import write_whole
from coursetools.grading.master import Master, grade_id, points
from coursetools.grading.running import Result
from lessonlib.market.reading.words import plain

FORMAT = 2
MARKER, CLASS_FILE = ".lessonlib-grades.json", "class.json"
RESERVED = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")  # no file on Windows may be called so
RUBRIC_ROW = re.compile(r"(?m)^\|\s*(\d+(?:\.\d+)?)\s*\|\s*(.+?)\s*\|\s*$")


def file_name(student_id: str) -> str:
    """The ID itself where that is safe everywhere; otherwise its safe part and a hash."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", student_id)[:60]
    if safe == student_id and not RESERVED.fullmatch(safe):
        return safe
    return f"{safe}-{hashlib.sha256(student_id.encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class Question:
    key: str
    points: float
    written: bool  # marked by a person
    prompt: str = ""  # Markdown
    model_answer: str = ""  # Markdown if written, and otherwise code

    @property
    def title(self) -> str:
        heading = re.search(r"(?m)^#+ +(.+?)(?: \(\S+ marks?\))?\s*$", self.prompt)
        return heading[1] if heading else self.key

    @property
    def rubric(self) -> list[tuple[float, str]]:
        """The rows of the prompt's table of marks, and what each is for."""
        rows = RUBRIC_ROW.findall(self.prompt) if self.written else []
        return [(float(marks), text) for marks, text in rows]


def copy_path(folder: Path, copy: str) -> Path:
    return folder / "notebooks" / f"{copy}.ipynb"


@dataclass
class HandIn:
    """What one run of ``grade`` found for a student."""

    source: str  # the folder or zip
    label: str
    claim: dict[str, str]  # whose it is, by its path
    copy: str  # a hash of the notebook, which names its copy; empty if it could not be read
    has_work: bool
    problems: dict[str, str]  # those that its copy alone would not show
    order: int = 0  # Canvas's number for the upload
    time: str = ""  # as the roster wrote it
    newer_time: str = ""  # what a later worksheet said, with no new file
    review: list[dict[str, str]] = field(default_factory=list)  # of those problems
    not_before: str = ""  # the latest time known of the student's hand-ins when this one came


@dataclass
class Member:
    """One student of a stored class. Their result is read when it is first asked for."""

    folder: Path = field(repr=False)
    id: str
    name: str = ""
    other_ids: list[str] = field(default_factory=list)
    number: str = ""  # Moodle's or Canvas's own
    hand_ins: list[HandIn] = field(default_factory=list)  # oldest first

    @property
    def marked(self) -> HandIn | None:
        """The last hand-in that holds any work, or else the last that could be read."""
        return max(
            reversed(self.hand_ins), key=lambda each: (each.has_work, bool(each.copy)), default=None
        )

    @property
    def result_path(self) -> Path:
        return self.folder / "results" / f"{file_name(self.id)}.json"

    @property
    def notebook_path(self) -> Path:
        return copy_path(self.folder, self.marked.copy if self.marked else file_name(self.id))

    @property
    def notebook(self) -> Path | None:
        """The copy of the notebook that was marked, byte for byte. Format 1 kept none."""
        return self.notebook_path if self.notebook_path.is_file() else None

    @cached_property
    def result(self) -> Result:
        result = read_result(self.result_path)
        if result is None:
            raise CommandError(f"{self.result_path} is missing or damaged. Run grade again.")
        return result


@dataclass
class StoredClass:
    folder: Path
    assignment: str
    questions: dict[str, Question]  # by key, in the assignment's order
    students: dict[str, Member] = field(default_factory=dict)  # by ID, in order
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def total(self) -> float:
        return sum(each.points for each in self.questions.values())

    @property
    def is_old(self) -> bool:
        return not (self.folder / CLASS_FILE).exists()

    def find(self, who: str, option: str) -> Member:
        """By ID, or else by name."""
        members, words = self.students.values(), sorted(plain(who).split())
        found = [each for each in members if each.id.casefold() == who.strip().casefold()]
        found = found or [each for each in members if sorted(plain(each.name).split()) == words]
        if len(found) != 1:
            raise CommandError(f"{option} names {who!r}, which is not one student's ID or name.")
        return found[0]

    def as_json(self) -> bytes:
        content = {
            "questions": [asdict(each) for each in self.questions.values()],
            "students": [
                {key: value for key, value in asdict(each).items() if key != "folder"}
                for each in self.students.values()
            ],
            "settings": self.settings,
        }
        return json.dumps(content, indent=1).encode()

    def save(self) -> None:
        write_whole(self.folder / CLASS_FILE, self.as_json())
        stamp(self.folder, self.assignment)


def stamp(folder: Path, assignment: str) -> None:
    write_whole(folder / MARKER, json.dumps({"format": FORMAT, "assignment": assignment}).encode())


def stamped_assignment(folder: Path) -> str | None:
    """Whose marks the folder holds, or None if ``grade`` did not write it."""
    try:
        marker = json.loads((folder / MARKER).read_text(encoding="utf-8"))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    if marker["format"] > FORMAT:
        raise CommandError(f"{folder} was made by a newer lessonlib. Update the course first.")
    return str(marker["assignment"])


def read_result(path: Path) -> Result | None:
    try:
        return Result(**json.loads(path.read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError, TypeError):
        return None


def questions_of(master: Master) -> dict[str, Question]:
    """A question's prompt is the nearest text above it, and its answer the cells between."""
    released = {grade_id(cell): cell.source for cell in master.released.cells if grade_id(cell)}
    questions, prompt, answers = {}, "", list[str]()
    for cell in master.notebook.cells:
        key, is_answer = grade_id(cell), cell.metadata.get("nbgrader", {}).get("solution")
        if is_answer or key in master.written:
            answers.append(re.sub(r"(?m)^.*(BEGIN|END) SOLUTION.*\n?", "", cell.source).rstrip())
        if key in master.questions:
            model = "\n\n".join(answers)
            questions[key] = Question(key, points(cell), key in master.written, prompt, model)
            answers = []
        elif cell.cell_type == "markdown" and not is_answer:
            prompt, answers = released.get(key, cell.source), []
    return questions


def _member(folder: Path, hand_ins: Iterable[dict[str, Any]] = (), **others: Any) -> Member:
    return Member(folder, hand_ins=[HandIn(**each) for each in hand_ins], **others)


def require_marks(folder: Path) -> str:
    """The assignment whose marks the folder holds."""
    assignment = stamped_assignment(folder)
    if assignment is None:
        raise CommandError(f"{folder} holds no marks. Name a folder that grade wrote, its --out.")
    return assignment


def load_class(folder: Path) -> StoredClass:
    """Runs nothing and writes nothing, and reads no student's result until it is used."""
    assignment = require_marks(folder)
    try:
        if not (folder / CLASS_FILE).exists():
            return _from_format_1(folder, assignment)
        content = json.loads((folder / CLASS_FILE).read_text(encoding="utf-8"))
        return StoredClass(
            folder,
            assignment,
            {each["key"]: Question(**each) for each in content["questions"]},
            {each["id"]: _member(folder, **each) for each in content["students"]},
            content["settings"],
        )
    except (FileNotFoundError, ValueError, LookupError, TypeError, zipfile.BadZipFile) as error:
        raise CommandError(
            f"The class in {folder} cannot be read ({error}). If grade was interrupted, run it "
            f"again. If {CLASS_FILE} is damaged, delete it first."
        ) from None


def _from_format_1(folder: Path, assignment: str) -> StoredClass:
    """Its outputs say all that is needed, and the master may have been a private one."""
    headings, *rows = openpyxl.load_workbook(folder / "grades.xlsx").worksheets[0].values
    students = {str(row[0]): Member(folder, str(row[0]), str(row[4] or "")) for row in rows}
    written = {}
    if (folder / "written.xlsx").exists():
        book = openpyxl.load_workbook(folder / "written.xlsx")
        for key, marks, prompt, model, *_ in list(book["rubrics"].values)[1:]:
            written[key] = Question(key, float(marks), True, prompt or "", model or "")
    page = folder / "feedback" / f"{file_name(next(iter(students)))}.html"
    found = re.findall(r"<h2>(.+): \S+ of (\S+)</h2>", page.read_text(encoding="utf-8"))
    most = {html.unescape(key): float(marks) for key, marks in found}
    keys = headings[8 : headings.index("file", 8)]
    questions = {key: written.get(key) or Question(key, most[key], False) for key in keys}
    # Its table left out whoever was not among the last run's submissions.
    files = {row[headings.index("file", 8)] for row in rows} | {""}
    for path in sorted((folder / "results").glob("*.json")):
        result = read_result(path)
        is_own_name = not re.search(r"-[0-9a-f]{8}$", path.stem)
        if is_own_name and result and result.file not in files:
            students.setdefault(path.stem, Member(folder, path.stem))
    return StoredClass(folder, assignment, questions, dict(sorted(students.items())))
