"""Build one deck, say which slides overflow, and draw them all: preview_deck.py 03_garch"""

import argparse
import io
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from PIL import Image

from coursetools.errors import CommandError
from coursetools.publishing.printing import browser
from coursetools.publishing.slides import build_slides

ROOT = Path(__file__).resolve().parents[1]
WIDTH, HEIGHT, GAP = 768, 432, 8  # of a slide on a contact sheet, which has three rows of two


def code_cells(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def write_executed(source: Path, cache: Path, target: Path) -> None:
    """Any run of the same code will do for a preview, even one with an older package."""
    notebook = nbformat.read(source, as_version=4)
    for kept in cache.glob(f"{source.stem}.*.ipynb"):
        done = code_cells(nbformat.read(kept, as_version=4))
        if [cell.source for cell in done] == [cell.source for cell in code_cells(notebook)]:
            for cell, result in zip(code_cells(notebook), done, strict=True):
                cell.outputs = result.outputs
            nbformat.write(notebook, target)
            return
    from coursetools.publishing.outputs import fill_outputs  # slow to import

    nbformat.write(notebook, target)
    fill_outputs([target], cache)


def draw_sheets(page: Any, stem: str, out: Path) -> None:
    for stale in out.glob(f"{stem}-sheet-*.png"):
        stale.unlink()
    page.evaluate("Reveal.configure({fragments: false})")
    page.add_style_tag(content="* { transition: none !important }")
    count = page.evaluate("Reveal.getTotalSlides()")
    for first in range(0, count, 6):
        sheet = Image.new("RGB", (2 * WIDTH + GAP, 3 * HEIGHT + 2 * GAP), "grey")
        for place in range(min(6, count - first)):
            page.evaluate("index => Reveal.slide(index)", first + place)
            picture = Image.open(io.BytesIO(page.screenshot(type="jpeg", quality=90)))
            corner = (place % 2 * (WIDTH + GAP), place // 2 * (HEIGHT + GAP))
            sheet.paste(picture.resize((WIDTH, HEIGHT)), corner)
        path = out / f"{stem}-sheet-{first // 6 + 1}.png"
        sheet.save(path, compress_level=1)
        print(path)


def preview(stem: str, cache: Path, out: Path, sheets: bool) -> list[str]:
    sources = {path.stem: path for path in sorted((ROOT / "chapters").rglob("*.ipynb"))}
    if stem not in sources:
        raise CommandError(f"There is no chapter {stem!r}. Choose from {', '.join(sources)}.")
    with tempfile.TemporaryDirectory() as temporary:
        notebook = Path(temporary) / sources[stem].name
        write_executed(sources[stem], cache, notebook)
        if (folder := sources[stem].with_suffix("")).is_dir():
            shutil.copytree(folder, notebook.with_suffix(""))
        build_slides([notebook], ROOT / "book", "Preview", out, pdf=False)
    print(out / f"{stem}.html")
    with browser() as running:
        page = running.new_page(viewport={"width": 1280, "height": 720})
        page.goto((out / f"{stem}.html").as_uri())
        page.evaluate("deckReady")
        faults = page.evaluate("slideFaults()")
        if sheets:
            draw_sheets(page, stem, out)
    return [f"{stem}/slides.md, {fault}" for fault in faults]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stem", help="the notebook's name, such as 03_garch")
    parser.add_argument("--cache", type=Path, default=ROOT / "_build" / "preview-cache")
    parser.add_argument("--out", type=Path, default=ROOT / "_build" / "preview")
    parser.add_argument("--no-sheets", action="store_true", help="only look for overflows")
    options = parser.parse_args()
    try:
        faults = preview(options.stem, options.cache, options.out.resolve(), not options.no_sheets)
    except CommandError as error:
        faults = [str(error)]
    if faults:
        sys.exit("\n".join(faults))
    print("Every slide fits.")


if __name__ == "__main__":
    main()
