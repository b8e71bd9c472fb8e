"""What a student has solved. It is kept in the working folder, as an empty file for each exercise.

Empty files need no lock when two lessons are open, and cannot be left half written.
"""

from __future__ import annotations

import hashlib
import json
import linecache
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import pandas as pd

from lessonlib.bundled import COURSE

RECORD = ".lessonlib.json"  # marks a working folder
SOLVED = ".lessonlib-solved"
SELF_CHECK = re.compile(r"""\bcheck\(\s*["']([\w/-]+)["']""")


def fingerprint(source: str | list[str]) -> str:
    """Of a cell's text, whatever its spacing."""
    return hashlib.sha256("".join("".join(source).split()).encode()).hexdigest()[:12]


def early_cells() -> set[str]:
    """The exercises, solutions and pages of the two releases whose folders do not list them."""
    return set(Path(__file__).with_name("early_cells.txt").read_text(encoding="utf-8").split())


@cache
def _code_by_chapter() -> dict[str, list[str]]:
    chapters = {}
    for path in sorted(COURSE.glob("chapters/*.ipynb")):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        title = "".join(cells[0]["source"]).partition("\n")[0].lstrip("# ").partition(":")[0]
        chapters[title] = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    return chapters


def _marks_folder() -> Path | None:
    """In the working folder, or else beside the notebook. The course's own copies keep none."""
    here = Path.cwd().resolve()
    for folder in (here, *here.parents):
        if (folder / RECORD).is_file():
            return folder / SOLVED
    return None if here in (COURSE, COURSE / "chapters") else here / SOLVED


def remember(name: str, cells: Iterable[str]) -> None:
    """Count an exercise, unless the course wrote one of the cells that answered it.

    ``cells`` are the file names that IPython gives to cells.
    """
    marks = _marks_folder()
    if marks is None:
        return
    ours = early_cells() | {fingerprint(x) for code in _code_by_chapter().values() for x in code}
    if any(fingerprint(linecache.getlines(cell)) in ours for cell in cells):
        if marks.with_name(RECORD).is_file():
            print("That is the course's solution, so progress() does not count it.")
        return
    try:
        marks.mkdir(exist_ok=True)
        (marks / name.replace("/", ".")).touch()
    except OSError as error:
        print(f"progress() will not count it: {marks} cannot be written ({error.strerror}).")


def progress_in(marks: Path | None) -> pd.DataFrame:
    solved = {path.name.replace(".", "/") for path in marks.glob("*")} if marks else set()
    rows = {}
    for title, code in _code_by_chapter().items():
        names = set(SELF_CHECK.findall("\n".join(code)))
        rows[title] = {"right": len(names & solved), "exercises": len(names)}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("chapter")


def progress() -> pd.DataFrame:
    """For each chapter, how many exercises have a self-check, and how many of them you got right.

    An exercise stays right once ``check`` has said so of your own answer. The count is kept in
    your working folder, so it outlasts the kernel, and moves with the folder.

    >>> list(progress().columns)
    ['right', 'exercises']
    """
    return progress_in(_marks_folder())
