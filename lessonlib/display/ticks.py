"""Half of a small figure's time goes on its ticks. These short cuts change no pixel."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from matplotlib.axis import XTick, YTick
from matplotlib.figure import Figure

PARTS = ("tick1line", "tick2line", "gridline", "label1", "label2")


def _axes(figure: Figure) -> list[Any]:
    flat = (panel for panel in figure.axes if panel.name == "rectilinear")
    return [axis for panel in flat for axis in (panel.xaxis, panel.yaxis)]


def copy_ticks(figure: Figure) -> None:
    """Matplotlib builds each tick afresh, then styles it like the first. Copying is quicker."""
    for axis in _axes(figure):
        ticks = axis.majorTicks
        if ticks and type(ticks[0]) in (XTick, YTick) and ticks[0].get_visible():
            for _ in range(len(axis.get_majorticklocs()) - len(ticks)):
                ticks.append(copy.copy(ticks[0]))
                for part in PARTS:
                    setattr(ticks[-1], part, copy.copy(getattr(ticks[0], part)))


@contextmanager
def ticks_placed_once(figure: Figure) -> Iterator[None]:
    """Matplotlib places them again for each title and label. Panels that hold still need not."""
    axes = [axis for axis in _axes(figure) if hasattr(axis, "_update_ticks")]
    for axis in axes:
        axis._update_ticks = cache(axis._update_ticks)
    try:
        yield
    finally:
        for axis in axes:
            del axis._update_ticks
