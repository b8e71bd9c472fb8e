"""Each widget's redraw, beside that of a bare line plot: python benchmarks/widgets.py [NAME...]"""

import timing  # noqa: F401  # isort: skip

import contextlib
import io
import itertools
import sys
import time
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat

import lessonlib as ll
from lessonlib.bundled import COURSE
from lessonlib.display.frames import Frames, encode

LIMIT = 100  # milliseconds
SUSPECTS = 2  # every position is timed once, and this many of a widget's slowest again
ROUNDS = 9  # each over all the widgets, so that a busy spell slows none of them throughout


def widgets_of(path: Path) -> list[Frames]:
    found: list[Frames] = []
    vars(ll)["explore"] = lambda draw, /, **grids: found.append(Frames(draw, grids))
    code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    last = max(i for i, source in enumerate(code) if "ll.explore" in source)
    with contextlib.redirect_stdout(io.StringIO()):
        exec("\n".join(code[: last + 1]), {"display": print, "__name__": "__main__"})
    return found


def redraw(frames: Frames, position: tuple[int, ...]) -> float:
    """Milliseconds of processor time from a slider's move to a PNG."""
    started = time.process_time()
    encode(frames.picture(position), "png", compress_level=1)
    return 1e3 * (time.process_time() - started)


def slowest_positions(frames: Frames) -> list[tuple[int, ...]]:
    frames.picture(frames.start)  # as running the cell does
    grid = itertools.product(*(range(len(each.values)) for each in frames.controls))
    return sorted(grid, key=lambda position: redraw(frames, position))[-SUSPECTS:]


if __name__ == "__main__":
    plt.switch_backend("agg")
    plt.show = lambda *_, **__: plt.close("all")
    widgets = {
        f"{path.stem} {frames.draw.__name__}": frames
        for path in sorted((COURSE / "chapters").rglob("[!.]*.ipynb"))
        if ".ipynb_checkpoints" not in path.parts and path.stem.startswith((*sys.argv[1:],) or "")
        for frames in widgets_of(path)
    }
    widgets["bare plot"] = Frames(lambda end: plt.plot([0, end]), {"end": [1, 1]})
    best = {name: dict.fromkeys(slowest_positions(each), 1e9) for name, each in widgets.items()}
    for _, (name, times) in itertools.product(range(ROUNDS), best.items()):
        for position in times:
            times[position] = min(times[position], redraw(widgets[name], position))
    for name, times in best.items():
        worst, bare = max(times.values()), max(best["bare plot"].values())
        flag = "  TOO SLOW" * (worst > LIMIT)
        print(f"{name:44} {worst:4.0f} ms, {worst / bare:.1f} bare plots{flag}")
