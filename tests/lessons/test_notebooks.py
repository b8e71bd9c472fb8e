"""What nbval cannot see. It holds the stored outputs to the code; these hold the prose to them."""

import ast
import re
from pathlib import Path

import nbformat
import pytest

from coursetools.solutions import in_solution
from lessonlib.course.exercises import find_all

CHAPTERS = Path(__file__).parents[2] / "chapters"
NOTEBOOKS = [p for p in sorted(CHAPTERS.rglob("*.ipynb")) if ".ipynb_checkpoints" not in p.parts]
MONTHS = "January|February|March|April|May|June|July|August|September|October|November|December"
NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
NOT_COMPUTED = [
    r"\$\$.*?\$\$",
    r"<!--.*?-->",
    r"`[^`]*`",
    r"\[[^\]]*\]\([^)]*\)",
    r"(?m)^(#|> |\*\*Time:|\| \d+\. )[^\n]*",
    r"(?m)^\d+\. ",
    rf"(\d+ (to|and) )?\d+ ({MONTHS})",
    r"(?<![\d.,])(19|20)\d\d(?![\d]|[.,]\d)",
    r"(?i)(figure|question|equation)s? \d+\.\d+|\(\d+\.\d\d?\)",
    r"(?i)(chapter|problem|exercise|table|step|tree)s? \d+((, | and | to )\d+)*",
    r"S&P 500|FTSE 100|LQ45",
    r"(?<![\d.])(90|95|97\.5|99|99\.9|1|5)%",
    r"(?<![\d.,])([0-4]|100|0\.05|0\.99|0\.01)(?![\d%]|[.,]\d)",
]


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def cells(request):
    notebook = nbformat.read(request.param, as_version=4)
    nbformat.validate(notebook)
    return notebook.cells


def code_cells(cells):
    return [cell for cell in cells if cell.cell_type == "code"]


def printed(cell):
    return "\n".join(out.get("text") or out.data.get("text/plain", "") for out in cell.outputs)


def shown_numbers(cell):
    html = " ".join(out.get("data", {}).get("text/html", "") for out in cell.outputs)
    text = printed(cell) + " " + re.sub(r"<style.*?</style>|<[^>]*>", " ", html, flags=re.S)
    return [float(n.replace(",", "")) for n in re.findall(NUMBER + r"(?:e[-+]\d+)?", text)]


def literals(cell):
    nodes = ast.walk(ast.parse(cell.source))
    values = [node.value for node in nodes if isinstance(node, ast.Constant)]
    return [value for value in values if isinstance(value, int | float)]


def quoted_numbers(prose):
    for pattern in NOT_COMPUTED:
        prose = re.sub(pattern, " ", prose, flags=re.S)
    prose = re.sub(r"\$[^$]*\$", lambda maths: " ".join(re.findall(r"\d+\.\d+", maths[0])), prose)
    return re.findall(f"({NUMBER})(%?)", prose)


def is_rounding_of(quoted, percent, value):
    number, decimals = float(quoted.replace(",", "")), len(quoted.partition(".")[2])
    readings = [value, 100 * value] if percent else [value]
    return any(abs(number - reading) <= 0.5001 * 10**-decimals for reading in readings)


def is_on_paper(cell):
    """Problems have tests of their own, and a quick question makes up its numbers."""
    return "problem" in cell.metadata.get("tags", []) or cell.source.startswith("**Quick question")


def unsupported_numbers(cells):
    """Numbers in prose that no nearby cell prints, no code states, and no earlier prose quoted.

    A cell lists any number that is neither computed nor an input in its "given" metadata.
    """
    inputs = [value for cell in code_cells(cells) for value in literals(cell)]
    inputs += [100 * value for value in inputs if value < 1]
    unsupported, settled = [], set()
    for position, cell in enumerate(cells):
        if cell.cell_type == "markdown" and not is_on_paper(cell):
            nearby = code_cells(cells[:position])[-3:]
            shown = [value for each in nearby for value in shown_numbers(each)]
            settled.update(cell.metadata.get("given", []))
            for quoted, percent in quoted_numbers(cell.source):
                stated = float(quoted.replace(",", "")) in [round(value, 9) for value in inputs]
                if stated or any(is_rounding_of(quoted, percent, value) for value in shown):
                    settled.add(quoted)
                elif quoted not in settled:
                    unsupported.append(f"{quoted} in cell {position + 1}")
    return unsupported


def test_the_numbers_in_the_prose_are_the_numbers_computed(cells):
    assert unsupported_numbers(cells) == []


def test_a_number_that_drifts_is_noticed():
    output = nbformat.v4.new_output("stream", name="stdout", text="VaR 2.218, 36 exceptions")
    cell = nbformat.v4.new_code_cell("print(result)", outputs=[output])
    prose = nbformat.v4.new_markdown_cell("In 2008 the 99% VaR was 2.22%, not 2.23%; 37 broke it.")
    assert unsupported_numbers([cell, prose]) == ["2.23 in cell 2", "37 in cell 2"]


def test_every_cell_was_executed_in_order(cells):
    counts = [cell.execution_count for cell in code_cells(cells)]
    assert counts == list(range(1, len(counts) + 1)) and counts


def test_no_output_is_a_warning_an_error_or_raw_numpy(cells):
    for cell in code_cells(cells):
        assert all(
            out.output_type != "error" and out.get("name") != "stderr" for out in cell.outputs
        )
        assert not re.search(r"np\.float64|dtype:|<Axes| at 0x|NaN", printed(cell)), cell.source


def test_every_figure_has_alt_text_and_none_is_stored(cells):
    for cell in code_cells(cells):
        assert not any("image/png" in out.get("data", {}) for out in cell.outputs)
        if "<Figure" in printed(cell):
            assert len(cell.metadata["mystnb"]["image"]["alt"]) > 30


def test_blank_exercises_are_unanswered_and_solutions_are_right(cells):
    inside, verdicts = False, {}
    for cell in cells:
        if cell.cell_type == "markdown" and re.search(r"(?m)^#", cell.source):
            inside = cell.source == "#### Solution"
            assert inside == bool(cell.metadata.get("jp-MarkdownHeadingCollapsed"))
        elif cell.cell_type == "code":
            for name in re.findall(r'check\("([^"]+)"', cell.source):
                verdicts.setdefault(name, []).append((inside, printed(cell).split("\n")[-2]))
    assert set(verdicts) <= set(find_all())
    for name, pair in verdicts.items():
        assert pair == [(False, "Not answered yet."), (True, "Right.")], name


def test_a_solution_ends_where_a_cell_starts_with_a_heading(cells):
    """A heading further down a cell would be folded away, or removed, with the solution."""
    for cell, hidden in zip(cells, in_solution(cells), strict=True):
        assert not (hidden and cell.cell_type == "markdown" and "\n#" in cell.source), cell.source


def assigned_at_top_level(tree):
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif not isinstance(node, ast.ListComp | ast.DictComp | ast.GeneratorExp | ast.Lambda):
            yield from assigned_at_top_level(node)


def test_no_later_cell_changes_what_a_widget_draws_from(cells):
    """After Run All, a slider would otherwise draw from another section's data."""
    trees = [ast.parse(cell.source) for cell in code_cells(cells)]
    for position, tree in enumerate(trees):
        later = {name for other in trees[position + 1 :] for name in assigned_at_top_level(other)}
        for draw in tree.body:
            if isinstance(draw, ast.FunctionDef) and draw.name.startswith("draw"):
                names = [node for node in ast.walk(draw) if isinstance(node, ast.Name)]
                own = {node.id for node in names if isinstance(node.ctx, ast.Store)}
                own |= {argument.arg for argument in draw.args.args}
                assert ast.get_docstring(draw), "the docstring is the widget's alt text"
                assert not ({node.id for node in names} - own) & later, draw.name
