"""The welcome page's map: a box for each chapter, and an arrow from each chapter that it needs."""

import io

from coursetools.chapters import Chapter

MAP = "course_map.png"
ROW, BOX, LANE = 0.56, 0.41, 0.15  # inches: from row to row, a box's height, from lane to lane
LETTER = 0.09  # inches, a little more than a bold letter takes


def arrows(chapters: list[Chapter]) -> list[tuple[int, int]]:
    """Each (needed chapter, chapter), without those that a chain of other arrows implies."""
    before: dict[int, set[int]] = {}
    found = []
    for chapter in chapters:
        if chapter.number:
            needs = set(chapter.needs) & before.keys()
            implied = {earlier for need in needs for earlier in before[need]}
            before[chapter.number] = needs | implied
            found += [(need, chapter.number) for need in sorted(needs - implied)]
    return found


def described(chapters: list[Chapter]) -> str:
    steps = ", ".join(f"{need} to {chapter}" for need, chapter in arrows(chapters))
    return f"A map of the chapters. Its arrows lead from chapter {steps}."


def lanes(jumps: list[tuple[int, int]]) -> dict[tuple[int, int], int]:
    """Arrows that pass a row go round it. Two share a lane only if they do not meet."""
    given: dict[tuple[int, int], int] = {}
    for top, bottom in sorted(jumps, key=lambda jump: jump[1] - jump[0]):
        taken = {lane for (a, b), lane in given.items() if a <= bottom and top <= b}
        given[top, bottom] = min(set(range(1, len(taken) + 2)) - taken)
    return given


def picture(chapters: list[Chapter]) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle
    from PIL import Image

    from lessonlib.display.style import BLUE

    shown = [each for each in chapters if each.number]
    row = {each.number: place for place, each in enumerate(shown)}
    steps = [(row[need], row[chapter]) for need, chapter in arrows(chapters)]
    lane = lanes([(top, bottom) for top, bottom in steps if bottom > top + 1])
    box = LETTER * max([30, *(len(text) for x in shown for text in (x.title, x.skill))])
    width, height = box + LANE * (max(lane.values(), default=0) + 2), ROW * max(len(shown), 1)
    figure = Figure((width, height), dpi=170, facecolor="white")
    figure.set_layout_engine("none")
    ax = figure.add_axes(
        (0, 0, 1, 1), xlim=(-0.05, width - 0.05), ylim=(height - ROW / 2, -ROW / 2)
    )
    ax.set_axis_off()
    for place, chapter in enumerate(shown):
        y, (fill, line) = ROW * place, ("white", "--") if chapter.optional else ("#E1EFF8", "-")
        ax.add_patch(Rectangle((0, y - BOX / 2), box, BOX, fc=fill, ec=BLUE, ls=line))
        for words, drop, weight in ((chapter.title, -0.08, "bold"), (chapter.skill, 0.1, "normal")):
            ax.text(0.08, y + drop, words, va="center", size=9.5, weight=weight, parse_math=False)
    head = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0, "lw": 1}
    for top, bottom in steps:
        if (top, bottom) in lane:
            x, y0, y1 = (
                box + LANE * (lane[top, bottom] + 0.5),
                ROW * top + 0.1,
                ROW * bottom - 0.1,
            )
            ax.plot([box, x, x], [y0, y0, y1], color="black", lw=1)
            ax.annotate("", (box, y1), (x, y1), arrowprops=head)
        else:
            ends = (box / 2, ROW * bottom - BOX / 2), (box / 2, ROW * top + BOX / 2)
            ax.annotate("", *ends, arrowprops=head)
    drawn, small = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="png", dpi="figure")
    Image.open(drawn).convert("RGB").quantize(32, Image.Quantize.MAXCOVERAGE).save(small, "png")
    return small.getvalue()
