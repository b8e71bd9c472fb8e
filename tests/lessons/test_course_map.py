"""The welcome page's picture follows the chapters, and reaches a student's folder."""

import base64
import runpy

import nbformat
import pytest
from PIL import Image

from coursetools.workspace.copies import lessons


@pytest.fixture
def script(root):
    return runpy.run_path(root / "scripts" / "draw_course_map.py")


@pytest.mark.parametrize(
    ("sentence", "chapters"),
    [
        ("chapter 1, covariance, and 2 hours", {1}),
        ("chapters 1 to 4 and 8, and the binomial", {1, 2, 3, 4, 8}),
        ("chapters 3 to 5, the test of chapter 11, and regression", {3, 4, 5, 11}),
        ("chapters 4, 7, 8 and 9", {4, 7, 8, 9}),
        ("a little calculus", set()),
    ],
)
def test_a_chapters_needs_are_read_from_its_words(script, sentence, chapters):
    assert script["chapters_named"](sentence) == chapters


def test_the_picture_has_the_arrows_that_the_chapters_state(script):
    with Image.open(script["PICTURE"]) as picture:
        assert picture.info["arrows"] == str(script["arrows"]()), "Run scripts/draw_course_map.py"


def test_the_students_welcome_page_holds_the_picture(script):
    notebook = nbformat.reads(lessons()["Welcome.ipynb"].decode(), as_version=4)
    nbformat.validate(notebook)
    cell = notebook.cells[0]
    assert "](attachment:course_map.png)" in cell.source
    held = base64.b64decode(cell.attachments["course_map.png"]["image/png"])
    assert held == script["PICTURE"].read_bytes()
