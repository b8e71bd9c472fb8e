"""An assignment's master notebook, in nbgrader's format, and the version that students get."""

import copy
import hashlib
import re
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import nbformat
from nbgrader import preprocessors, utils

from coursetools.errors import CommandError
from coursetools.files import write_whole
from coursetools.grading.outline import Question, questions_in
from lessonlib.bundled import COURSE

ID_CELL = "student-id"
FORMAT = 1
RELEASE_STEPS = (
    preprocessors.CheckCellMetadata,
    preprocessors.LockCells,
    preprocessors.ClearSolutions,
    preprocessors.ClearOutput,
    preprocessors.ClearHiddenTests,
    preprocessors.ClearMarkScheme,
    preprocessors.ComputeChecksums,
)


def grade_id(cell: Any) -> str:
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def points(cell: Any) -> float:
    return float(cell.metadata.nbgrader["points"])


def functions_in(source: str) -> set[str]:
    return set(re.findall(r"(?m)^def +(\w+)", source))


def names_in(source: str) -> set[str]:
    """What a cell defines at its top level. It need not be valid Python."""
    targets = re.findall(r"(?m)^(\w[\w, ]{0,200})(?::[\w. ]{1,50}|[-+*/])?=(?!=)", source)
    return functions_in(source) | set(re.findall(r"\w+", " ".join(targets)))


@dataclass(frozen=True)
class Master:
    path: Path
    notebook: Any

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def fingerprint(self) -> str:
        cells = [(cell.source, cell.metadata) for cell in self.notebook.cells]
        return hashlib.sha256(repr(cells).encode()).hexdigest()

    @cached_property
    def questions(self) -> dict[str, Any]:
        """Each cell that carries points, by its name."""
        return {grade_id(cell): cell for cell in self.notebook.cells if utils.is_grade(cell)}

    @cached_property
    def written(self) -> dict[str, Any]:
        """The questions that a person marks."""
        return {
            name: cell
            for name, cell in self.questions.items()
            if utils.is_solution(cell) or utils.is_task(cell)
        }

    @cached_property
    def tests(self) -> dict[str, Any]:
        return {name: cell for name, cell in self.questions.items() if name not in self.written}

    @cached_property
    def setup(self) -> list[Any]:
        """The read-only code that makes a student's data."""
        code = (cell for cell in self.notebook.cells if cell.cell_type == "code")
        return [cell for cell in code if utils.is_locked(cell) and not utils.is_grade(cell)]

    @cached_property
    def handed_out(self) -> dict[str, Any]:
        """The student version's cells, by name."""
        return {grade_id(cell): cell for cell in self.released.cells if grade_id(cell)}

    @cached_property
    def wordings(self) -> dict[str, list[str]]:
        """Each cell's text in today's handout, and in any earlier one."""
        return {
            name: [self.handed_out[name].source.strip(), *cell.metadata.get("earlier", [])]
            for cell in self.notebook.cells
            if (name := grade_id(cell))
        }

    @cached_property
    def sections(self) -> dict[str, str]:
        """The question that each cell leads up to; none for the title, the ID and the set-up."""
        found, question = {}, ""
        for name in reversed(self.handed_out):
            if name in self.questions:
                question = name
            elif name in (ID_CELL, *map(grade_id, self.setup)):
                question = ""
            found[name] = question
        return found

    @cached_property
    def asked(self) -> dict[str, set[str]]:
        """The names that each coding question tells the student to define."""
        found: dict[str, set[str]] = {}
        for question in self.tests:
            cells = [c for c in self.notebook.cells if self.sections.get(grade_id(c)) == question]
            solution = "\n".join(cell.source for cell in cells if utils.is_solution(cell))
            told = "\n".join(self.handed_out[grade_id(cell)].source for cell in cells)
            found[question] = names_in(solution) & set(re.findall(r"(?:`|def )(\w+)", told))
        return found

    @cached_property
    def functions(self) -> set[str]:
        """Those of the names whose first line is handed out."""
        return functions_in("\n".join(cell.source for cell in self.released.cells))

    @cached_property
    def outline(self) -> list[Question]:
        """What ``check`` looks for in a hand-in."""
        calls = [call for cell in self.notebook.cells for call in cell.metadata.get("trial", [])]
        trials = {call.partition("(")[0]: call for call in calls}
        answers = (cell.source for cell in self.notebook.cells if utils.is_solution(cell))
        questions, defined = [], functions_in("\n".join(answers))
        for each in questions_in(self.released.cells):
            names = sorted(self.asked.get(each.id, ()))
            functions = {n: trials.get(n, "") for n in names if n in defined}
            # In the order of the prompt's table, if it has one.
            values = [n for n in dict.fromkeys([*each.values, *names]) if n in names]
            values = [name for name in values if name not in functions]
            questions.append(replace(each, values=values, functions=functions))
        return questions

    def prompt(self, question: str) -> str:
        """The text above a question's cell."""
        cells = self.released.cells
        return cells[[grade_id(cell) for cell in cells].index(question) - 1].source

    @cached_property
    def released(self) -> Any:
        notebook, resources = copy.deepcopy(self.notebook), dict[str, Any]()
        try:
            for step in RELEASE_STEPS:
                notebook, resources = step().preprocess(notebook, resources)
        except Exception as error:
            raise CommandError(f"{self.path.name} is not a valid master: {error}") from None
        for cell in notebook.cells:
            cell.metadata.pop("earlier", None)
            cell.metadata.pop("trial", None)
            cell.metadata.pop("reading", None)
            if grade_id(cell) == ID_CELL:
                cell.source = 'STUDENT_ID = ""  # type your own ID between the quotes'
        notebook.metadata.pop("widgets", None)
        notebook.metadata.lessonlib = {"assignment": self.name, "format": FORMAT}
        return notebook


# A copy of the first release's assignment 5 allows five of the portfolio's standard errors. Sobol
# points shrink those, but a student's own independent draws need as much room as ever.
WIDER_TOLERANCE = (
    "tolerance=5 * risk.es_error / risk.es",
    "tolerance=5 * (-(each.scenarios @ each.weights) - risk.var).clip(lower=0).std()"
    " / 0.01 / 100_000**0.5 / risk.es",
)


def find_master(assignment: str, folder: Path | None = None) -> Master:
    """By its path; or by its name or number, in ``folder`` or among the course's own."""
    # A private folder never falls back on the course's masters, whose answers are public.
    absent = f"{folder} holds no master" if folder else "Masters are not installed with the package"
    path, folder = Path(assignment), folder or COURSE / "assignments"
    if not (path.suffix == ".ipynb" and path.is_file()):
        known = sorted(folder.glob("*.ipynb"))
        wanted = path.name.removesuffix(".ipynb")
        found = [each for each in known if wanted in (each.stem, *each.stem.split("_", 1))]
        if len(found) != 1:
            choices = f"Choose from {', '.join(each.stem for each in known)}" if known else absent
            raise CommandError(
                f"There is no assignment {assignment!r}. {choices}; or give a master's path, or "
                "--private FOLDER."
            )
        path = found[0]
    try:
        text = path.read_text(encoding="utf-8-sig").replace(*WIDER_TOLERANCE)
        master = Master(path.resolve(), nbformat.reads(text, 4))
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise CommandError(f"{path} is not a notebook: {error}") from None
    if "lessonlib" in master.notebook.metadata:
        raise CommandError(f"{path} is a student version. Name its master.")
    if not master.released.cells or not master.questions:
        raise CommandError(f"{path} has no cell that carries points.")
    return master


def release(master: Master, out: Path) -> Path:
    handout = copy.deepcopy(master.released)
    handout.metadata.lessonlib["questions"] = list(map(asdict, master.outline))
    path, content = out / master.path.name, (nbformat.writes(handout) + "\n").encode()
    if path.exists() and path.read_bytes() != content:
        raise CommandError(f"{path} exists and differs. Move it, or choose another --out.")
    write_whole(path, content)
    return path
