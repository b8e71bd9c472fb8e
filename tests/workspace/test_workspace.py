import json
import shutil

import nbformat
import pytest

from coursetools.cli import main
from coursetools.errors import CommandError
from coursetools.workspace.delivery import RECORD, deliver


@pytest.fixture
def course(tmp_path, root):
    copy = tmp_path / "course"
    for name in ("book", "chapters"):
        shutil.copytree(root / name, copy / name)
    return copy


@pytest.fixture
def folder(tmp_path, course):
    path = tmp_path / "pelajaran saya é"
    deliver(path, course)
    return path


def release(course, text, name="00_tour.ipynb"):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text, id="a")])
    nbformat.write(notebook, course / "chapters" / name)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.ipynb")}


def test_lessons_arrive_valid_and_without_outputs(folder):
    for name in ("Welcome.ipynb", "00_tour.ipynb"):
        notebook = nbformat.read(folder / name, as_version=4)
        nbformat.validate(notebook)
        assert not any(cell.get("outputs") for cell in notebook.cells)


def test_a_second_run_changes_nothing(folder, course):
    (folder / "00_tour.ipynb").write_bytes(b"my work")
    before = contents(folder)
    assert str(deliver(folder, course)) == "Your lessons are up to date."
    assert contents(folder) == before


def test_new_lessons_are_added_and_untouched_ones_refreshed(folder, course):
    release(course, "second edition")
    release(course, "brand new", "99_new.ipynb")
    changes = deliver(folder, course)
    assert changes.added == ["99_new.ipynb"]
    assert {"00_tour.ipynb", "Welcome.ipynb"} <= set(changes.refreshed)
    assert (
        "03_garch.ipynb" not in changes.refreshed
        and b"(99_new" in contents(folder)["Welcome.ipynb"]
    )
    assert b"second edition" in contents(folder)["00_tour.ipynb"]


def test_updates_go_beside_changed_work_once_each(folder, course):
    (folder / "00_tour.ipynb").write_bytes(b"my work")
    release(course, "second edition")
    deliver(folder, course)
    assert b"second edition" in contents(folder)["00_tour_updated.ipynb"]
    (folder / "00_tour_updated.ipynb").write_bytes(b"more work")
    assert not deliver(folder, course).beside
    release(course, "third edition")
    deliver(folder, course)
    files = contents(folder)
    assert (files["00_tour.ipynb"], files["00_tour_updated.ipynb"]) == (b"my work", b"more work")
    assert b"third edition" in files["00_tour_updated2.ipynb"]


@pytest.mark.parametrize("record", [b"", b"[]", b'{"format": 1, "delivered": 3}', b"\xff\xfe"])
def test_a_damaged_record_loses_nothing(folder, course, record):
    (folder / "00_tour.ipynb").write_bytes(b"my work")
    (folder / RECORD).write_bytes(record)
    deliver(folder, course)
    assert contents(folder)["00_tour.ipynb"] == b"my work"


def test_a_format_1_folder_still_opens(tmp_path, course):
    abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # SHA-256 of b"abc"
    record = {"format": 1, "delivered": {"00_tour.ipynb": [abc]}}
    (tmp_path / RECORD).write_text(json.dumps(record), encoding="utf-8")
    (tmp_path / "00_tour.ipynb").write_bytes(b"abc")
    assert deliver(tmp_path, course).refreshed == ["00_tour.ipynb"]


def test_the_courses_own_folder_is_refused(course):
    with pytest.raises(CommandError, match="own copies"):
        deliver(course / "chapters", course)


def test_a_file_in_place_of_the_folder_is_a_plain_error(tmp_path, capsys):
    (tmp_path / "notes").write_bytes(b"mine")
    assert main(["lab", str(tmp_path / "notes"), "--copy-only"]) == 1
    assert "is a file" in capsys.readouterr().err


def test_a_page_that_was_only_run_is_refreshed_and_one_with_a_note_is_kept(folder, course):
    for name, note in (("Welcome", ""), ("Glossary", "My own word")):
        notebook = nbformat.read(folder / f"{name}.ipynb", as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell(note))
        nbformat.write(notebook, folder / f"{name}.ipynb")
        with (course / "book" / f"{name.lower()}.md").open("a", encoding="utf-8") as page:
            page.write("A new line.")
    changes = deliver(folder, course)
    assert (changes.refreshed, list(changes.beside)) == (["Welcome.ipynb"], ["Glossary.ipynb"])
    assert b"](Glossary_updated.ipynb)" in contents(folder)["Welcome.ipynb"]


def test_answers_follow_a_lesson_through_its_updates(folder, course):
    def revise(words):
        path = course / "chapters/03_garch.ipynb"
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            cell.source += f"\n# {words}" * (cell.cell_type == "code")
        nbformat.write(notebook, path)
        return folder / deliver(folder, course).beside["03_garch.ipynb"]

    def answer(path, starter, text):
        notebook = nbformat.read(path, as_version=4)
        cell = [cell for cell in notebook.cells if cell.source.startswith(starter)][-1]
        cell.source = cell.source.replace(starter, text)
        note = nbformat.v4.new_markdown_cell(f"On {text}")
        notebook.cells.insert(notebook.cells.index(cell), note)
        nbformat.write(notebook, path)

    answer(folder / "03_garch.ipynb", "oil_half_life = ...", "oil_half_life = 153")
    answer(revise("second"), "rng = np.random.default_rng(0)", "seeds = range(5)")
    third = nbformat.read(revise("third"), as_version=4)
    nbformat.validate(third)
    sources = [cell.source for cell in third.cells]
    for text, exercise in (("oil_half_life = 153", 2), ("seeds = range(5)", 4)):
        place = sources.index(f"On {text}")
        assert f"### Exercise {exercise}" in sources[place - 1]
        assert sources[place + 1].startswith(text) and "Solution" in sources[place + 2]
    (unanswered,) = (text for text in sources if text.startswith("def period_volatility"))
    assert unanswered.endswith("# third")
