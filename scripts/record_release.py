"""Record a release's names, lessons and stored files in tests/promises/released/VERSION.

python scripts/record_release.py CHECKOUT [--version VERSION]

CHECKOUT holds the released commit, and its own code writes everything. A record is never replaced.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import Any

import openpyxl

PROMISES = Path(__file__).resolve().parent.parent / "tests" / "promises"
ASSIGNMENT = "1_returns.ipynb"
# What two markers do on the marking page, as the checkout's own code stores it.
SITTINGS = """
import secrets
from pathlib import Path
from coursetools.marking.desk import Desk

def send(desk, kind, question, subject, **value):
    replaces = []
    if kind == "mark":
        row = desk.row(question, subject)
        value["basis"], replaces = row["basis"], [step["id"] for step in row["steps"]]
    step = {"kind": kind, "question": question, "subject": subject, "value": value}
    desk.save(step | {"id": secrets.token_hex(8), "replaces": replaces})

first, second = (Desk(Path("marks"), name) for name in ("First marker", "Second marker"))
questions = first.stored.questions
written = [key for key in questions if questions[key].written][-1]
criterion = first.rubric(written)[0]["name"]
send(first, "item", written, "units", text="No units are given.", points=-1)
send(first, "mark", written, "00101", items={criterion: 1, "units": 1}, comment="Good.")
send(first, "mark", next(iter(questions)), "00102", mark=1, comment="Set by a marker.")
send(first, "mark", written, "00102", mark=2)
send(second, "mark", written, "00102", mark=3)
"""


def run(checkout: Path, folder: Path, *arguments: str | Path) -> None:
    folder.mkdir(exist_ok=True)
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": "1"}
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True)


def read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def write(path: Path, content: Any) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(content, indent=1), encoding="utf-8")


def lessons(checkout: Path, folder: Path) -> None:
    """Each lesson's code, and how many of its self-checks it passed."""
    for path in (checkout / "chapters").rglob("*.ipynb"):
        cells = [cell for cell in read(path)["cells"] if cell["cell_type"] == "code"]
        printed = "".join("".join(out.get("text", "")) for each in cells for out in each["outputs"])
        code = [[each["metadata"].get("tags", []), "".join(each["source"])] for each in cells]
        write(folder / f"{path.stem}.json", {"right": printed.count("Right."), "cells": code})


def working_folder(checkout: Path, folder: Path) -> None:
    """One lesson that a student has changed, one untouched, and a file of their own."""
    run(checkout, folder, "-m", "lessonlib", "lab", ".", "--copy-only")
    changed, untouched = sorted(folder.glob("0*.ipynb"))[:2]
    for path in set(folder.rglob("*.ipynb")) - {changed, untouched}:
        path.unlink()
    notebook = read(changed)
    notebook["cells"][0]["source"].append("\n\nMy note: ask about σ.")
    write(changed, notebook)
    (folder / "notes.txt").write_text("Revise chapter 1.\n", encoding="utf-8")


def half_marked_class(checkout: Path, folder: Path) -> None:
    """Right, partly right, blank and missing work, half marked in the workbook and on the page."""
    run(checkout, folder, "-m", "lessonlib", "release", "1", "--out=handout")
    master = read(checkout / "assignments" / ASSIGNMENT)
    for student, slip in {"00101": "100 * prices", "00102": "prices", "00103": None}.items():
        notebook = read(folder / "handout" / ASSIGNMENT)
        for cell, model in zip(notebook["cells"], master["cells"], strict=True):
            source = "".join(cell["source"])
            if slip and cell["metadata"].get("nbgrader", {}).get("solution"):
                source = re.sub(r".*(BEGIN|END) SOLUTION.*\n?", "", "".join(model["source"]))
                source = source.replace("100 * prices", slip)
                if cell["cell_type"] == "markdown":
                    source = f"The answer of {student}: the tails are heavier than the normal's."
            cell["source"] = source.replace('STUDENT_ID = ""', f'STUDENT_ID = "{student}"')
        write(folder / "submissions" / f"{student}.ipynb", notebook)
    (folder / "roster.csv").write_text("ID\n00101\n00102\n00103\n00104\n", encoding="utf-8")
    grade = ["-m", "lessonlib", "grade", "1", "submissions", "--out=marks", "--roster=roster.csv"]
    run(checkout, folder, *grade)
    book = openpyxl.load_workbook(folder / "marks" / "written.xlsx")
    for row, mark, comment in ((2, 7.5, "Clear, but say what σ is."), (3, 0, "No figures.")):
        book.worksheets[0].cell(row, 3, mark)
        book.worksheets[0].cell(row, 4, comment)
    book.save(folder / "marks" / "written.xlsx")
    run(checkout, folder, "-c", SITTINGS)
    times = ["--due=2027-03-01 17:00", "--late-penalty=10", "--extension=00102=2027-03-05"]
    times += [f"--handed-in={student}=2027-03-02 09:00" for student in ("00101", "00102")]
    run(checkout, folder, *grade, *times)


def handouts(checkout: Path, folder: Path) -> None:
    for master in sorted((checkout / "assignments").glob("*.ipynb")):
        run(checkout, folder, "-m", "lessonlib", "release", master.stem, "--out=.")


def edition(checkout: Path, folder: Path) -> None:
    """The book's configuration, and a course.yml with every setting in use."""
    folder.mkdir()
    shutil.copyfile(checkout / "_config.yml", folder / "_config.yml")
    template = (checkout / "course.yml").read_text(encoding="utf-8")
    (folder / "course.yml").write_text(re.sub(r"(?m)^# (\w+: )", r"\1", template), encoding="utf-8")


def pack(folder: Path, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for each in sorted(filter(Path.is_file, folder.rglob("*"))):
            archive.write(each, each.relative_to(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--version", help="if the checkout was not given one of its own")
    options = parser.parse_args()
    checkout = options.checkout.resolve()
    project = tomllib.loads((checkout / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    record = PROMISES / "released" / (options.version or project["version"])
    if record.exists():
        raise SystemExit(f"{record} exists. Give the new release a version of its own.")
    with tempfile.TemporaryDirectory() as temporary:
        out = Path(temporary) / "record"
        run(checkout, out, PROMISES / "surface.py", "names.yml")
        for make in (lessons, working_folder, half_marked_class, handouts, edition):
            make(checkout, folder := Path(temporary) / make.__name__)
            pack(folder, out / f"{make.__name__}.zip")
        shutil.copytree(out, record)
    print(f"Recorded {record}")


if __name__ == "__main__":
    main()
