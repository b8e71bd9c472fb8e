"""Hold each deck to its chapter as stored, and to what a room can read. Nothing is run."""

import re
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from test_notebooks import (
    NUMBER,
    code_cells,
    is_rounding_of,
    quoted_numbers,
    shown_numbers,
)

from coursetools.publishing.decks import read_deck
from coursetools.publishing.excerpts import excerpts, shown_cells
from coursetools.publishing.slides import slides_of

DECKS = sorted(Path(__file__).parents[2].glob("chapters/**/slides.md"))
MOST_WORDS, MOST_IN_A_QUESTION, MOST_WITHOUT_A_QUESTION = 45, 90, 10


@pytest.fixture(scope="module", params=DECKS, ids=lambda path: path.parent.name)
def deck(request):
    cells = nbformat.read(request.param.parent.with_suffix(".ipynb"), as_version=4).cells
    return slides_of(cells, request.param), shown_cells(cells)


def kinds(slide):
    return {kind for kind, _, _ in slide.blocks}


def words(slide):
    prose = (markup for kind, _, markup in slide.blocks if kind in ("text", "answer", "question"))
    page = BeautifulSoup(" ".join(prose), "html.parser")
    for uncounted in page.select(".math, table, pre"):
        uncounted.extract()
    return sum(any(map(str.isalpha, word)) for word in page.get_text().split())


def unsupported_numbers(slides, cells):
    stated = re.findall(NUMBER, " ".join(cell.source for cell in cells))
    stated = {float(number.replace(",", "")) for number in stated}
    shown = [value for cell in code_cells(cells) for value in shown_numbers(cell)]
    for slide in slides:
        given = " ".join(re.findall(r"<!-- given:(.*?)-->", slide.typed)).split()
        # The prose's rule passes over displayed maths, but a slide may work a sum there.
        typed = re.sub(r"(?s)<!--.*?-->|\\tag\{.*?\}", "", slide.typed).replace("$$", "$")
        for quoted, percent in quoted_numbers(f"{slide.title}\n{typed}"):
            known = quoted in given or float(quoted.replace(",", "")) in stated
            if not known and not any(is_rounding_of(quoted, percent, value) for value in shown):
                yield f"{quoted} on the slide at line {slide.line}"


def test_every_number_typed_is_the_chapters(deck):
    assert list(unsupported_numbers(*deck)) == []


def test_a_number_that_drifts_from_the_chapter_is_noticed():
    output = nbformat.v4.new_output("stream", name="stdout", text="VaR 2.218")
    cells = [nbformat.v4.new_code_cell("print(result)", outputs=[output])]
    text = "# VaR is 2.22%\n## It is 2.23%\n$$x = 7.5 + 8.5$$\n<!-- given: 7.5 -->"
    found = unsupported_numbers(read_deck(text, "a.md", excerpts(cells)), cells)
    assert list(found) == ["2.23 on the slide at line 2", "8.5 on the slide at line 2"]


def test_slides_are_short(deck):
    long = {
        f"line {slide.line}": words(slide)
        for slide in deck[0]
        if words(slide) > (MOST_IN_A_QUESTION if "question" in kinds(slide) else MOST_WORDS)
    }
    assert long == {}


def test_each_slide_has_its_own_title_and_notes(deck):
    titles = [slide.title for slide in deck[0]]
    assert [title for title in titles if titles.count(title) > 1] == []
    assert [slide.title for slide in deck[0] if not slide.notes.strip()] == []


def test_the_room_is_asked_often_and_has_sliders(deck):
    since = 0
    for slide in deck[0]:
        since = 0 if kinds(slide) & {"question", "answer"} else since + 1
        assert since <= MOST_WITHOUT_A_QUESTION, f"no question before line {slide.line}"
    has_sliders = any(each.kind == "sliders" for each in excerpts(deck[1]))
    assert any("sliders" in kinds(slide) for slide in deck[0]) == has_sliders
