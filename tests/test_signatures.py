"""Shift+Tab shows a signature that a student can read, and ?? shows the method."""

import inspect
import re

import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.oinspect import Inspector

import lessonlib as ll
from coursetools.publishing.docstrings import entries
from lessonlib.backtesting.backtest import ES_TESTS, VAR_TESTS

EXPANDED = re.compile(r"numpy\.|pandas\.|typing\.|collections\.|lessonlib\.| at 0x")
WIDEST_LINE, LONGEST = 120, 500  # the longest has twelve arguments, one to a line


def callables():
    """The exported functions and classes, and the methods of models and results."""
    for name, entry in entries().items():
        if inspect.isfunction(entry.thing) or (entry.module and inspect.isclass(entry.thing)):
            yield name, entry.thing
        if inspect.isclass(entry.thing):
            for kind in (entry.thing, *entry.thing.__subclasses__()):
                for attribute, method in inspect.getmembers(kind, inspect.isroutine):
                    ours = getattr(method, "__module__", None) or ""
                    if ours.startswith("lessonlib") and not attribute.startswith("_"):
                        yield f"{kind.__name__}.{attribute}", method


def shown(name, thing):
    info = Inspector(theme_name="nocolor").info(thing, name)
    return info["init_definition"] or info["definition"] or ""


@pytest.fixture(scope="module")
def signatures():
    return {name: shown(name, thing) for name, thing in callables()}


def test_the_signatures_keep_their_annotations(signatures):
    assert "returns: 'Sample'" in signatures["GPD.fit"]
    assert "level: 'float'" in signatures["VolatilityFit.value_at_risk"]
    assert "errors: 'str'" in signatures["GJR"]


def test_no_type_is_spelled_out(signatures):
    spelled_out = [name for name, text in signatures.items() if EXPANDED.search(text)]
    assert not spelled_out, "Start the file with: from __future__ import annotations"


def test_every_signature_is_short(signatures):
    assert [name for name, text in signatures.items() if len(text) > LONGEST] == []
    lines = [line for text in signatures.values() for line in text.splitlines()]
    assert [line for line in lines if len(line) > WIDEST_LINE] == []


@pytest.mark.parametrize(
    ("call", "names"),
    [
        ("backtest(returns, 1.4, es=2)", VAR_TESTS + ES_TESTS),
        *(
            (f"{model}.fit(returns)", ("value_at_risk", "expected_shortfall"))
            for model in ("GPD()", "GEV()", "Historical()", "Historical(0.99)", "CornishFisher()")
        ),
    ],
)
def test_two_question_marks_open_the_method_itself(call, names):
    """Not a decorator's wrapper, nor the class of a cached answer."""
    known = {**vars(ll), "returns": ll.load("dem2gbp")}
    result = eval(call, known)
    for name in names:
        found = InteractiveShell._getattr_property(result, name)
        source = Inspector(theme_name="nocolor").info(found, name, detail_level=1)["source"]
        assert f"def {name}(" in source and "raise " not in source
