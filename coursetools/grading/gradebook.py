"""A term's marks: several graded folders in one table, with a weighted total."""

import argparse
import csv
import math
import os
import re
import zipfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import openpyxl

from coursetools.errors import CommandError
from coursetools.grading.folder import locked
from coursetools.grading.matching import joined
from coursetools.grading.returning import some
from coursetools.grading.sheets import write_csv, write_table
from coursetools.grading.stored import Member, StoredClass, load_class, require_marks
from coursetools.grading.totals import Graded, final_marks

HEADINGS = ("student", "name", "total", "to_mark")
NUMBERED = re.compile(r"\d+_\w+$")  # as our assignments are


def _assignment(text: str, names: list[str], option: str) -> str:
    found = [each for each in names if text.strip() in (each, *each.split("_", 1))]
    if len(found) != 1:
        raise CommandError(f"{option} names {text!r}. Choose from {', '.join(names)}.")
    return found[0]


def _weights(given: list[str] | None, names: list[str]) -> dict[str, float]:
    pairs = [each.rpartition("=") for each in given or ["1"] * len(names)]
    is_named = any(name for name, _, _ in pairs)
    keys = [_assignment(name, names, "--weights") for name, _, _ in pairs] if is_named else names
    try:
        values = [float(value.removesuffix("%")) for _, _, value in pairs]
    except ValueError:
        values = []
    is_valid = values and min(values) >= 0 and 0 < sum(values) < math.inf
    if not is_valid or len(values) != len(names) or sorted(keys) != sorted(names):
        raise CommandError(
            f"--weights needs one number, 0 or more, for each of {', '.join(names)}: in that "
            f"order, or as {names[0]}=20."
        )
    return dict(zip(keys, values, strict=True))


def _is_ours(path: Path, names: list[str]) -> bool:
    """Not once a person has added a column, such as an exam's, or a sheet."""
    if path.suffix.lower() == ".csv":
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        tables = [next(csv.reader([text.partition("\n")[0]]), [])]
    else:
        try:
            tables = [list(next(each.values, ())) for each in openpyxl.load_workbook(path)]
        except (zipfile.BadZipFile, KeyError):
            return False
    headings = [each for each in tables[0] if not (each in names or NUMBERED.match(str(each)))]
    return len(tables) == 1 and headings == [*HEADINGS, "notes"]


def _keys(classes: list[StoredClass]) -> list[dict[str, str]]:
    """What joins each folder's students. Moodle numbers them afresh for every assignment."""
    everyone = [each for stored in classes for each in stored.students.values()]
    real = {each.id.casefold().lstrip("0"): each for each in everyone if each.id != each.number}
    owners: dict[str, set[str]] = {}
    for key, each in real.items():
        owners.setdefault(joined(each.name), set()).add(key)
    shared = set()
    for stored in classes:
        names = Counter(joined(each.name) for each in stored.students.values())
        shared |= {name for name, count in names.items() if count > 1}

    def key_of(each: Member, clashes: Counter[str]) -> str:
        own, name = each.id.casefold(), joined(each.name)
        if each.id != each.number:
            return own.lstrip("0") if clashes[own.lstrip("0")] == 1 else own
        if not name or name in shared or len(owners.get(name, ())) > 1:
            return f"number {own}"
        return min(owners.get(name, [f"name {name}"]))

    found = []
    for stored in classes:
        clashes = Counter(each.casefold().lstrip("0") for each in stored.students)
        found.append({id: key_of(each, clashes) for id, each in stored.students.items()})
    return found


def _join(classes: list[StoredClass]) -> list[dict[str, Graded]]:
    """For each student, their marks by assignment. Two folders may be sections of one."""
    students: dict[str, dict[str, Graded]] = {}
    for stored, keys in zip(classes, _keys(classes), strict=True):
        for each in final_marks(stored):
            marks = students.setdefault(keys[each.student.id], {})
            other = marks.get(stored.assignment)
            if other and other.has_mark and each.has_mark:
                raise CommandError(
                    f"{each.student.id} has marks for {stored.assignment} in both "
                    f"{other.student.folder} and {stored.folder}. Name one, or grade both sets of "
                    "submissions into one folder."
                )
            if not other or each.has_mark:
                marks[stored.assignment] = each
    return list(students.values())


def _best_known(marks: dict[str, Graded]) -> Member:
    members = [each.student for each in marks.values()]
    return max(members, key=lambda each: (each.id != each.number, bool(each.name), len(each.id)))


def _named(who: str, students: list[dict[str, Graded]], assignment: str = "") -> int | None:
    """The student with this ID in that assignment, or else in any."""
    found = [i for i, each in enumerate(students) if who in [e.student.id for e in each.values()]]
    own = [i for i in found if (e := students[i].get(assignment)) and e.student.id == who]
    return (own or found)[0] if len(own or found) == 1 else None


def _excuses(
    given: list[str], classes: list[StoredClass], students: list[dict[str, Graded]]
) -> list[set[str]]:
    """Each student's excused assignments. An excuse is kept in its assignment's folder."""
    names = list(dict.fromkeys(each.assignment for each in classes))
    kept = {each.folder: list(each.settings.get("excused", [])) for each in classes}
    for who, _, what in (each.rpartition("=") for each in given):
        if (place := _named(who, students)) is None:
            raise CommandError(f"--excuse needs ID=ASSIGNMENT, and {who!r} is no student's ID.")
        if what.strip().lower() == "none":
            for stored in classes:
                ids = kept[stored.folder]
                ids[:] = [e for e in ids if _named(e, students, stored.assignment) != place]
        elif own := students[place].get(name := _assignment(what, names, "--excuse")):
            kept[own.student.folder].append(own.student.id)
        else:
            folder = next(each.folder for each in classes if each.assignment == name)
            kept[folder].append(_best_known(students[place]).id)
    excused: list[set[str]] = [set() for _ in students]
    for stored in classes:
        ids = list(dict.fromkeys(kept[stored.folder]))
        for who in ids:
            if (place := _named(who, students, stored.assignment)) is None:
                print(f"{who!r} was excused from {stored.assignment}, but is no student's ID now.")
            else:
                excused[place].add(stored.assignment)
        if ids:
            print(f"Excused from {stored.assignment}: {some(ids)}.")
        if ids != stored.settings.get("excused", []):
            stored.settings["excused"] = ids
            if os.access(stored.folder, os.W_OK):
                stored.save()
            else:
                print(f"{stored.folder} is read-only, so give this --excuse again next time.")
    return excused


def _row(marks: dict[str, Graded], weights: dict[str, float], excused: set[str]) -> list[Any]:
    members, student = [each.student for each in marks.values()], _best_known(marks)
    counted = {name: weight for name, weight in weights.items() if name not in excused}
    shares = {name: each.score / each.total for name, each in marks.items() if each.total}
    earned = sum(weight * shares.get(name, 0) for name, weight in counted.items())
    total = round(100 * earned / sum(counted.values()), 2) if any(counted.values()) else None
    notes = {
        name: "excused" if name in excused else marks[name].status if name in marks else "missing"
        for name in weights
    }
    others = sorted({each.id for each in members} - {student.id})
    told = [f"{name}: {note}" for name, note in notes.items() if note != "graded"]
    return [
        *(student.id, student.name, total),
        sum(each.pending for name, each in marks.items() if name in counted),
        *(marks[name].score if name in marks else None for name in weights),
        ". ".join(told + [f"Also known as {', '.join(others)}"] * bool(others)),
    ]


def gradebook(options: argparse.Namespace) -> None:
    for folder in options.folders:
        require_marks(folder)
    with ExitStack() as locks:
        # In one order, so that two commands never wait for each other.
        for folder in sorted({each.resolve() for each in options.folders}):
            locks.enter_context(locked(folder))
        _write(options)


def _write(options: argparse.Namespace) -> None:
    out = options.out
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise CommandError("--out must be a file that ends in .csv or .xlsx.")
    classes = [load_class(folder) for folder in options.folders]
    names = list(dict.fromkeys(each.assignment for each in classes))
    if out.exists() and not _is_ours(out, names):
        raise CommandError(
            f"{out} was not written by this command, or has been added to. Choose another --out."
        )
    weights = _weights(options.weights, names)
    weights, students = {name: weights[name] for name in names}, _join(classes)
    excused = _excuses(options.excuse, classes, students)
    rows = [_row(each, weights, free) for each, free in zip(students, excused, strict=True)]
    rows.sort(key=lambda row: row[0])
    table = [[*HEADINGS, *names, "notes"], *rows]
    if out.suffix.lower() == ".csv":
        write_csv(out, table)
    else:
        write_table(out, table, [16, 25, 8, 9, *[15] * len(names), 60])
    shares = ", ".join(f"{k} {100 * v / sum(weights.values()):.4g}%" for k, v in weights.items())
    print(f"{out} has the totals of {len(rows)} student(s), out of 100: {shares}.")
    if pending := [row[0] for row in rows if row[3]]:
        print(f"These are not final, as answers await a person: {some(pending)}.")
    if gaps := [min(e.student.id for e in s.values()) for s in students if len(s) < len(names)]:
        print(f"These are absent from a folder, which counts as 0. Check the IDs: {some(gaps)}.")
