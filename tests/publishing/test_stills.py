"""Widgets on paper. Printing the whole book, in test_book.py, holds every frame to its grid."""

import base64
import io
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from bs4 import BeautifulSoup
from PIL import Image

from coursetools.errors import CommandError
from coursetools.publishing.dressing import dressed
from coursetools.publishing.stills import widgets_to_stills
from lessonlib.display.frames import Frames
from lessonlib.display.static import StaticExplorer

CHAPTERS = Path(__file__).parents[2] / "chapters"
NOTEBOOKS = sorted([*CHAPTERS.glob("*.ipynb"), *CHAPTERS.glob("studies/*.ipynb")])


@pytest.fixture(scope="module")
def widget():
    def draw(red_part=100, blue=0):
        """A <plain> colour."""
        plt.figure(figsize=(1, 1), facecolor=f"#{red_part:02x}00{blue:02x}").add_axes((0.5,) * 4)

    grids = {"red_part": [0, 100, 200], "blue": {"none": 0, '<"all">': 255}}
    return StaticExplorer(Frames(draw, grids))._repr_html_()


def printed(widget, **metadata):
    """Each still's label, and the colour of its picture."""
    output = {"data": {"text/html": widget.splitlines(keepends=True)}}
    dressed({"cell_type": "code", "metadata": metadata, "outputs": [output]})
    article = BeautifulSoup("<h1>Tails</h1>" + "".join(output["data"]["text/html"]), "html.parser")
    widgets_to_stills(article)
    assert not article.select("input, select, script")
    assert all(image["alt"] == "A <plain> colour." for image in article("img"))

    def colour(image):
        picture = Image.open(io.BytesIO(base64.b64decode(image["src"].partition(",")[2])))
        return picture.convert("RGB").getpixel((2, 98))

    return [(still.figcaption.get_text(), colour(still.img)) for still in article("figure")]


def test_each_named_frame_is_printed_with_its_own_picture_and_values(widget):
    frames = [{"red part": "200", "blue": "none"}, {"blue": '<"all">'}, {"red part": "0"}]
    assert printed(widget, frames=frames) == [
        ("red part = 200; blue = none", (200, 0, 0)),
        ('red part = 100; blue = <"all">', (100, 0, 255)),
        ("red part = 0; blue = none", (0, 0, 0)),
    ]


def test_a_widget_that_names_no_frames_is_printed_at_its_start(widget):
    assert printed(widget) == [("red part = 100; blue = none", (100, 0, 0))]


@pytest.mark.parametrize("frames", [[{"red part": "50"}], [{"green": "0"}], ["none"], "none"])
def test_a_frame_off_the_grid_stops_the_printing_and_lists_the_grid(widget, frames):
    with pytest.raises(CommandError, match=r"Tails.*'0', '100', '200'"):
        printed(widget, frames=frames)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_widget_names_two_frames_or_more_by_all_its_sliders(path):
    for cell in nbformat.read(path, as_version=4).cells:
        shown = [out.get("data", {}).get("text/plain", "") for out in cell.get("outputs", [])]
        sliders = [text.removeprefix("Sliders: ") for text in shown if text.startswith("Sliders: ")]
        frames = cell.metadata.get("frames", [])
        assert bool(frames) == bool(sliders), cell.source
        if sliders:
            assert len({str(frame) for frame in frames}) == len(frames) > 1
            assert all(set(frame) == set(sliders[0].split(", ")) for frame in frames)
