"""Whatever happens, in whatever order, each mark is what the rules say, or awaits a person.

The model knows people, where the folder knows only IDs. A decision replaces those that its marker
could see. If one is left it is the mark, and if several are left they are a conflict.
"""

import copy
import functools
import itertools
import json
import random
import shutil
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
import openpyxl
import pytest

from coursetools.cli import main
from coursetools.grading import command, figures
from coursetools.grading.folder import locked
from coursetools.grading.master import find_master, grade_id
from coursetools.grading.running import Result
from coursetools.grading.stored import load_class
from coursetools.grading.totals import final_marks
from coursetools.marking.command import merge
from coursetools.marking.desk import Desk

PEOPLE = ("Ayu Lestari", "Budi Santoso", "Citra Dewi")
WRITTEN = "normal-model"
OPENINGS = ("", f"![](data:image/png;base64,{'QUJD' * 9000})", "Well, " * 6000)
OURS, THEIRS = Path("marks"), Path("marks-ravi")
master_of = functools.cache(find_master)


class Killed(BaseException):
    pass


@dataclass(frozen=True)
class Decision:
    number: int
    cell: tuple  # the person and the question
    mark: float | None
    ground: object  # the work that was marked
    replaces: frozenset


@dataclass
class Facts:
    """What a folder holds, or what a page or a workbook last showed of it."""

    ids: dict
    answers: dict = field(default_factory=dict)
    days_late: dict = field(default_factory=dict)
    untimed: set = field(default_factory=set)
    automatic: float = 5.0
    decisions: frozenset = frozenset()

    def copy(self):
        return Facts(*map(copy.copy, vars(self).values()))

    def ground(self, cell):
        return self.answers[cell[0]] if cell[1] == WRITTEN else self.automatic

    def in_force(self, cell):
        replaced = {number for each in self.decisions for number in each.replaces}
        return [
            each for each in self.decisions if each.cell == cell and each.number not in replaced
        ]

    def expected(self, cell):
        """The mark, whether it is in conflict, and whether it awaits a person."""
        sides = self.in_force(cell)
        marks = {each.mark for each in sides} or {None}
        if len(marks) > 1:
            return None, True, True
        if (mark := marks.pop()) is None:
            return None, False, cell[1] == WRITTEN
        return mark, False, all(each.ground != self.ground(cell) for each in sides)


class Term:
    def __init__(self, seed, monkeypatch):
        self.random, self.numbers = random.Random(seed), itertools.count(1)
        self.monkeypatch, self.master, self.seen = monkeypatch, master_of("1"), Counter()
        self.questions = (WRITTEN, next(iter(self.master.tests)))
        self.openings = dict(zip(PEOPLE, self.random.sample(OPENINGS, 3), strict=True))
        monkeypatch.setattr(figures, "run_answers", self.stand_in)
        for name, value in {
            "run_answers": self.stand_in,
            "find_master": master_of,
            "find_sandbox": lambda secrets: None,
            "package_fingerprint": lambda: self.automatic,  # a corrected test runs everyone again
            "_check_master": lambda master, limits: None,
        }.items():
            monkeypatch.setattr(command, name, value)
        first = Facts({person: str(100 + place) for place, person in enumerate(PEOPLE)})
        self.facts, self.books, self.typed, self.pages = {OURS: first}, {}, {}, {}
        source = self.hand_in(first, PEOPLE)
        first.days_late = dict(zip(PEOPLE, (0, 1, 2), strict=True))
        self.automatic = first.automatic
        with self.writing(OURS):
            options = [self.roster(first), "--due=2027-03-01 17:00", "--late-penalty=2"]
            assert main(["grade", "1", source, f"--out={OURS}", *options]) == 0
        self.source = source
        self.hand_out_a_copy()
        self.open_page("Dewi", OURS)
        self.open_page("Sari", OURS)

    def stand_in(self, answers, student, master, limits):
        scores = dict.fromkeys(master.tests, self.automatic)
        parts = {name: [] for name in scores}
        return Result(file=answers.file, scores=scores, parts=parts, written=answers.written)

    def hand_in(self, facts, people):
        source = f"download-{next(self.numbers)}"
        for person in people:
            facts.answers[person] = f"{person} wrote this for {source}."
            notebook = nbformat.from_dict(json.loads(json.dumps(self.master.released)))
            cell = next(each for each in notebook.cells if grade_id(each) == WRITTEN)
            cell.source = f"{self.openings[person]} {facts.answers[person]}"
            path = Path(source, f"{person}_7{PEOPLE.index(person)}_assignsubmission_file/a.ipynb")
            path.parent.mkdir(parents=True)
            path.write_text(json.dumps(notebook), "utf-8")
        return source

    def roster(self, facts):
        rows = (f"{facts.ids[e]},{e},2027-03-0{1 + facts.days_late[e]} 12:00" for e in PEOPLE)
        Path("roster.csv").write_text("\n".join(["ID,Name,Handed in", *rows]), "utf-8")
        facts.untimed.clear()
        return "--roster=roster.csv"

    @contextmanager
    def writing(self, folder):
        """If the workbook is written afresh, it shows all that the folder holds."""
        path = folder / "written.xlsx"
        before = path.exists() and path.read_bytes()
        yield
        if path.read_bytes() != before:
            self.books[folder], self.typed[folder] = self.facts[folder].copy(), set()

    @contextmanager
    def perhaps_killed(self):
        """Just before one of the files is put in its place."""
        fuse = self.random.randrange(10) if self.random.random() < 0.4 else -1
        count, replace = itertools.count(), Path.replace

        def fragile(path, target):
            if 0 <= fuse <= next(count):
                self.seen["killed"] += 1
                raise Killed
            return replace(path, target)

        with self.monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(Path, "replace", fragile)
            yield

    def grade(self, after, source, *options):
        """A run that is killed counts whole, or not at all."""
        self.automatic, is_done = after.automatic, False
        with self.writing(OURS):
            with self.perhaps_killed():
                assert main(["grade", "1", source, f"--out={OURS}", *options]) == 0
                is_done = True
            with locked(OURS):  # as the next command does
                stored = load_class(OURS)
            if is_done or all(
                each.id == after.ids[each.name]
                and each.result.written[WRITTEN].endswith(after.answers[each.name])
                and each.result.scores[self.questions[1]] == after.automatic
                and bool(each.marked.time) != (each.name in after.untimed)
                for each in stored.students.values()
            ):
                self.facts[OURS], self.source = after, source

    def resubmit(self):
        after, person = self.facts[OURS].copy(), self.random.choice(PEOPLE)
        after.untimed.add(person)
        self.grade(after, self.hand_in(after, [person]))

    def grade_the_first_download_again(self):
        self.grade(self.facts[OURS].copy(), "download-1")

    def correct_the_master(self):
        after = self.facts[OURS].copy()
        after.automatic = 11 - after.automatic
        self.grade(after, self.source)

    def correct_the_roster(self):
        after, (one, other) = self.facts[OURS].copy(), self.random.sample(PEOPLE, 2)
        if self.random.random() < 0.6:
            after.ids[one], after.ids[other] = after.ids[other], after.ids[one]
        else:
            after.ids[one] = str(200 + next(self.numbers))
        self.grade(after, self.source, self.roster(after))

    def open_page(self, marker, folder):
        desk = Desk(folder, marker)
        self.pages[marker] = {"desk": desk, "shows": self.facts[folder].copy(), "undo": None}

    def a_page(self):
        return self.pages[self.random.choice(sorted(self.pages))]

    def poll(self, page=None):
        page = page or self.a_page()
        page["desk"].refresh()
        page["shows"], page["undo"] = self.facts[page["desk"].folder].copy(), None

    def kill_a_page(self):
        desk = self.a_page()["desk"]
        if desk.journal.path.exists():
            with desk.journal.path.open("ab") as file:
                file.write(b'{"kind": "ma')
        self.open_page(desk.marker, desk.folder)

    def decide(self, folder, view, cell, sides):
        replaces = frozenset(each.number for each in view.in_force(cell))
        made = {Decision(next(self.numbers), cell, *side, replaces) for side in sides}
        self.facts[folder].decisions |= made
        return made

    def send(self, page, cell, kind, value, sides):
        desk, student = page["desk"], page["shows"].ids[cell[0]]
        row = desk.row(cell[1], student)
        seen, value = [step["id"] for step in row["steps"]], value | {"copy": row["copy"]}
        step = {"kind": kind, "question": cell[1], "subject": student, "value": value}
        step |= {"id": f"step{next(self.numbers)}", "replaces": seen}
        for _ in range(self.random.choice([1, 2])):  # a lost reply makes the page send it again
            desk.save(step)
        page["shows"].decisions |= self.decide(desk.folder, page["shows"], cell, sides)

    def mark_on_a_page(self):
        page, person = self.a_page(), self.random.choice(PEOPLE)
        if self.random.random() < 0.5:
            self.poll(page)
        shows = page["shows"]
        cell = (person, self.random.choice([WRITTEN, *self.questions]))
        row, mark = page["desk"].row(cell[1], shows.ids[person]), next(self.numbers) / 100
        page["undo"] = (cell, row, shows.in_force(cell))
        value = {"mark": mark, "comment": "Seen.", "basis": row["basis"]}
        self.send(page, cell, "mark", value, [(mark, shows.ground(cell))])
        if self.random.random() < (0.6 if row["conflict"] else 0.2):
            self.undo(page)

    def undo(self, page):
        cell, row, before = page["undo"]
        sides = [(each.mark, each.ground) for each in before]
        if row["conflict"]:
            self.send(page, cell, "restore", {"sides": [s["id"] for s in row["steps"]]}, sides)
        elif len(sides) < 2:
            value = row["steps"][0]["value"] if sides else {"basis": row["basis"]}
            self.send(page, cell, "mark", value, sides or [(None, None)])

    def mark_in_a_workbook(self):
        folder, person = self.random.choice([OURS, THEIRS]), self.random.choice(PEOPLE)
        if person in self.typed[folder]:
            return
        shows, mark = self.books[folder], next(self.numbers) / 100
        book = openpyxl.load_workbook(folder / "written.xlsx")
        row = next(row for row in book[WRITTEN].rows if row[0].value == shows.ids[person])
        row[2].value, row[5].value = mark, None
        book.save(folder / "written.xlsx")
        self.typed[folder].add(person)
        self.decide(folder, shows, (person, WRITTEN), [(mark, shows.answers[person])])

    def write_the_grades(self):
        desk = self.a_page()["desk"]
        with self.writing(desk.folder), self.perhaps_killed():
            desk.write_grades()

    def merge(self):
        self.facts[OURS].decisions |= self.facts[THEIRS].decisions
        with self.writing(OURS), self.perhaps_killed():
            merge(OURS, [THEIRS])
        if self.random.random() < 0.4:
            self.hand_out_a_copy()

    def hand_out_a_copy(self):
        shutil.rmtree(THEIRS, ignore_errors=True)
        shutil.copytree(OURS, THEIRS)
        for each in (self.facts, self.books, self.typed):
            each[THEIRS] = each[OURS].copy()
        self.open_page("Ravi", THEIRS)

    def check(self):
        facts, desk = self.facts[OURS], Desk(OURS, "Lecturer", (self.random.choice([1, 2]), 2))
        rows = {(row["student"], row["question"]): row for row in desk.state()["rows"]}
        graded = {each.student.id: each for each in final_marks(desk.stored)}
        assert {id: each.student.name for id, each in graded.items()} == {
            id: person for person, id in facts.ids.items()
        }
        assert desk.decisions.strangers() == []
        for person, id in facts.ids.items():
            cells = {key: facts.expected((person, key)) for key in self.questions}
            marks = dict.fromkeys(self.master.tests, facts.automatic)
            marks |= {key: mark for key, (mark, _, _) in cells.items() if mark is not None}
            score = sum(marks.values()) - 2 * facts.days_late[person]
            assert graded[id].score == pytest.approx(score), person
            waiting = sum(each[2] for each in cells.values()) + (person in facts.untimed)
            assert graded[id].pending == waiting, person
            conflicts = {key for key, each in cells.items() if each[1]}
            assert set(graded[id].settled.conflicts) == conflicts, person
            self.seen["conflict"] += len(conflicts)
            for key in self.questions if id in desk.students else conflicts:
                row = rows[id, key]
                assert (row["mark"], row["conflict"], row["waiting"]) == cells[key], person
                assert len(row["steps"]) == len(facts.in_force((person, key))), person


ACTIONS = {
    Term.mark_on_a_page: 8,
    Term.mark_in_a_workbook: 3,
    Term.merge: 2,
    Term.resubmit: 2,
    Term.correct_the_roster: 3,
    Term.correct_the_master: 1,
    Term.grade_the_first_download_again: 1,
    Term.write_the_grades: 1,
    Term.poll: 1,
    Term.kill_a_page: 1,
}


@pytest.mark.parametrize("seed", range(5))
def test_every_mark_is_the_models_and_every_conflict_is_shown(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    term = Term(seed, monkeypatch)
    for action in term.random.choices(list(ACTIONS), list(ACTIONS.values()), k=40):
        print(f"--- {action.__name__}")
        action(term)
        term.check()
    assert term.seen["conflict"] and term.seen["killed"]
