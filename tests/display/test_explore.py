import gc
import json
import re
import weakref

import matplotlib.pyplot as plt
import pytest

import lessonlib as ll


@pytest.fixture
def mode(monkeypatch):
    return lambda name: monkeypatch.setenv("LESSONLIB_WIDGETS", name)


def line(slope=2, colour="red"):
    """A <straight> line."""
    plt.plot([0, 1], [0, slope], color=colour)
    plt.ylim(0, 3)
    plt.show()


def test_a_slider_redraws_the_picture_and_leaves_no_figure_open(mode):
    mode("")
    plt.close("all")
    slider, _, spoken, image = ll.explore(line, slope=[1, 2, 3]).children
    assert "A &lt;straight&gt; line." in spoken.value
    assert (slider.description, slider.label) == ("slope", "2")
    first = bytes(image.value)
    slider.index = 0
    assert bytes(image.value) != first
    slider.index = 1
    assert bytes(image.value) == first and not plt.get_fignums()


def test_an_error_at_another_position_is_shown_as_text(mode):
    mode("")
    slider, message, _, image = ll.explore(line, colour=["red", "<b>"]).children
    slider.index = 1
    assert "ValueError" in message.value and "&lt;b&gt;" in message.value
    assert image.layout.visibility == "hidden"


def test_a_choice_among_names_is_a_menu(mode):
    mode("")
    for grid, kind in (
        ({"1 day": 1, "20 days": 2}, "SelectionSlider"),
        ({"-5%": 1, "97.5%": 2}, "SelectionSlider"),
        ({"normal": 1, "t": 2}, "Dropdown"),
        ({"2008-10-15": 1, "2020-03-16": 2}, "Dropdown"),
    ):
        assert type(ll.explore(line, slope=grid).children[0]).__name__ == kind


def test_under_test_every_corner_is_drawn(mode):
    mode("corners")
    seen = set()
    ll.explore(lambda a, b: (seen.add((a, b)), line()), a=[1, 2, 3], b=[4, 5, 6])
    assert seen == {(1, 4), (1, 6), (3, 4), (3, 6)}


def test_the_static_form_holds_every_frame_and_escapes_text(mode):
    mode("static")
    html = ll.explore(line, slope=[1, 2, 3], colour={"<r>": "red", "b": "blue"})._repr_html_()
    frames = json.loads(re.search(r'json">(.*)</script>', html)[1])
    assert len(set(frames)) == 6 and f'<img src="{frames[2]}"' in html
    assert "<r>" not in html and "&lt;straight&gt;" in html


@pytest.mark.parametrize(
    ("draw", "grids", "cause"),
    [
        (line, {"slop": [1]}, "slop"),
        (line, {"slope": 1}, "list of values"),
        (line, {"slope": []}, "no values"),
        (lambda a: None, {"a": [1]}, "drew nothing"),
    ],
)
def test_bad_calls(draw, grids, cause):
    with pytest.raises(ValueError, match=cause):
        ll.explore(draw, **grids)


def test_a_widget_keeps_the_names_that_its_function_and_its_helpers_had(mode):
    mode("")
    notebook = {"__name__": "__main__", "plt": plt, "heights": [], "scale": 10}
    exec("def height(x): return max(x, 0) * scale", notebook)
    exec("def draw(x=1): heights.append(height(x)); plt.plot([0, x])", notebook)
    slider, heights = ll.explore(notebook["draw"], x=[1, 2]).children[0], notebook["heights"]
    exec("scale, max, height = 0, None, None; del plt", notebook)
    slider.index = 1
    assert heights == [10, 20]


def test_a_function_with_a_global_statement_still_writes_to_the_notebook(mode):
    mode("")
    notebook = {"__name__": "__main__", "plt": plt}
    exec("def draw(x=1):\n global chosen; chosen = x; plt.plot([0, x])", notebook)
    ll.explore(notebook["draw"], x=[1, 2]).children[0].index = 1
    assert notebook["chosen"] == 2


def test_a_drawn_figure_is_freed_without_a_full_collection_of_garbage(mode):
    mode("")
    figures = []

    def draw(slope=1):
        line(slope)
        figures.append(weakref.ref(plt.gcf()))

    slider = ll.explore(draw, slope=[1, 2]).children[0]
    slider.index = 1
    gc.collect(1)
    assert gc.isenabled() and figures[-1]() is None
