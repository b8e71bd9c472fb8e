"""Each widget's redraw, beside that of a bare line plot: python benchmarks/widgets.py [NAME...]"""

import timing  # noqa: F401  # isort: skip

import itertools
import sys
import time
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import nbformat

import lessonlib as ll
from lessonlib.bundled import COURSE
from lessonlib.display.frames import Frames, encode

LIMIT = 100  # milliseconds
SUSPECTS = 4  # every position is timed once, and this many of the slowest again


def redraw(frames: Frames, position: tuple[int, ...]) -> float:
    """Milliseconds of processor time from a slider's move to a PNG."""
    started = time.process_time()
    encode(frames.picture(position), "png", compress_level=1)
    return 1e3 * (time.process_time() - started)


def report(draw: Callable[..., Any], /, **grids: Any) -> None:
    """The slowest position's best of three. The bare plot takes turns with it."""
    frames, bare = Frames(draw, grids), Frames(lambda end: plt.plot([0, end]), {"end": [1]})
    frames.picture(frames.start), bare.picture(bare.start)  # as running the cell does
    grid = itertools.product(*(range(len(each.values)) for each in frames.controls))
    first = {position: redraw(frames, position) for position in grid}
    races = (
        [(redraw(frames, position), redraw(bare, bare.start)) for _ in range(3)]
        for position in sorted(first, key=first.__getitem__)[-SUSPECTS:]
    )
    worst, plain = max(tuple(map(min, zip(*race, strict=True))) for race in races)
    flag = "  TOO SLOW" * (worst > LIMIT)
    print(
        f"  {draw.__name__:18} {worst:4.0f} ms, {worst / plain:.1f} bare plots{flag}",
        file=sys.stderr,
    )


if __name__ == "__main__":
    import contextlib
    import io

    plt.switch_backend("agg")
    vars(ll)["explore"], plt.show = report, lambda *_, **__: plt.close("all")
    for path in sorted((COURSE / "chapters").rglob("[!.]*.ipynb")):
        if ".ipynb_checkpoints" not in path.parts and path.stem.startswith((*sys.argv[1:],) or ""):
            print(path.stem, file=sys.stderr)
            code = [
                cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"
            ]
            last = max(i for i, source in enumerate(code) if "ll.explore" in source)
            with contextlib.redirect_stdout(io.StringIO()):
                exec("\n".join(code[: last + 1]), {"display": print})
