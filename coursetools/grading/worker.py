"""The process in which a student's code runs: one JSON line in for each cell, and one out.

It is IPython without a Jupyter kernel, so it opens no socket and starts quickly.
"""

import ast
import builtins
import gc
import getpass
import io
import json
import os
import re
import sys
import warnings
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

MOST_OUTPUT = 1_000_000  # characters a cell, after which it is noted
HOPELESS_OUTPUT = 20 * MOST_OUTPUT  # and after which the cell is stopped
MOST_FILE_BYTES = 200_000_000
MOST_ERRORS = 5  # that are reported for a cell
WRAPPER = re.compile(r"\A\s*%%(time|capture)\b.*")
STATEMENT_START = re.compile(r"(?m)^(?=[^\s#)\]}])(?!(?:else|elif|except|finally)\b)")
BUILTINS = {name: value for name, value in vars(builtins).items() if not name.startswith("_")}
CONFIG = {"HistoryManager": {"enabled": False}}
events: set[str] = set()
errors: list[str] = []


class Flood(BaseException):
    """Not an Exception, so that the student's own try does not swallow it."""


class Discard(io.TextIOBase):
    written = 0

    def write(self, text: str) -> int:
        self.written += len(text)
        if self.written > MOST_OUTPUT:
            events.add("too much output")
        if self.written > HOPELESS_OUTPUT:
            self.written = 0
            raise Flood
        return len(text)


def _refuse_input(*arguments: Any, **options: Any) -> str:
    events.add("asked for input")
    raise EOFError("nobody is there to type while a notebook is graded")


def _skip_install(line: str) -> None:
    events.add("install skipped")


class Shell(InteractiveShell):
    def system(self, command: str) -> None:
        events.add("install skipped" if " install" in command else "shell command skipped")

    def enable_gui(self, gui: Any = None) -> None:
        """So that %matplotlib inline is harmless."""

    def showtraceback(self, *arguments: Any, **options: Any) -> None:
        """A magic such as %time catches an error, and calls this."""
        if error := sys.exception():
            _report(error)


def _report(error: BaseException) -> None:
    if isinstance(error, MemoryError):
        events.add("out of memory")
    text = error.msg if isinstance(error, SyntaxError) else error
    errors.append(f"{type(error).__name__}: {text}"[:300])


def _is_placeholder(node: ast.stmt) -> bool:
    return isinstance(node, ast.Raise) and ast.unparse(node) == "raise NotImplementedError()"


def _assigned(node: ast.stmt) -> set[str]:
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return {each.id for each in names if isinstance(each.ctx, ast.Store)}


class Tidy(ast.NodeTransformer):
    """Put the submission's ID for any that was typed, and drop the handout's placeholders."""

    def __init__(self, student_id: str) -> None:
        self.student_id = student_id

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        if ast.unparse(node.targets[0]) == "STUDENT_ID":
            node.value = ast.Constant(self.student_id)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if isinstance(node.func, ast.Name) and node.func.id == "Personal" and node.args:
            node.args[0] = ast.Constant(self.student_id)
        return self.generic_visit(node)

    def visit_Import(self, node: ast.Import) -> list[ast.AST]:
        """One missing package should not take the others on its line with it."""
        return [ast.copy_location(ast.Import([name]), node) for name in node.names]

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.Module) -> ast.AST | None:
        node.body = [each for each in node.body if not _is_placeholder(each)]
        return self.generic_visit(node) if node.body or isinstance(node, ast.Module) else None

    visit_Module = visit_FunctionDef


class Notebook:
    """The roles in the order of their use: ``setup``, ``student``, ``finish`` and ``test``."""

    def __init__(self, shell: Any) -> None:
        self.shell, self.names = shell, shell.user_ns
        self.given: dict[str, Any] = {}
        self.functions: dict[str, Any] = {}
        self.failed: list[ast.stmt] = []

    def _parse(self, source: str) -> ast.Module:
        return ast.parse(self.shell.transform_cell(source))

    def _execute(self, statements: list[ast.stmt]) -> None:
        module = ast.fix_missing_locations(ast.Module(statements, []))
        exec(compile(module, "<cell>", "exec"), self.names)

    def _readable(self, source: str) -> Iterator[ast.Module]:
        """The whole cell or, if it is not all Python, each stretch that is."""
        try:
            yield self._parse(source)
            return
        except SyntaxError as error:
            _report(error)
        pieces, start = STATEMENT_START.split(source), 0
        while start < len(pieces):
            for end in range(start + 1, min(start + 30, len(pieces)) + 1):
                try:
                    yield self._parse("".join(pieces[start:end]))
                except SyntaxError:
                    continue
                start = end - 1
                break
            start += 1

    def _attempt(self, statement: ast.stmt) -> bool:
        try:
            self._execute([statement])
        except (Exception, SystemExit) as error:
            _report(error)
            if isinstance(error, NameError | TypeError | AttributeError):
                self.failed.append(statement)
            return False
        if isinstance(statement, ast.FunctionDef):
            self.functions[statement.name] = self.names[statement.name]
        return True

    def setup(self, source: str) -> None:
        self._execute(self._parse(source).body)
        self.given = dict(self.names)

    def student(self, source: str) -> None:
        """An error costs only its own statement."""
        for part in self._readable(WRAPPER.sub("", source)):
            for statement in Tidy(self.given["STUDENT_ID"]).visit(part).body:
                if self._attempt(statement) and self.failed:
                    newer = _assigned(statement)
                    self.failed = [each for each in self.failed if not _assigned(each) & newer]

    def finish(self, functions: str) -> None:
        """Undo what the order of the cells broke, and give the tests names of their own."""
        for name, ours in (BUILTINS | self.given).items():
            theirs = self.names.get(name)
            is_tool = callable(ours) or isinstance(ours, ModuleType)
            if name not in self.names or (
                is_tool and not (callable(theirs) or isinstance(theirs, ModuleType))
            ):  # as after max = 3, or ll = t_loglik(...)
                self.names[name] = getattr(builtins, name, ours)
        for name in self.functions.keys() & functions.split():
            if not callable(self.names.get(name)):  # as after ratio = ratio(returns)
                self.names[name] = self.functions[name]
        while self.failed:  # what they needed may have been defined further down
            waiting, self.failed = self.failed, []
            if not sum(map(self._attempt, waiting)):
                break
        self.names = {
            name: value
            for name, value in self.names.items()
            if name not in BUILTINS or name in functions.split()
        }
        warnings.simplefilter("ignore")
        np.seterr(all="ignore")

    def test(self, source: str) -> Any:
        """The value of the last line, as a notebook would show it."""
        *statements, last = self._parse(source).body or [ast.Pass()]
        if not isinstance(last, ast.Expr):
            return self._execute([*statements, last])
        self._execute(statements)
        return eval(compile(ast.Expression(last.value), "<cell>", "eval"), self.names)


def _run(notebook: Notebook, source: str, role: str) -> dict[str, Any]:
    events.clear()
    errors.clear()
    sys.stdout = sys.stderr = Discard()
    shown = {}
    try:
        with notebook.shell.builtin_trap:
            value = getattr(notebook, role)(source)
        if value is not None:
            shown = notebook.shell.display_formatter.format(value)[0]
    except BaseException as error:
        _report(error)
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
    return {
        "errors": list(dict.fromkeys(errors))[:MOST_ERRORS],
        "events": sorted(events),
        "shown": {kind: data for kind, data in shown.items() if kind.endswith(("plain", "json"))},
    }


def main(most_memory: int, kind: type[Notebook] = Notebook) -> None:
    if sys.platform == "linux":
        import resource

        # The grader watches memory in use. This stops what is claimed faster than it can look.
        resource.setrlimit(resource.RLIMIT_DATA, (2 * most_memory,) * 2)
        resource.setrlimit(resource.RLIMIT_FSIZE, (MOST_FILE_BYTES,) * 2)
    requests, replies = (
        os.fdopen(os.dup(0), encoding="utf-8"),
        os.fdopen(os.dup(1), "w", encoding="utf-8"),
    )
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    shell = Shell.instance(config=Config(CONFIG))
    for magic in ("pip", "conda", "mamba", "uv"):
        shell.register_magic_function(_skip_install, magic_name=magic)
    shell.register_magic_function(lambda line: None, magic_name="reset")  # the set-up has run
    builtins.input = getpass.getpass = _refuse_input
    notebook = kind(shell)
    gc.disable()  # most of a run is the set-up's imports, which leave no garbage to look for
    for request in map(json.loads, requests):
        if request["role"] != "setup" and not gc.isenabled():
            gc.freeze()
            gc.enable()
        print(json.dumps(_run(notebook, **request)), file=replies, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]))
