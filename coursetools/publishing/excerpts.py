"""The parts of a chapter that a slide can show, and the few words that pick one out."""

import re
from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

from coursetools.solutions import in_solution

KINDS = ("figure", "sliders", "table", "printed", "code", "equation", "question", "text")
CAPTION = re.compile(r"\*\*Figure (\w+(?:\.\d+)?)\.\*\*")
QUESTION = re.compile(r"\*\*Quick question (\w+(?:\.\d+)?)\.\*\*\s*")


class Excerpt(NamedTuple):
    kind: str
    content: str  # HTML for a cell's output, and otherwise as it was typed
    context: str = ""  # more words by which it can be found
    name: str = ""  # its number, or the function that draws it


def excerpts(cells: list[Any]) -> list[Excerpt]:
    """In the chapter's order. Solutions and problems are not among them, so no slide has one."""
    found: list[Excerpt] = []
    shown = shown_cells(cells)
    for position, cell in enumerate(shown):
        if cell.cell_type == "code":
            after = (each.source for each in shown[position + 1 : position + 2])
            found += _from_code(cell, next(after, "").split("\n\n")[0])
        elif cell.cell_type == "markdown":
            found += _from_prose(cell.source)
    return found


def shown_cells(cells: list[Any]) -> list[Any]:
    return [
        cell
        for cell, hidden in zip(cells, in_solution(cells), strict=True)
        if not hidden and "problem" not in cell.metadata.get("tags", [])
    ]


def _from_code(cell: Any, next_paragraph: str) -> Iterator[Excerpt]:
    yield Excerpt("code", cell.source)
    for output in cell.outputs:
        data = output.get("data", {})
        text = (output.get("text") or data.get("text/plain", "")).strip("\n")
        markup = re.sub(r"(?s)<style.*?</style>", "", data.get("text/html", ""))
        # A stored notebook keeps only a line of text for a figure or a widget.
        if "ll-explore" in markup or text.startswith("Sliders:"):
            function = re.search(r"explore\(\s*(\w+)", cell.source)
            yield Excerpt("sliders", markup, cell.source, function[1] if function else "")
        elif "image/png" in data or text.startswith("<Figure"):
            alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "Figure")
            picture = data.get("image/png", "").strip()
            image = f'<img alt="{escape(alt)}" src="data:image/png;base64,{picture}">'
            caption = CAPTION.match(next_paragraph)
            context = f"{cell.source} {alt} {next_paragraph if caption else ''}"
            yield Excerpt("figure", image, context, caption[1] if caption else "")
        elif "<table" in markup:
            yield Excerpt("table", markup, f"{cell.source} {text}")
        elif text and "ll-answer" not in markup:
            yield Excerpt("printed", text, cell.source)


def _from_prose(source: str) -> Iterator[Excerpt]:
    source = re.sub(r"\[([^\]]+)\]\([^):]+\)", r"\1", source)  # links to the book's own pages
    if question := QUESTION.match(source):
        yield Excerpt("question", source[question.end() :], name=question[1])
        return
    source = re.sub(r"(?s)<summary>.*?</summary>|</?details>", "", source)
    passages: list[str] = []
    before = ""
    for each in filter(None, map(str.strip, source.split("\n\n"))):
        if each.startswith("$$"):
            tag = re.search(r"\\tag\{(.*?)\}", each)
            yield Excerpt("equation", each, before, tag[1] if tag else "")
        elif each.startswith("|"):
            yield Excerpt("table", each)
            continue
        # A sentence runs on through its equation or its list.
        if passages and (each.startswith("$$") or each[0].islower() or before.endswith(":")):
            passages[-1] += f"\n\n{each}"
        elif not each.startswith("#"):
            passages.append(each)
        before = each
    yield from (Excerpt("text", passage) for passage in passages)


def _plain(text: str) -> str:
    """Emphasis, case, line breaks and an edition's marks on links do not spoil a quotation."""
    return " ".join(text.replace("*", "").replace(" (not in this edition)", "").lower().split())


def find(chapter: list[Excerpt], kind: str, words: str) -> Excerpt:
    """The one excerpt of this kind that has this name, or else holds these words."""
    if kind not in KINDS:
        raise ValueError(f"There is no @{kind}. Choose from @{', @'.join(KINDS)}.")
    candidates = [each for each in chapter if each.kind == kind]
    matches = [each for each in candidates if words and each.name == words]
    # A number or a name that has gone must not be found inside some other one.
    if not matches and not re.fullmatch(r"[\d.]*|draw_\w+", words):
        for each in candidates:
            typed = "" if kind in ("figure", "sliders") else each.content
            if _plain(words) in _plain(f"{each.context} {typed}"):
                matches.append(each)
    if not matches:
        names = ", ".join(each.name for each in candidates if each.name)
        raise ValueError(
            f"'@{kind} {words}' matches nothing in the chapter, outside its solutions and problems."
            f" Quote a few words as they now stand{f', or choose from {names}' if names else ''}."
        )
    if len(matches) > 1:
        raise ValueError(
            f"'@{kind} {words}' matches {len(matches)} places in the chapter. "
            "Quote words that only one of them has."
        )
    return matches[0]
