"""Where a lesson's solutions are, and the form in which a student gets them."""

import re
from collections.abc import Iterator
from typing import Any

SOLUTION = "#### Solution"  # a cell of its own; the solution lasts until the next heading

Cell = dict[str, Any]


def prose(cell: Cell) -> str:
    return "".join(cell["source"]).strip() if cell["cell_type"] == "markdown" else ""


def in_solution(cells: list[Cell]) -> Iterator[bool]:
    """For each cell, whether it is a solution's heading or lies under one."""
    inside = False
    for cell in cells:
        if re.match(r"#{1,4}\s", prose(cell)):  # a smaller heading is part of the solution
            inside = prose(cell) == SOLUTION
        yield inside
