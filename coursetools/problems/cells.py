"""Put a chapter's problems into its notebook, under the cell that starts "## Problems"."""

from collections.abc import Iterator
from typing import Any

from nbformat.v4 import new_code_cell, new_markdown_cell

from coursetools.problems.problem import Problem, problems_of

TAG = "problem"  # a cell with this tag is written from problems.py, so edit it there


def _cells(problem: Problem, number: int) -> Iterator[Any]:
    texts = problem.texts()

    def cell(make: Any, part: str, source: str, *tags: str, **metadata: Any) -> Any:
        name = f"{problem.name[:50]}-{part}"
        return make(source, id=name, metadata={"tags": [TAG, *tags], **metadata})

    question = f"### Problem {number}: {texts['title']}\n\n{texts['question']}"
    yield cell(new_markdown_cell, "question", question)
    if texts["figure"]:
        looks = {"jupyter": {"source_hidden": True}, "mystnb": {"image": {"alt": texts["alt"]}}}
        yield cell(new_code_cell, "figure", texts["figure"], "hide-input", **looks)
    folded: dict[str, Any] = {"jp-MarkdownHeadingCollapsed": True}
    yield cell(new_markdown_cell, "heading", "#### Solution", **folded)
    yield cell(new_markdown_cell, "solution", texts["solution"])


def with_problems(cells: list[Any], chapter: str) -> list[Any]:
    written = []
    for cell in cells:
        if TAG not in cell.metadata.get("tags", []):
            written.append(cell)
        if cell.cell_type == "markdown" and cell.source.startswith("## Problems"):
            for number, problem in enumerate(problems_of(chapter), 1):
                written += _cells(problem, number)
    return written
