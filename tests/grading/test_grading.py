"""One difficult class, graded as an assistant grades it."""

import copy
import csv
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time

import nbformat
import openpyxl
import psutil
import pytest

from coursetools.cli import main
from coursetools.grading.isolation import find_sandbox
from coursetools.grading.master import find_master, grade_id
from coursetools.grading.stored import load_class

pytestmark = pytest.mark.slow
MASTER = find_master("1_returns")
FORMULA = "=1+1;@x<b>"


def solved(extra=None, edit=("", "")):
    """The release, with the master's answers in it."""
    notebook = copy.deepcopy(MASTER.released)
    for cell, answer in zip(notebook.cells, MASTER.notebook.cells, strict=True):
        if cell.metadata.nbgrader.solution:
            cell.source = answer.source.replace(*edit)
    if extra:
        notebook.cells.insert(3, nbformat.v4.new_code_cell(extra))
    return notebook


def rearranged():
    notebook = solved()
    cells = {grade_id(cell): cell for cell in notebook.cells}
    cells["setup"].source = "returns = None"
    cells["variance-ratio"].source = "20"
    notebook.cells.remove(cells["variance-ratio-answer"])
    notebook.cells.remove(cells["analysis"])
    notebook.cells += [cells["period-returns-answer"], cells["period-returns"]]
    return notebook


def stripped():
    notebook = solved()
    for number, cell in enumerate(notebook.cells):
        cell.metadata, cell.id = {}, f"other-{number}"
    notebook.metadata = {}
    return notebook


CLASS = {
    "001": (
        solved('%matplotlib inline\nimport warnings\nwarnings.warn("x")\nreturns *= 1'),
        80,
        "graded",
    ),
    "blank": (MASTER.released, 0, "graded"),
    "loop": (
        solved(edit=("    g = returns -", "    while True: pass\n    g = returns -")),
        60,
        "timeout",
    ),
    "dead": (solved("import os\nos._exit(1)"), 80, "kernel died"),
    "hog": (
        solved("hoard = [b'x' * 10**8 for _ in range(200)]"),
        80,
        "out of memory",
    ),
    "flood": (solved("while True: print('x' * 1000)"), 80, "too much output; needs review"),
    "input": (solved("input()"), 80, "asked for input; needs review"),
    "pip": (solved("%pip install something\n!pip install more"), 80, "install skipped"),
    "moved": (
        rearranged(),
        60,
        "cells deleted; cells duplicated; read-only cells edited; needs review",
    ),
    "editor": (stripped(), 80, "graded"),
    "other": (find_master("2").released, 0, "wrong assignment"),
    "corrupt": ([1, 2], 0, "corrupt file"),
}


def submit(folder, **notebooks):
    folder.mkdir(exist_ok=True)
    for student, notebook in notebooks.items():
        (folder / f"{student}.ipynb").write_text(json.dumps(notebook), encoding="utf-8")


def grade(base, *options):
    return main(
        ["grade", "1", str(base / "in"), "--out", str(base / "out"), "--timeout=10", *options]
    )


def grades(base):
    with (base / "out" / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    base = tmp_path_factory.mktemp("class")
    submit(base / "in", **{student: notebook for student, (notebook, _, _) in CLASS.items()})
    before = {path: path.read_bytes() for path in (base / "in").iterdir()}
    listed = "".join(f"{student},\n" for student in CLASS if student != "001")
    (base / "roster.csv").write_text(
        f"ID,Name\n001,{FORMULA}\n002,Absent\n{listed}", encoding="utf-8"
    )
    assert grade(base, f"--roster={base / 'roster.csv'}") == 0
    assert before == {path: path.read_bytes() for path in (base / "in").iterdir()}
    return base


@pytest.mark.parametrize("student", CLASS)
def test_each_trouble_has_its_status_and_the_rest_is_marked(base, student):
    row = grades(base)[student]
    assert (float(row["score"]), row["status"]) == CLASS[student][1:]


def test_the_roster_shows_who_is_missing_and_names_stay_text(base):
    assert grades(base)["002"]["status"] == "missing"
    assert grades(base)["001"]["name"] == "'=1+1;'@x<b>"
    row = openpyxl.load_workbook(base / "out" / "grades.xlsx").active[2]
    assert (row[0].value, row[4].value, row[4].data_type) == ("001", FORMULA, "s")
    assert "<b>" not in (base / "out/feedback/001.html").read_text(encoding="utf-8")


def test_feedback_reveals_no_test_and_the_summary_finds_the_hard_question(base):
    pages = "".join(path.read_text(encoding="utf-8") for path in (base / "out/feedback").iterdir())
    assert "ran for too long" in pages and "while True: pass" in pages  # their own answer
    assert not [
        word
        for word in ("hidden", "marks.", "lambda", "Traceback", "://", "VR(5)")
        if word in pages
    ]
    summary = (base / "out/summary.html").read_text(encoding="utf-8")
    assert summary.index("variance-ratio") < summary.index("period-returns")


def test_written_marks_survive_regrading_and_a_resubmission(base, tmp_path, capsys):
    shutil.copytree(base / "out", tmp_path / "out")
    submit(tmp_path / "in", editor=CLASS["editor"][0])
    book = openpyxl.load_workbook(sheet := tmp_path / "out" / "written.xlsx")
    row = next(row for row in book["normal-model"].rows if row[0].value == "editor")
    assert "excess kurtosis" in row[1].value
    row[2].value, row[3].value = 11, "Clear & <short>"
    book.save(sheet)
    assert grade(tmp_path) == 1 and "from 0 to 10" in capsys.readouterr().err
    row[2].value = "7,5"
    book.save(sheet)
    assert grade(tmp_path) == 0 and "0 to grade" in capsys.readouterr().out
    assert [grades(tmp_path)["editor"][key] for key in ("score", "to_mark")] == ["87.5", "1"]

    submit(tmp_path / "in", editor=solved(edit=("Positive excess", "Negative excess")))
    assert grade(tmp_path) == 0
    assert [grades(tmp_path)["editor"][key] for key in ("score", "to_mark")] == ["87.5", "2"]
    assert "Clear &amp; &lt;short&gt;" in (tmp_path / "out/feedback/editor.html").read_text(
        encoding="utf-8"
    )
    assert "001" in [row[0] for row in openpyxl.load_workbook(sheet)["normal-model"].values]


def test_the_submissions_id_decides_the_data(tmp_path):
    notebook = solved(
        "earned = STUDENT_ID == '007'",
        ("excess_kurtosis =", "excess_kurtosis = earned *"),
    )
    notebook.cells[1].source = 'STUDENT_ID = "a friend"'
    submit(tmp_path / "in", **{"007": notebook, "008": notebook})
    assert grade(tmp_path) == 0
    assert [row["analysis"] for row in grades(tmp_path).values()] == ["20.0", "15.0"]
    assert grades(tmp_path)["007"]["status"] == "other ID typed"
    shown = [
        " ".join(each.result.context) for each in load_class(tmp_path / "out").students.values()
    ]
    (seen, own), (seen_too, other) = (re.split(r"For 00.:", each) for each in shown)
    assert "a friend" in seen and own != other
    assert seen.partition("other data.")[2] == seen_too.partition("other data.")[2] != own


def test_an_interrupted_run_resumes(tmp_path, capsys):
    submit(tmp_path / "in", a=solved(), b=solved("import time\ntime.sleep(3)"))
    command = [
        sys.executable,
        "-m",
        "lessonlib",
        "grade",
        "1",
        "in",
        "--out=out",
        "--timeout=10",
        "--jobs=1",
    ]
    with subprocess.Popen(command, cwd=tmp_path) as process:
        while not (tmp_path / "out/.unfinished/results/a.json").exists():
            assert process.poll() is None
            time.sleep(0.05)
        psutil.Process(process.pid).kill()
    assert grade(tmp_path) == 0 and "1 to grade; 1 unchanged" in capsys.readouterr().out
    assert [row["score"] for row in grades(tmp_path).values()] == ["80.0", "80.0"]


def test_other_peoples_files_are_not_replaced(tmp_path, capsys):
    submit(tmp_path / "in", a=[])
    (tmp_path / "out").mkdir()
    (tmp_path / "out/grades.csv").write_text("mine", encoding="utf-8")
    assert grade(tmp_path) == 1 and "not written by this command" in capsys.readouterr().err
    assert grade(tmp_path, f"--out={tmp_path / 'in' / 'out'}") == 1


@pytest.mark.parametrize("isolated", [True, False])
def test_what_student_code_can_reach(tmp_path, monkeypatch, capsys, isolated):
    if not isolated:
        monkeypatch.setattr("coursetools.grading.command.find_sandbox", lambda secrets: None)
    elif not find_sandbox(()):
        (pytest.fail if os.environ.get("LESSONLIB_NO_SKIP") else pytest.skip)(
            "bubblewrap cannot run"
        )
    paths = [
        str(each)
        for each in (MASTER.path, tmp_path / "in/b.ipynb", tmp_path / "out/.lessonlib-grades.json")
    ]
    with socket.create_server(("127.0.0.1", 0)) as server:
        probe = f"""import os, socket
seen = [os.path.exists(path) for path in {paths}]
seen.append(socket.socket().connect_ex({server.getsockname()}) == 0)
raise RuntimeError(seen)"""
        submit(tmp_path / "in", a=solved(probe), b=[])
        assert grade(tmp_path) == 0
    assert str([not isolated] * 4) in (tmp_path / "out/feedback/a.html").read_text(encoding="utf-8")
    assert ("NO ISOLATION" in capsys.readouterr().out) != isolated
    assert grades(tmp_path)["a"]["score"] == "80.0"
