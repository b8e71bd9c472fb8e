"""Turn a deck's quotations into ids, and mark what they quote: name_excerpts.py 03_garch

A line such as "@text The drops of early March" becomes "@text #drops-early-march". A deck in
book/slides, where the second release kept them, is moved to its chapter's folder.
"""

import argparse
import re
import sys
from pathlib import Path
from typing import Any

import nbformat

from coursetools.publishing.excerpts import Excerpt, excerpts
from lessonlib.bundled import COURSE

QUOTATION = re.compile(
    r"(?m)^@(?P<kind>\w+) +(?P<words>(?!#[\w-]+ *$|[\d.]+ *$|draw_\w+ *$).+)"
    r"(?P<options>(?:\n[ \t]+\w+:.*)*)"
)
SMALL_WORDS = re.compile(
    r"a|an|the|of|to|in|is|are|it|its|and|for|we|that|this|with|be|ll|pd|def|."
)


def plain(text: str) -> str:
    return " ".join(text.replace("*", "").lower().split())


def searched(excerpt: Excerpt, cells: list[Any]) -> str:
    """All the words by which it may be quoted."""
    cell = cells[excerpt.cell]
    if cell.cell_type == "markdown":
        before = cell.source.split("\n\n")[: excerpt.block][-1:] * (excerpt.kind == "equation")
        return " ".join([*before, excerpt.content])
    if excerpt.kind == "figure":
        caption = "".join(each.source for each in cells[excerpt.cell + 1 :][:1]).split("\n\n")[0]
        return f"{cell.source} {cell.metadata.get('mystnb')} {caption}"
    texts = (output.get("data", {}).get("text/plain", "") for output in cell.outputs)
    return " ".join([cell.source, excerpt.content, *(texts if excerpt.kind == "table" else [])])


def new_id(words: str, taken: set[str]) -> str:
    found = re.findall("[a-z]+", re.sub(r"\$.*?(\$|$)", " ", words.lower()))
    name = "#" + ("-".join([x for x in found if not SMALL_WORDS.fullmatch(x)][:3]) or "part")
    endings = ("", *(f"-{letter}" for letter in "bcdefghijklmnopqrstuvwxyz"))
    return next(name + ending for ending in endings if name + ending not in taken)


def mark(cell: Any, block: int, name: str) -> None:
    if cell.cell_type == "code":
        cell.metadata.setdefault("tags", []).append(name)
        return
    blocks = cell.source.split("\n\n")
    text, marker = blocks[block], f"<!-- {name} -->"
    is_display = text.startswith(("$$", "|")) or text.rstrip().endswith("```")
    blocks[block] = (
        f"{marker}\n{text}" if is_display else re.sub(r"(?=\s*\Z)", f" {marker}", text, count=1)
    )
    cell.source = "\n\n".join(blocks)


def as_line_numbers(options: str, content: str) -> str:
    quoted = dict(re.findall(r"(?m)^\s+(from|to): *(.*?) *$", options))
    lines = list(enumerate(content.split("\n"), 1))
    first = next(n for n, line in lines if quoted.get("from", "") in line)
    last = next(n for n, line in lines[first - 1 :] if quoted.get("to", "") in line)
    return f"\n  lines: {first}-{last if 'to' in quoted else ''}" if quoted else options


def name_excerpts(deck: str, cells: list[Any]) -> str:
    def named(line: re.Match[str]) -> str:
        chapter, kind = excerpts(cells), line["kind"]
        found = [
            x
            for x in chapter
            if x.kind == kind and plain(line["words"]) in plain(searched(x, cells))
        ]
        if len(found) != 1:
            raise ValueError(f"'@{kind} {line['words']}' is in {len(found)} places in the chapter.")
        excerpt = found[0]
        taken = {name for each in chapter for name in each.ids}
        name = next(iter(excerpt.ids), None) or new_id(line["words"], taken)
        if name not in taken:
            mark(cells[excerpt.cell], excerpt.block, name)
        return f"@{kind} {name}{as_line_numbers(line['options'], excerpt.content)}"

    return QUOTATION.sub(named, deck)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stems", nargs="+", help="notebooks' names, such as 03_garch")
    notebooks = {path.stem: path for path in COURSE.glob("chapters/**/*.ipynb")}
    for stem in parser.parse_args().stems:
        if stem not in notebooks:
            sys.exit(f"There is no chapter {stem!r}. Choose from {', '.join(sorted(notebooks))}.")
        rewrite(notebooks[stem], COURSE / "book" / "slides" / f"{stem}.md")


def rewrite(path: Path, earlier: Path) -> None:
    notebook, deck = nbformat.read(path, as_version=4), path.with_suffix("") / "slides.md"
    written = (earlier if earlier.exists() else deck).read_text(encoding="utf-8-sig")
    try:
        text = name_excerpts(written, notebook.cells)
    except ValueError as error:
        sys.exit(f"{path.stem}: {error} Quote words that only one place has. Nothing was changed.")
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    deck.parent.mkdir(exist_ok=True)
    deck.write_text(text, encoding="utf-8", newline="\n")
    earlier.unlink(missing_ok=True)
    print(
        f"{len(QUOTATION.findall(written))} quotation(s) now have ids, in {path.name} and its deck."
    )


if __name__ == "__main__":
    main()
