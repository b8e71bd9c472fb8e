"""Worksheets and downloads, built by the platforms' rules, in several languages.

Moodle's are in gradingtable.php and downloader.php, and Canvas's in lib/content_zipper.rb.
"""

import csv
from pathlib import Path

import pytest

from coursetools.cli import main
from coursetools.grading.collecting import collect
from coursetools.grading.roster import load_roster

from .test_term import CANVAS, column, grade, hand_in, quickly, table, write  # noqa: F401

LATE = ["--roster=sheet.csv", "--due=2027-03-01 17:00", "--late-penalty=10"]
MARCH = "Kamis, {} Maret 2027, 16:00".format
SENT = "Terkirim dan siap dinilai"


def worksheet(status=SENT, extra=None, most="100,00", blind=False, free="Ya", graded="-"):
    """Ayu is in time. Budi is three days late, and the arguments are his cells."""
    extra = extra or {}
    headings = ["Pengenal", "Nama lengkap", "Nomor ID", "Status", *extra, "Nilai", "Nilai maksimum"]
    headings += ["Dapat diubah", "Terakhir diubah (pengajuan)", "Terakhir diubah (nilai)", "Umpan"]
    rows = [
        headings,
        ["Peserta41", "Ayu", "101", SENT, *[""] * len(extra), "", most, "Ya", MARCH(1), "-", ""],
        ["Peserta42", "Budi", "102", status, *extra.values(), "", most, free, MARCH(4), graded, ""],
    ]
    with Path("sheet.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([row[0], *row[3:]] if blind else row for row in rows)
    for name, number in (("Ayu", 41), ("Budi", 42)):
        hand_in(f"in/{'Peserta' if blind else name}_{number}_assignsubmission_file/a.ipynb")


@pytest.mark.parametrize(
    ("status", "extra", "score"),
    [
        (f"{SENT} - 2 hari 23 jam terlambat", {}, 50),
        (f"{SENT} - Perpanjangan diberikan sampai: {MARCH(5)}", {}, 80),
        (f"{SENT}\nPerpanjangan diberikan sampai: {MARCH(3)}\n", {}, 70),
        ("Abgegeben - 1 Tag zu spät - Verlängert bis: Mittwoch, 3. März 2027, 16:00", {}, 70),
        (SENT, {"Jatuh tempo": MARCH(5)}, 80),
        (SENT, {"Jatuh tempo": MARCH(2), "Batas akhir": MARCH(9)}, 60),
        (SENT, {"Dibuka": "Senin, 1 Februari 2027, 08:00", "Surel": "b2021.10@x.id"}, 50),
    ],
)
def test_an_extension_counts_in_any_language(status, extra, score):
    worksheet(status, extra)
    assert grade("in", *LATE) == {"101": 80, "102": score}
    assert "check hand-in time" not in column("status")["102"]


@pytest.mark.parametrize(
    ("status", "extra"),
    [
        ("Remis - Prolongation jusqu'au vendredi 5 mars 2027, 17:00", {}),
        ("Palautettu - Lisäaikaa: perjantaina 5. maaliskuuta 2027, 17.00", {}),
        ("ارسال شده - تمدید تا: جمعه، ۱۴ اسفند ۱۴۰۵، ۵:۰۰ عصر", {}),
        (SENT, {"Fälligkeitsdatum": "Freitag, 5. März 2027, 17:00"}),
        (SENT, {"Määräaika": "perjantaina 5. maaliskuuta 2027, 17.00"}),
    ],
)
def test_a_date_that_is_not_understood_costs_nothing_until_a_person_decides(status, extra):
    worksheet(status, extra)
    for options in (LATE, []):
        assert grade("in", *options) == {"101": 80, "102": 80}
        assert column("status") == {"101": "graded", "102": "check hand-in time"}
    assert grade("in", "--extension=102=2027-03-01 17:00")["102"] == 50


@pytest.mark.parametrize("heading", ["Grup", "Ryhmä"])
def test_a_groups_number_is_never_taken_for_a_participants(heading, capsys):
    worksheet(extra={heading: "Kelompok_1"})
    assert grade("in", "--roster=sheet.csv") == {"101": 80, "102": 80}
    hand_in("teams/Kelompok 1_41_assignsubmission_file/a.ipynb", 20)
    assert main(["grade", "1", "teams", "--out=out"]) == 1
    assert "group 'Kelompok 1'" in capsys.readouterr().err
    assert column("score")["101"] == "80.0"


@pytest.mark.parametrize(("most", "mark"), [("50", "40.00"), ("50,0", "40.00"), ("C\nB\nA", "")])
@pytest.mark.parametrize("blind", [False, True])
def test_a_worksheet_is_known_without_decimals_or_names(most, mark, blind):
    worksheet("Belum mengajukan tugas", most=most, blind=blind)
    students = load_roster(Path("sheet.csv")).students
    assert [each.name for each in students] == (["", ""] if blind else ["Ayu", "Budi"])
    grade("in", "--roster=sheet.csv")
    assert column("Nilai", "out/upload.csv") == {"Peserta41": mark, "Peserta42": mark}


@pytest.mark.parametrize(("word", "told"), [("Tidak", "locked: 102"), ("Ei", "'Dapat diubah'")])
def test_a_locked_grade_is_told_of(word, told, capsys):
    worksheet(free=word)
    grade("in", "--roster=sheet.csv")
    assert told in capsys.readouterr().out


@pytest.mark.parametrize(
    ("graded", "written"),
    [
        (MARCH(8), "2027-03-08 16:00"),
        ("Monday, 8 March 2027, 4:00 PM", "2027-03-08 16:00"),
        ("8. maaliskuuta 2027, 16.00", None),
    ],
)
def test_the_time_of_the_last_grade_goes_back_as_php_reads_it(graded, written, capsys):
    worksheet(graded=graded)
    grade("in", "--roster=sheet.csv")
    assert [row[-2] for row in table("out/upload.csv")[1:]] == ["-", written or graded]
    assert ("tick the box" in capsys.readouterr().out) == (not written)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("anon_51", "LATE_anon_51"),
        ("anon_x7Kq2", "LATE_anon_x7Kq2"),
        ("00101ayulestari_51", "00101ayulestari_LATE_51"),
    ],
)
def test_canvas_files_of_one_student_are_one_students(first, second):
    write("export.csv", CANVAS)
    hand_in(f"in/{first}_7000900_hw.ipynb", 40, "00101")
    hand_in(f"in/{second}_7000950_hw.ipynb", 60, "00101")
    assert len(collect(Path("in"), "1_returns", [])) == 1
    for options in (["--roster=export.csv", "--due=2027-03-01"], []):
        assert grade("in", *options) == {"00101": 60, "00102": 0, "00103": 0, "00104": 0}
    assert "check hand-in time" in column("status")["00101"]


def test_an_id_that_two_anonymous_students_typed_is_neithers():
    write("export.csv", CANVAS)
    for code in ("x7Kq2", "9bbTz"):
        hand_in(f"in/anon_{code}_7000900_hw.ipynb", 40, "00101")
    scores = grade("in", "--roster=export.csv")
    assert [scores[each] for each in ("00101", "x7Kq2", "9bbTz")] == [0, 40, 40]


def test_a_canvas_groups_file_goes_to_a_person():
    write("export.csv", CANVAS)
    hand_in("in/kelompok1_51_900_hw.ipynb")
    hand_in("in/mullerzoe_52_901_hw.ipynb")
    grade("in", "--roster=export.csv")
    assert [column("status")[each] for each in ("00101", "00102")] == ["needs review", "graded"]


@pytest.mark.parametrize("name", ["2021001_1_2_hw", "2021001 Budi_12_300_hw", "2021001_12_300_hw"])
def test_a_name_that_starts_with_an_id_is_not_always_canvas(name):
    write(f"in/{name}.ipynb", "{}")
    assert [each.student.id for each in collect(Path("in"), "1_returns", [])] == ["2021001"]
