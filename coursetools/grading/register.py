"""Join what has just been handed in to the class that a folder already holds."""

import hashlib
from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from coursetools.errors import CommandError
from coursetools.files import write_whole
from coursetools.grading.answers import Answers, extract
from coursetools.grading.collecting import Submission, identify
from coursetools.grading.lateness import latest_time
from coursetools.grading.master import Master
from coursetools.grading.matching import Claim, Directory, joined
from coursetools.grading.roster import Student
from coursetools.grading.running import Result
from coursetools.grading.stored import HandIn, Member, StoredClass, copy_path, read_result
from coursetools.grading.uploads import Upload


@dataclass
class Entrant:
    member: Member
    in_roster: bool = True
    answers: Answers = field(default_factory=Answers)
    kept: Result | None = None  # from format 1, which has no notebook to run again
    former: list[str] = field(default_factory=list)  # their IDs in the earlier class


def with_known_ids(roster: list[Student], earlier: StoredClass) -> list[Student]:
    """A platform's export may lack the real IDs that an earlier roster gave."""
    real = (each for each in earlier.students.values() if each.id != each.number)
    known = Directory(Student(each.id, each.name, number=each.number) for each in real)
    names = Directory(roster)

    def completed(student: Student) -> Student:
        name = joined(student.name)
        old = known.only("number", student.number) or (
            names.only("name", name) and known.only("name", name)
        )
        is_lacking = (
            old and student.id == student.number and not names.only("id", old.id.casefold())
        )
        return replace(student, id=old.id) if old and is_lacking else student

    return list(map(completed, roster))


def _received(each: Submission, source: Path, master: Master, out: Path) -> tuple[HandIn, Answers]:
    answers = extract(each.uploads, master)
    upload = next(upload for upload in each.uploads if upload.label == answers.file)
    copy = ""
    if answers.notebook:
        content = upload.read()
        copy = hashlib.sha256(content).hexdigest()[:24]
        if not copy_path(out, copy).exists():
            write_whole(copy_path(out, copy), content)
    problems = {k: v for k, v in answers.problems.items() if not copy or k == "several files"}
    review = [each for each in answers.review if each["reason"] in problems.values()]
    hand_in = HandIn(
        str(source.resolve()),
        upload.label,
        asdict(each.claims[upload.label]),
        copy,
        answers.worked,
        problems,
        upload.canvas_upload,
        review=review,
    )
    return hand_in, answers


def _added(history: list[HandIn], new: HandIn) -> list[HandIn]:
    """Grading an old download again does not undo a resubmission that came from elsewhere."""
    same = [e for e in history if (e.copy or e.label) == (new.copy or new.label)]
    others = [each for each in history if each not in same]
    if same:
        old = same[-1]
        new = replace(new, time=old.time, newer_time=old.newer_time, not_before=old.not_before)
    else:
        new = replace(new, not_before=latest_time(history))
    if not others or history[-1] in same or history[-1].source == new.source:
        return [*others, new]
    if same:
        return history
    is_older = 0 < new.order < history[-1].order
    return [new, *others] if is_older else [*others, new]


def _timed(history: list[HandIn], student: Student) -> None:
    """Moodle's time is of whichever file it then held, which may not be the one that we have."""
    *before, last = history
    if not student.number or not (last.time or student.handed_in in [e.time for e in before]):
        last.time = student.handed_in or last.time
    elif last.time and student.handed_in:
        last.newer_time = student.handed_in if student.handed_in != last.time else ""
        last.not_before = latest_time([last]) if last.newer_time else last.not_before


def _recalled(hand_in: HandIn, master: Master, out: Path) -> Answers:
    if not hand_in.copy:
        return Answers(hand_in.label, problems=dict(hand_in.problems), review=[*hand_in.review])
    path = copy_path(out, hand_in.copy)
    if not path.is_file():
        raise CommandError(f"{path}, the copy of {hand_in.label}, is gone. Grade that file again.")
    answers = extract([Upload(tuple(hand_in.label.split("/")), 0, path.read_bytes)], master)
    answers.problems.update(hand_in.problems)
    answers.review += hand_in.review
    return answers


class _Register:
    def __init__(self, earlier: StoredClass, roster: list[Student]) -> None:
        self.earlier, self.roster = earlier, roster
        self.entrants: dict[str, Entrant] = {}
        self.listed: dict[str, Student] = {}
        self.received: dict[str, tuple[HandIn, Answers]] = {}
        self.by_label: dict[str, str] = {}
        self.newcomers: dict[str, list[str]] = defaultdict(list)  # by their notebook
        self.known = {each.casefold() for each in earlier.students}

    def enter(self, student: Student, in_roster: bool) -> Entrant:
        key = student.id.casefold()
        if key not in self.entrants:
            member = Member(
                self.earlier.folder, student.id, student.name, [*student.other_ids], student.number
            )
            self.entrants[key], self.listed[key] = Entrant(member, in_roster), student
        return self.entrants[key]

    def receive(self, each: Submission, source: Path, master: Master) -> None:
        self.enter(each.student, each.in_roster)
        key = each.student.id.casefold()
        if each.uploads:
            self.received[key] = _received(each, source, master, self.earlier.folder)
            self.by_label.update(dict.fromkeys(each.claims, key))
            old = self.earlier.students.get(each.student.id)
            if not (old and old.hand_ins):
                self.newcomers[self.received[key][0].copy].append(key)

    def _successor(self, old: Member, label: str, listed: Student | None) -> Entrant:
        """Who an earlier student who handed something in is now."""
        if label in self.by_label:
            return self.entrants[self.by_label[label]]
        if listed and listed.id.casefold() in self.entrants:
            return self.entrants[listed.id.casefold()]
        twins = self.newcomers[old.marked.copy] if old.marked and old.marked.copy else []
        if len(twins) == 1 and old.id.casefold() not in self.entrants:  # a misnamed file, renamed
            twin, typed = self.entrants[twins[0]], self.received[twins[0]][1].typed_id
            if (self.roster and twin.in_roster) or typed.casefold() == twins[0]:
                return twin
        student = Student(old.id, old.name, tuple(old.other_ids), old.number)
        return self.enter(student, not self.roster)

    def carry_over(self, marked_by_hand: set[str]) -> None:
        members = self.earlier.students.values()
        claims = {each.id: Claim(**each.marked.claim) for each in members if each.marked}
        listed = identify(set(claims.values()), self.roster)
        strangers = Directory(v for k, v in self.listed.items() if k not in self.known)
        for old in members:
            result = None if old.marked else read_result(old.result_path)
            if old.marked:
                now = self._successor(old, old.marked.label, listed[claims[old.id]])
            elif result and result.file:
                now = self._successor(old, result.file, None)
                now.kept = result
            elif old.id.casefold() in self.entrants:
                now = self.entrants[old.id.casefold()]
                if any(key != old.id for key in now.former):
                    continue  # the ID has passed to somebody else
            elif found := strangers.only("name", joined(old.name)):
                now = self.entrants[found.id.casefold()]
            elif old.id in marked_by_hand or not self.roster:
                now = self.enter(Student(old.id, old.name), not self.roster)
            else:
                continue  # they have left the roster, and never handed anything in
            now.former.append(old.id)
            now.member.hand_ins += old.hand_ins
            now.member.name = now.member.name or old.name
            now.member.number = now.member.number or old.number

    def choose(self, key: str, master: Master, is_roster_new: bool) -> None:
        """Settle which of a student's hand-ins is marked."""
        entrant, (new, answers) = self.entrants[key], self.received.get(key, (None, None))
        member, kept = entrant.member, entrant.kept
        had_work = kept and (any(kept.scores.values()) or any(kept.written.values()))
        if kept and (not new or (had_work and not new.has_work)):
            if new:
                _pass_over(new.label, kept)
            return
        entrant.kept = None
        if new:
            member.hand_ins = _added(member.hand_ins, new)
            member.number = member.number or Claim(**new.claim).student.number
        if is_roster_new and member.hand_ins:
            _timed(member.hand_ins, self.listed[key])
        if (marked := member.marked) is None:
            answers = extract([], master)
            if time := self.listed[key].handed_in:
                reason = f"The roster has a hand-in at {time}, but no file of it was found."
                answers.review.append({"question": "", "reason": reason})
        elif not (new and answers and (marked.copy, marked.label) == (new.copy, new.label)):
            answers = _recalled(marked, master, member.folder)
        assert answers
        replaced = [e for e in member.hand_ins if marked and e.source != marked.source and e.copy]
        if marked and marked is not member.hand_ins[-1]:
            _pass_over(member.hand_ins[-1].label, answers)
        elif marked and replaced:
            answers.problems.setdefault(
                "several files",
                f"{marked.label} was marked, in place of the earlier {replaced[-1].label}.",
            )
        if marked and (doubt := Claim(**marked.claim).doubt(self.listed[key].name)):
            answers.review.append({"question": "", "reason": doubt})
        if not entrant.in_roster:
            answers.problems["not in roster"] = "This ID is not on the class list."
        entrant.answers = answers


def _pass_over(later: str, marked: Answers | Result) -> None:
    text = f"The later {later} holds no work that could be marked, so the earlier one was."
    marked.problems["several files"] = text
    if (entry := {"question": "", "reason": text}) not in marked.review:
        marked.review.append(entry)


def enrol(
    earlier: StoredClass,
    submissions: list[Submission],
    roster: list[Student],
    *,
    source: Path,
    master: Master,
    is_roster_new: bool,
    marked_by_hand: set[str],
) -> list[Entrant]:
    """Everybody, in the order of their IDs. Each new notebook is copied into the folder."""
    register = _Register(earlier, roster)
    for each in submissions:
        register.receive(each, source, master)
    register.carry_over(marked_by_hand)
    for key in register.entrants:
        register.choose(key, master, is_roster_new)
    return sorted(register.entrants.values(), key=lambda each: each.member.id)
