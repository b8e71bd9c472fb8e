"""An edition without solutions: its notebooks, and the copy that its launch buttons open."""

import re
from pathlib import Path

import nbformat

from coursetools.errors import CommandError
from coursetools.files import write_whole
from coursetools.publishing.settings import Settings
from coursetools.solutions import SOLUTION, in_solution
from coursetools.workspace.delivery import PAGES, without_outputs

STRAY_SOLUTION = re.compile(r"(?im)(^#+ +|^\*\*|<summary>)(worked )?solutions?[ \d.:]*(\*\*|<|$)")


def remove_solutions(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    kept = []
    for number, (cell, hidden) in enumerate(
        zip(notebook.cells, in_solution(notebook.cells), strict=True), 1
    ):
        if hidden:
            continue
        if cell.cell_type == "code":  # a box that checks an answer has to hold it
            cell.outputs = [out for out in cell.outputs if "ll-answer" not in str(out.get("data"))]
        elif STRAY_SOLUTION.search(cell.source):
            raise CommandError(
                f"{path.name}, cell {number}, has a solution that would be published. "
                f"Put it under a cell that holds only {SOLUTION!r}."
            )
        kept.append(cell)
    notebook.cells = kept
    nbformat.write(notebook, path)


def write_launch_branch(stage: Path, out: Path, settings: Settings) -> None:
    """The staged notebooks, the pages that they link to, and what Binder must install."""
    for path in (stage / "chapters").rglob("*.ipynb"):
        write_whole(out / path.relative_to(stage), without_outputs(path))
    for path in (stage / "book").glob("*.md"):
        if path.stem in PAGES:
            write_whole(out / path.relative_to(stage), path.read_bytes())
    write_whole(out / "binder" / "requirements.txt", f"{settings.requirement}\n".encode())
    write_whole(out / "binder" / "runtime.txt", b"python-3.11\n")
