"""Decide whose each file is. Two students are never taken for one, and no file is passed over."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from coursetools.errors import CommandError
from coursetools.grading.matching import Claim, Directory, joined
from coursetools.grading.roster import Student
from coursetools.grading.uploads import (
    AGAIN,
    CANVAS,
    MOODLE,
    NOTEBOOK,
    Upload,
    find_uploads,
    stem_of,
)
from lessonlib.market.reading.words import plain

__all__ = ["NOTEBOOK", "Submission", "Upload", "collect", "sort_uploads"]

NOT_A_NAME = re.compile(
    r"(assignment|assign|homework|hw|task|tugas|coursework|pset|exercise|lab|answers?|solution|"
    r"submission|notebook|untitled|work|main|final|draft|new|old|copy|late|of|my|v|a)?\d{0,2}"
)
GROUP = re.compile(
    r"\b(sec|section|class|kelas|group|grup|tutorial|seminar|cohort|late|submissions)\d*\b"
)
LONG_ID = re.compile(r"[A-Za-z]{0,3}[\d.-]*\d{5,}[\d.-]*[A-Za-z]?")
DATE = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d")
WORK_FILE = re.compile(r"(?i)\.(zip|rar|7z|gz|py|r|rmd|pdf|docx?|odt|html?|jpe?g|png)$")
TYPED_ID = re.compile(rb"""(?:"|\\n)STUDENT_ID *= *(?:\\"|')([^"'\\]+)""")


@dataclass
class Submission:
    student: Student
    uploads: list[Upload]  # newest first
    in_roster: bool = True
    claims: dict[str, Claim] = field(default_factory=dict)  # by each upload's label


def _typed_ids(uploads: list[Upload]) -> set[bytes]:
    found = set()
    for each in (each for each in uploads if each.is_notebook and not each.refused):
        try:
            found.update(TYPED_ID.findall(each.read())[:1])
        except OSError:
            continue  # grading reports it
    return {each.strip().lower() for each in found}


class _Reader:
    """Reads a claim from each path, going down through the folders that hold several students."""

    def __init__(self, assignment: str, roster: list[Student]) -> None:
        self.assignment, self.directory = assignment, Directory(roster)

    def own_words(self, text: str) -> list[str]:
        """The words that could tell one student from another."""
        words, known = plain(text).split(), plain(self.assignment).split()
        return [each for each in words if each not in known and not NOT_A_NAME.fullmatch(each)]

    def _is_canvas(self, found: re.Match[str]) -> bool:
        """Assignment_1_2021001_Budi has Canvas's shape too."""
        if found["name"] == "anon":
            return True
        if found["name"].isdigit():
            return bool(self.directory.only("number", found["id"]))
        listed = self.directory.only("name", joined(found["name"]))
        if listed and found["upload"] != listed.id:
            return True
        if not self.own_words(found["name"]):
            return False
        if self.directory.only("number", found["id"]):
            return True
        is_id = len(found["upload"]) >= 4 and self.directory.only("id", found["upload"])
        return not is_id and not (len(found["id"]) == 1 and len(found["upload"]) >= 5)

    def claim(self, name: str, is_file: bool, may_be_canvas: bool = True) -> Claim:
        is_file = is_file or name.lower().endswith(".zip")
        if found := MOODLE.match(name):
            return Claim(found["id"], found["name"], "Moodle")
        if is_file and may_be_canvas and (found := CANVAS.match(name)) and self._is_canvas(found):
            return Claim(found["id"], found["name"], "Canvas")
        text = whole = (stem_of(name) if is_file else name).strip() or name
        if is_file:
            ours = re.escape(self.assignment)
            text = re.sub(rf"(?i)^{ours}[ _-]+|[ _-]+{ours}$", "", AGAIN.sub("", text)).strip()
        text = text or whole
        words = re.split(r"[\s_]+|-(?=[^\W\d]{3})|(?<=[^\W\d]{3})-", text)
        ids = [each for each in words if LONG_ID.fullmatch(each)]
        ids = [each for each in ids if not DATE.fullmatch(each)] or ids
        is_among_words = len(ids) == 1 and re.search(r"(?i)[^\W\d_]{3}|hw", text)
        return Claim(ids[0] if is_among_words else text, text=text)

    def _is_sure(self, claim: Claim) -> bool:
        """Whether this is somebody's name or ID, and not a word such as "draft" or a date."""
        is_id = LONG_ID.fullmatch(claim.id) and (claim.id == claim.text or not DATE.match(claim.id))
        return bool(claim.platform or is_id or self.directory.find(claim))

    def holds_several(self, name: str, uploads: list[Upload], depth: int) -> bool:
        """Whether a folder is a section's or a class's, and not one student's."""
        own = self.claim(name, False)
        if own.platform or self.directory.find(own):
            return False
        work = [each for each in uploads if each.is_notebook] or uploads
        below = {
            self.claim(part, at == len(each.parts) - 1)
            for each in work
            for at, part in enumerate(each.parts[depth + 1 :], depth + 1)
        }
        sure = {each.id for each in below if self._is_sure(each)} - {own.id}
        is_group = GROUP.search(plain(name))
        if self._is_sure(own) and not is_group:
            return len(sure) > 1 and not any(each.id == own.id for each in below)
        named = {each.id for each in below if self.own_words(each.id) or each.id.isdigit()}
        if sure or (is_group and named and "group" not in plain(name)):
            return True
        return len(named) > 1 and (bool(is_group) or len(_typed_ids(work)) > 1)

    def claims(self, uploads: list[Upload], depth: int = 0) -> Iterator[tuple[Upload, Claim, str]]:
        """Each upload, its claim, and the section that it lies in."""
        groups: dict[tuple[str, bool], list[Upload]] = defaultdict(list)
        for each in uploads:
            groups[each.parts[depth], len(each.parts) == depth + 1].append(each)
        # Canvas starts each student's files differently. A class told to does not.
        shaped = [found for name, _ in groups if (found := CANVAS.match(name))]
        is_pattern = len({each["upload"] for each in shaped}) > 1 and (
            len({(each["name"], each["id"]) for each in shaped}) == 1
            and len(_typed_ids(uploads)) > 1
        )
        for (name, is_file), inside in groups.items():
            if not is_file and self.holds_several(name, inside, depth):
                yield from self.claims(inside, depth + 1)
                continue
            for each in inside:
                is_outside = each.refused == "unsafe path" and re.search(r"[/\\]", name)
                claim = Claim(name) if is_outside else self.claim(name, is_file, not is_pattern)
                yield each, claim, "/".join(each.parts[:depth])

    def unwrapped(self, uploads: list[Upload], is_zip: bool) -> list[Upload]:
        """Zipping a class's folder wraps it in one more, unless that is one student's own."""
        safe = [each for each in uploads if each.refused != "unsafe path"]
        tops, seconds = {each.parts[0] for each in safe}, {each.parts[1:2] for each in safe}
        wrapped = is_zip or all(len(each.parts) > 2 for each in safe)
        if not (wrapped and len(tops) == 1 and len(seconds) > 1):
            return uploads
        top = min(tops)
        if self._is_sure(self.claim(top, False)) and not self.holds_several(top, safe, 0):
            return uploads
        return [replace(each, parts=each.parts[1:] or each.parts) for each in uploads]

    def kept_apart(self, found: list[tuple[Upload, Claim, str]]) -> Iterator[tuple[Upload, Claim]]:
        """Namesakes in two sections, or two names beside one number, are two students."""
        groups = defaultdict(list)
        for upload, claim, section in found:
            groups[claim.id.casefold()].append((upload, claim, section))
        for group in groups.values():
            first = group[0][1]
            is_doubtful = len(group) > 1 and not first.platform and not self.directory.find(first)
            names = [set(self.own_words(c.text.replace(c.id, " "))) for _, c, _ in group]
            two_names = any(a and b and not a & b for a in names for b in names)
            two_sections = len({each[2] for each in group}) > 1 and not self._is_sure(first)
            typed = (
                _typed_ids([each[0] for each in group])
                if is_doubtful and (two_names or two_sections)
                else None
            )
            is_split = typed is not None and (
                len(typed) > 1 or (not typed and bool(DATE.fullmatch(first.id)))
            )
            for upload, claim, section in group:
                whole = f"{section}/{claim.text}" if two_sections and section else claim.text
                yield upload, Claim(whole, text=whole) if is_split else claim


def identify(claims: set[Claim], roster: list[Student]) -> dict[Claim, Student | None]:
    """Each claim's student. A name that two of a platform's accounts share proves nothing."""
    directory = Directory(roster)
    found = {each: directory.find(each) for each in claims}
    numbers = defaultdict(set)
    for claim, student in found.items():
        if student and claim.platform:
            numbers[student.id].add(claim.id)
    return {
        claim: directory.find(claim, by_name=False)
        if student and claim.platform and len(numbers[student.id]) > 1
        else student
        for claim, student in found.items()
    }


def _unmasked(claimed: list[tuple[Upload, Claim]]) -> list[tuple[Upload, Claim]]:
    """No export has Canvas's anonymous codes, so a typed ID that nobody else typed serves."""
    typed: dict[Claim, set[bytes]] = defaultdict(set)
    for upload, claim in claimed:
        if claim.is_anonymous:
            typed[claim] |= _typed_ids([upload])
    typists = Counter(each for ids in typed.values() for each in ids)
    known = {
        claim: replace(claim, text=min(ids).decode(errors="replace"))
        for claim, ids in typed.items()
        if len(ids) == 1 and typists[min(ids)] == 1
    }
    return [(upload, known.get(claim, claim)) for upload, claim in claimed]


def _refuse_groups(claimed: list[tuple[Upload, Claim]], roster: list[Student]) -> None:
    """The number in a group's folder is the group's, and may also be some participant's."""
    groups = {joined(cell) for each in roster for cell in each.unread.values()} - {""}
    groups -= {joined(each.name) for each in roster}
    for upload, claim in claimed:
        if claim.platform == "Moodle" and joined(claim.name) in groups:
            raise CommandError(
                f"{upload.label} was handed in by the group {claim.name!r}, but each student has "
                "their own data. Turn off group submission in Moodle, or give each member a copy "
                "of the folder, named with their ID."
            )


def sort_uploads(
    source: Path, assignment: str, roster: list[Student]
) -> tuple[list[Submission], list[str]]:
    """The submissions, and the labels of files that are nobody's, such as the roster itself."""
    reader = _Reader(assignment, roster)
    uploads = reader.unwrapped(find_uploads(source), source.is_file())
    claimed = _unmasked(list(reader.kept_apart(list(reader.claims(uploads)))))
    _refuse_groups(claimed, roster)
    students = identify({claim for _, claim in claimed}, roster)
    submissions: dict[str, Submission] = {}
    strays = []
    for upload, claim in claimed:
        listed = None if upload.refused and ".." in claim.id else students[claim]
        name = upload.parts[-1]
        is_work = upload.is_notebook or upload.refused or WORK_FILE.search(name)
        is_loose = claim == reader.claim(name, True) and not (claim.platform or listed)
        if is_loose and not (is_work or claim.id.isdigit() or LONG_ID.fullmatch(claim.id)):
            strays.append(upload.label)
            continue
        student = listed or claim.student
        each = submissions.setdefault(
            student.id.casefold(), Submission(student, [], bool(listed or not roster))
        )
        each.uploads.append(upload)
        each.claims[upload.label] = claim
    if not submissions:
        raise CommandError(f"No submission was found in {source}.")
    for each in submissions.values():
        each.uploads.sort(key=lambda upload: upload.recency, reverse=True)
    seen = {each.student.id.casefold().lstrip("0") for each in submissions.values()}
    padded = {each.student.other_ids[:1] for each in submissions.values() if each.in_roster}
    missing = [
        Submission(each, [])
        for each in roster
        if each.id.casefold() not in submissions
        and not (each.id.casefold() in seen and (each.id,) in padded)
    ]
    return sorted([*submissions.values(), *missing], key=lambda each: each.student.id), strays


def collect(source: Path, assignment: str, roster: list[Student]) -> list[Submission]:
    return sort_uploads(source, assignment, roster)[0]
