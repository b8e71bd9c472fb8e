"""What makes a chapter a textbook's: problems, questions, captions, citations and stated units."""

import ast
import re
import runpy
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from pybtex.database import parse_file

from coursetools.chapters import read_chapters
from coursetools.problems.cells import TAG, with_problems
from coursetools.problems.problem import Problem, problems_of
from coursetools.publishing.dressing import CAPTION, CITATION, QUESTION
from coursetools.solutions import in_solution
from lessonlib.course.exercises import find_all

ROOT = Path(__file__).parents[2]
LESSONS = sorted(ROOT.glob("chapters/*.ipynb"))
CORE = [ROOT / f"{each.page}.ipynb" for each in read_chapters() if each.number and each.hours >= 2]
NOTEBOOKS = [*LESSONS, *sorted(ROOT.glob("chapters/studies/*.ipynb"))]
WORKS = parse_file(ROOT / "book" / "references.bib", encoding="utf-8").entries


def each_of(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def cells_of(path):
    return nbformat.read(path, as_version=4).cells


def prose(path):
    return [cell.source for cell in cells_of(path) if cell.cell_type == "markdown"]


def numbered(path, count):
    return [f"{int(path.name[:2])}.{n + 1}" for n in range(count)]


def content(cell):
    """The formatter may have wrapped a problem's code since it was written in."""
    return ast.unparse(ast.parse(cell.source)) if cell.cell_type == "code" else cell.source


def shown(cell):
    return " ".join(out.get("data", {}).get("text/plain", "") for out in cell.get("outputs", []))


@each_of(LESSONS)
def test_the_problems_are_current_and_each_has_a_test(path):
    cells, problems = cells_of(path), problems_of(path.stem)
    assert list(map(content, with_problems(cells, path.stem))) == list(map(content, cells))
    assert sum(cell.source.startswith("### Problem") for cell in cells) == len(problems)
    assert len(problems) >= 6 or path not in CORE
    tests = (each.read_text(encoding="utf-8") for each in path.with_suffix("").glob("test_*.py"))
    tested = re.findall(r"(?m)^def test_(\w+)\(", "".join(tests))
    assert {problem.name for problem in problems} <= set(tested)


@each_of(LESSONS)
def test_a_seed_changes_the_numbers_and_leaves_no_blank(path):
    for problem in problems_of(path.stem):
        texts = {"\n".join(problem.texts(seed).values()) for seed in range(25)}
        assert (len(texts) > 1) == bool(problem.choices), problem.name
        for text in texts:
            assert not re.search(r"<<|\bnan\b|\d\.\d{9}|[-+] -\d|\d-\.|np\.float", text), text


@each_of(LESSONS)
def test_each_quick_question_has_one_right_choice_and_a_reply_to_every_other(path):
    questions = [text for text in prose(path) if "**Quick question" in text]
    assert [QUESTION.match(text)[1] for text in questions] == numbered(path, len(questions))
    places, longest = [], 0
    for text in questions:
        pattern = r"<details><summary>\((.)\) (.+)</summary>\n\n\*\*(Right|No)\.\*\* .{20}"
        letters, choices, verdicts = zip(*re.findall(pattern, text), strict=True)
        assert "".join(letters) in ("abc", "abcd") and len(letters) == text.count("</details>")
        assert verdicts.count("Right") == 1 and text.endswith("</details>")
        places.append(verdicts.index("Right"))
        longest += choices[places[-1]] == max(choices, key=len)
    if path in CORE:
        assert len(questions) >= 6
        assert len(set(places)) >= 3 and longest <= len(questions) / 2, "guessing should not pay"


@each_of(LESSONS)
def test_each_figure_has_a_numbered_caption(path):
    cells = cells_of(path)
    body = [c for c, hidden in zip(cells, in_solution(cells), strict=True) if not hidden]
    captions = [
        after.source
        for cell, after in pairwise(body)
        if "<Figure" in shown(cell) and TAG not in cell.metadata.get("tags", [])
    ]
    assert all(map(CAPTION.match, captions))
    numbers = [text.split()[1].rstrip(".*") for text in captions]
    assert numbers == numbered(path, len(captions))
    own = rf"Figure ({int(path.name[:2])}\.\d+)"
    assert set(re.findall(own, "\n".join(prose(path)))) == set(numbers)


@each_of(LESSONS)
def test_equations_are_numbered_in_order(path):
    text = "\n".join(prose(path))
    tags = re.findall(r"\\tag\{(.*?)\}", text)
    assert tags == numbered(path, len(tags))
    assert set(re.findall(rf"(?<=\s)\(({int(path.name[:2])}\.\d\d?)\)", text)) <= set(tags)


@each_of(NOTEBOOKS)
def test_code_that_only_draws_is_folded_in_the_book_and_in_jupyterlab(path):
    cells = cells_of(path)
    for cell, in_a_solution in zip(cells, in_solution(cells), strict=True):
        tags = cell.metadata.get("tags", [])
        folded = "hide-input" in tags
        assert folded == bool(cell.metadata.get("jupyter", {}).get("source_hidden"))
        assert not folded or cell.source.startswith("# "), "JupyterLab shows this line alone"
        if re.search("<Figure|Sliders:", shown(cell)) and not in_a_solution:
            assert folded or "teaches" in tags, cell.source


@each_of(NOTEBOOKS)
def test_each_citation_names_a_work_in_the_bibliography(path):
    text = "\n".join(prose(path))
    citations = CITATION.findall(text)
    for words, page, key in citations:
        assert (path.parent / f"{page}.md").exists() and key in WORKS, key
        year = WORKS[key].fields.get("year", "")
        assert year in words, (key, words)
    assert len({key for _, _, key in citations}) >= (5 if path in CORE else 1)
    assert path not in CORE or "## Further reading" in text


def test_the_bibliography_page_follows_the_bibtex_file():
    written = runpy.run_path(ROOT / "scripts" / "write_bibliography.py")["page"]()
    assert written == (ROOT / "book" / "bibliography.md").read_text(encoding="utf-8")


@each_of(NOTEBOOKS)
def test_each_self_check_states_its_unit_and_precision(path):
    cells = cells_of(path)
    for before, cell, hidden in zip(cells, cells[1:], list(in_solution(cells))[1:], strict=False):
        for name in [] if hidden else re.findall(r'check\("([^"]+)"', cell.source):
            asks = find_all()[name].asks
            assert asks and asks in " ".join(before.source.split()), name


@each_of(NOTEBOOKS)
def test_no_p_value_is_printed_with_an_exponent(path):
    for cell in cells_of(path):
        text = shown(cell) + " ".join(out.get("text", "") for out in cell.get("outputs", []))
        assert not re.search(r"p-value:? (\d\.?\d*e-\d|0\.?0*(?![\d.]))", text), cell.source


def test_a_seed_never_gives_the_books_own_numbers():
    def work(chance):
        """a coin

        The chance is <<chance>>.
        ---
        It is <<chance:.2g>>.
        """
        return {}

    coin = Problem(work, 1, {"chance": [0.01, 0.00001]}, "", "")
    assert coin.texts()["question"] == "The chance is 0.01."
    assert {coin.texts(seed)["solution"] for seed in range(20)} == {"It is 0.00001."}
