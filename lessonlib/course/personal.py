"""Each student's own asset, period and parameters."""

from __future__ import annotations

import hashlib
import unicodedata
from collections.abc import Sequence
from typing import TypeVar

Option = TypeVar("Option")


class Personal:
    """Choices that depend only on a student's ID, the assignment and the choice's name.

    They come from a hash, so they are the same on every machine and in every release.

    >>> Personal("00123", "1_returns").pick("level", [0.95, 0.975, 0.99])
    0.95
    """

    def __init__(self, student_id: str, assignment: str) -> None:
        if not isinstance(student_id, str) or not student_id.strip():
            raise ValueError('Put your student ID between the quotes, as in STUDENT_ID = "00123".')
        self._key = f"{unicodedata.normalize('NFKC', student_id).strip().casefold()}\n{assignment}"

    def pick(self, name: str, options: Sequence[Option]) -> Option:
        """One of ``options``: always the same one for this student, assignment and name."""
        digest = hashlib.sha256(f"{self._key}\n{name}".encode()).digest()
        return options[int.from_bytes(digest[:8]) % len(options)]
