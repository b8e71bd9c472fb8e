"""What run.py answers at once, and when it installs. test_set_up.py makes real installs."""

import os
import shutil
import subprocess
import sys

import pytest

from coursetools.errors import CommandError
from coursetools.workspace import environment as module
from coursetools.workspace.environment import Environment


@pytest.fixture
def clone(tmp_path, root):
    for name in ("run.py", "requirements.txt", "requirements-grading.txt", "pyproject.toml"):
        shutil.copy(root / name, tmp_path)
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(root / "coursetools", tmp_path / "coursetools", ignore=unwanted)
    (tmp_path / "lessonlib").mkdir()
    (tmp_path / "lessonlib" / "rule.py").write_bytes(b"")
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "status", "answer"),
    [
        ("--help", 0, "every notebook"),
        ("-h", 0, "JupyterLab"),
        ("", 2, "run.py lab"),
        ("lab --help", 0, "--copy-only"),
        ("test --help", 0, "--all"),
        ("test -k garch -h", 0, "--all"),
        ("lba", 2, "invalid choice"),
        ("book --pfd", 2, "unrecognized"),
        ("grade", 2, "required"),
    ],
)
def test_help_and_slips_are_answered_with_nothing_installed(clone, arguments, status, answer):
    before = set(clone.rglob("*"))
    bare = [sys.executable, "-I", "-S"]  # sees no installed package
    done = subprocess.run(
        [*bare, "run.py", *arguments.split()], cwd=clone, capture_output=True, text=True
    )
    assert done.returncode == status and answer in " ".join((done.stdout + done.stderr).split())
    assert set(clone.rglob("*")) == before


@pytest.fixture
def pretend(clone, monkeypatch):
    """An environment that lists its steps in place of taking them."""
    environment = Environment(clone)
    environment.steps, environment.trouble = [], {}
    names = ("--clear", "--target", "-r", "--editable", "coursetools.workspace.warm_up")

    def succeeds(*command, variables=None):
        step = next((word.rpartition(".")[2] for word in names if word in command), None)
        environment.folder.mkdir(exist_ok=True)
        if environment.trouble.get(step) == "interrupt":
            raise KeyboardInterrupt
        environment.steps += [step] if step else []
        return step not in environment.trouble

    monkeypatch.setattr(module, "read_pip_settings", lambda python: {})
    environment.log.succeeds, environment._python_runs = succeeds, lambda: True
    return environment


FRESH = ["--clear", "-r", "--editable", "warm_up"]


def steps_of_another_run(environment):
    environment.steps, environment.trouble = [], {}
    environment.set_up()
    return environment.steps


def test_the_second_run_installs_nothing(pretend):
    assert steps_of_another_run(pretend) == FRESH
    assert steps_of_another_run(pretend) == []


def test_an_interrupted_install_starts_clean(pretend):
    pretend.trouble = {"--editable": "interrupt"}
    with pytest.raises(KeyboardInterrupt):
        pretend.set_up()
    assert steps_of_another_run(pretend) == FRESH


def test_new_requirements_are_installed_into_the_same_environment(pretend):
    pretend.set_up()
    (pretend.root / "requirements.txt").write_text("numpy\n", encoding="utf-8")
    assert steps_of_another_run(pretend) == FRESH[1:]


def test_a_failed_update_keeps_the_environment(pretend):
    pretend.set_up()
    (pretend.root / "requirements.txt").write_text("numpy\n", encoding="utf-8")
    pretend.trouble = {"-r": "fail"}
    with pytest.raises(CommandError, match=r"install\.log"):
        pretend.set_up()
    assert steps_of_another_run(pretend) == FRESH[1:]


def test_a_changed_source_is_compiled_again(pretend):
    pretend.set_up()
    os.utime(pretend.root / "lessonlib" / "rule.py", (0, 0))
    assert steps_of_another_run(pretend) == ["warm_up"]


def test_a_failed_compilation_stops_nobody(pretend, capsys):
    pretend.trouble = {"warm_up": "fail"}
    pretend.set_up()
    assert "install.log" in capsys.readouterr().out


def test_only_the_assistants_commands_add_nbgrader(monkeypatch, root):
    monkeypatch.syspath_prepend(root)
    import run

    asked = []
    monkeypatch.setattr(Environment, "set_up", lambda self, grading: asked.append(grading))
    monkeypatch.setattr("coursetools.workspace.processes.run_to_the_end", lambda *_: 0)
    for command in (
        "lab",
        "book",
        "check a.ipynb",
        "report a.csv",
        "grade 1 in --out out",
        "test -k garch",
    ):
        run.main(command.split())
    assert asked == [False, False, False, False, True, True]
    assert "nbgrader" not in (root / "requirements.txt").read_text(encoding="utf-8")
