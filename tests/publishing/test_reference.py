"""The reference is complete, its examples run, and its links lead somewhere."""

import ast
import builtins
import inspect
import re
from pathlib import Path

import pytest

import lessonlib as ll
from coursetools.publishing.docstrings import entries
from coursetools.publishing.reference import write_reference
from coursetools.publishing.subjects import TAUGHT_LATER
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
    for name, page in TAUGHT_LATER.items():
        owner, attribute = name.split(".")
        assert attribute in [each.name for each in ENTRIES[owner].attributes]
        assert source_of(page)


def test_an_edition_links_only_to_the_chapters_that_it_has(tmp_path):
    (tmp_path / "chapters").mkdir()
    (tmp_path / "chapters" / "04_asymmetry.ipynb").touch()
    pages = written(tmp_path)
    for page, text in pages.items():
        for target in re.findall(r"\]\(([^)#]+\.(?:md|ipynb))\)", text):
            assert ((tmp_path / page).parent / target).exists()
    volatility = pages["book/api/volatility"]
    assert "[chapter 4](../../chapters/04_asymmetry.ipynb)" in volatility
    assert "chapter 3 (not in this edition)" in volatility


def test_each_name_is_described_once_and_is_in_the_index(tmp_path):
    pages = written(tmp_path)
    described = re.findall(r"(?m)^````\{py:\w+\} ([\w.]+)", "".join(pages.values()))
    attributes = [f"{name}.{each.name}" for name in ENTRIES for each in ENTRIES[name].attributes]
    assert sorted(described) == sorted([*ENTRIES, *attributes])
    indexed = re.findall(r"<(?:ll\.|lessonlib\.course\.)?([\w.]+)>", pages["book/api"])
    assert set(indexed) == set(described)
