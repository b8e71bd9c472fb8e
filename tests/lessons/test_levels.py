"""The default levels differ from one function to the next, so what a student reads names each."""

import ast
import inspect
import json
import re
from pathlib import Path

import pytest

import lessonlib as ll
from lessonlib.portfolios.covariance import CovarianceFit
from lessonlib.portfolios.portfolio import PortfolioFit
from lessonlib.volatility.posterior import Posterior

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", "docs/*.md", "book/*.md", "chapters/*/slides.md"]
NOTEBOOKS = ["chapters/*.ipynb", "chapters/studies/*.ipynb", "assignments/*.ipynb"]
# A backtest reads the level from its forecasts, and most kinds of summary have none.
EXEMPT = ("backtest", "summary")


def level_positions():
    """For each public function or method with a level, how many arguments come before it."""
    functions = {name: getattr(ll, name) for name in ll.__all__}
    for kind in (CovarianceFit, PortfolioFit, Posterior):
        functions |= vars(kind)
    positions = {}
    for name, function in functions.items():
        if inspect.isfunction(function) and name not in EXEMPT:
            names = [each for each in inspect.signature(function).parameters if each != "self"]
            if "level" in names:
                positions[name] = names.index("level")
    return positions


POSITIONS = level_positions()


def calls_without_a_level(code):
    for call in ast.walk(ast.parse(code)):
        if isinstance(call, ast.Call):
            name = getattr(call.func, "attr", getattr(call.func, "id", ""))
            given = any(each.arg in ("level", None) for each in call.keywords)
            has_no_use = name == "least_risk" and "'es'" not in ast.unparse(call)
            if len(call.args) <= POSITIONS.get(name, -1) and not (given or has_no_use):
                yield ast.unparse(call)


def code_in(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        cells = [(each["cell_type"], "".join(each["source"])) for each in json.loads(text)["cells"]]
        yield from (source for kind, source in cells if kind == "code")
        text = "\n".join(source for kind, source in cells if kind == "markdown")
    yield from re.findall(r"(?s)```python\n(.*?)```", text)


@pytest.mark.parametrize("pattern", PAGES + NOTEBOOKS)
def test_every_example_passes_the_level(pattern):
    paths = sorted(ROOT.glob(pattern))
    found = [
        f"{path.name}: {call}"
        for path in paths
        for code in code_in(path)
        for call in calls_without_a_level(code)
    ]
    assert paths and not found, "\n".join(found)


def test_a_missing_level_is_noticed():
    bad = ["fit.value_at_risk()", "ll.rolling_risk(r, model, window=9)", "ll.least_risk(r, 'es')"]
    good = ["fit.risk(0.99)", "ll.scoreboard(r, models, level=0.99)", "ll.least_risk(r)"]
    assert list(calls_without_a_level("\n".join(bad + good))) == bad
