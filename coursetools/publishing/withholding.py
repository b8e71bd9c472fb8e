"""The notebooks of an edition without solutions."""

import re
from pathlib import Path

import nbformat

from coursetools.errors import CommandError
from coursetools.solutions import SOLUTION, in_solution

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
