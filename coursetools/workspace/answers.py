"""Bring a student's answers from their copy of a lesson into its new version."""

import re

from coursetools.solutions import Cell, in_solution, prose
from lessonlib.course.solved import SELF_CHECK, fingerprint


def exercises(cells: list[Cell]) -> list[list[Cell]]:
    """Each exercise: its question, and then the cells to work in. No solution is among them."""
    found: list[list[Cell]] = []
    inside = False
    for cell, solution in zip(cells, in_solution(cells), strict=True):
        if re.search(r"(?m)^### Exercise \d", prose(cell)):
            inside = True
            found.append([])
        elif re.match(r"#{1,3}\s", prose(cell)) or cell.get("id") == "neighbours":
            inside = False
        if inside and not solution and "solution" not in cell["metadata"].get("tags", []):
            found[-1].append(cell)
    return found


def _names(exercise: list[Cell]) -> set[str]:
    """Its self-check, or failing that the id of its question."""
    code = "".join("".join(cell["source"]) for cell in exercise if cell["cell_type"] == "code")
    return set(SELF_CHECK.findall(code)) or {exercise[0].get("id", "")}


def with_answers(new: list[Cell], theirs: list[Cell], ours: set[str]) -> list[Cell]:
    """``ours`` has the fingerprint of each cell that was delivered. Any other is the student's."""
    cells = list(new)
    for old in exercises(theirs):
        if all(fingerprint(cell["source"]) in ours for cell in old[1:]):
            continue
        for blank in exercises(new):
            if _names(blank) & (_names(old) | {old[0].get("id")}) or blank[0]["id"] in _names(old):
                work = [_unrun(cell, f"{blank[0]['id']}-{n}") for n, cell in enumerate(old[1:])]
                cells = [cell for cell in cells if not any(cell is each for each in blank[1:])]
                place = cells.index(blank[0]) + 1
                cells[place:place] = [cell for cell in work if cell not in cells]
                break
    return cells


def _unrun(cell: Cell, name: str) -> Cell:
    cleared: Cell = {"outputs": [], "execution_count": None} if cell["cell_type"] == "code" else {}
    return cell | cleared | {"id": name}
