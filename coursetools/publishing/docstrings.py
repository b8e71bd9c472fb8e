"""What the package's docstrings say: each name's prose, call, example and attributes."""

import ast
import doctest
import inspect
import re
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import lessonlib
from coursetools.publishing.subjects import CONSTANTS, SAMPLE_ARGUMENTS, SUBJECTS, TAUGHT_IN
from lessonlib import course

# A class describes its fields in a list: - ``name``, ``other``: words
FIELD = re.compile(r"(?m)^- ((?:``\w+``(?:, )?)+): (.+(?:\n  .+)*)\n?")


def _shown(default: Any) -> str:
    """A model is written without the arguments that it leaves at their own defaults."""
    if not type(default).__module__.startswith("lessonlib"):
        return repr(default)
    chosen = (
        f"{name}={getattr(default, name)!r}"
        for name, each in inspect.signature(type(default)).parameters.items()
        if getattr(default, name) != each.default
    )
    return f"{type(default).__name__}({', '.join(chosen)})"


class _Code(str):
    __repr__ = str.__str__


def _parameters(function: Any) -> list[inspect.Parameter]:
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


def arguments(function: Any) -> str:
    """The brackets of a call, with the defaults and without the types."""
    bare = []
    for each in _parameters(function):
        text = _shown(each.default).replace("<factory>", "{}")
        default = each.empty if each.default is each.empty else _Code(text)
        bare.append(each.replace(annotation=each.empty, default=default))
    return str(inspect.Signature(bare))


@dataclass(frozen=True)
class Attribute:
    name: str
    text: str
    method: Any  # None for a value


@dataclass(frozen=True)
class Entry:
    name: str
    thing: Any
    module: str  # as a user writes it; empty for a result, which is never imported
    subject: str
    taught_in: str

    @property
    def _docstring(self) -> str:
        return CONSTANTS.get(self.name) or inspect.cleandoc(self.thing.__doc__ or "")

    @property
    def text(self) -> str:
        prose = self._docstring.partition(">>>")[0]
        return (FIELD.sub("", prose) if not self.module else prose).strip()

    @cached_property
    def example(self) -> str:
        """The doctest as code to paste into a notebook, with its output in comments."""
        lines = []
        for step in doctest.DocTestParser().get_examples(self._docstring):
            lines += re.sub(r" *# doctest:.*", "", step.source).splitlines()
            lines += [f"# {line}" for line in step.want.splitlines()]
        code = "\n".join(line for line in lines if line != "import lessonlib as ll")
        code = re.sub(rf"""(?<![\w."'<])({"|".join(lessonlib.__all__)})(?=[()])""", r"ll.\1", code)
        imports = {
            r"\bnp\.": "import numpy as np",
            r"\bll\.": "import lessonlib as ll",
        }
        if self.module == course.__name__:
            imports[self.name] = f"from {self.module} import {self.name}"
        return "\n".join([*(line for use, line in imports.items() if re.search(use, code)), code])

    @property
    def _our_classes(self) -> list[type]:
        bases = self.thing.__mro__ if inspect.isclass(self.thing) else ()
        return [base for base in bases if base.__module__.startswith("lessonlib")]

    @property
    def parent(self) -> type | None:
        """The nearest base class with an entry of its own, which lists what this one inherits."""
        return next((base for base in self._our_classes[1:] if base.__name__ in _NAMES), None)

    @cached_property
    def attributes(self) -> list[Attribute]:
        """Fields first. Those of a model are its arguments, which its call shows."""
        inherited = self.parent.__mro__ if self.parent else ()
        classes = [base for base in reversed(self._our_classes) if base not in inherited]
        described = {
            name: " ".join(words.split())
            for base in classes
            for names, words in FIELD.findall(inspect.cleandoc(base.__doc__ or ""))
            for name in re.findall(r"\w+", names)
        }
        fields = [name for base in classes for name in inspect.get_annotations(base)]
        found = {}
        if not inspect.isfunction(getattr(self.thing, "fit", None)):
            found = {name: Attribute(name, described.get(name, ""), None) for name in fields}
        for base in classes:
            for name, member in vars(base).items():
                if hasattr(member, "__get__"):
                    method = member if inspect.isfunction(member) else None
                    found[name] = Attribute(name, inspect.getdoc(member) or "", method)
        return [each for name, each in found.items() if not name.startswith("_")]

    def _instance(self) -> str:
        """Code for one of these, once the example has run."""
        nodes = list(ast.walk(ast.parse(self.example)))
        if issubclass(self.thing, Warning):  # its example catches one
            caught = (each for each in nodes if getattr(each, "attr", "") == "message")
            return ast.unparse(next(caught))
        if self.module:
            calls = (each for each in nodes if isinstance(each, ast.Call))
            return next(
                ast.unparse(each) for each in calls if ast.unparse(each.func).endswith(self.name)
            )
        return ast.unparse([each for each in nodes if isinstance(each, ast.Assign)][-1].targets[0])

    def example_of(self, attribute: Attribute) -> str:
        """A line that uses an attribute, and runs after the entry's own example."""
        if self.module:  # its example may hold the very call, with data that suit it
            for node in ast.walk(ast.parse(self.example)):
                if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == attribute.name:
                    return ast.unparse(node)
        use = f"{self._instance()}.{attribute.name}"
        if attribute.method is None:
            return use
        needed = (
            SAMPLE_ARGUMENTS.get(f"{attribute.name}.{each.name}")
            or SAMPLE_ARGUMENTS.get(each.name, each.name)
            for each in _parameters(attribute.method)
            if each.default is each.empty and each.kind is each.POSITIONAL_OR_KEYWORD
        )
        return f"{use}({', '.join(needed)})"


def _find(name: str) -> tuple[Any, str]:
    for module, written in ((lessonlib, "ll"), (course, course.__name__)):
        if name in module.__all__:
            return getattr(module, name), written
    for path, module in list(sys.modules.items()):
        kind = vars(module).get(name) if path.startswith("lessonlib.") else None
        if inspect.isclass(kind) and kind.__module__ == path:
            return kind, ""
    raise LookupError(f"subjects.py lists {name}, which lessonlib does not have.")


_NAMES = {
    name: (key, TAUGHT_IN[name])
    for key, subject in SUBJECTS.items()
    for name in subject.names.split()
}


def entries() -> dict[str, Entry]:
    """Every name in the reference, in the order of its pages."""
    return {name: Entry(name, *_find(name), *place) for name, place in _NAMES.items()}
