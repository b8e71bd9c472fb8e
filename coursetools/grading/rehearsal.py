"""The grader's worker, run on the student's machine. It notes what the grader will not have."""

import ast
import os
import re
import site
import sys
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from IPython.display import JSON

from coursetools.grading import worker
from lessonlib.bundled import COURSE, PACKAGE
from lessonlib.course.marking import BORROWED, watched

STAND_IN = "no ID"  # so that the rest can be checked
SYSTEM = ("/usr", "/etc", "/lib", "/lib64", "/proc", "/sys", "/dev", "/System", "/Library")
FONTS = (".ttf", ".ttc", ".otf", ".afm")
WRITING = os.O_WRONLY | os.O_RDWR
NETWORK = ("socket.connect", "socket.getaddrinfo")


def _plain(package: str) -> str:
    return re.sub(r"[-_.]+", "-", package).lower()


@cache
def _foreign_modules() -> set[str]:
    """Those that are installed here, but not by the course."""
    ours, waiting = set[str](), ["lessonlib"]
    while waiting:
        if (name := _plain(waiting.pop())) in ours:
            continue
        ours.add(name)
        try:
            needs = metadata.requires(name) or []
        except metadata.PackageNotFoundError:
            if name == "lessonlib":
                return set()
            continue
        wanted = (each for each in needs if name == "lessonlib" or "extra ==" not in each)
        waiting += (re.split(r"[^\w.-]", each)[0] for each in wanted)
    installed = metadata.packages_distributions().items()
    return {module for module, owners in installed if not ours & set(map(_plain, owners))}


def _imported(tree: ast.AST) -> set[str]:
    names = [a.name for node in ast.walk(tree) if isinstance(node, ast.Import) for a in node.names]
    names += [node.module or "" for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names


def _gives_a_value(node: ast.AST) -> bool:
    if isinstance(node, ast.Return | ast.Yield | ast.YieldFrom):
        return node.value is not None and ast.unparse(node.value) != "None"
    own = (each for each in ast.iter_child_nodes(node) if not isinstance(each, ast.FunctionDef))
    return any(map(_gives_a_value, own))


class AsTyped(worker.Tidy):
    """The student's own ID stays."""

    visit_Assign = visit_Call = ast.NodeTransformer.generic_visit


class Rehearsal(worker.Notebook):
    """Each role shows its "faults" and its "notes", as the ends of sentences."""

    def __init__(self, shell: Any) -> None:
        super().__init__(shell)
        self.file, self.folder = Path(sys.argv[2]).resolve(), Path.cwd().resolve()
        python = (sys.prefix, sys.base_prefix, *site.getsitepackages(), site.getusersitepackages())
        scratch, windows = os.environ["TMPDIR"], os.environ.get("SYSTEMROOT", sys.prefix)
        shared: tuple[str | Path, ...] = (
            *SYSTEM,
            *python,
            scratch,
            windows,
            PACKAGE,
            COURSE / "data",
            Path(__file__).parent,
        )
        self.shared = {*map(Path, shared), *(Path(each).resolve() for each in shared)}
        self.made = {self.folder}
        self.faults: list[str] = []
        self.notes: list[str] = []
        self.without_return: dict[str, bool] = {}
        self.is_watching = False
        os.environ["LESSONLIB_CHECKING"] = "1"
        sys.addaudithook(self._audit)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self.is_watching:
            return
        if event in NETWORK:
            self.faults.append("uses the network, which the grader does not have.")
            raise OSError("there is no network while a notebook is graded")
        if event == "open":
            self._touch(arguments[0], bool(arguments[2] & WRITING))
        elif event == "os.mkdir" and not Path(os.fsdecode(arguments[0])).is_absolute():
            self.made.add(Path(os.fsdecode(arguments[0])).resolve())
        elif event in ("os.remove", "os.rename"):
            for name in arguments[:2]:
                self._touch(name, True)
        elif event == "os.chdir" and not isinstance(arguments[0], int):
            self._touch(os.fsdecode(arguments[0]), False)

    def _touch(self, name: Any, is_writing: bool) -> None:
        if isinstance(name, int) or os.fsdecode(name) == os.devnull:
            return
        given = Path(os.fsdecode(name))
        path = given.resolve()
        if is_writing and path == self.file:
            raise PermissionError("a notebook may not change its own file")
        is_cached = "__pycache__" in path.parts or path.suffix.lower() in FONTS
        is_shared = any(map(given.is_relative_to, self.shared))
        if is_cached or is_shared or path in self.made:
            return
        if is_writing and path.parent in self.made:
            self.made.add(path)
        elif path.exists() or (is_writing and path.parent.exists()):
            self.faults.append(f"uses {given}, but the grader gets only the notebook.")

    def _found(self) -> JSON:
        self.is_watching = False
        found = {"faults": list(dict.fromkeys(self.faults))[:5], "notes": self.notes}
        self.faults, self.notes = [], []
        return JSON(found)

    def identify(self, _: str) -> JSON:
        typed = self.names.get("STUDENT_ID")
        if not (isinstance(typed, str) and typed.strip()):
            self.faults.append(
                "is missing." if not typed or isinstance(typed, str) else "needs quotes."
            )
            self.names["STUDENT_ID"] = STAND_IN
        return self._found()

    def own(self, source: str) -> JSON:
        for part in self._readable(worker.WRAPPER.sub("", source)):
            for module in sorted(_imported(part) - {"lessonlib"}):
                if module in _foreign_modules():
                    self.faults.append(f"imports {module}, which the course does not install.")
                elif (self.folder / f"{module}.py").exists():
                    self.faults.append(
                        f"imports {module}.py, but the grader gets only the notebook."
                    )
            self.is_watching = True
            for statement in AsTyped("").visit(part).body:
                self._attempt(statement)
                if isinstance(statement, ast.FunctionDef):
                    self.without_return[statement.name] = not _gives_a_value(statement)
            self.is_watching = False
        self.failed.clear()  # each has been reported, so none is tried again
        return self._found()

    def value(self, name: str) -> JSON:
        answer = self.names.get(name)
        if answer is None or answer is Ellipsis:
            self.faults.append("has no value yet.")
        elif callable(answer):
            self.faults.append("is a function, but a value is asked for.")
        return self._found()

    def function(self, trial: str) -> JSON:
        """``trial`` is a call, or only the function's name."""
        name, is_call, _ = trial.partition("(")
        answer, called = self.names.get(name), set[str]()
        if not callable(answer):
            self.faults.append("is not written yet." if answer is None else "is not a function.")
            return self._found()
        self.is_watching = True
        try:
            if is_call:
                is_empty = eval(trial, self.names | {name: watched(answer, called)}) is None
            else:
                is_empty = self.without_return.get(name, False)
            if is_empty:
                self.faults.append("returns nothing. It must return its answer, not print it.")
        except NotImplementedError:
            self.faults.append("is not written yet.")
        except (Exception, SystemExit) as error:
            self.faults.append(f"raised {type(error).__name__}: {error}"[:300] + f" (in {trial})")
        if called:
            self.notes.append(f"will earn nothing. {BORROWED.format(min(called))}")
        return self._found()


if __name__ == "__main__":
    worker.main(int(sys.argv[1]), Rehearsal)
