"""``lessonlib check``, on hand-ins as students leave them. Each run holds several faults."""

import json
import os
import re
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from coursetools.cli import main
from coursetools.execution import execute
from coursetools.grading.answers import extract
from coursetools.grading.master import find_master, grade_id, release
from coursetools.grading.outline import outline
from coursetools.grading.uploads import Upload

FIRST_CLASS = Path(__file__).parents[1] / "promises/released/0.1.0/half_marked_class.zip"
WRONG = {
    "student-id": 'STUDENT_ID = "00123"',
    "period-returns-answer": "def period_returns(prices, days):\n    return prices",
    "variance-ratio-answer": "def variance_ratio(returns, days):\n    return 0",
    "rolling-var-answer": "rolling_normal_var = lambda returns, level, window: returns",
    "analysis-answer": "excess_kurtosis = q_of_squares = var_in_money = scaled_week_var = 0",
    "normal-model": "Tidak.",
    "weekly-risk": "YOUR ANSWER HERE\n\nIt does not.",
}


@pytest.fixture
def handout(tmp_path):
    return nbformat.read(release(find_master("1"), tmp_path / "handout"), 4)


@pytest.fixture
def first_handout():
    with zipfile.ZipFile(FIRST_CLASS) as archive:
        return nbformat.reads(archive.read("handout/1_returns.ipynb").decode(), 4)


def filled(notebook, changes=()):
    """A change to None deletes its cell."""
    answers = WRONG | dict(changes)
    for cell in notebook.cells:
        cell.source = answers.get(grade_id(cell), cell.source)
    notebook.cells = [cell for cell in notebook.cells if cell.source is not None]
    return notebook


@pytest.fixture
def check(tmp_path, capsys):
    def check(notebook, *options):
        """The status, and the report by the first word of each heading."""
        path = tmp_path / "tugas saya é.ipynb"
        path.write_text(json.dumps(notebook), encoding="utf-8")
        before = path.read_bytes()
        status = main(["check", str(path), *options])
        assert path.read_bytes() == before
        report = {}
        for part in capsys.readouterr().out.split("\n\n")[1:-1]:
            key = part.split()[0].strip(".:")
            report[key] = report.get(key, "") + part
        return status, report

    return check


def test_a_blank_first_handout_lacks_everything_and_needs_no_nbgrader(first_handout, tmp_path):
    (tmp_path / "nbgrader.py").write_text("raise ImportError", encoding="utf-8")
    nbformat.write(first_handout, tmp_path / "1_returns.ipynb")
    search = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-m", "lessonlib", "check", "1_returns.ipynb"]
    done = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": search},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, "")
    assert re.findall(r"(?m)^(\d)\. ", done.stdout) == list("123456")
    for words in ("ID is missing", "variance_ratio is not written", "var_in_money has no value"):
        assert words in done.stdout


def test_wrong_answers_are_ready_even_with_no_metadata_and_untidy_habits(handout, check):
    notebook = filled(handout, {"variance-ratio-answer": None})
    habits = (
        "import matplotlib.pyplot as plt, statsmodels.api, os\n"
        "os.makedirs('plots', exist_ok=True)\n"
        "plt.plot(returns); plt.savefig('plots/mine.png')\n"
        "returns.to_csv('mine.csv'); pd.read_csv('mine.csv')\n"
        "def variance_ratio(returns, days):\n    return ll.Normal().fit(returns)\n"
        "returns = prices = None\n"
        "%pip install numpy"
    )
    notebook.cells.append(new_code_cell(habits))
    for each in (notebook, *notebook.cells):
        each.metadata = {}
    status, report = check(notebook, "--timeout=120")
    assert (status, list(report)) == (0, ["Note"])
    assert "calls lessonlib" in report["Note"] and "install" in report["Note"]


def test_each_fault_is_named_under_its_question(first_handout, check):
    changes = {
        "student-id": "STUDENT_ID = 123",
        "period-returns-answer": "def period_returns(prices, days):\n    return print(prices)",
        "variance-ratio-answer": "def variance_ratio(returns, days):\n    return retruns",
        "rolling-var-answer": None,
        "analysis-answer": WRONG["analysis-answer"] + "\nraise NotImplementedError()",
        "normal-model": " ... ",
        **dict.fromkeys(["weekly-risk-prompt", "weekly-risk"]),
    }
    status, report = check(filled(first_handout, changes))
    expected = {
        "Before": "needs quotes",
        "1": "returns nothing",
        "2": "NameError",
        "3": "cell is missing",
        "4": "still has raise",
        "5": "empty",
        "6": "cell is missing",
    }
    assert status == 1 and report.keys() == expected.keys()
    assert all(words in report[key] for key, words in expected.items()), report


@pytest.mark.slow
def test_a_cell_that_never_ends_or_ends_python_does_not_hide_later_faults(handout, check):
    changes = {
        "period-returns-answer": "import os\nos._exit(0)",
        "variance-ratio-answer": "def variance_ratio(returns, days):\n    while True: pass",
        "rolling-var-answer": WRONG["rolling-var-answer"] + "\nlevel = input()",
        "analysis-answer": WRONG["analysis-answer"] + "\nvar_in_money = ...\n1 / 0",
    }
    status, report = check(filled(handout, changes), "--timeout=2")
    assert status == 1 and list(report) == [*"1234", "Note"] and "--timeout 6" in report["Note"]
    assert "ended Python" in report["1"] and "endless loop" in report["2"]
    assert "input()" in report["3"]
    assert "ZeroDivisionError" in report["4"] and "var_in_money has no value" in report["4"]


def test_what_only_the_students_machine_has_is_named(handout, check, tmp_path):
    (tmp_path / "prices.csv").write_text("a\n1\n", encoding="utf-8")
    (tmp_path / "helper.py").write_text("", encoding="utf-8")
    (tmp_path / "figures").mkdir()
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = server.getsockname()
        added = {
            "student-id": "open('tugas saya é.ipynb', 'w')",
            "period-returns-answer": "mine = pd.read_csv('prices.csv')\nimport helper",
            "variance-ratio-answer": "returns.to_csv('figures/returns.csv')",
            "rolling-var-answer": f"import socket\nsocket.create_connection({address})",
            "analysis-answer": f"open({str(tmp_path / 'prices.csv')!r}).close()",
        }
        changes = {name: f"{WRONG[name]}\n{code}" for name, code in added.items()}
        status, report = check(filled(handout, changes), "--timeout=120")
    assert status == 1 and "PermissionError" in report["Before"]
    assert "uses prices.csv" in report["1"] and "helper.py" in report["1"]
    assert "returns.csv" in report["2"] and "network" in report["3"] and "prices.csv" in report["4"]


def test_a_package_that_the_course_does_not_install_is_foreign(tmp_path, monkeypatch):
    from coursetools.grading.rehearsal import _foreign_modules

    record = tmp_path / "charts-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: charts\nVersion: 1\n", encoding="utf-8")
    (record / "top_level.txt").write_text("charts\n", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    foreign = _foreign_modules.__wrapped__()
    assert foreign & {"charts", "numpy", "PIL", "dateutil", "arch", "IPython"} == {"charts"}


def test_a_lecturers_earlier_copy_is_held_to_its_own_questions(first_handout, check):
    renamed = nbformat.reads(
        nbformat.writes(filled(first_handout)).replace("variance_r", "my_r"), 4
    )
    assert [sorted(each.names) for each in outline(renamed)[1]][1] == ["my_ratio"]
    next(c for c in renamed.cells if "def my_r" in c.source).source = "def my_ratio(x, k):\n    x"
    status, report = check(renamed)
    assert (status, list(report)) == (1, ["2"]) and "my_ratio returns nothing" in report["2"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no file"),
        (b"", "not a notebook"),
        (b"%PDF-1.4\x00\xff", "not a notebook"),
        (b'{"cells": [{}]}', "not a notebook"),
        (json.dumps(new_notebook(cells=[new_markdown_cell("# A lesson")])).encode(), "handout"),
        (find_master("1").path.read_bytes(), "is a master"),
    ],
    ids=["absent", "empty", "pdf", "damaged", "lesson", "master"],
)
def test_a_file_that_is_not_a_handout_is_refused(content, cause, tmp_path, capsys):
    if content is not None:
        (tmp_path / "a.ipynb").write_bytes(content)
    assert main(["check", str(tmp_path / "a.ipynb")]) == 1
    assert cause in capsys.readouterr().err


@pytest.mark.slow
def test_the_handouts_own_lines_work_in_a_kernel_with_no_path_and_the_grader_ignores_them(
    handout, tmp_path
):
    lines = handout.cells[0].source.split("```")[1].strip()
    filled(handout).cells.append(new_code_cell(lines))
    nbformat.write(handout, tmp_path / "1_returns.ipynb")
    move = new_code_cell(f"import os; os.chdir({str(tmp_path)!r})")
    session = new_notebook(cells=[move, new_code_cell(lines)])
    execute(session, "the student's kernel", {"PATH": os.defpath})
    assert "Ready to hand in" in session.cells[1].outputs[0].text

    filled(handout, {"weekly-risk": "YOUR ANSWER HERE"})
    upload = Upload(("a.ipynb",), 0, json.dumps(handout).encode)
    answers = extract([upload], find_master("1"))
    assert not answers.written["weekly-risk"] and "sys" not in str(answers.code)
