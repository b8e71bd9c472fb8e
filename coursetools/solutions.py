"""Where a lesson's solutions are, and the form in which a student gets them."""

import re
from collections.abc import Iterator
from typing import Any

from lessonlib.course.checks import RIGHT

SOLUTION = "#### Solution"  # a cell of its own; the solution lasts until the next heading
CLOSE = "\n\n</details>"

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


def shut_solutions(cells: list[Cell]) -> list[Cell]:
    """Make each solution one cell of text, which opens at a click and which no key can run."""
    shut: list[Cell] = []
    for cell, inside in zip(cells, in_solution(cells), strict=True):
        if not inside:
            shut.append(cell)
        elif prose(cell) == SOLUTION:
            folded = f"<details><summary><b>Solution</b></summary>{CLOSE}"
            shut.append(cell | {"metadata": {"tags": ["solution"]}, "source": folded})
        else:
            text, pictures = _as_text(cell)
            shut[-1]["source"] = f"{shut[-1]['source'].removesuffix(CLOSE)}\n\n{text}{CLOSE}"
            if pictures:
                shut[-1]["attachments"] = shut[-1].get("attachments", {}) | pictures
    return shut


def _as_text(cell: Cell) -> tuple[str, dict[str, Any]]:
    """A cell in Markdown, with what it printed, and the pictures that it refers to."""
    if cell["cell_type"] != "code":
        return without_headings(prose(cell)), cell.get("attachments", {})
    parts = [f"```python\n{''.join(cell['source'])}\n```"]
    pictures: dict[str, Any] = {}
    for output in cell["outputs"]:
        data = output.get("data", {})
        text = "".join(output.get("text") or data.get("text/plain", ""))
        if "image/png" in data:
            name = f"{cell['id']}-{len(pictures)}.png"
            pictures[name] = {"image/png": data["image/png"]}
            alt = cell["metadata"].get("mystnb", {}).get("image", {}).get("alt", "")
            parts.append(f"![{alt}](attachment:{name})")
        elif "text/html" in data:
            table = re.sub(r"(?s)<style.*?</style>", "", "".join(data["text/html"]))
            parts.append(" ".join(table.split()))  # a blank line would end the HTML
        elif text.startswith("<Figure"):  # the lessons store no pictures
            parts.append("*To see the figure, run this code in a new cell.*")
        elif printed := text.removesuffix(f"{RIGHT}\n").rstrip():
            parts.append(f"It prints:\n\n```text\n{printed}\n```")
    return "\n\n".join(parts), pictures


def without_headings(text: str) -> str:
    """A heading in a solution would show in the contents, and open a section that outlasts it."""
    return re.sub(r"(?m)^#{5,6} +(.+)", r"**\1**\n", text)
