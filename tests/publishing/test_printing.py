"""Small made-up sites, printed by a real browser."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from pypdf import PdfReader

from coursetools.errors import CommandError
from coursetools.publishing.printing import print_book

pytestmark = pytest.mark.browser


@pytest.fixture
def printed(browser, tmp_path, root):
    def printed(**chapters):
        (tmp_path / "_static" / "mathjax").mkdir(parents=True)
        shutil.copy(root / "book" / "_static" / "print.css", tmp_path / "_static")
        (tmp_path / "_static" / "mathjax" / "tex-chtml.js").write_text(
            "MathJax.startup = { promise: Promise.resolve() };", encoding="utf-8"
        )
        for name, chapter in chapters.items():
            body, title = chapter if isinstance(chapter, tuple) else (chapter, name)
            page = f"<article><h1>{title}</h1>{body}</article>"
            (tmp_path / f"{name}.html").write_text(page, encoding="utf-8")
        # A thread of its own, because the tests' browser already holds this one.
        with ThreadPoolExecutor() as pool:
            out = tmp_path / "book.pdf"
            pool.submit(print_book, tmp_path, list(chapters), {"title": "Risk"}, out).result()
        return PdfReader(out)

    return printed


def test_a_chapter_that_runs_over_by_two_lines_is_pulled_back_and_the_contents_follow(printed):
    book = printed(Over="line<br>" * 46, Long="line<br>" * 70, Short="line")
    assert [book.get_destination_page_number(entry) + 1 for entry in book.outline] == [3, 4, 6]
    assert book.pages[2].extract_text().count("line") == 46
    assert "Short 6" in " ".join(book.pages[1].extract_text(extraction_mode="layout").split())


def test_each_page_is_headed_by_its_own_chapter_and_number(printed):
    title = 'Tails "in" \\ } σ'
    book = printed(Returns="line<br>" * 70, Tails=("line", title))
    tops = [page.extract_text(extraction_mode="layout").strip() for page in book.pages]
    heads = [" ".join(text.splitlines()[0].split()) for text in tops]
    assert heads == ["Risk", "2", "Returns 3", "Returns 4", f"{title} 5"]


def test_a_formula_that_mathjax_refused_stops_the_printing_and_names_its_chapter(printed):
    refused = '<div class="math"><mjx-container><mjx-merror>Missing brace</mjx-merror></div>'
    with pytest.raises(CommandError, match=r"Tails.*Missing brace"):
        printed(Returns="line", Tails=refused)
