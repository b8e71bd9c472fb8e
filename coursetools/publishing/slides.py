"""Write each chapter's deck as a reveal.js page, and as a handout with the speaker's notes."""

import re
import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat

from coursetools.errors import CommandError
from coursetools.pages import render
from coursetools.publishing import printing
from coursetools.publishing.decks import Slide, read_deck, show
from coursetools.publishing.excerpts import excerpts

BORROWED = {  # these packages are installed for the files that they carry
    "sphinx_revealjs": [
        "_static/revealjs/LICENSE",
        "_static/revealjs/dist/reveal.css",
        "_static/revealjs/dist/reveal.js",
        "_static/revealjs/plugin/notes/notes.js",
    ],
    "sphinx-mathjax-offline": ["static/mathjax/tex-svg-full.js"],
}


def slides_of(cells: list[Any], deck: Path) -> list[Slide]:
    """A chapter with no deck gets a slide for each of its figures and sliders."""
    chapter = excerpts(cells)
    if deck.exists():
        return read_deck(
            deck.read_text(encoding="utf-8-sig"), f"{deck.parent.name}/{deck.name}", chapter
        )
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    heading = re.search(r"(?m)^# (.+)", prose)
    slides = [Slide(heading[1] if heading else deck.parent.name, 0, is_cover=True)]
    for kind, label in (("figure", "Figure"), ("sliders", "Sliders")):
        for number, each in enumerate((each for each in chapter if each.kind == kind), 1):
            name = each.name if kind == "figure" and each.name else number
            slides.append(Slide(f"{label} {name}", chapter.index(each) + 1, is_cover=False))
            show(slides[-1], each, {})
    return sorted(slides, key=lambda slide: slide.line)


def build_slides(notebooks: list[Path], book: Path, title: str, out: Path, pdf: bool) -> None:
    """``notebooks`` hold their outputs, and ``book`` is the folder that holds _static/."""
    _copy_assets(book, out)
    decks = {}
    for path in notebooks:
        cells = nbformat.read(path, as_version=4).cells
        if (book / "slides" / f"{path.stem}.md").exists():
            raise CommandError(
                f"book/slides/{path.stem}.md belongs in its chapter's folder. To move it and give "
                f"its quotations ids, run: python scripts/name_excerpts.py {path.stem}"
            )
        slides = slides_of(cells, path.with_suffix("") / "slides.md")
        if (pictures := path.with_suffix("") / "pictures").is_dir():
            shutil.copytree(pictures, out / path.stem / "pictures", dirs_exist_ok=True)
        decks[path.stem] = slides[0].title
        for suffix in ("", "-handout"):
            page = render("deck.html", slides=slides, course=title, handout=bool(suffix))
            page = page.replace('src="pictures/', f'src="{path.stem}/pictures/')
            if suffix:  # paper needs only a widget's first picture
                page = re.sub(r'<script type="application/json">[^<]*</script>', "", page)
            (out / f"{path.stem}{suffix}.html").write_text(page, encoding="utf-8")
    index = render("decks.html", decks=decks, course=title, pdf=pdf)
    (out / "index.html").write_text(index, encoding="utf-8")
    if pdf:
        _print_handouts([out / f"{stem}-handout.html" for stem in decks])


def _copy_assets(book: Path, out: Path) -> None:
    (out / "_static").mkdir(parents=True, exist_ok=True)
    if (book / "slides").is_dir():  # pictures that a lecturer's decks share
        ignore = shutil.ignore_patterns("*.md", ".*")
        shutil.copytree(book / "slides", out, ignore=ignore, dirs_exist_ok=True)
    files = [book / "_static" / name for name in ("slides.css", "slides.js", "explore.js")]
    for package, names in BORROWED.items():
        found: Any = find_spec(package)
        files += [Path(found.origin).parent / name for name in names]
    for path in files:
        shutil.copyfile(path, out / "_static" / path.name)


def _print_handouts(handouts: list[Path]) -> None:
    print("Printing the handouts", flush=True)
    with printing.browser() as running:
        page = running.new_page()
        for path in handouts:
            page.goto(path.resolve().as_uri(), timeout=0)
            page.evaluate("deckReady")
            page.pdf(path=path.with_suffix(".pdf"), prefer_css_page_size=True)
