"""The oral sheets, from the folders that each release wrote."""

import json
import shutil
from pathlib import Path

import pytest
import yaml
from bs4 import BeautifulSoup
from pypdf import PdfReader

from coursetools.cli import main
from coursetools.grading.master import find_master
from coursetools.grading.stored import load_class
from lessonlib.bundled import COURSE

RELEASED = Path(__file__).parents[1] / "promises" / "released"
MARKUP = "<script>alert(1)</script><b>{{ 7 * 7 }}</b> is 12.5"


def unpacked(release, tmp_path):
    shutil.unpack_archive(RELEASED / release / "half_marked_class.zip", tmp_path)
    return tmp_path / "marks"


def sheets(folder, name, *more):
    out = folder.parent / name
    assert main(["oral", str(folder), "--out", str(out), *more]) == 0
    return BeautifulSoup(out.read_text(encoding="utf-8"), "html.parser").select("article")


def rewrite(folder, text, code):
    for student in load_class(folder).students.values():
        result = json.loads(student.result_path.read_text(encoding="utf-8"))
        result["written"] = dict.fromkeys(result["written"], text)
        result["code"] = dict.fromkeys(result["code"], code)
        result["context"] = [text]
        student.result_path.write_text(json.dumps(result), encoding="utf-8")


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_each_student_with_work_has_a_sheet_and_the_folder_is_untouched(release, tmp_path):
    folder = unpacked(release, tmp_path)
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    found = {each.h1.bdi.text: each for each in sheets(folder, "oral.html")}
    students = load_class(folder).students
    assert "00101" in found and all(students[each].result.parts for each in found)
    for student, sheet in found.items():
        questions, answers = (each.select("li") for each in sheet.select("ol"))
        result = students[student].result
        assert len(questions) == len(answers) >= (4 if student == "00101" else 2)
        assert all(figures in sheet.section.text for figures in result.context)
        for line in (line for code in sheet.ol.select("pre") for line in code.text.splitlines()):
            assert line.strip(" …") in "\n".join(result.code.values())
    assert bool(found["00101"].ol.select("pre")) == (release != "0.1.0")
    assert before == {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert sheets(folder, "one.html", "--student", "00101") == [found["00101"]]


def test_a_students_text_stays_text(tmp_path):
    folder = unpacked("0.2.0", tmp_path)
    rewrite(folder, f"![x](data:image/png;base64,{'A9' * 9000}) {MARKUP}", f"x = '</pre>{MARKUP}'")
    sheet = sheets(folder, "oral.html")[0]
    assert sheet.blockquote.text == MARKUP and MARKUP in sheet.pre.text
    assert not sheet.select("script, img, ol b")


def test_private_questions_replace_ours_and_mistakes_are_named(tmp_path, capsys):
    folder, private = unpacked("0.2.0", tmp_path), tmp_path / "private"
    private.mkdir()
    names = find_master("1").functions
    own = {"1_returns": {name: [{"ask": "Why so?", "answer": 42}] for name in names}}
    (private / "oral.yml").write_text(yaml.safe_dump(own), encoding="utf-8")
    assert "Why so?" in sheets(folder, "oral.html", "--private", str(private))[0].ol.text
    (private / "oral.yml").write_text("1_returns: {f: [why]}", encoding="utf-8")
    for out, more, cause in [
        ("oral.html", [], "exists"),
        ("oral.docx", [], ".html or a .pdf"),
        ("marks/feedback/oral.html", [], "feedback"),
        ("new.html", ["--student", "nobody"], "nobody"),
        ("new.html", ["--private", str(private)], "an ask and an answer"),
    ]:
        assert main(["oral", str(folder), "--out", str(tmp_path / out), *more]) == 1
        assert cause in capsys.readouterr().err


def test_every_function_has_a_question_and_every_question_a_name():
    bank = yaml.safe_load((COURSE / "assignments" / "oral.yml").read_text(encoding="utf-8"))
    for path in (COURSE / "assignments").glob("*.ipynb"):
        master = find_master(str(path))
        assert master.functions < bank[master.name].keys() <= set().union(*master.asked.values())


@pytest.mark.browser
def test_the_longest_work_still_prints_on_one_page(tmp_path):
    folder = unpacked("0.2.0", tmp_path)
    rewrite(folder, "WWW 12.5 " * 3000, f"x = {'1 + ' * 99}1\n" * 200)
    students = [each.h1.bdi.text for each in sheets(folder, "oral.html")]
    assert main(["oral", str(folder), "--out", str(tmp_path / "oral.pdf")]) == 0
    pages = [page.extract_text() for page in PdfReader(tmp_path / "oral.pdf").pages]
    assert all(s in page and "Fold here" in page for s, page in zip(students, pages, strict=True))
