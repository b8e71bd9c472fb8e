"""Let a search find each term of the glossary, and the section of a lesson that defines it."""

import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

GLOSSARY = "book/glossary"
TERM, DEFINITION = "glossary-term", "lesson-definition"


def _rows(tree: nodes.document) -> Iterator[tuple[str, nodes.row]]:
    for row in tree.findall(nodes.row):
        if term := row.next_node(nodes.strong):
            yield term.astext(), row


def _names(text: str) -> set[str]:
    """A term may have several names, as in "Value at Risk (VaR)"."""
    names = (name.strip(" .").lower().removesuffix("s") for name in re.split(r"[,;:()]", text))
    return set(filter(None, names))


def _add_anchors(app: Sphinx, tree: nodes.document) -> None:
    """A lesson puts a term in bold where it defines it."""
    page, found = app.env.docname, {}
    if page == GLOSSARY:
        for term, row in _rows(tree):
            anchor = f"term-{nodes.make_id(term)}"
            row.next_node(nodes.strong)["ids"].append(anchor)
            chapter = re.search(r"\(ch\.\s(\d+)", row.astext())
            found[term] = anchor, int(chapter[1]) if chapter else None
    elif re.match(r"chapters/\d", page):
        for bold in tree.findall(nodes.strong):
            words = bold.astext()
            if words not in found and not words.endswith("."):
                bold["ids"].append(f"defines-{len(found)}")
                found[words] = bold["ids"][-1], None
    app.env.metadata[page]["terms"] = found


def _list_terms(app: Sphinx, env: Any) -> None:
    listed = env.get_domain("std")
    lessons = {int(m[1]): page for page in env.all_docs if (m := re.match(r"chapters/(\d+)", page))}
    for term, (anchor, chapter) in env.metadata.get(GLOSSARY, {}).get("terms", {}).items():
        listed.objects[TERM, term] = GLOSSARY, anchor
        if page := lessons.get(chapter):
            for words, (place, _) in env.metadata[page]["terms"].items():
                if _names(words) & _names(term):
                    # "Value at Risk" is listed with the glossary's abbreviation.
                    name = term if term.lower().startswith(f"{words.lower()} (") else words
                    listed.objects.setdefault((DEFINITION, name), (page, place))


def add_to_search(app: Sphinx) -> None:
    app.add_crossref_type(TERM, TERM, objname="meaning")
    app.add_crossref_type(DEFINITION, DEFINITION, objname="defined")
    app.connect("doctree-read", _add_anchors)
    app.connect("env-updated", _list_terms)
