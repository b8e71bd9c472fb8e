"""A widget on paper: the frames that its cell's metadata names, each with its sliders' values."""

import json
from html import escape
from typing import Any

from bs4 import BeautifulSoup

from coursetools.errors import CommandError

WIDGET = '<div class="ll-explore"'


def with_frames_named(cell: dict[str, Any]) -> dict[str, Any]:
    """Pass a code cell's ``frames`` to the widget on its page, which is what gets printed."""
    if "frames" in cell["metadata"]:
        named = f'{WIDGET} data-frames="{escape(json.dumps(cell["metadata"]["frames"]))}"'
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "text/html" in data:
                data["text/html"] = "".join(data["text/html"]).replace(WIDGET, named)
    return cell


def widgets_to_stills(article: Any) -> None:
    """A slider that a frame leaves out is at its start, as are all of a widget with no frames."""
    for widget in article.select(".ll-explore"):
        pictures, alt = json.loads(widget.script.string), escape(widget.img["alt"])
        grids, start = {}, {}
        for control in widget.select("input, select"):
            label = control["aria-label"]
            grids[label], start[label] = _texts(control)
        frames, stills = json.loads(widget.get("data-frames", "[]")) or [{}], []
        for frame in frames if isinstance(frames, list) else [frames]:
            if not _is_on_the_grid(frame, grids):
                raise CommandError(
                    f'A widget in "{article.h1.get_text()}" cannot show the frame {frame}, so the '
                    f'PDF was not written. Mend "frames" in its cell\'s metadata. It has {grids}.'
                )
            values, number = start | frame, 0
            for label, texts in grids.items():
                number = number * len(texts) + texts.index(values[label])
            setting = "; ".join(f"{escape(k)} = <b>{escape(v)}</b>" for k, v in values.items())
            stills.append(
                f'<figure class="still"><figcaption>{setting}</figcaption>'
                f'<img src="{pictures[number]}" alt="{alt}"></figure>'
            )
        widget.replace_with(BeautifulSoup("".join(stills), "html.parser"))


def _texts(control: Any) -> tuple[list[str], str]:
    """What a slider or a menu can show, and what it shows at first."""
    if control.name == "input":
        return json.loads(control["data-texts"]), control["aria-valuetext"]
    return [each.get_text() for each in control("option")], control.find(selected=True).get_text()


def _is_on_the_grid(frame: Any, grids: dict[str, list[str]]) -> bool:
    return isinstance(frame, dict) and all(v in grids.get(k, []) for k, v in frame.items())
