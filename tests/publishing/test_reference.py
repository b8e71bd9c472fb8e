"""The reference is complete, its examples run, and its links lead somewhere."""

import ast
import builtins
import inspect
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

import lessonlib as ll
from coursetools.publishing.docstrings import entries
from coursetools.publishing.formulas import as_tex
from coursetools.publishing.mentions import with_links
from coursetools.publishing.reference import write_reference
from coursetools.publishing.subjects import TAUGHT_IN
from lessonlib import course

ROOT = Path(__file__).parents[2]
ENTRIES = entries()
WITH_ATTRIBUTES = [name for name, entry in ENTRIES.items() if entry.attributes]


def source_of(page):
    (path,) = ROOT.glob(f"{page}.*")
    return path.read_text(encoding="utf-8")


def written(stage):
    pages = [each["file"] for each in write_reference(stage)["chapters"]]
    return {page: (stage / f"{page}.md").read_text(encoding="utf-8") for page in pages}


def test_every_public_name_has_an_entry():
    exported = {name for name, entry in ENTRIES.items() if entry.module}
    assert exported == {*ll.__all__, *course.__all__}, "List it in publishing/subjects.py."


def test_every_kind_of_result_has_an_entry():
    functions = [entry.thing for entry in ENTRIES.values() if inspect.isfunction(entry.thing)]
    functions += [each.method for entry in ENTRIES.values() for each in entry.attributes]
    returned = set()
    for function in filter(None, functions):
        names = re.findall(r"\w+", str(function.__annotations__.get("return")))
        returned |= {function.__globals__.get(name) for name in names}
    ours = {
        kind.__name__
        for kind in returned
        if inspect.isclass(kind) and kind.__module__.startswith("lessonlib")
    }
    assert "CovarianceFit" in ours
    assert ours - set(ENTRIES) <= {"LiveExplorer", "StaticExplorer"}  # these are only looked at


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_an_entry_has_words_an_example_and_a_chapter(entry):
    assert entry.text and not entry.text.startswith(f"{entry.name}(")  # a dataclass's default
    assert [each.name for each in entry.attributes if not each.text] == []
    assert entry.example
    lesson = source_of(entry.taught_in)
    assert entry.module != "ll" or entry.name in lesson


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_an_example_needs_nothing_that_it_does_not_define(entry):
    """As a doctest it runs, but there it can also see its module's names."""
    used, defined = set(), set(dir(builtins))
    for node in ast.walk(ast.parse(entry.example)):
        if isinstance(node, ast.Name):
            (used if isinstance(node.ctx, ast.Load) else defined).add(node.id)
        defined.add(getattr(node, "asname", None) or getattr(node, "name", None))
        defined.add(node.arg if isinstance(node, ast.arg) else None)
    assert used and used <= defined


@pytest.mark.parametrize("name", WITH_ATTRIBUTES)
def test_each_attribute_is_listed_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    entry, variables = ENTRIES[name], {}
    exec(entry.example, variables)
    for attribute in entry.attributes:
        eval(entry.example_of(attribute), variables)
    if not entry.module and name != "VolatilityModel":
        instance = eval(entry.example_of(entry.attributes[0]).partition(".")[0], variables)
        assert isinstance(instance, entry.thing)
        family = [each for each in ENTRIES.values() if each.thing in type(instance).__mro__]
        listed = {each.name for relative in family for each in relative.attributes}
        public = {each for each in dir(instance) if not each.startswith("_")} - set(dir(str))
        assert public - listed <= {"nu", "theta", "limits"}  # of one family, not of them all


def test_an_attribute_taught_later_exists_and_so_does_its_chapter():
    for name, page in ((name, page) for name, page in TAUGHT_IN.items() if "." in name):
        owner, attribute = name.split(".")
        assert attribute in [each.name for each in ENTRIES[owner].attributes]
        assert source_of(page)


def test_an_edition_links_only_to_the_chapters_that_it_has(tmp_path):
    (tmp_path / "chapters").mkdir()
    shutil.copy(ROOT / "chapters" / "04_asymmetry.ipynb", tmp_path / "chapters")
    pages = written(tmp_path)
    for page, text in pages.items():
        for target in re.findall(r"\]\(([^)#]+\.(?:md|ipynb))[#)]", text):
            assert ((tmp_path / page).parent / target).exists()
    volatility = pages["book/api/volatility"]
    assert re.search(r"Taught in \[chapter 4, “.+”\]\(.*04_asymmetry.ipynb#\w", volatility)
    assert "chapter 3 (not in this edition). Also used in chapter [4](" in volatility


def test_an_entry_points_at_the_section_that_uses_it(tmp_path):
    cells = [
        new_markdown_cell("# 4. Title"),
        new_code_cell("ll.GJR, ll.TGARCH"),
        new_markdown_cell("## Drawn\n\n```\n## not a heading\n```"),
        new_code_cell("ll.GJR()", metadata={"tags": ["hide-input"]}),
        new_markdown_cell("### Again\n\n## Again\n\nTry `ll.GJR()` and `ll.EGARCH()`."),
        new_markdown_cell("## EGARCH, with $z$ *free*"),
        new_markdown_cell("## Exercises"),
        new_code_cell("ll.sign_bias(fit)"),
    ]
    (tmp_path / "chapters").mkdir()
    nbformat.write(new_notebook(cells=cells), tmp_path / "chapters" / "04_asymmetry.ipynb")
    text = "".join(written(tmp_path).values())

    def anchor(name):
        return re.search(rf"(?s)\n## {name}\n.*?Taught in .*?\.ipynb(.*?)\)", text)[1]

    assert anchor("GJR") == "#again-1"
    assert anchor("EGARCH") == "#egarch-with--free"
    assert anchor("TGARCH") == anchor(r"sign\\_bias") == ""


@pytest.mark.parametrize(
    ("code", "linked"),
    [
        ("ll.GJR().fit(ll.load('wti'))", ["ll.GJR", "ll.load"]),
        ("# ll.GJR\nprint('ll.GJR')", []),
        ("all.load, ll.nothing, fit.ll.load", []),
    ],
)
def test_only_the_packages_names_are_linked_in_code(code, linked):
    html = highlight(code, PythonLexer(), HtmlFormatter())
    page = BeautifulSoup(with_links(html, {"GJR": "#a", "load": "#b"}.get), "html.parser")
    assert [link.text for link in page("a")] == linked
    assert page.text.strip() == code


@pytest.mark.parametrize(
    ("formula", "tex"),
    [
        ("sigma²(t) = alpha1 e²(t-1)", r"\sigma^{2}_{t} = \alpha_1 e^{2}_{t-1}"),
        ("a + b (c - d) / (e + f) g", r"a + \frac{b (c - d)}{e + f} g"),
        ("a / b / c", r"\frac{\frac{a}{b}}{c}"),
        ("(a + b) (c + d) / m(2)**1.5", r"\frac{(a + b) (c + d)}{m(2)^{1.5}}"),
        ("u**-theta - 1", r"u^{-\theta} - 1"),
        ("x ** (-1/nu) + x ** (1 / (a + b))", r"x^{-1/\nu} + x^{\frac{1}{a + b}}"),
        ("P(|z| <= 1 | z > 0)", r"P(|z| \le 1 \mid z > 0)"),
        ("sqrt(w' Sigma w)", r"\sqrt{w^{\top} \Sigma w}"),
        ("sum(a - b) × risk_premium", r"\sum (a - b) \times \operatorname{risk\_premium}"),
    ],
)
def test_a_formula_becomes_tex(formula, tex):
    assert re.sub(r"\\left|\\right| ", "", as_tex(formula)) == tex.replace(" ", "")


@pytest.mark.parametrize("formula", ["(a + b", "a + b)", "a / ", "/ a", "a % b"])
def test_a_formula_that_cannot_be_read_is_named(formula):
    with pytest.raises(ValueError, match=re.escape(formula)):
        as_tex(formula)


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_no_formula_is_left_as_plain_text(entry):
    for text in (entry.text, *(each.text for each in entry.attributes)):
        words = re.sub(r"(?s)``.+?``|`.+?`", "", text)
        assert not re.search(r" [=/] |\*\*|[²³⁴`]|\(t\)|sqrt", words), "Put it in `backticks`."


def test_each_name_is_described_once_and_is_in_the_index(tmp_path):
    pages = written(tmp_path)
    described = re.findall(r"(?m)^````\{py:\w+\} ([\w.]+)", "".join(pages.values()))
    attributes = [f"{name}.{each.name}" for name in ENTRIES for each in ENTRIES[name].attributes]
    assert sorted(described) == sorted([*ENTRIES, *attributes])
    indexed = re.findall(r"<(?:ll\.|lessonlib\.course\.)?([\w.]+)>", pages["book/api"])
    assert set(indexed) == set(described)
