"""The two warnings, and the sentences that they share with a fit's ``notes``."""

import sys
import warnings
from functools import cached_property
from typing import Any, Self

OUR_FRAMES = ("lessonlib", "functools", "contextlib")


class Note(str):
    """A sentence for people, which carries its ``topic`` and its ``figures`` for programs."""

    topic: str
    figures: dict[str, Any]

    def __new__(cls, text: str = "", topic: str = "", /, **figures: Any) -> Self:
        note = super().__new__(cls, text)
        note.topic, note.figures = topic, figures
        return note


def reworded(source: object, text: str, **figures: Any) -> Note:
    """``text``, on the topic of a note or a warning. A plain one has no topic to pass on."""
    return Note(text, topic_of(source), **getattr(source, "figures", {}) | figures)


def labelled(part: Any, source: object) -> Note:
    """A note or a warning about one ``part`` of the whole: an asset, a pair or a file."""
    return reworded(source, f"{part}: {source}", part=part)


def topic_of(source: object) -> str:
    return getattr(source, "topic", "")


class Doubt(UserWarning):
    @cached_property
    def topic(self) -> str:
        """A few words, such as "thin trading", that stay as they are when the message changes."""
        return topic_of(self.args[0]) if self.args else ""

    @cached_property
    def figures(self) -> dict[str, Any]:
        """The numbers, days and names in the message."""
        return getattr(self.args[0], "figures", {}) if self.args else {}


class DataWarning(Doubt):
    """The data can be used, but something in it makes the result doubtful.

    Read its message before you go on. To stop at the first one instead:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", DataWarning)

    A program should read its ``topic`` and its ``figures``, since the words may change:

    >>> import lessonlib as ll
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     fit = ll.Normal().fit([0.01, -0.02] * 50 + [0.0] * 12)
    >>> caught[0].message.topic, caught[0].message.figures
    ('stale prices', {'days': 12, 'first': 100})
    """


class FitWarning(Doubt):
    """A fitted model is not to be trusted.

    The fit is still returned, and its ``notes`` say why. Like ``DataWarning``, it has a ``topic``
    and ``figures``. To stop at the first one instead:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", FitWarning)

    >>> import lessonlib as ll
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     fit = ll.CornishFisher().fit(ll.log_returns(ll.load("sp500")))
    >>> caught[0].message.topic
    'not monotone'
    """


def warn(kind: type[Warning], note: str) -> None:
    """Warn at the line that called the package, however deep inside it the doubt arose."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).split(".")[0] in OUR_FRAMES:
        frame, level = frame.f_back, level + 1
    warnings.warn(note, kind, stacklevel=level)


def warn_of_data(text: str, topic: str, /, **figures: Any) -> None:
    warn(DataWarning, Note(text, topic, **figures))


def warn_of_fit(text: str, topic: str, /, **figures: Any) -> None:
    warn(FitWarning, Note(text, topic, **figures))


def distrust(*problems: str) -> None:
    """One warning for a fit's problems, if it has any, on the topic of the first."""
    if problems:
        text = f"Do not trust this fit. {' '.join(problems)}"
        warn(FitWarning, reworded(problems[0], text, problems=problems))


def fault_of(caught: warnings.WarningMessage) -> tuple[type[Warning], str]:
    """What is alike in every window with this fault.

    Another package's warning, or a student's, has no topic. Its text without figures stands in.
    """
    letters = "".join(filter(str.isalpha, str(caught.message)))
    return caught.category, topic_of(caught.message) or letters
