"""The marks that people gave, on the marking page or in the workbook, and where they disagree."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from coursetools.grading import written
from coursetools.grading.journal import Journal, Step, digest, now, read_steps
from coursetools.grading.lateness import Lateness, assess_class
from coursetools.grading.running import OTHER_ID, Result
from coursetools.grading.sheets import LONGEST_CELL, require_closed, storable
from coursetools.grading.stored import Question, StoredClass, read_result
from coursetools.grading.written import Entries, Entry, sheet_title


class Override(NamedTuple):
    mark: float
    reason: str


@dataclass
class Settled:
    """What people have decided about one student."""

    lateness: Lateness
    written: dict[str, Entry] = field(default_factory=dict)  # every written question
    overrides: dict[str, Override] = field(default_factory=dict)  # in place of Result.scores
    review: list[dict[str, str]] = field(default_factory=list)  # what still needs a person
    reviewed: list[dict[str, str]] = field(default_factory=list)  # what has been dealt with
    conflicts: dict[str, str] = field(default_factory=dict)  # by question; neither side counts

    @property
    def pending(self) -> int:
        """How many questions await a person, for whatever cause."""
        unmarked = {name for name, entry in self.written.items() if entry.is_pending}
        return len(unmarked | set(self.conflicts) | {each["question"] for each in self.review})


class Verdict(NamedTuple):
    """On one answer. For an automatic question, no mark means that the automatic one stands."""

    mark: float | None = None
    comment: str = ""
    flag: str = ""
    reviewed: Collection[str] = ()
    is_conflict: bool = False

    @property
    def warning(self) -> str:
        """The flag, for someone who is not in the workbook."""
        return self.flag.partition(written.HOW_TO_CLEAR)[0]


def _seal(title: str, student: str, row: Entry) -> str:
    return digest(title, student, row.mark, row.comment.split(), row.flag.split())


def _answer_basis(answer: str) -> list[str]:
    return [digest(storable(answer).split())]


def long_answers(stored: StoredClass) -> list[str]:
    """Marks in older folders rest on an answer's start alone. These were the whole answers."""
    if "long_answers" in stored.settings:
        return list(stored.settings["long_answers"])
    results = filter(None, (read_result(each.result_path) for each in stored.students.values()))
    answers = (text for result in results for text in result.written.values())
    return [digest(text.split()) for text in answers if len(text) > LONGEST_CELL]


def _edits(sheets: Entries, recorded: Collection[str]) -> Iterator[Step]:
    """A step for each row that a person has changed. Every copy of it gives the same ID."""
    for question, rows in sheets.items():
        for student, row in rows.items():
            title = sheet_title(question)
            sealed, *seen = row.version.split() or [_seal(title, student, Entry())]
            sealed, _, copy = sealed.partition("@")
            seal = _seal(title, student, row)
            # A workbook that came without its journals is the only record of its marks.
            if sealed != seal or not all(each in recorded for each in seen):
                basis = _answer_basis(row.answer)
                value = {"mark": row.mark, "comment": row.comment, "flag": row.flag, "basis": basis}
                value["copy"] = copy
                if (step_id := digest(seal, seen, basis)) not in recorded:
                    yield Step("mark", question, student, value, written.FILE, seen, step_id)


def _criteria(question: Question) -> Iterator[Step]:
    """The rubric as the students saw it, until the first mark records it."""
    for number, (marks, text) in enumerate(question.rubric or [(question.points, "the answer")]):
        text = re.sub(r"(\*+|`)(\S(?:.*?\S)?)\1", r"\2", text)  # feedback is not Markdown
        value, name = {"text": text, "points": marks, "criterion": True}, f"criterion-{number:03}"
        step_id = digest(question.key, name, value)
        yield Step("item", question.key, name, value, "the assignment", [], step_id, time="")


def _owners(stored: StoredClass) -> dict[str, str]:
    """Whose each notebook is, unless several students handed in the very same one."""
    found = defaultdict(set)
    for student in stored.students.values():
        for each in student.hand_ins:
            found[each.copy].add(storable(student.id))
    return {copy: min(ids) for copy, ids in found.items() if copy and len(ids) == 1}


def _renamed(steps: Collection[Step], present: set[str], owners: Mapping[str, str]) -> list[Step]:
    """A mark under an ID that was corrected goes to the owner of the notebook that was marked.

    Failing that, an old ID keeps its later marks only if it has since become somebody else's.
    """
    renames = sorted((each for each in steps if each.kind == "rename"), key=lambda each: each.time)
    batches = [  # the renames of one moment are made together, so two IDs can be swapped
        {each.subject: (each.value["to"], set(each.value["steps"])) for each in batch}
        for _, batch in groupby(renames, lambda each: each.time)
    ]
    in_use = [present.union(*batches[place + 1 :]) for place in range(len(batches))]
    corrected, result = {each.subject for each in renames}, []
    for step in steps:
        if step.subject in corrected and (owner := owners.get(step.value.get("copy", ""))):
            result.append(replace(step, subject=owner))
            continue
        for moves, ids in zip(batches, in_use, strict=True) if step.kind == "mark" else ():
            new, known = moves.get(step.subject, ("", set()))
            if new and (step.id in known or step.subject not in ids):
                step = replace(step, subject=new)
        result.append(step)
    return result


def is_disputed(versions: Iterable[Step]) -> bool:
    """Whether two markers changed one item of a rubric, in different ways."""
    return len({(each.value["text"], each.value["points"]) for each in versions}) > 1


class Decisions:
    """Every step in a folder's journals and workbook. Reading them changes no file."""

    def __init__(self, stored: StoredClass) -> None:
        self.folder, self.questions = stored.folder, stored.questions
        self.results = {student: each.result for student, each in stored.students.items()}
        self.copies = {id: each.marked.copy for id, each in stored.students.items() if each.marked}
        self.lateness = assess_class(stored)
        self._long_answers = stored.settings.get("long_answers")
        self.most = {key: each.points for key, each in self.questions.items()}
        self.rows = written.read_rows(self.folder / written.FILE, self.questions)
        self.recorded = read_steps(self.folder)
        self.edits = {each.id: each for each in _edits(self.rows, self.recorded)}
        self._steps: dict[tuple[str, str], dict[str, list[Step]]] = defaultdict(dict)
        steps = [*self.recorded.values(), *self.edits.values()]
        for step in _renamed(steps, set(map(storable, self.results)), _owners(stored)):
            self._file(step)
        self._unsaved = {
            key: list(_criteria(self.questions[key]))
            for key in self.rows
            if not self._steps["item", key]
        }
        for criteria in self._unsaved.values():
            for step in criteria:
                self._file(step)

    def _file(self, step: Step) -> None:
        self._steps[step.kind, step.question].setdefault(storable(step.subject), []).append(step)

    def record(self, step: Step, journal: Journal) -> None:
        """Save a step, with any of the workbook's that it replaces. A repeat does nothing."""
        if step.id not in self.recorded:
            replaced = (self.edits[each] for each in step.replaces if each in self.edits)
            steps = [*self._unsaved.get(step.question, []), *replaced, step]
            self._save(steps, journal)
            self._file(step)

    def restore(self, undoing: Step, sides: Iterable[str], journal: Journal) -> None:
        """Put a conflict back, by a copy of each side in place of the choice that was made."""
        known = self._steps["mark", undoing.question].get(storable(undoing.subject), [])
        by_id = {step.id: step for step in known}
        copies = [
            replace(by_id[side], id=f"{undoing.id}-{number}", replaces=undoing.replaces)
            for number, side in enumerate(sides)
        ]
        copies = [each for each in copies if each.id not in self.recorded]
        self._save(copies, journal)
        for step in copies:
            self._file(step)

    def in_force(self, kind: str, question: str, subject: str) -> list[Step]:
        """The steps that nothing has replaced, oldest first."""
        steps = self._steps[kind, question].get(storable(subject), [])
        replaced = {each for step in steps for each in step.replaces}
        return sorted((each for each in steps if each.id not in replaced), key=lambda s: s.time)

    def rubric(self, question: str) -> dict[str, list[Step]]:
        """Each item's versions in force, in the order in which the items were made."""
        items = self._steps["item", question]
        order = sorted(items, key=lambda item: (min(each.time for each in items[item]), item))
        return {item: self.in_force("item", question, item) for item in order}

    def basis(self, question: str, student: str) -> list[str]:
        """What a decision rests on. It needs another look when that changes."""
        result = self.results.get(student, Result())
        if question in self.rows:
            row = self.rows[question].get(storable(student), Entry())
            answer = result.written.get(question)
            return _answer_basis(row.answer if answer is None else written.shown(answer))
        if question not in self.most:
            return [digest(result.scores)]
        code = result.code.get(question)  # format 1 has none
        return [digest(result.scores.get(question)), *([digest(code)] if code else [])]

    def _is_current(self, step: Step, basis: list[str], student: str) -> bool:
        if all(then == now for then, now in zip(step.value["basis"], basis, strict=False)):
            return True
        # An older folder's mark rests on the answer as typed, cut to the length of a cell.
        answer = self.results.get(student, Result()).written.get(step.question)
        if answer is None or step.value["basis"] != _answer_basis(answer):
            return False
        is_whole = len(answer) <= LONGEST_CELL or self._long_answers is None
        return is_whole or digest(answer.split()) in (self._long_answers or ())

    def worth(self, step: Step) -> Verdict:
        """One step's mark and comment, by the rubric as it now stands."""
        value, most = step.value, self.most.get(step.question, 0.0)
        mark, flag, shares = value.get("mark"), value.get("flag", ""), value.get("items") or {}
        total, lines, is_conflict, is_scored = 0.0, [], False, False
        rubric = self.rubric(step.question) if shares else {}
        for name, versions in rubric.items():
            item = versions[-1].value
            is_scored |= name in shares and (item.get("criterion", False) or item["points"] > 0)
            if name in shares and is_disputed(versions):
                flag, is_conflict = f"Conflict over the rubric item: {item['text']}", True
        is_scored &= mark is None  # a typed mark takes the place of the rubric's sum
        for name, versions in rubric.items():
            item, share = versions[-1].value, shares.get(name, 0)
            earned = share * item["points"]
            total += earned
            if not item.get("criterion"):
                change = f" ({earned:+g})" if earned and is_scored else ""
                lines += [item["text"] + change] * bool(share)
            elif is_scored and (share or not item.get("removed")):
                lines.append(f"{earned:g} of {item['points']:g} for {item['text'].rstrip('.')}.")
        if is_scored:
            mark = round(min(max(total, 0.0), most), 4)
        if mark is not None and mark > most:
            mark, flag = None, f"The mark of {mark:g} is more than this question now carries."
        comment = "\n".join(filter(None, [*lines, value.get("comment", "").strip()]))
        mark = None if mark is None or is_conflict else float(mark)
        return Verdict(mark, storable(comment), flag, value.get("reviewed", ()), is_conflict)

    def verdict(self, question: str, student: str) -> Verdict:
        steps = self.in_force("mark", question, student)
        if not steps:
            return Verdict()
        sides = [self.worth(step) for step in steps]
        if len({(each.mark, *each.comment.split()) for each in sides}) > 1:
            told = (
                f"{step.marker} gave {'no mark' if side.mark is None else f'{side.mark:g}'}"
                + (f" ({side.comment})" if side.comment else "")
                for step, side in zip(steps, sides, strict=True)
            )
            return Verdict(flag=f"Conflict: {'; '.join(sorted(told))}.", is_conflict=True)
        basis = self.basis(question, student)
        current = [
            side
            for step, side in zip(steps, sides, strict=True)
            if self._is_current(step, basis, student)
        ]
        flag = max(each.flag for each in sides)
        if not current and sides[0].mark is not None:
            flag = flag or written.CHANGED
        reviewed = {reason for each in current for reason in each.reviewed}
        is_conflict = any(each.is_conflict for each in sides)
        return sides[0]._replace(flag=flag, reviewed=reviewed, is_conflict=is_conflict)

    def entry(self, question: str, student: str) -> Entry:
        """The workbook's row, as it should now be."""
        row = self.rows[question].get(storable(student), Entry())
        if (result := self.results.get(student)) and question in result.written:
            answer, figures = result.written[question], " ".join(result.context)
            row = Entry(written.shown(answer), figures=storable(figures))
        verdict = self.verdict(question, student)
        row = replace(row, mark=verdict.mark, comment=verdict.comment, flag=storable(verdict.flag))
        seen = [step.id for step in self.in_force("mark", question, student)]
        seal = _seal(sheet_title(question), storable(student), row)
        return replace(row, version=" ".join([f"{seal}@{self.copies.get(student, '')}", *seen]))

    def referrals(self, student: str) -> list[dict[str, str]]:
        """All that needs a person: what running found, and any doubt of whose it is, or when."""
        result = self.results[student]
        doubts = (result.problems.get(OTHER_ID), self.lateness[student].doubt)
        return [*result.review, *({"question": "", "reason": each} for each in doubts if each)]

    def review(self, question: str, student: str, verdict: Verdict) -> dict[str, bool]:
        """Each reason that grading gave for a person to look, and whether one has."""
        is_marked = question in self.rows and verdict.mark is not None
        return {
            each["reason"]: is_marked or each["reason"] in verdict.reviewed
            for each in self.referrals(student)
            if each["question"] == question
        }

    def settled(self, student: str) -> Settled:
        settled, review = Settled(self.lateness[student]), self.referrals(student)
        for question in dict.fromkeys([*self.most, *(each["question"] for each in review)]):
            verdict, is_written = self.verdict(question, student), question in self.rows
            if verdict.is_conflict:
                settled.conflicts[question] = verdict.flag
            if is_written:
                settled.written[question] = self.entry(question, student)
            elif verdict.mark is not None:
                settled.overrides[question] = Override(verdict.mark, verdict.comment)
            if verdict.flag and not (is_written or verdict.is_conflict):
                settled.review.append({"question": question, "reason": verdict.warning})
            for reason, is_done in self.review(question, student, verdict).items():
                each = {"question": question, "reason": reason}
                (settled.reviewed if is_done else settled.review).append(each)
        return settled

    def strangers(self) -> list[str]:
        """Those who have marks, but are not in the class."""
        marked = {each for question in self.most for each in self._steps["mark", question]}
        return sorted(marked - set(map(storable, self.results)))

    def update_workbook(self) -> None:
        """No mark or comment is ever removed, even of a student who has gone."""
        renamed = {each.subject for each in self.recorded.values() if each.kind == "rename"}
        after: Entries = {}
        for question, rows in self.rows.items():
            students = {
                **{each: each for each in rows if each not in renamed},
                **{each: each for each in self._steps["mark", question]},
                **{
                    storable(student): student
                    for student, result in self.results.items()
                    if question in result.written or storable(student) in rows
                },
            }
            after[question] = {key: self.entry(question, each) for key, each in students.items()}
        path = self.folder / written.FILE
        if after and (after != self.rows or not path.exists()):
            require_closed(path)  # or a mark that is changed again would conflict with itself
            self._save(self.edits.values(), Journal(self.folder, "workbook"))
            written.write_entries(path, self.questions, after)

    def _save(self, steps: Iterable[Step], journal: Journal) -> int:
        new = [each for each in steps if each.id not in self.recorded]
        journal.append(new)
        self.recorded.update((each.id, each) for each in new)
        return len(new)

    def copy_from(self, other: Path) -> int:
        """Copy the steps that we lack from a folder or a workbook. They count once read afresh."""
        steps = read_steps(other)
        rows = written.read_rows(other / written.FILE if other.is_dir() else other, self.questions)
        edits = _edits(rows, {*steps, *self.recorded})
        return self._save([*steps.values(), *edits], Journal(self.folder, "merged"))


def settle(stored: StoredClass, update_workbook: bool = True) -> dict[str, Settled]:
    """By student. The workbook gains the new answers and the page's marks, unless told not to."""
    decisions = Decisions(stored)
    if update_workbook:
        decisions.update_workbook()
    return {student: decisions.settled(student) for student in stored.students}


def rename_steps(folder: Path, renames: Mapping[str, str]) -> list[Step]:
    """They move every decision to a corrected ID. Any marks of its own are then in conflict."""
    if not renames:
        return []
    recorded, moved, time = read_steps(folder), defaultdict(list), now()
    steps = [*recorded.values(), *_edits(written.read_sheets(folder / written.FILE), recorded)]
    for step in _renamed(steps, {each.subject for each in steps}, {}):
        moved[step.subject].append(step.id)
    pairs = ((storable(old), storable(new)) for old, new in renames.items())
    return [
        Step("rename", "", old, {"to": new, "steps": moved[old]}, time=time)
        for old, new in pairs
        if old != new
    ]
