"""The due date, extensions and the late penalty. A file's own time is never evidence."""

import argparse
import math
import re
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from coursetools.errors import CommandError
from coursetools.grading.exports import is_dated
from coursetools.grading.stored import HandIn, Member, StoredClass
from coursetools.grading.uploads import CANVAS
from lessonlib.market.reading import dates

CLOCK = re.compile(r"(?i)(?<![\d:])(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)?\s*(?:([ap])\.?m\.?)?$")
EXAMPLE = '"2027-03-01 17:00"'


def read_time(text: str) -> datetime | None:
    """To the minute. A day alone means its end. None for what is unreadable or ambiguous."""
    text = " ".join(text.split())
    days, clock = set(dates.readings(text).values()), CLOCK.search(text)
    if len(days) != 1 or len(re.findall(r"\d+", text)) < 2 or (":" in text and not clock):
        return None
    if not clock:
        is_month = re.fullmatch(r"\d+[-/]\d+", text)
        return None if is_month else datetime.combine(days.pop(), time(23, 59))
    hour, minute = int(clock[1]), int(clock[2])
    if clock[3]:
        hour = hour % 12 + 12 * (clock[3].lower() == "p")
    has_zone = re.search(r"\d:\d\d.*[+-]\d", text)
    is_valid = hour < 24 and minute < 60 and not has_zone
    return datetime.combine(days.pop(), time(hour, minute)) if is_valid else None


def latest_time(hand_ins: list[HandIn]) -> str:
    """Of those that can be read."""
    times = [text for each in hand_ins for text in (each.time, each.not_before) if read_time(text)]
    return max(times, key=lambda text: read_time(text) or datetime.min, default="")


def _stated(text: str, option: str) -> str:
    if (moment := read_time(text)) is None:
        raise CommandError(
            f"{option} cannot be read from {text!r}. Write it as {EXAMPLE}, with no time zone."
        )
    return f"{moment:%Y-%m-%d %H:%M}"


@dataclass(frozen=True)
class Lateness:
    days: int | None = None  # None when it is not known
    percent: float = 0  # of the assignment's full marks
    handed_in: str = ""
    due: str = ""
    doubt: str = ""  # why a person must look


@dataclass
class Policy:
    due: str = ""
    penalty: float = 0  # percent of the full marks, for each day or part of one
    extensions: dict[str, str] = field(default_factory=dict)  # by student
    handed_in: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, stored: StoredClass) -> "Policy":
        return cls(**stored.settings.get("late", {}))

    def update(self, options: argparse.Namespace, stored: StoredClass) -> None:
        """What the options do not mention stays as it was."""
        if options.due:
            self.due = "" if options.due.lower() == "none" else _stated(options.due, "--due")
        if options.late_penalty is not None:
            if not 0 <= options.late_penalty <= 100 or 0 < options.late_penalty < 1:
                raise CommandError(
                    "--late-penalty is a percentage, 0 or from 1 to 100, such as 10."
                )
            self.penalty = options.late_penalty
        needs_due = options.late_penalty or options.extension or options.handed_in
        if needs_due and not (self.due or options.due):
            raise CommandError(f"Give the due date too, such as --due {EXAMPLE}.")
        for option, given, kept in (
            ("--extension", options.extension, self.extensions),
            ("--handed-in", options.handed_in, self.handed_in),
        ):
            for who, _, when in (each.rpartition("=") for each in given):
                if not who:
                    raise CommandError(f'Write {option} "ID=2027-03-01 17:00", not {when!r}.')
                student = stored.find(who, option).id
                if when.strip().lower() == "none":
                    kept.pop(student, None)
                else:
                    kept[student] = _stated(when, option)
                    if option == "--extension" and kept[student] < self.due:
                        raise CommandError(
                            f"The extension for {who} ends before the due date, {self.due}."
                        )

    def rename(self, renames: dict[str, str]) -> None:
        self.extensions = {renames.get(k, k): v for k, v in self.extensions.items()}
        self.handed_in = {renames.get(k, k): v for k, v in self.handed_in.items()}

    def assess(self, member: Member, listed_extension: str = "") -> Lateness:
        if not self.due or not member.result.file:
            return Lateness()
        extension = self.extensions.get(member.id) or listed_extension
        if (due := read_time(extension or self.due)) is None:
            return Lateness(doubt=f"The extension {extension!r} cannot be read. Give --extension.")
        due = max(due, datetime.fromisoformat(self.due))
        marked, stated = member.marked, self.handed_in.get(member.id)
        text, unknown = stated or (marked.time if marked else ""), f"{due:%Y-%m-%d %H:%M}"
        doubt = "" if stated else _doubt(member, due)
        if text and read_time(text) is None:
            doubt = f"The time {text!r} cannot be read for certain."
        if doubt:  # handing in again never makes a student less late
            if marked and (earliest := read_time(marked.not_before)) and earliest > due:
                doubt += " The penalty of the earlier hand-in stays, unless you give --handed-in."
                return self._charged(earliest, due, doubt)
            return Lateness(due=unknown, doubt=f"{doubt} No penalty is taken without --handed-in.")
        if (moment := read_time(text)) is None:
            is_canvas = marked and marked.claim["platform"] == "Canvas"  # which marks late files
            return Lateness(0 if is_canvas else None, due=unknown)
        return self._charged(moment, due)

    def _charged(self, moment: datetime, due: datetime, doubt: str = "") -> Lateness:
        days = max(0, math.ceil((moment - due) / timedelta(days=1)))
        percent = min(100, days * self.penalty)
        return Lateness(days, percent, f"{moment:%Y-%m-%d %H:%M}", f"{due:%Y-%m-%d %H:%M}", doubt)


def assess_class(stored: StoredClass) -> dict[str, Lateness]:
    policy = Policy.of(stored)
    listed = {each["id"]: each["extension"] for each in stored.settings.get("roster", [])}
    found = {id: policy.assess(each, listed.get(id, "")) for id, each in stored.students.items()}
    for each in stored.settings.get("roster", []):
        if each["id"] in found and each["id"] not in policy.extensions:
            found[each["id"]] = _unless_extended(found[each["id"]], each.get("unread", {}))
    return found


def _unless_extended(late: Lateness, unread: dict[str, str]) -> Lateness:
    """A date in the worksheet that we cannot interpret may be an extension."""
    for heading, cell in unread.items() if late.days else ():
        if is_dated(cell) and (read_time(cell) or datetime.max) > datetime.fromisoformat(late.due):
            doubt = (
                f"Handed in {late.handed_in}, but the worksheet's {heading!r} says {cell!r}. No "
                "penalty is taken until --extension gives this student's due date."
            )
            return Lateness(due=late.due, doubt=doubt)
    return late


def _doubt(member: Member, due: datetime) -> str:
    if (marked := member.marked) is None:
        return ""
    if marked.newer_time and (read_time(marked.newer_time) or datetime.max) > due:
        return f"Moodle's time has moved to {marked.newer_time}, but the file here is the same."
    if marked.time:
        return ""
    if any(found and found["late"] for found in map(CANVAS.match, marked.label.split("/"))):
        return "Canvas calls this file late, but does not say by how much."
    if any(each.time for each in member.hand_ins):
        return "The roster's time is that of another file of theirs."
    return ""
