"""Solutions can be taken out of every lesson. test_editions.py searches a built site for them."""

import ast
import re

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from coursetools.errors import CommandError
from coursetools.publishing.withholding import remove_solutions
from coursetools.solutions import in_solution


def test_no_lesson_uses_a_name_that_a_solution_last_set(root):
    """Or its output would show the solution's work, and the notebook would not run without it."""
    for path in sorted(root.glob("chapters/*.ipynb")):
        cells, solved = nbformat.read(path, as_version=4).cells, set()
        for cell, hidden in zip(cells, in_solution(cells), strict=True):
            if cell.cell_type != "code":
                continue
            nodes = list(ast.walk(ast.parse(re.sub(r"(?m)^%.*", "", cell.source))))
            names = [node for node in nodes if isinstance(node, ast.Name)]
            given = {node.id for node in names if isinstance(node.ctx, ast.Store)}
            given |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
            given |= {node.arg for node in nodes if isinstance(node, ast.arg) and not hidden}
            solved = solved | given if hidden else solved - given
            assert hidden or not solved & {node.id for node in names}, (path.name, cell.source)


@pytest.mark.parametrize(
    "text",
    [
        "#### Solution\nIt is 4.",
        "What is 2 + 2?\n\n### Solution 3:\n4",
        "**Solution.** It is 4.",
        "<details><summary>Solution</summary>4</details>",
    ],
)
def test_a_solution_that_cannot_be_taken_out_stops_the_build(tmp_path, text):
    cells = [new_markdown_cell("## Solutions of the equation"), new_markdown_cell(text)]
    nbformat.write(new_notebook(cells=cells), tmp_path / "a.ipynb")
    with pytest.raises(CommandError, match=r"a.ipynb, cell 2, has a solution"):
        remove_solutions(tmp_path / "a.ipynb")
