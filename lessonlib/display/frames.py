"""A drawing function and its grid of arguments, rendered to pictures on demand."""

import gc
import inspect
import io
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

from lessonlib.display.easel import Easel
from lessonlib.display.namespace import with_names_kept


@dataclass(frozen=True)
class Control:
    """One slider, or one menu."""

    argument: str
    values: list[Any]
    texts: list[str]
    start: int

    @property
    def is_menu(self) -> bool:
        """Names have no order to slide along. "99%" and "20 days" do."""
        return not all(re.fullmatch(r"[-+−]?[\d.,]+(e[-+]\d+)?(%| \D+)?", t) for t in self.texts)

    @property
    def label(self) -> str:
        return self.argument.replace("_", " ")


def _text(value: Any) -> str:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return f"{float(value):,.10g}" if abs(float(value)) >= 10_000 else f"{float(value):.6g}"
    return str(value)


def _control(argument: str, grid: Any, default: Any) -> Control:
    if isinstance(grid, str) or not isinstance(grid, Iterable):
        raise ValueError(f"{argument} needs a list of values to slide over, not {grid!r}.")
    values = list(grid.values() if isinstance(grid, Mapping) else grid)
    if not values:
        raise ValueError(f"{argument} has no values to slide over.")
    texts = [_text(key) for key in (grid if isinstance(grid, Mapping) else values)]
    matches = (i for i, value in enumerate(values) if np.isscalar(value) and value == default)
    return Control(argument, values, texts, next(matches, 0))


class Frames:
    def __init__(self, draw: Callable[..., Any], grids: Mapping[str, Any]) -> None:
        signature = inspect.signature(draw)
        try:
            signature.bind(**grids)
        except TypeError as error:
            raise ValueError(f"The sliders must match the function's arguments: {error}.") from None
        if not grids:
            raise ValueError("Give at least one slider, such as explore(draw, beta=[0.8, 0.9]).")
        defaults = {name: each.default for name, each in signature.parameters.items()}
        self.draw, self._easel = with_names_kept(draw), Easel()
        self.controls = [_control(name, grid, defaults.get(name)) for name, grid in grids.items()]
        self.description = " ".join((inspect.getdoc(draw) or "Interactive figure").split())

    @property
    def start(self) -> tuple[int, ...]:
        return tuple(control.start for control in self.controls)

    def picture(self, position: tuple[int, ...]) -> Image.Image:
        """Call the function at these slider positions, and take the figure that it drew."""
        # A figure that outlives a few collections of garbage waits for a full one, which stalls a
        # slider for as long as three redraws. If they wait for it, a quick one frees it.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return self._picture(position)
        finally:
            if collecting:
                gc.enable()

    def _picture(self, position: tuple[int, ...]) -> Image.Image:
        arguments = {c.argument: c.values[i] for c, i in zip(self.controls, position, strict=True)}
        open_before, show = set(plt.get_fignums()), plt.show
        plt.show = lambda *args, **kwargs: None  # it would send the figure elsewhere and close it
        try:
            with plt.ioff():
                if open_before:
                    plt.figure()  # or a bare plt.plot would draw on someone else's figure
                result = self.draw(**arguments)
            drawn = [plt.figure(n) for n in plt.get_fignums() if n not in open_before]
            figure = getattr(result, "figure", None) or next(
                (f for f in drawn[::-1] if f.axes), None
            )
            if figure is None:
                raise ValueError("The function drew nothing. It must make a matplotlib figure.")
            return self._easel.paint(figure)
        except Exception as error:
            error.add_note(f"The sliders were at {arguments}.")
            raise
        finally:
            plt.show = show
            for number in set(plt.get_fignums()) - open_before:
                plt.close(number)


def encode(picture: Image.Image, kind: str, **options: Any) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, kind, **options)
    return buffer.getvalue()
