import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from lessonlib.display.easel import Easel


def figure(height=1, title="", panels=2, width=6, extra=None):
    made = Figure(figsize=(width, 2.5), layout="constrained")
    for panel in made.subplots(1, panels, squeeze=False)[0]:
        panel.plot([0, 1], [0, height])
        panel.set(title=title, ylabel="y", ylim=(0, height), yticks=[0, height])
        panel.ticklabel_format(style="plain")
    if extra:
        extra(made, panel)
    return made


def colour_bar(made, panel):
    made.colorbar(panel.imshow([[0, 1], [2, 3]]))


def legend_outside(made, panel):
    panel.legend(["a line"], loc="upper left", bbox_to_anchor=(1, 1))


def twin(made, panel):
    panel.twinx().set_ylabel("another scale")


def test_the_panels_hold_still_when_a_tick_label_gains_a_digit():
    easel, first, second, alone = Easel(), figure(9), figure(10), figure(10)
    easel.paint(first), easel.paint(second), Easel().paint(alone)
    assert second.axes[0].bbox.bounds == first.axes[0].bbox.bounds != alone.axes[0].bbox.bounds


@pytest.mark.parametrize("extra", [None, colour_bar, legend_outside, twin])
def test_a_layout_used_again_gives_the_same_picture(extra):
    easel, again = Easel(), figure(extra=extra)
    assert easel.paint(figure(extra=extra)) == easel.paint(again)
    assert not again.get_constrained_layout()


@pytest.mark.parametrize(
    "change",
    [
        {"height": 1_000_000},
        {"title": "A title that the first lacked"},
        {"panels": 1},
        {"width": 4},
        {"extra": colour_bar},
        {"extra": legend_outside},
        {"extra": twin},
        {"extra": lambda made, panel: made.suptitle("Above both")},
        {"extra": lambda made, panel: panel.set_ylabel("four lines\nbetween\nthe\npanels")},
        {"extra": lambda made, panel: panel.set_xticks([1], ["a long last label"])},
    ],
)
def test_a_figure_that_needs_other_room_is_laid_out_afresh(change):
    easel = Easel()
    easel.paint(figure())
    assert easel.paint(figure(**change)) == Easel().paint(figure(**change))


def test_a_figure_with_no_automatic_layout_is_left_as_it_is():
    easel = Easel()
    for left in (0.2, 0.4):
        made = Figure(layout="none")
        made.add_axes((left, 0.2, 0.5, 0.5))
        easel.paint(made)
        assert made.axes[0].get_position().x0 == left


@pytest.mark.parametrize(
    "extra",
    [
        None,
        colour_bar,
        twin,
        lambda made, panel: panel.set(yscale="log", ylim=(0.01, 100)),
        lambda made, panel: panel.twiny().plot(np.arange(60).astype("datetime64[D]"), range(60)),
        lambda made, panel: panel.twinx().plot([1e9, 1e9 + 1]),  # an offset above the axis
        lambda made, panel: panel.tick_params(labelrotation=45, colors="red", top=True),
        lambda made, panel: panel.get_xticklabels()[1].set(color="red", size=14),
        lambda made, panel: panel.xaxis.majorTicks[0].set_visible(False),
        lambda made, panel: (panel.grid(linestyle=":"), panel.set_aspect(3, "datalim")),
        lambda made, panel: panel.sharex(made.axes[0]),
    ],
)
def test_the_short_cuts_with_ticks_give_matplotlibs_own_pixels(extra):
    easel, ours, plain = Easel(), figure(extra=extra), figure(extra=extra)
    easel.paint(figure(extra=extra))
    picture = easel.paint(ours)
    plain.set_layout_engine("none")
    for panel, placed in zip(plain.axes, ours.axes, strict=True):
        panel.set_position(placed.get_position(original=True))
    canvas = FigureCanvasAgg(plain)
    canvas.draw()
    assert np.array_equal(picture, np.asarray(canvas.buffer_rgba())[..., :3])
