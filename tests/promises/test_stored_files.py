"""What each release wrote opens whole today. scripts/record_release.py made the archives."""

import csv
import json
import re
import shutil
import zipfile
from pathlib import Path

import nbformat
import openpyxl
import pytest
from PIL import Image

from coursetools.cli import main
from coursetools.grading.master import find_master, grade_id, points
from coursetools.publishing.book import build_book
from coursetools.publishing.settings import read_settings
from coursetools.workspace.copies import lessons
from coursetools.workspace.delivery import deliver

RELEASES = sorted(Path(__file__).parent.glob("released/[0-9]*"))
GRADE = ["grade", "1", "submissions", "--out=marks", "--roster=roster.csv"]


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def unpack(request, tmp_path, monkeypatch):
    def into_current_folder(name):
        shutil.unpack_archive(request.param / f"{name}.zip", tmp_path / name)
        monkeypatch.chdir(tmp_path / name)
        return tmp_path / name

    return into_current_folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def small_course(folder, *names):
    for name in names:
        path = folder / "chapters" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        texts = [f"# {path.stem}", "#### Solution", "The worked answer."]
        notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_markdown_cell, texts)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, path)
    return folder


def test_a_working_folder_is_completed_and_keeps_the_students_files(unpack):
    folder = unpack("working_folder")
    changed, untouched = sorted(folder.glob("*.ipynb"))
    before = contents(folder)
    assert main(["lab", ".", "--copy-only"]) == 0
    after = contents(folder)
    assert all(after[path] == before[path] for path in (changed, folder / "notes.txt"))
    assert after[untouched] == lessons()[untouched.name]
    assert {folder / name for name in lessons()} <= set(after)


def test_its_record_still_tells_a_changed_lesson_from_an_untouched_one(unpack, tmp_path):
    folder = unpack("working_folder")
    changed, untouched = sorted(folder.glob("*.ipynb"))
    mine = changed.read_bytes()
    changes = deliver(folder, small_course(tmp_path / "newer", changed.name, untouched.name))
    assert (changes.refreshed, list(changes.beside)) == ([untouched.name], [changed.name])
    assert changed.read_bytes() == mine


def test_an_old_lessons_answers_reach_its_update_and_its_solutions_do_not(unpack):
    folder = unpack("working_folder")
    notebook = nbformat.read(folder / "01_returns.ipynb", as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("annual_volatility = ...", "annual_volatility = 18")
    nbformat.write(notebook, folder / "01_returns.ipynb")
    update = folder / deliver(folder).beside["01_returns.ipynb"]
    code, fresh = (
        [cell.source for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code"]
        for text in (update.read_text(encoding="utf-8"), lessons()["01_returns.ipynb"].decode())
    )
    assert code == [each.replace("volatility = ...", "volatility = 18") for each in fresh] != fresh


def marks(folder):
    """Every mark, comment and status, from each file that holds some."""
    with (folder / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        found = {
            ("grades.csv", row["student"], column): value
            for row in csv.DictReader(file)
            for column, value in row.items()
        }
    for name in ("grades.xlsx", "written.xlsx"):
        for sheet in openpyxl.load_workbook(folder / name):
            headings, *rows = sheet.values
            for row in rows if sheet.title != "rubrics" else []:
                for column, value in zip(headings, row, strict=True):
                    found[name, sheet.title, row[0], column] = value
    for path in (folder / "results").glob("*.json"):
        found[path.name] = json.loads(path.read_text(encoding="utf-8"))["scores"]
    return found


def test_grading_a_half_marked_class_again_changes_no_mark(unpack):
    folder = unpack("half_marked_class")
    before, handed_in = marks(folder / "marks"), contents(folder / "submissions")
    assert {7.5, "Clear, but say what σ is.", "missing"} <= set(
        value for value in before.values() if not isinstance(value, dict)
    )
    for _ in ("runs every notebook, since the package has changed", "reuses those results"):
        assert main(GRADE) == 0
        after = marks(folder / "marks")
        assert {key: after.get(key, "gone") for key in before} == before
    assert contents(folder / "submissions") == handed_in
    feedback = (folder / "marks/feedback/00101.html").read_text(encoding="utf-8")
    assert "Clear, but say what σ is." in feedback


def test_a_handout_is_never_overwritten(unpack):
    handout = unpack("half_marked_class") / "handout"
    before = contents(handout)
    main(["release", "1", "--out=handout"])  # it refuses if the assignment has changed since
    assert before and contents(handout) == before


@pytest.mark.slow
def test_a_lecturers_settings_and_configuration_still_build_a_book(unpack, tmp_path, root):
    folder = unpack("edition")
    Image.new("RGB", (8, 8)).save("my-logo.png")
    chapters = [f"{number:02}_lesson.ipynb" for number in (0, 1, 2, 3, 8, 11)]
    small_course(folder, *chapters, "studies/tarch_gev.ipynb")
    shutil.copytree(root / "book/_static", folder / "book/_static")
    for name in ("docs", "data"):
        (folder / name).mkdir()
    for name in ("book/welcome.md", "data/README.md"):
        (folder / name).write_text("# A page\n", encoding="utf-8")
    globs = [{"glob": "chapters/*"}, {"glob": "chapters/studies/*"}]
    toc = {"format": "jb-book", "root": "book/welcome", "parts": [{"chapters": globs}]}
    (folder / "_toc.yml").write_text(json.dumps(toc), encoding="utf-8")

    site = build_book(tmp_path / "site", tmp_path / "cache", folder, read_settings(None)).parent
    page = (site / "chapters/00_lesson.html").read_text(encoding="utf-8")
    from_the_extension = ("course.css", "explore.js")
    from_the_settings = ("Your name", "logo.png", "mybinder.org", "colab", "hub.example.org")
    assert [each for each in (*from_the_extension, *from_the_settings) if each not in page] == []
    assert "The worked answer." not in page
    assert not (site / "chapters/02_lesson.html").exists()
    assert (site / "chapters/studies/tarch_gev.html").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "handout",
    [
        pytest.param(each, id=f"{release.name}/{each.stem}")
        for release in RELEASES
        if (release / "handouts.zip").exists()
        for each in zipfile.Path(release / "handouts.zip").iterdir()
    ],
)
def test_a_released_handout_with_the_model_answers_earns_every_automatic_mark(handout, tmp_path):
    master, notebook = find_master(handout.stem), nbformat.reads(handout.read_text("utf-8"), 4)
    models = {grade_id(cell): cell.source for cell in master.notebook.cells}
    for cell in notebook.cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = re.sub(r".*(BEGIN|END) SOLUTION.*\n?", "", models[grade_id(cell)])
        cell.source = re.sub(r"(?m)^STUDENT_ID = .*", 'STUDENT_ID = "00101"', cell.source)
    (tmp_path / "in").mkdir()
    nbformat.write(notebook, tmp_path / "in" / "00101.ipynb")
    assert main(["grade", handout.stem, str(tmp_path / "in"), f"--out={tmp_path / 'marks'}"]) == 0
    (result,) = (tmp_path / "marks" / "results").glob("*.json")
    scores = json.loads(result.read_text(encoding="utf-8"))["scores"]
    assert scores == {name: points(cell) for name, cell in master.tests.items()}
