"""A widget's life in a plain JupyterLab, with none of our settings, driven by a student's keys."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.slow]
PATIENCE = 60_000
IDLE = "| Idle"  # in the status bar
CELLS = [
    "import matplotlib.pyplot as plt\nimport lessonlib as ll\nll.use_style()\ndays = [0, 1]",
    'def draw(slope=2):\n    """A rising line."""\n    plt.plot(days, [0, max(slope, 0)])\n'
    "ll.explore(draw, slope=[1, 2, 3])",
    'days, max, plt = "no", "longer", "usable"\nprint(days, max, plt)',
]


@contextmanager
def jupyterlab(home):
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    environment = os.environ | dict.fromkeys(folders, str(home)) | {"LESSONLIB_WIDGETS": ""}
    options = ["--no-browser", "--ip=127.0.0.1", "--allow-root", "--LabApp.news_url=None"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly"]
    process = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options], cwd=home, env=environment
    )
    try:
        wait_until(lambda: list(home.glob("jpserver-*-open.html")))
        yield json.loads(next(home.glob("jpserver-*.json")).read_text(encoding="utf-8"))
    finally:
        process.terminate()  # JupyterLab then stops its kernels
        process.wait(60)


def wait_until(condition, pause=time.sleep):
    deadline = time.monotonic() + PATIENCE / 1000
    while not condition():
        assert time.monotonic() < deadline
        pause(0.2)


def open_lesson(open_page, server, name):
    address = f"{server['url']}doc/tree/{name}?token={server['token']}"
    page = open_page(address, home=server["url"], viewport={"width": 1100, "height": 1300})
    page.set_default_timeout(PATIENCE)
    page.get_by_text(IDLE).wait_for()
    return page


def run_and_slide(page):
    page.locator(".jp-InputPrompt").first.click()
    for number in range(1, len(CELLS) + 1):
        page.keyboard.press("Shift+Enter")
        expect(page.locator(".jp-Cell").nth(number)).to_contain_class("jp-mod-active")
    page.get_by_text("no longer usable").wait_for()
    image = page.locator("img.widget-image:visible")
    before = image.get_attribute("src")
    page.locator(".noUi-handle:visible").press("ArrowRight")
    expect(image).not_to_have_attribute("src", before, timeout=PATIENCE)
    expect(page.locator(".jp-OutputArea img:visible")).to_have_count(1)
    expect(page.get_by_text("To move the sliders")).to_be_hidden()


def shows_the_picture_and_what_to_do(page):
    expect(page.get_by_text("To move the sliders")).to_be_visible(timeout=PATIENCE)
    picture = page.locator(".jp-OutputArea img:visible")
    expect(picture).to_have_js_property("naturalWidth", 760)
    expect(page.locator(".noUi-handle:visible")).to_have_count(0)
    assert "widget" not in page.locator(".jp-Notebook").inner_text()


def test_a_widget_outlives_later_cells_and_leaves_its_picture_when_the_kernel_goes(
    open_page, tmp_path
):
    lesson = tmp_path / "lesson.ipynb"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), lesson)

    with jupyterlab(tmp_path) as server:
        page = open_lesson(open_page, server, lesson.name)
        run_and_slide(page)
        page.keyboard.press("ControlOrMeta+s")
        wait_until(lambda: b"model_id" in lesson.read_bytes(), lambda _: page.wait_for_timeout(200))

        page.reload()  # the kernel is still there, and so the sliders are
        page.locator(".noUi-handle").wait_for()
        expect(page.get_by_text("To move the sliders")).to_be_hidden()

        page.locator(".jp-InputPrompt").first.click()
        page.keyboard.type("00")
        page.locator(".jp-Dialog").get_by_role("button", name="Confirm").press("Enter")
        shows_the_picture_and_what_to_do(page)
        page.get_by_text(IDLE).wait_for()
        page.close()

    # A changed file is no longer trusted, like one that comes from another computer.
    untrusted = lesson.read_text(encoding="utf-8").replace("A rising line", "A line")
    (tmp_path / "copy.ipynb").write_text(untrusted, encoding="utf-8")
    with jupyterlab(tmp_path) as server:
        shows_the_picture_and_what_to_do(open_lesson(open_page, server, "copy.ipynb"))
        page = open_lesson(open_page, server, lesson.name)
        page.get_by_text("model not found").wait_for(state="attached")  # JupyterLab has given up
        shows_the_picture_and_what_to_do(page)
        run_and_slide(page)
