import json
import os
import re
import subprocess
import sys
import time
import urllib.request

import pytest
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.slow]
IDLE = """() => window.jupyterapp?.shell.currentWidget?.sessionContext
    ?.session?.kernel?.status === 'idle'"""
# JupyterLab draws only the cells in view, and their heights change as they are drawn.
IN_VIEW = """i => {
    const notebook = jupyterapp.shell.currentWidget.content;
    const box = notebook.widgets[i].node.getBoundingClientRect();
    if (box.height > 0 && box.top < innerHeight - 100 && box.bottom > 150) return true;
    notebook.scrollToItem(i, 'center');
}"""
NOTHING_WAITS = """() => jupyterapp.shell.currentWidget.content.widgets
    .every(cell => cell.model.executionState !== 'running')"""


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    environment = os.environ | dict.fromkeys(folders, str(home)) | {"LESSONLIB_WIDGETS": ""}
    options = ["--no-browser", "--ip=127.0.0.1", "--LabApp.expose_app_in_browser=True"]
    process = subprocess.Popen(
        [sys.executable, "-m", "lessonlib", "lab", home / "lessons", *options], env=environment
    )
    deadline = time.monotonic() + 120
    while not list(home.glob("jpserver-*-open.html")):
        assert process.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
        time.sleep(0.2)
    details = json.loads(next(home.glob("jpserver-*.json")).read_text(encoding="utf-8"))
    yield details
    stop = f"{details['url']}api/shutdown?token={details['token']}"
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(stop, data=b"").close()
    process.wait(60)


class Student:
    """Acts by keys and clicks. The application's objects are used only to look and to scroll."""

    def __init__(self, server, open_page):
        address = f"{server['url']}lab/tree/Welcome.ipynb?reset&token={server['token']}"
        self.page = open_page(address, home=server["url"])
        self.page.set_default_timeout(180_000)
        self.arrive("Welcome.ipynb")

    def arrive(self, name):
        opened = "name => window.jupyterapp?.shell.currentWidget?.title.label === name"
        self.page.wait_for_function(opened, arg=name)
        self.page.wait_for_function(IDLE)
        self.shown = self.page.locator(
            "#" + self.page.evaluate("jupyterapp.shell.currentWidget.id")
        )

    def cells(self):
        return self.page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")

    def cell(self, words, offset=0):
        index = offset + next(i for i, cell in enumerate(self.cells()) if words in cell["source"])
        self.page.wait_for_function(IN_VIEW, arg=index, polling=300)
        return self.shown.locator(f'.jp-Cell[data-windowed-list-index="{index}"]')

    def follow(self, words, link, name):
        self.cell(words).get_by_role("link", name=link).first.click()
        self.arrive(name)

    def retype_line(self, words, line, text):
        self.cell(words).locator(".cm-line").nth(line).click()
        for key in ("End", "Shift+Home"):
            self.page.keyboard.press(key)
        self.page.keyboard.type(text)

    def shift_enter(self, times=1):
        for _ in range(times):
            self.page.keyboard.press("Shift+Enter")
        self.page.wait_for_function(NOTHING_WAITS, polling=300)

    def outputs(self):
        return [output for cell in self.cells() for output in cell.get("outputs", [])]


def test_a_student_opens_the_tour_runs_it_and_moves_a_slider(server, open_page):
    student = Student(server, open_page)
    page = student.page
    student.follow("[A tour]", "A tour", "00_tour.ipynb")
    student.shown.get_by_title("Restart the kernel and run all cells").click()
    page.get_by_role("dialog").get_by_role("button", name="Confirm").press("Enter")
    expect(student.cell("tour/historical")).to_contain_text("Not answered yet.", timeout=180_000)
    assert "Loss on 29 September 2008: 8.81%" in str(student.outputs())
    assert "Right." not in str(student.outputs())

    widget = student.cell("ll.explore")
    image = widget.locator("img.widget-image")
    before = image.get_attribute("src")
    widget.locator(".noUi-handle").first.press("ArrowRight")
    expect(widget.locator(".widget-readout").first).to_have_text("2009")
    expect(image).not_to_have_attribute("src", before, timeout=60_000)
    assert page.outside == []


def test_a_wrong_answer_then_a_right_one_then_a_restart(server, open_page):
    student, exercise = Student(server, open_page), "garch/period-volatility"
    page, garch = student.page, student.shown.locator(".jp-OutputArea tr", has_text="3. GARCH")
    student.cell("progress()")
    expect(garch).to_have_text(re.compile(r"GARCH\s*0\s*3"))
    student.follow("[3. GARCH]", "3. GARCH", "03_garch.ipynb")

    student.retype_line(exercise, 1, "return (h * next_variance) ** 0.5")
    student.cell("# 3. GARCH").locator(".jp-InputPrompt").first.click()
    student.shift_enter(len(student.cells()))
    expect(student.cell(exercise)).to_contain_text("Not yet. That is the square-root-of-time rule.")
    red = [x for x in student.outputs() if "error" in x["output_type"] or x.get("name") == "stderr"]
    assert not red and "Right." not in str(student.outputs())
    solution = student.cell(exercise, 1)
    expect(solution.locator("pre").first).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator("pre").first).to_contain_text(
        "def period_volatility", use_inner_text=True
    )

    long_run, persistence = "omega / (1 - alpha - beta)", "(alpha + beta) ** np.arange(h)"
    answer = f"v = {long_run}; return sum(v + {persistence} * (next_variance - v)) ** 0.5"
    student.retype_line(exercise, 1, answer)
    student.shift_enter()
    expect(student.cell(exercise).locator(".jp-OutputArea")).to_have_text("Right.\n")

    for key in ("Escape", "0", "0"):
        page.keyboard.press(key)
    page.get_by_role("dialog").get_by_role("button", name="Confirm").press("Enter")
    student.follow("[Contents]", "4. Asymmetry", "04_asymmetry.ipynb")
    student.follow("[Contents]", "Contents", "Welcome.ipynb")
    student.cell("progress()").locator(".jp-InputPrompt").first.click()
    student.shift_enter()
    student.cell("progress()")
    expect(garch).to_have_text(re.compile(r"GARCH\s*1\s*3"))


def test_a_citation_lands_on_its_entry_whether_or_not_the_page_is_open(server, open_page):
    student = Student(server, open_page)
    student.follow("[1. Returns", "1. Returns", "01_returns.ipynb")
    cited = re.findall(r"\[([^]]+)\]\(Bibliography.ipynb#cell-id=(\w+)", str(student.cells()))
    cited.sort(key=lambda citation: citation[1])
    for text, key in (cited[-1], cited[0]):
        student.follow(f"cell-id={key})", text, "Bibliography.ipynb")
        entry = student.shown.locator(".jp-Cell.jp-mod-active")
        expect(entry).to_contain_text(text.split()[0].strip(","), timeout=30_000)
        expect(entry).to_be_in_viewport()
        student.page.get_by_role("tab", name="01_returns.ipynb").click()
        student.arrive("01_returns.ipynb")
