"""The files that take marks back to a platform, by the rules of its own importer.

Those are Canvas's lib/gradebook_importer.rb, and Moodle's importgradeslib.php and importziplib.php.
"""

import csv
import io
import re
import zipfile
from collections.abc import Iterable

from coursetools.grading.exports import Export
from coursetools.grading.lateness import read_time
from coursetools.grading.matching import Claim
from coursetools.grading.sheets import as_text, save
from coursetools.grading.stored import StoredClass
from coursetools.grading.totals import Graded
from lessonlib.market.reading.words import plain

UPLOAD, FEEDBACK_ZIP = "upload.csv", "feedback.zip"
NO = plain("no tidak nein non não nee nie ne nej hayır нет ні 否 いいえ 아니오").split()


def some(students: Iterable[str]) -> str:
    names = list(students)
    return ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)


def _amount(text: str) -> float:
    """The last separator is the decimal mark, as in Canvas. 0 for what is not a number."""
    found = re.fullmatch(r"([\d.,]*?)[.,]?((?<=[.,])\d+)?", text.strip())
    return float(f"0{re.sub('[.,]', '', found[1])}.{found[2] or 0}") if found else 0


def _scaled(each: Graded, most: float) -> str:
    return f"{each.score * (most / each.total if most and each.total else 1):.2f}"


def _guarded(cell: str) -> str:
    return cell if cell == "-" else as_text(cell)  # Moodle's "never"


def _canvas(
    export: Export, stored: StoredClass, owners: dict[str, Graded], notes: list[str]
) -> list[list[str]]:
    """Other assignments' columns are left out: Canvas would take their old marks for changes."""
    headings, *body = export.rows
    column = export.canvas_column(stored.assignment, stored.settings.get("column"))
    width = headings.index("Section") + 1
    stated = next((row for row in body if "Points Possible" in row[0]), None)
    if column is None:
        heading, most = stored.assignment, f"{stored.total:.2f}"
        notes.append(
            f"No column of Canvas's is clearly {heading}, so {UPLOAD} has a new one. To fill an "
            'existing one, add --column "its title".'
        )
    else:
        heading, most = headings[column], stated[column] if stated else ""
        notes.append(
            f"{UPLOAD} fills Canvas's {heading!r}, out of {_amount(most) or stored.total:g}."
        )
    rows = [[*headings[:width], heading]]
    rows += [["    Points Possible", *[""] * (width - 1), most]] * bool(most)
    for row in (row for row in body if export.number(row)):
        mark, owner = "" if column is None else row[column], owners.get(export.number(row))
        if owner and mark.strip().upper() != "EX":  # excused
            mark = _scaled(owner, _amount(most))
        rows.append([*map(_guarded, row[:width]), mark])
    return rows


def _moodle(export: Export, owners: dict[str, Graded], notes: list[str]) -> list[list[str]]:
    """Moodle compares "Last modified (grade)" with its own, but reads no month in it unless
    that is English."""
    meanings, (headings, *body) = export.meanings(), export.rows
    grade, last = meanings.index("grade"), meanings.index("last modified grade")
    rows, unread, locks = [headings], [], {}
    for row in body:
        cells = dict(zip(meanings, row, strict=True))
        rows.append([*map(_guarded, row[:last]), *row[last:]])
        if (owner := owners.get(export.number(row))) and "scale" not in cells:
            rows[-1][grade] = _scaled(owner, _amount(cells.get("maximum grade", "")))
            locks[owner.student.id] = plain(cells.get("grade can be changed", "yes"))
        if ":" in row[last] and (graded := read_time(row[last])):
            rows[-1][last] = f"{graded:%Y-%m-%d %H:%M}"
        elif owner and row[last].strip("- "):
            unread.append(owner.student.id)
    if "scale" in meanings:
        notes.append(f"{UPLOAD} has NO MARKS: in Moodle, set the grade's type to Point, not Scale.")
    if locked := [student for student, word in locks.items() if word in NO]:
        notes.append(f"Moodle will skip the grades that it has locked: {some(locked)}.")
    elif len(set(locks.values())) > 1:
        column = headings[meanings.index("grade can be changed")]
        notes.append(f"Moodle will skip the grades that it has locked. See the column {column!r}.")
    if unread:
        notes.append(
            f"Moodle may not read its own {headings[last]!r}, and then skips: {some(unread)}. "
            "When you upload, tick the box that allows updating records modified more recently."
        )
    return rows


def _feedback_zip(stored: StoredClass, owners: dict[str, Graded], pages: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, each in owners.items():
            # Moodle splits the name at underscores, and reads the number from the second part.
            name = " ".join(re.findall(r"[^\W_]+", each.student.name))[:60] or "Participant"
            file = f"{name}_{number}_assignsubmission_file_feedback-{stored.assignment}.html"
            archive.writestr(file, pages[each.student.id])
    return content.getvalue()


def write_upload(stored: StoredClass, graded: list[Graded], pages: dict[str, bytes]) -> list[str]:
    """Returns what the person who uploads must know."""
    if "export" not in stored.settings:
        return []
    export, notes = Export(**stored.settings["export"]), list[str]()
    numbers = {export.number(row) for row in export.rows[1:]} - {""}
    listed = {each.student.number: each for each in graded if each.student.number in numbers}
    owners = {number: each for number, each in listed.items() if each.has_mark}
    if export.platform == "Canvas":
        rows = _canvas(export, stored, owners, notes)
    else:
        rows = _moodle(export, owners, notes)
        save(stored.folder / FEEDBACK_ZIP, _feedback_zip(stored, owners, pages))
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    save(stored.folder / UPLOAD, text.getvalue().encode(errors="replace"))

    claims = {e.student.id: Claim(**e.student.marked.claim) for e in graded if e.student.marked}
    renumbered = {
        each.student.id: claim.is_anonymous
        for each in owners.values()
        if (claim := claims.get(each.student.id))
        and claim.platform == export.platform
        and claim.id != each.student.number
    }
    exceptions = {
        f"In {UPLOAD}, these scores are not final": [e for e in owners.values() if e.pending],
        f"In {UPLOAD}, these had nothing to mark, and are left as they were": [
            each for each in listed.values() if not each.has_mark
        ],
        f"Not in {export.platform}'s export, so not in {UPLOAD}": [
            each for each in graded if each.has_mark and each.student.number not in numbers
        ],
        f"Matched by name, as {export.platform}'s numbers differ. Is the export this "
        "assignment's?": [e for e in graded if renumbered.get(e.student.id) is False],
        "Graded anonymously, so matched only by the ID that they typed": [
            each for each in graded if renumbered.get(each.student.id)
        ],
    }
    for what, students in exceptions.items():
        notes += [f"{what}: {some(each.student.id for each in students)}."] * bool(students)
    return notes
