"""``explore``: one call that gives sliders in JupyterLab and in the static book."""

from __future__ import annotations

import base64
import itertools
import os
from collections.abc import Callable
from functools import lru_cache
from html import escape
from typing import Any

import ipywidgets
from IPython.display import publish_display_data

from lessonlib.display.frames import Frames, encode
from lessonlib.display.stand_in import HIDE_STAND_IN, LIVE, is_in_an_editor, stand_in
from lessonlib.display.static import StaticExplorer

# "static" while the book is built; "corners" while the tests run the notebooks.
MODE_VARIABLE = "LESSONLIB_WIDGETS"
UNSEEN = "position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)"


def explore(draw: Callable[..., Any], /, **grids: Any) -> Any:
    """Sliders for the arguments of ``draw``, which makes one matplotlib figure.

    Each keyword lists an argument's values; a dictionary gives each value a name. A slider starts
    at the argument's default, and a choice among names is a menu. The function's docstring becomes
    the picture's alt text. Make the call the last line of its cell. The book draws every
    combination, so keep them to about 60. ``draw`` keeps the notebook's names as they are now:
    to give it new data, run the cell again.

    >>> import matplotlib.pyplot as plt
    >>> def draw(beta=0.9):
    ...     plt.plot([beta**day for day in range(50)])
    >>> explore(draw, beta=[0.7, 0.8, 0.9])
    Sliders: beta
    """
    frames, mode = Frames(draw, grids), os.environ.get(MODE_VARIABLE)
    if mode == "static":
        return StaticExplorer(frames)
    if mode == "corners":
        for corner in itertools.product(*({0, len(c.values) - 1} for c in frames.controls)):
            frames.picture(corner)
    return LiveExplorer(frames)


class LiveExplorer(ipywidgets.VBox):
    """Sliders above an image. Swapping an image is quicker and steadier than ``interact``."""

    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        self._png = lru_cache(256)(lambda at: encode(frames.picture(at), "png", compress_level=1))
        self._sliders = [
            (ipywidgets.Dropdown if control.is_menu else ipywidgets.SelectionSlider)(
                options=[(text, i) for i, text in enumerate(control.texts)],
                value=control.start,
                description=control.label,
                style={"description_width": "9em"},
                layout={"width": "100%", "max_width": "28em" if control.is_menu else "36em"},
            )
            for control in frames.controls
        ]
        self._image = ipywidgets.Image(
            value=self._png(frames.start),
            format="png",
            layout={"max_width": "100%", "align_self": "flex-start", "object_fit": "contain"},
        )
        self._message = ipywidgets.HTML()
        # An Image has no alt text, and a tooltip on one breaks it in JupyterLab.
        spoken = ipywidgets.HTML(
            f'<span style="{UNSEEN}">{escape(frames.description)}</span>{HIDE_STAND_IN}'
        )
        for slider in self._sliders:
            slider.observe(self._redraw, "value")
        super().__init__([*self._sliders, self._message, spoken, self._image])
        self.add_class(LIVE)

    def _redraw(self, change: object) -> None:
        try:
            self._image.value = self._png(tuple(slider.value for slider in self._sliders))
            self._message.value, self._image.layout.visibility = "", "visible"
        except Exception as error:  # a callback's error would otherwise go to a log nobody reads
            self._message.value = f"<b>{type(error).__name__}:</b> {escape(str(error))}"
            self._image.layout.visibility = "hidden"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle = super()._repr_mimebundle_(**options)
        if is_in_an_editor():
            frames, png = self._frames, self._png(self._frames.start)
            setting = ", ".join(f"{c.label} = {c.texts[c.start]}" for c in frames.controls)
            publish_display_data({"text/html": stand_in(png, frames.description, setting)})
            bundle["image/png"] = base64.b64encode(png).decode("ascii")
        return bundle

    def __repr__(self) -> str:
        return "Sliders: " + ", ".join(control.label for control in self._frames.controls)
