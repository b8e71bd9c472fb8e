"""The package's reference: an index, and a page for each subject, written from the docstrings."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from coursetools.publishing.docstrings import Attribute, Entry, arguments, entries
from coursetools.publishing.formulas import as_tex
from coursetools.publishing.mentions import Section, first_use, sections
from coursetools.publishing.subjects import SUBJECTS, TAUGHT_IN
from lessonlib import course

INDEX = "book/api"
# Without this a long call is wider than a phone.
STYLE = "<style>.py :is(dt, code, .pre) {overflow-wrap: anywhere; white-space: normal}</style>"
MARKED = re.compile(r"``(?P<code>.+?)``|`(?P<formula>.+?)`(?P<stop>[.,;:]?)|(?P<words>[^`]+)")
LONGEST_INLINE = 32  # characters of a formula; a longer one gets a line of its own
INTRODUCTION = """# Reference: every function and result

Each name in `lessonlib` has an entry, with its formula, an example to paste into a notebook, and
the section that teaches it. In a notebook, `ll.GJR?` shows the same text. To find an attribute,
such as `half_life`, use the book's search or the [list from A to Z](#from-a-to-z).

A **model**, such as `ll.GJR()`, describes a method. Its `fit(returns)` gives a **fit**, which
holds the estimates and answers questions. Every result is in the units of the returns. VaR and ES
are positive losses, and `level` is the confidence, such as 0.99."""


def as_plain_text(text: str) -> str:
    """Markdown that shows ``text`` as it is."""
    return re.sub(r"([\\`*_\[\]<>|$#&{}])", r"\\\1", text)


def _target(entry: Entry) -> str:
    return f"{entry.module}.{entry.name}".lstrip(".")


def _link(entry: Entry, attribute: str = "", label: str = "") -> str:
    target = f"{_target(entry)}.{attribute}".rstrip(".")
    return f"{{py:obj}}`{label or attribute or entry.name} <{target}>`"


def _use_of(name: str) -> str:
    imported = name in course.__all__  # a lesson writes these without ll.
    return rf"(?<![\w.]){name}\b" if imported else rf"(?:\bll\.|`){name}\b"


def _number(page: str) -> str:
    """A chapter's number as it is printed; a study has none."""
    digits = re.match(r"\d+", Path(page).name)
    return str(int(digits[0])) if digits else ""


def _directive(kind: str, call: str, module: str, body: list[str]) -> str:
    options = f":module: {module}\n" * bool(module) + ":no-contents-entry:"
    return "\n\n".join([f"````{{py:{kind}}} {call}\n{options}", *body]) + "\n````"


class Reference:
    """The pages of one edition, which may lack some chapters."""

    def __init__(self, stage: Path) -> None:
        self.stage, self.entries = stage, entries()
        self.lessons = {
            path.relative_to(stage).with_suffix("").as_posix(): sections(path)
            for path in sorted(stage.glob("chapters/**/*.ipynb"))
        }

    def pages(self) -> dict[str, str]:
        pages = {INDEX: self._index()} | {f"{INDEX}/{key}": self._subject(key) for key in SUBJECTS}
        return {name: "\n\n".join(parts) + "\n" for name, parts in pages.items()}

    def _of(self, subject: str) -> list[Entry]:
        return [each for each in self.entries.values() if each.subject == subject]

    def _index(self) -> Iterator[str]:
        yield INTRODUCTION
        yield "## By subject"
        for key, subject in SUBJECTS.items():
            yield f"**[{subject.title}](api/{key}.md)**\\\n" + ", ".join(map(_link, self._of(key)))
        yield "## From A to Z"
        yield "An attribute is followed by the objects that have it."
        lines = [(each.name, _link(each)) for each in self.entries.values()]
        owners: dict[str, list[str]] = {}
        for entry in self.entries.values():
            for each in entry.attributes:
                owners.setdefault(each.name, []).append(_link(entry, each.name, entry.name))
        lines += [(name, f"`.{name}`: {', '.join(links)}") for name, links in owners.items()]
        letters: dict[str, list[str]] = {}
        for name, line in sorted(lines, key=lambda pair: pair[0].lower()):
            letters.setdefault(name[0].upper(), []).append(line)
        for letter, listed in letters.items():
            yield f"### {letter}\n\n" + "\\\n".join(listed)

    def _subject(self, key: str) -> Iterator[str]:
        yield f"# {SUBJECTS[key].title}"
        yield STYLE
        yield ", ".join(map(_link, self._of(key)))
        for entry in self._of(key):
            yield f"## {as_plain_text(entry.name)}"
            yield from self._entry(entry)

    def _entry(self, entry: Entry) -> Iterator[str]:
        kind = "class" if inspect.isclass(entry.thing) else "function"
        call = entry.name
        if not callable(entry.thing):
            kind = "data"
        elif entry.module and not (kind == "class" and issubclass(entry.thing, Warning)):
            call += arguments(entry.thing)
        body = [*self._prose(entry.text), f"```python\n{entry.example}\n```"]
        if entry.parent:
            parent = self.entries[entry.parent.__name__]
            parent = self.entries[parent.parent.__name__] if parent.parent else parent
            shared = ", ".join(_link(parent, each.name) for each in parent.attributes)
            body.append(f"Like every {_link(parent)}, it has {shared}.")
        taught = self._lesson(entry.taught_in, self._section(entry))
        body.append(f"Taught in {taught}.{self._other_uses(entry)}")
        yield _directive(kind, call, entry.module, body)
        for each in entry.attributes:
            yield self._attribute(entry, each)

    def _attribute(self, entry: Entry, attribute: Attribute) -> str:
        name, method = f"{entry.name}.{attribute.name}", attribute.method
        page = TAUGHT_IN.get(name, entry.taught_in)
        lesson = self._lesson(page, self._section_of_attribute(entry, attribute.name, page))
        body = [*self._prose(attribute.text), f"`{entry.example_of(attribute)}` · {lesson}"]
        kind, call = ("method", name + arguments(method)) if method else ("attribute", name)
        return _directive(kind, call, entry.module, body)

    def _section(self, entry: Entry) -> Section | None:
        """The section that is named after it, or else the first that uses it."""
        lesson = self.lessons.get(entry.taught_in, [])
        named = (each for each in lesson if entry.name in re.findall(r"\w+", each.title))
        uses = (first_use(lesson, use) for use in [_use_of(entry.name), *self._makers(entry)])
        return next(named, None) or next(filter(None, uses), None)

    def _makers(self, entry: Entry) -> list[str]:
        """A lesson does not name a result. It is taught with the call that its example makes."""
        if entry.module:
            return []
        called = [self.entries[name] for name in re.findall(r"\bll\.(\w+)\(", entry.example)]
        called = [each for each in reversed(called) if each.subject != "data"]
        methods = re.findall(r"\)\.(?!fit\b)(\w+)\(", entry.example)
        return [
            *(_use_of(each.name) for each in called if each.taught_in == entry.taught_in),
            *(rf"\.{name}\(" for name in methods),
            *(_use_of(each.name) for each in called),
        ]

    def _section_of_attribute(self, entry: Entry, name: str, page: str) -> Section | None:
        """Its own section, unless the same word may be an attribute of something else there."""
        used = first_use(self.lessons.get(page, []), rf"\.{name}\b")
        if page != entry.taught_in:
            return used
        owners = [each for each in self.entries.values() for a in each.attributes if a.name == name]
        is_shared = len(owners) > 1 or hasattr(pd.DataFrame, name)
        return self._section(entry) if is_shared or not used else used

    def _other_uses(self, entry: Entry) -> str:
        links = [
            f"[{number}](../../{page}.ipynb{f'#{section.slug}' * bool(section.slug)})"
            for page, lesson in self.lessons.items()
            if entry.module and page != entry.taught_in and (number := _number(page))
            if (section := first_use(lesson, _use_of(entry.name)))
        ]
        return f" Also used in chapter{'s' * (len(links) > 1)} {', '.join(links)}." * bool(links)

    def _lesson(self, page: str, section: Section | None) -> str:
        if page.startswith("docs/"):
            label, path = f"the manual's page on {Path(page).name}", f"{page}.md"
        else:
            label = f"chapter {_number(page)}" if _number(page) else "the first study"
            path = f"{page}.ipynb"
        if not (self.stage / path).exists():
            return f"{label} (not in this edition)"
        if section and section.slug:
            label, path = f"{label}, “{section.title}”", f"{path}#{section.slug}"
        return f"[{label}](../../{path})"

    def _prose(self, text: str) -> Iterator[str]:
        for paragraph in text.split("\n\n"):
            is_list = paragraph.startswith("- ")
            items = re.split(r"\n(?=- )", paragraph) if is_list else [paragraph]
            sentences = (self._sentence(" ".join(item.split())) for item in items)
            yield "\n".join(each.replace("\n", "\n" + "  " * is_list) for each in sentences)

    def _sentence(self, text: str) -> str:
        """Words as they are, ``code`` as code or a link, and a `formula` as maths."""

        def shown(part: re.Match[str]) -> str:
            if part["code"]:
                return self._code(part["code"])
            if part["words"]:
                return as_plain_text(part["words"])
            tex = as_tex(part["formula"])
            if len(part["formula"]) > LONGEST_INLINE:
                return f"\n\n$$\n{tex}{part['stop']}\n$$\n\n"
            return f"${tex}${part['stop']}"

        return re.sub(r" *\n *", "\n", MARKED.sub(shown, text)).strip()

    def _code(self, code: str) -> str:
        # A plain word, such as distribution or copula, may be an argument of that name.
        is_name = code in self.entries and not (code.isalpha() and code.islower())
        return _link(self.entries[code]) if is_name else f"`{code}`"


def write_reference(stage: Path) -> dict[str, Any]:
    """Write the pages into a staged course, and return their part of its contents."""
    pages = Reference(stage).pages()
    (stage / INDEX).mkdir(parents=True, exist_ok=True)
    for name, text in pages.items():
        (stage / f"{name}.md").write_text(text, encoding="utf-8")
    return {"caption": "The package", "chapters": [{"file": name} for name in pages]}
