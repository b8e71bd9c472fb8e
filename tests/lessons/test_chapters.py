"""Every list of chapters follows from their own folders."""

import base64
import io
import json
import re
import shutil

import nbformat
import pytest
from PIL import Image

from coursetools.chapters import Chapter, read_chapters
from coursetools.course_map import arrows, lanes
from coursetools.errors import CommandError
from coursetools.listings import with_listings
from coursetools.publishing import staging
from coursetools.publishing.settings import Settings
from coursetools.publishing.subjects import SUBJECTS
from coursetools.workspace.copies import lessons


@pytest.mark.parametrize("chapter", read_chapters(), ids=lambda chapter: chapter.page)
def test_a_chapter_tells_its_reader_the_needs_that_its_file_lists(chapter, root):
    cells = nbformat.read(root / f"{chapter.page}.ipynb", as_version=4).cells
    said = " ".join(re.findall(r"\*\*You need:\*\*([^.]*)", cells[0].source + cells[1].source))
    lists = " ".join(re.findall(r"chapters? (\d+(?:(?:,? and|,| to) \d+)*)", said))
    spans = re.findall(r"(\d+)(?: to (\d+))?", lists)
    assert sorted(n for a, b in spans for n in range(int(a), int(b or a) + 1)) == chapter.needs
    known = {name for subject in SUBJECTS.values() for name in subject.names.split()}
    assert chapter.hours and {name.partition(".")[0] for name in chapter.teaches} <= known


def test_the_map_leaves_out_an_arrow_that_others_imply():
    needs = {1: [], 2: [1], 3: [1, 2], 4: [1], 5: [2, 3, 4]}
    chapters = [Chapter(f"chapters/{n}", "", needs=each) for n, each in needs.items()]
    assert arrows(chapters) == [(1, 2), (2, 3), (1, 4), (3, 5), (4, 5)]
    assert lanes([(0, 5), (1, 3), (3, 5), (6, 8)]) == {(1, 3): 1, (6, 8): 1, (3, 5): 2, (0, 5): 3}


def test_the_students_welcome_page_holds_its_pictures():
    cells = json.loads(lessons()["Welcome.ipynb"])["cells"]
    held = {name: x["image/png"] for c in cells for name, x in c.get("attachments", {}).items()}
    assert list(held) == re.findall(r"attachment:([\w.]+)", str(cells)) and len(held) == 2
    assert all(Image.open(io.BytesIO(base64.b64decode(x))).width > 500 for x in held.values())


def add_chapter(course, facts):
    (course / "chapters/40_gold").mkdir(parents=True)
    (course / "chapters/40_gold/chapter.yml").write_text(facts, encoding="utf-8")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# 40. Gold: bars")])
    nbformat.write(notebook, course / "chapters/40_gold.ipynb")


def test_a_new_chapter_joins_every_list_with_no_other_file_changed(root, tmp_path):
    course, stage = tmp_path / "course", tmp_path / "stage"
    for name in staging.SOURCES:
        (course / name).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if (root / name).is_dir() else shutil.copy)(root / name, course / name)
    add_chapter(course, "part: Metals\nhours: 1.5\nneeds: [3]\nquestion: Safe?\nreply: a | b")
    staging.copy_sources(course, stage, Settings())
    staging.configure(stage, Settings(), {})
    parts = staging.read_yaml(stage / "_toc.yml")["parts"]
    assert {"caption": "Metals", "chapters": [{"file": "chapters/40_gold"}]} in parts
    link = "[40. Gold](../chapters/40_gold.ipynb)"
    welcome, guide = ((stage / f"book/{x}.md").read_text("utf-8") for x in ("welcome", "teaching"))
    assert f"| Metals | {link} |" in welcome and "3 to 40" in welcome
    assert rf"| {link} | 1½ |  | a \| b |" in guide
    assert b"[40. Gold](40_gold.ipynb) | Safe?" in lessons(course)["00_tour.ipynb"]
    assert b"[40. Gold](40_gold.ipynb) | Safe?" in (stage / "chapters/00_tour.ipynb").read_bytes()


def test_the_studies_come_in_the_order_in_which_they_can_be_read():
    listed = with_listings("<!-- chapters: studies -->", "chapters/a.ipynb", read_chapters())
    assert listed.startswith(
        "- [GARCH against GJR, by Solver and by MCMC](studies/gjr_solver.ipynb)"
    )
    assert listed.endswith("[An EGARCH-vine VaR, and Kupiec's tests](studies/egarch_vine.ipynb)")


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ("hour: 2", "may hold only.*hours"),
        ("hours: two", "hours must be a number"),
        ("needs: 3", "a list of numbers"),
        ("needs: [three]", "a list of numbers"),
        ("needs: [41]", "not before it"),
        ("reply: Ask: why", "in quotes"),
        ("just words", "may hold only"),
    ],
)
def test_a_mistaken_file_is_named_with_its_cause(facts, cause, tmp_path):
    add_chapter(tmp_path, facts)
    with pytest.raises(CommandError, match=f"40_gold/chapter.yml.*{cause}"):
        read_chapters(tmp_path)
