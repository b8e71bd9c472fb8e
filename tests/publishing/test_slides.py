"""The deck format on a tiny chapter, and the course's decks in a browser. No notebook is run."""

import runpy
import shutil

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from playwright.sync_api import expect

from coursetools.errors import CommandError
from coursetools.publishing.decks import read_deck
from coursetools.publishing.excerpts import excerpts
from coursetools.publishing.slides import build_slides
from lessonlib.bundled import COURSE

DECKS = sorted(path.parent.name for path in COURSE.glob("chapters/**/slides.md"))
PROJECTOR = {"viewport": {"width": 1280, "height": 720}}
SLIDER = (
    '<label><span>n</span><input type="range" max="1" value="0" data-texts=\'["few", "many"]\'>'
    "<output>few</output></label>"
)
QUESTION = """**Quick question 1.1.** Which is larger?

<details><summary>(a) VaR</summary>

**No.** It is where the tail starts.

</details>
<details><summary>(b) ES</summary>

**Right.** It averages the tail.

</details>"""


def widget(sliders):
    frames = '<script type="application/json">["data:,few", "data:,many"]</script>'
    return f'<div class="ll-explore">{SLIDER * sliders}<img alt="Days">{frames}</div>'


def code(source, kind, content, *tags):
    return new_code_cell(
        source, metadata={"tags": [*tags]}, outputs=[new_output("display_data", {kind: content})]
    )


TABLE = pd.DataFrame({"VaR": [1.5, 2.5], "ES": [3.5, 4.5]}, index=["calm", "storm"])
CELLS = [
    new_markdown_cell(
        "# Tiny\n\nThe **mean** is <!-- #mean -->\n\n$$\nm = a < b \\tag{1.1}\n$$\n\nwhere a is 1."
    ),
    code("plot(losses)", "image/png", "AAAA"),
    new_markdown_cell(
        "**Figure 1.10.** Losses cluster.\n\nThe mean of [others](02.ipynb) too. <!-- #others -->"
    ),
    code("ll.explore(draw_days, n=[1, 2])", "text/html", widget(1)),
    code("first = 1\nsecond = 2\nthird = 3\nrisks", "text/html", TABLE.to_html(), "#risks"),
    new_markdown_cell("One. <!-- #twin -->\n\nTwo. <!-- #twin -->\n\n<!-- #sum -->\n$$1 + 1$$"),
    new_markdown_cell("Not yet named.\n\n| a |\n|--|\n| 7 |"),
    new_markdown_cell(QUESTION),
    new_markdown_cell("#### Solution"),
    code("plot(zebrafish)", "image/png", "BBBB", "#zebrafish"),
    new_markdown_cell(
        "### Problem 1\n\nA quokka. <!-- #quokka -->", metadata={"tags": ["problem"]}
    ),
]


def shown(text):
    (slide,) = read_deck(f"# Title\n{text}", "a.md", excerpts(CELLS))
    markup = " ".join(markup for _, _, markup in slide.blocks)
    return " ".join(BeautifulSoup(markup, "html.parser").get_text().split())


@pytest.fixture
def build(tmp_path):
    def build_with(deck):
        shutil.copytree(COURSE / "book" / "_static", tmp_path / "_static")
        (tmp_path / "01").mkdir()
        if deck:
            (tmp_path / "01" / "slides.md").write_text(deck, encoding="utf-8-sig", newline="\r\n")
        nbformat.write(nbformat.v4.new_notebook(cells=CELLS), tmp_path / "01.ipynb")
        build_slides([tmp_path / "01.ipynb"], tmp_path, "R&D <b>", tmp_path / "out", pdf=False)
        return tmp_path / "out" / "01.html"

    return build_with


@pytest.mark.parametrize(
    ("reference", "expected"),
    [
        ("@equation 1.1", r"\[m = a < b \tag{1.1}\]"),
        ("@equation #sum", r"\[1 + 1\]"),
        ("@figure 1.10", "Figure 1.10"),
        ("@text #mean", r"The mean is \[m = a < b \tag{1.1}\] where a is 1."),
        ("@text #others", "The mean of others too."),
        ("@table #risks\n  rows: storm\n  columns: ES", "ES storm 4.5"),
        ("@code #risks\n  lines: 2-3", "second = 2 third = 3"),
        ("```\n# a comment\n@cache\n```\n<!--\n## Cut\n@figure 9\n-->", "# a comment @cache"),
    ],
)
def test_a_reference_shows_its_part_of_the_chapter(reference, expected):
    assert shown(reference) == expected


@pytest.mark.parametrize(
    ("reference", "cause"),
    [
        ("@figure 1.1", "names nothing.*are 1.10"),
        ("@sliders draw_day", "names nothing.*draw_days"),
        ("@text #twin", "names 2 parts"),
        ("@figure #zebrafish", "names nothing"),
        ("@code #zebrafish", "names nothing"),
        ("@text #quokka", "names nothing"),
        ("@picture 1.10", "no @picture"),
        ("@table #risks\n  rows: panic", "no 'panic'.*calm"),
        ("@table #risks\n  row: calm", "no option 'row'"),
        ("@code #risks\n  lines: 2-5", "between 1 and 4"),
        ("@text The mean is", "name_excerpts"),
    ],
)
def test_a_bad_reference_names_the_deck_and_its_line(reference, cause):
    with pytest.raises(CommandError, match=f"a.md, line 4: .*{cause}"):
        shown(f"Words.\n\n{reference}")


@pytest.mark.parametrize("text", ["", "Words.\n# Title", "@figure 1.10"])
def test_a_deck_must_start_with_a_title(text):
    with pytest.raises(CommandError, match="starts with a title"):
        read_deck(text, "a.md", excerpts(CELLS))


def test_a_deck_that_quotes_is_given_ids_and_then_survives_a_translation(tmp_path, root):
    old, notebook = tmp_path / "book/slides/01.md", tmp_path / "01.ipynb"
    old.parent.mkdir(parents=True)
    quoting = "# A\n@text not YET named\n@table | 7 |\n@code third =\n  from: second\n  to: third"
    old.write_text(quoting, encoding="utf-8")
    nbformat.write(nbformat.v4.new_notebook(cells=CELLS), notebook)
    shutil.copytree(COURSE / "book" / "_static", tmp_path / "book/_static")
    with pytest.raises(CommandError, match=r"name_excerpts\.py 01"):
        build_slides([notebook], tmp_path / "book", "", tmp_path / "out", pdf=False)
    runpy.run_path(root / "scripts/name_excerpts.py")["rewrite"](notebook, old)
    translated = notebook.read_text(encoding="utf-8").replace("Not yet named", "Belum dinamai")
    notebook.write_text(translated, encoding="utf-8")
    build_slides([notebook], tmp_path / "book", "", tmp_path / "out", pdf=False)
    page = BeautifulSoup((tmp_path / "out/01.html").read_bytes(), "html.parser")
    assert "Belum dinamai. a 7 second = 2 third = 3" in " ".join(page.get_text().split())


def test_a_chapter_with_no_deck_gets_its_figures_and_sliders(build):
    page = BeautifulSoup(build(None).read_bytes(), "html.parser")
    assert [title.text for title in page("h2")] == ["Tiny", "Figure 1.10", "Sliders 1"]
    assert "AAAA" in str(page) and "BBBB" not in str(page) and "R&D <b>" in page.text


@pytest.mark.browser
def test_a_lecture_by_keyboard_with_the_notes_in_a_second_window(build, open_page):
    deck = build("# Ask\n@question 1.1\nNotes:\nSay $x$.\n## Move\n@sliders draw_days\n. . .\nSo.")
    page = open_page(deck.as_uri(), **PROJECTOR)
    page.evaluate("deckReady")
    slides = page.locator(".slides")
    expect(slides.get_by_text("(b) ES")).to_be_visible()
    expect(slides.get_by_text("It averages the tail.")).to_be_hidden()
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes")
    expect(notes).to_contain_text("It is where the tail starts.", timeout=30_000)
    expect(notes.locator("svg")).to_be_visible()
    opened.value.close()
    page.keyboard.press("ArrowRight")
    expect(slides.get_by_text("It averages the tail.")).to_be_visible()
    page.keyboard.press("ArrowRight")
    page.get_by_role("slider").click(position={"x": 400, "y": 8})
    expect(page.get_by_alt_text("Days")).to_have_attribute("src", "data:,many")
    expect(slides.get_by_text("So.")).to_be_hidden()
    page.keyboard.press("ArrowRight")
    expect(slides.get_by_text("So.")).to_be_visible()
    handout = open_page(deck.with_name("01-handout.html").as_uri())
    for text in ("It averages the tail.", "It is where the tail starts.", "So."):
        expect(handout.get_by_text(text)).to_be_visible()
    assert page.outside == handout.outside == []


@pytest.mark.browser
def test_a_slider_moves_in_both_windows_whichever_it_is_moved_in(build, open_page):
    deck = build("# One\n@sliders draw_days\n## Two\n@sliders draw_days")
    page = open_page(deck.as_uri(), **PROJECTOR)
    page.evaluate("deckReady")

    def both_show(*words):
        for window in (page, desk):
            for number, word in enumerate(words):
                explorer = window.locator(".ll-explore").nth(number)
                expect(explorer.locator("output")).to_have_text(word, timeout=30_000)
                expect(explorer.locator("img")).to_have_attribute("src", f"data:,{word}")

    for key in ("Tab", "ArrowRight", "Escape"):  # before there is a second window
        page.keyboard.press(key)
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    speaker = opened.value
    desk = speaker.frame_locator("#current-slide iframe")
    both_show("many", "few")
    desk.locator(".present input").press("ArrowLeft")
    both_show("few", "few")
    for key in ("Escape", "ArrowRight"):
        speaker.keyboard.press(key)
    expect(page.locator(".present h2")).to_have_text("Two")
    page.locator(".present input").press("ArrowRight")
    both_show("few", "many")
    page.reload()
    both_show("few", "few")
    desk.locator(".present input").press("End")
    both_show("few", "many")


@pytest.mark.browser
def test_a_slide_that_does_not_fit_is_noticed(build, open_page):
    tall, wide = "- a\n" * 8 + ". . .\n@figure 1.10", "$$" + "x + " * 40 + "x \\tag{1}$$"
    deck = build(f"# Fits\n## Wide\n{wide}\n## Maths\n$\\nonsense$\n## Tall\n{tall}")
    page = open_page(deck.as_uri(), **PROJECTOR)
    faults = page.evaluate("deckReady.then(slideFaults)")
    for fault, ending in zip(faults, ["too wide", "\\nonsense", "too tall"], strict=True):
        assert fault.endswith(ending)


def with_blank_pictures(path, folder):
    """The style sheet, and not the picture, sets the room that a figure or a slider needs."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if data.get("text/plain", "").startswith("Sliders:"):
                data["text/html"] = widget(data["text/plain"].count(",") + 1)
    nbformat.write(notebook, folder / path.name)
    shutil.copytree(path.with_suffix(""), folder / path.stem)
    return folder / path.name


@pytest.mark.browser
@pytest.mark.parametrize("stem", DECKS)
def test_no_slide_overflows_a_projector(stem, tmp_path, open_page):
    notebook = with_blank_pictures(next((COURSE / "chapters").rglob(f"{stem}.ipynb")), tmp_path)
    build_slides([notebook], COURSE / "book", "The course", tmp_path, pdf=False)
    page = open_page((tmp_path / f"{stem}.html").as_uri(), **PROJECTOR)
    assert page.evaluate("deckReady.then(slideFaults)") == []
    assert page.locator(".math:not(:has(svg))").count() == 0 and page.outside == []
    assert "$" not in "".join(page.locator(".sheet p, .sheet li, .notes p").all_text_contents())
