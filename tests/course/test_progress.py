import json
import re
import shutil
import zipfile

import pytest
from IPython.core.interactiveshell import InteractiveShell

from coursetools.workspace.delivery import deliver, show_progress
from lessonlib.course import check, progress
from lessonlib.course.exercises import find_all
from lessonlib.course.solved import SOLVED

UPDATE = (0.02 + 0.1 * 16 + 0.88 * 2.25) ** 0.5


@pytest.fixture
def folder(tmp_path, monkeypatch):
    deliver(tmp_path / "pelajaran é")
    monkeypatch.chdir(tmp_path / "pelajaran é")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    return tmp_path / "pelajaran é"


def solved():
    return progress().query("right > 0")["right"].to_dict()


def test_every_chapter_has_a_row_and_every_self_check_is_counted(folder):
    table = progress()
    assert len(table) == len([*folder.glob("[0-9]*.ipynb")])
    assert (table["right"].sum(), table["exercises"].sum()) == (0, len(find_all()))


def test_only_a_right_answer_counts_and_it_counts_once_and_for_good(folder):
    check("garch/one-update", 7)
    assert solved() == {}
    for answer in (UPDATE, "1.90%", ..., 7):
        check("garch/one-update", answer)
        assert solved() == {"3. GARCH": 1}


def test_it_belongs_to_the_working_folder(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(folder / "studies")
    check("garch/one-update", UPDATE)
    monkeypatch.chdir(tmp_path)
    assert solved() == {}
    moved = shutil.move(folder, tmp_path / "moved")
    deliver(moved)
    monkeypatch.chdir(moved)
    assert solved() == {"3. GARCH": 1}
    cells = json.loads(show_progress(moved).read_bytes())["cells"]
    ((output,),) = (cell["outputs"] for cell in cells if cell["cell_type"] == "code")
    assert re.search(r"3\. GARCH +1 +3", output["data"]["text/plain"])


def test_no_releases_solution_counts_even_when_the_student_checks_it_again(folder, root, capsys):
    today = json.loads((root / "chapters/03_garch.ipynb").read_bytes())["cells"]
    lessons = [["".join(cell["source"]) for cell in today if cell["cell_type"] == "code"]]
    for archive in root.glob("tests/promises/released/*/lessons.zip"):
        stored = json.loads(zipfile.Path(archive, "03_garch.json").read_bytes())
        lessons.append([source for _, source in stored["cells"]])
    for code in lessons:
        shell = InteractiveShell()
        shell.run_cell("import numpy as np\nfrom lessonlib.course import check")
        for source in code:
            if re.search('check."garch/(one|period)', source):
                shell.run_cell(source, store_history=True)
        shell.run_cell('check("garch/period-volatility", period_volatility)')
        assert capsys.readouterr().out.count("Right.") == 3 and solved() == {}
    shell.run_cell(f'check("garch/one-update", {UPDATE})')
    assert solved() == {"3. GARCH": 1}


def test_a_folder_that_cannot_be_written_still_gets_its_verdict(folder, capsys):
    (folder / SOLVED).write_bytes(b"in the way")
    check("garch/one-update", UPDATE)
    verdict, trouble = capsys.readouterr().out.splitlines()
    assert verdict == "Right." and "cannot be written" in trouble
