"""Turn a widget's figures into pictures, holding the panels still from one to the next."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from PIL import Image

from lessonlib.display.ticks import copy_ticks, ticks_placed_once

# Inches around each panel: tick labels may gain a digit, and an empty axis label needs its place.
SPARE: dict[str, Any] = {"w_pad": 0.17, "h_pad": 0.06}


class Easel:
    """Laying a figure out takes a third of its time, so the first one's layout is used again."""

    def __init__(self) -> None:
        self._canvas = FigureCanvasAgg(Figure())  # it remembers the size of each text
        self._plan: object = None
        self._places: list[Bbox] = []

    def paint(self, figure: Figure) -> Image.Image:
        blank, self._canvas.figure = self._canvas.figure, figure
        figure.set_canvas(self._canvas)
        try:
            return self._lay_out_and_draw(figure)
        finally:
            self._canvas.figure = blank  # so that the figure can be freed at once

    def _lay_out_and_draw(self, figure: Figure) -> Image.Image:
        engine = figure.get_layout_engine()
        if not isinstance(engine, ConstrainedLayoutEngine) or figure.subfigs:
            return self._draw()
        if _plan(figure) == self._plan:
            own_places = _places(figure)
            figure.set_layout_engine("none")
            _move(figure, self._places)
            with ticks_placed_once(figure):
                picture = self._draw()
            if _has_clear_edges(picture) and _fits(figure):
                return picture
            _move(figure, own_places)
            figure.set_layout_engine(engine)
        engine.set(**SPARE)
        picture = self._draw()
        if self._plan is None:
            self._plan, self._places = _plan(figure), _places(figure)
        return picture

    def _draw(self) -> Image.Image:
        copy_ticks(self._canvas.figure)
        self._canvas.draw()
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")


def _plan(figure: Figure) -> object:
    cells = (panel.get_subplotspec() for panel in figure.axes)
    return figure.bbox.bounds, [cell and cell.get_geometry() for cell in cells]


def _places(figure: Figure) -> list[Bbox]:
    return [panel.get_position(original=True) for panel in figure.axes]


def _move(figure: Figure, places: list[Bbox]) -> None:
    for panel, place in zip(figure.axes, places, strict=True):
        in_layout = panel.get_in_layout()
        panel.set_position(place)  # which also takes it out of the layout
        panel.set_in_layout(in_layout)


def _has_clear_edges(picture: Image.Image) -> bool:
    pixels = np.asarray(picture)
    return all((edges == pixels[0, 0]).all() for edges in (pixels[[0, -1]], pixels[:, [0, -1]]))


def _outline(panel: Axes) -> Bbox:
    """An axis label lies beyond its tick labels, so they need not be measured."""
    texts = [each for each in panel.get_children() if isinstance(each, Text) and each.get_text()]
    around = [*texts, panel.xaxis.label, panel.yaxis.label, panel.get_legend()]
    return Bbox.union([panel.bbox, *(each.get_window_extent() for each in around if each)])


def _fits(figure: Figure) -> bool:
    """Nothing leaves the page, or runs into another panel. Twin axes count as one panel."""
    panels: dict[object, list[Bbox]] = {}
    for panel in figure.axes:
        panels.setdefault(panel.bbox.bounds, []).append(_outline(panel))
    boxes = [Bbox.union(twins) for twins in panels.values()]
    boxes += [each.get_window_extent() for each in (*figure.texts, *figure.legends)]
    inside = all(figure.bbox.contains(*corner) for box in boxes for corner in (box.min, box.max))
    return inside and not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
