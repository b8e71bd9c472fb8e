"""Find on the roster the student whom a file's name speaks of."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from coursetools.grading.roster import Student
from lessonlib.market.reading.words import plain


@dataclass(frozen=True)
class Claim:
    """Whose a file is, by its path alone."""

    id: str
    name: str = ""
    platform: str = ""  # if ``id`` is Moodle's or Canvas's own number
    text: str = ""  # the whole name that ``id`` was taken from

    @property
    def is_anonymous(self) -> bool:
        return (self.platform, self.name) == ("Canvas", "anon")

    def doubt(self, student: str) -> str:
        """Canvas names a group's file after the group, and gives it one member's number."""
        words = plain(student).split()
        if self.platform != "Canvas" or self.is_anonymous or not words:
            return ""
        if any(each in joined(self.name) for each in words if len(each) > 1 or not each.isascii()):
            return ""
        return (
            f"The file has this student's number, but the name {self.name!r}. If that is a "
            "group, its other members have no file."
        )

    @property
    def student(self) -> Student:
        return Student(self.id, self.name, number=self.id if self.platform else "")


def joined(name: str) -> str:
    return plain(name).replace(" ", "")


class Directory:
    def __init__(self, roster: Iterable[Student]) -> None:
        self._index: dict[tuple[str, str], set[Student]] = defaultdict(set)
        for each in roster:
            words, own = plain(each.name).split(), each.id.casefold()
            keys = [
                *[("id", own), ("number", each.number), ("digits", own.lstrip("0"))],
                *(("other", other.casefold()) for other in each.other_ids),
                *(("name", "".join(words[i:] + words[:i])) for i in range(len(words))),
            ]
            for key in keys:
                self._index[key].add(each)

    def only(self, kind: str, *keys: str) -> Student | None:
        found = {each for key in keys if key for each in self._index.get((kind, key), ())}
        return found.pop() if len(found) == 1 else None

    def find(self, claim: Claim, by_name: bool = True) -> Student | None:
        """The one student whom a claim fits, trying the surest evidence first."""
        own, text = claim.id.casefold(), f"{claim.text or claim.id} {claim.name}".casefold()
        tokens = {*re.split(r"[\W_]+", text), *re.split(r"[\s_]+", text)}
        tokens |= set(re.findall(r"^\d+|\d+$", claim.name))  # Canvas joins "2021001 Budi" up
        name = joined(claim.name or claim.id)
        if claim.is_anonymous:
            return self.only("number", own) or self.only("id", claim.text.casefold())
        found = (
            self.only("number", own) if claim.platform else self.only("id", claim.text.casefold())
        ) or (None if claim.platform else self.only("id", own))
        found = found or self.only("other", own)
        # Before a platform's own number, which may be someone else's student ID.
        found = found or (self.only("name", name) if by_name else None)
        found = found or self.only("digits", own.lstrip("0"))  # Excel drops zeros
        found = found or self.only("id", *(each for each in tokens if len(each) >= 4))
        if found and not claim.platform and own != found.id and own.lstrip("0") == found.id:
            return replace(found, id=claim.id, other_ids=(found.id, *found.other_ids))
        return found
