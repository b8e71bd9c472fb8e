import shutil

import pytest

from coursetools import fingerprint


@pytest.mark.parametrize(
    ("name", "matters"),
    [
        ("lessonlib/course/marking.py", True),
        ("coursetools/grading/worker.py", True),
        ("coursetools/execution.py", True),
        ("chapters/03_garch/exercises.py", True),
        ("data/sp500.csv", True),
        ("coursetools/publishing/slides.py", False),
    ],
)
def test_kept_results_expire_when_what_made_them_changes(
    root, tmp_path, monkeypatch, name, matters
):
    for folder in ("lessonlib", "coursetools", "data", "chapters"):
        shutil.copytree(root / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__py*"))
    for constant, folder in {"PACKAGE": "lessonlib", "TOOLS": "coursetools", "COURSE": ""}.items():
        monkeypatch.setattr(fingerprint, constant, tmp_path / folder)
    before = fingerprint.package_fingerprint()
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes() + b"\n")
    assert (fingerprint.package_fingerprint() != before) == matters
