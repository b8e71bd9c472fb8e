"""What the caller asked for, and what the reader has to tell in return."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from lessonlib.validation.notes import Note


@dataclass(frozen=True)
class Options:
    column: str | Sequence[str] | None = None
    date_order: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    units: str | None = None
    returns: bool = False

    @property
    def columns(self) -> list[str]:
        return [self.column] if isinstance(self.column, str) else list(self.column or [])


@dataclass
class Record:
    """``doubts`` become warnings. ``idle`` has each asset's days with a volume of zero.

    ``logs`` names the columns that hold log returns.
    """

    notes: list[str] = field(default_factory=list)
    doubts: list[Note] = field(default_factory=list)
    idle: dict[str, list[str]] = field(default_factory=dict)
    logs: list[str] = field(default_factory=list)

    def doubt(self, text: str, topic: str, /, **figures: Any) -> None:
        self.doubts.append(Note(text, topic, **figures))

    def attrs(self) -> dict[str, Any]:
        """For the table. Its notes are plain text, so that a saved table opens anywhere."""
        return {"notes": [*self.notes, *map(str, self.doubts)], "days without volume": self.idle}

    def skipped(self, lines: Any, why: str) -> None:
        if len(lines):
            self.notes.append(f"Skipped {len(lines):,} row(s) {why}: line {_listed(lines)}.")

    def broken(self, cells: Any, lines: Any, what: str, among: int) -> None:
        """A few broken cells cost their rows. Many mean that the column is not understood."""
        if not len(lines):
            return
        fault = f"Line {lines[0]} has {str(cells[0])[:40]!r} where {what} should be."
        rows = list(dict.fromkeys(map(int, lines)))
        if len(rows) > max(3, among / 20) or 3 * len(rows) >= among:
            raise ValueError(
                f"{fault} Correct or remove {len(rows):,} such row(s): line {_listed(rows)}."
            )
        text = f"{fault} Skipped {len(rows):,} such cell(s): line {_listed(rows)}."
        self.doubt(text, "broken cells", lines=rows)


def _listed(lines: Any) -> str:
    return ", ".join(map(str, lines[:8])) + " and more" * (len(lines) > 8)


class NoColumnError(ValueError):
    """A name in ``column=`` is not in the file."""


class NotPricesError(ValueError):
    """The file has returns and nothing that could be a price."""
