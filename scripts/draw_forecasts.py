"""Draw book/forecasts.png, the welcome page's picture: python scripts/draw_forecasts.py"""

import io

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from PIL import Image

import lessonlib as ll
from lessonlib.bundled import COURSE
from lessonlib.display.style import BLUE, GREY, VERMILION


def draw_forecasts(ax: Axes) -> None:
    returns = 100 * ll.simple_returns(ll.load("sp500")).loc["2003":"2009"]
    model = ll.GARCH(errors="t")
    risk = ll.rolling_risk(returns, model, level=0.99, window=1000, refit_every=20).loc["2008":]
    loss, var = -risk["return"], risk["var"]
    ax.vlines(loss.index, 0, loss.clip(lower=0), color=GREY, lw=0.6, label="daily loss")
    ax.plot(var, color=BLUE, lw=1.2, label="99% Value at Risk")
    ax.plot(loss[loss > var], "o", color=VERMILION, ms=3.5, label="loss beyond it")
    ax.set_xticks(loss.groupby(loss.index.year).head(1).index, ["2008", "2009"])
    ax.set_yticks([0, 5, 10], ["0", "5%", "10%"])
    ax.set(xlim=loss.index[[0, -1]], ylim=(0, None))
    ax.text(0.02, 0.97, "S&P 500", transform=ax.transAxes, va="top")
    ax.legend(frameon=False, fontsize=9, handlelength=1, handletextpad=0.4, borderaxespad=-0.3)
    ax.spines[["top", "right"]].set_visible(False)


def main() -> None:
    figure, ax = plt.subplots(figsize=(4, 1.9), dpi=200, layout="constrained")
    figure.suptitle("You will forecast a risk, and test it", weight="bold", size=11)
    draw_forecasts(ax)
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png")
    small = Image.open(drawn).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE)
    small.save(COURSE / "book" / "forecasts.png", optimize=True)


if __name__ == "__main__":
    main()
