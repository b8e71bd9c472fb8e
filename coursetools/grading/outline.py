"""What a handout asks for, known without its master or nbgrader."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The course's own handouts, from before each carried its outline.
EARLIER = Path(__file__).with_name("earlier_outlines.json")
# A line that runs the check is no part of an answer, and must not start the check again.
COMMAND = r"^ *[!%].*\b(?:lessonlib|run\.py)\S* check\b.*"
CHECK_LINE = re.compile(rf"(?m)\A\s*import sys\s*{COMMAND}\s*\Z|{COMMAND}")


@dataclass(frozen=True)
class Question:
    id: str
    heading: str  # the first line of its prompt
    is_written: bool
    answer_cell: str
    cells: list[list[str]]  # each one's id in the notebook, and its name
    values: list[str]  # the names to define
    functions: dict[str, str]  # with a call to try each on, where the master gives one

    @property
    def title(self) -> str:
        return self.heading.lstrip("# ") or self.id

    @property
    def names(self) -> set[str]:
        return {*self.values, *self.functions}


def flags(cell: Any) -> dict[str, Any]:
    return dict(cell.get("metadata", {}).get("nbgrader", {}))


def text(cell: Any) -> str:
    return "".join(cell["source"]).replace("\r\n", "\n")


def first_line(cell: Any) -> str:
    return text(cell).strip().partition("\n")[0].strip()


def is_setup(cell: Any) -> bool:
    own = flags(cell)
    return cell["cell_type"] == "code" and bool(own.get("locked") and not own.get("grade"))


def questions_in(cells: list[Any]) -> list[Question]:
    """As far as the cells show. A question ends with the cell that carries its points."""
    questions: dict[str, Question] = {}
    section: list[Any] = []
    for cell in filter(flags, cells):
        section = [] if is_setup(cell) else [*section, cell]
        if flags(cell).get("grade") or flags(cell).get("task"):
            questions.setdefault(flags(cell)["grade_id"], _question(section))
            section = []
    return list(questions.values())


def _question(section: list[Any]) -> Question:
    last = flags(section[-1])
    is_written = bool(last.get("solution") or last.get("task"))
    answers = [cell for cell in section if flags(cell).get("solution")]
    prompts = [c for c in section if c["cell_type"] == "markdown" and c not in answers]
    told = "" if is_written else "\n".join(map(text, prompts))
    stubs = re.findall(r"(?m)^def +(\w+)", "\n".join(map(text, answers)))
    return Question(
        last["grade_id"],
        first_line(prompts[0]) if prompts else "",
        is_written,
        flags(answers[0])["grade_id"] if answers else "",
        [[cell.get("id", ""), flags(cell)["grade_id"]] for cell in section],
        re.findall(r"(?m)^\| *`(\w+)` *\|", told),
        {name: "" for name in stubs if f"`{name}" in told},
    )


def outline(notebook: dict[str, Any]) -> tuple[str, list[Question]]:
    """The assignment's name and its questions, including any whose cells were deleted."""
    stated = notebook.get("metadata", {}).get("lessonlib", {})
    code = "\n".join(text(cell) for cell in notebook["cells"] if cell["cell_type"] == "code")
    seeded = re.search(r"""Personal\(.*, *["'](.+?)["']\)""", code)
    name = stated.get("assignment") or (seeded[1] if seeded else "")
    if "questions" in stated:
        return name, [Question(**each) for each in stated["questions"]]
    stored = json.loads(EARLIER.read_text(encoding="utf-8")).get(name, [])
    ours = {each["id"]: Question(**each) for each in stored}
    seen = questions_in(notebook["cells"])
    # A lecturer's changed copy may keep our assignment's name and ask for other things.
    is_ours = all(each.id in ours and each.names <= ours[each.id].names for each in seen)
    return name, list(ours.values()) if is_ours else seen
