"""What each student should read again, and what the lecturer should show again."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from coursetools.grading.stored import StoredClass
from coursetools.grading.totals import Graded
from lessonlib.course.judging import BLANK, RIGHT, ROUGHLY

Section = dict[str, Any]  # a reading.Section, as it is stored


def sections_for(stored: StoredClass, question: str, part: str = "") -> list[Section]:
    """Those of this part of an answer, or else of the answer, or else of its whole question."""
    reading = stored.settings.get("reading", {}).get(question, {})
    return next((reading[key] for key in (part, part.partition(",")[0], "") if key in reading), [])


def lost_marks(stored: StoredClass, graded: Graded, question: str) -> bool:
    mark = graded.marks.get(question)
    return mark is not None and mark < stored.questions[question].points


def _mistakes(stored: StoredClass, graded: Graded) -> Iterator[tuple[str, str, str]]:
    """A blank shows no misunderstanding, and nor does an answer that a marker gave full marks."""
    for question, parts in graded.result.parts.items():
        if question in stored.questions and lost_marks(stored, graded, question):
            for part in parts:
                if part["message"] not in (RIGHT, BLANK, ROUGHLY):
                    yield question, str(part["name"]), str(part["message"])


def commonest_mistakes(stored: StoredClass, marked: list[Graded]) -> list[dict[str, Any]]:
    counts = Counter(mistake for each in marked for mistake in _mistakes(stored, each))
    return [
        {"count": n, "name": name, "message": text, "read": sections_for(stored, question, name)}
        for (question, name, text), n in counts.most_common(15)
    ]


def to_teach_again(stored: StoredClass, marked: list[Graded]) -> list[tuple[Section, int]]:
    """The sections on which most students went wrong, and how many did."""
    sections, students = {}, defaultdict(set)
    for each in marked:
        answers = [(question, name) for question, name, _ in _mistakes(stored, each)]
        answers += [
            (question, "")
            for question, entry in each.settled.written.items()
            if entry.answer and entry.mark is not None
            if entry.mark <= stored.questions[question].points / 2
        ]
        for section in (one for answer in answers for one in sections_for(stored, *answer)):
            key = section["chapter"], section["title"]
            sections[key] = section
            students[key].add(each.student.id)
    worst = sorted(sections, key=lambda key: -len(students[key]))[:6]
    return [(sections[key], len(students[key])) for key in worst]
