"""The marking page in Chromium, used by keyboard alone."""

import csv
import os
import re
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest

pytestmark = pytest.mark.browser
PIXEL = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg"
)
ANSWER = r"""$\hat\kappa = 2.5$ ![](attachment:a.png) <script>window.ran = 1</script>
<img src=x onerror="window.ran = 1"> $\href{javascript:window.ran=1}{x}$
$\mmlToken{mi}[href="javascript:window.ran=1"]{x}$"""


@pytest.fixture
def expect():
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    return expect


@pytest.fixture
def serve(group, tmp_path):
    """Start the command, under settings for JupyterLab that would drop the token."""
    (tmp_path / "jupyter_server_config.py").write_text("c.IdentityProvider.token = ''", "utf-8")
    places = {f"JUPYTER_{name}_DIR": str(tmp_path) for name in ("CONFIG", "RUNTIME")}
    started, ports = [], {}

    def start(seat=0):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = ports.setdefault(seat, free.getsockname()[1])
        command = [sys.executable, "-m", "lessonlib", "mark", group.folder, "--marker=Dewi"]
        process = subprocess.Popen(
            [*command, "--no-browser", f"--port={port}"],
            env=os.environ | places,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        started.append(process)
        found = (re.search(r"http://127\S+token=\w+", line) for line in process.stdout)
        return process, next(filter(None, found))[0]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def press(page, keys, text=""):
    for key in keys.split():
        page.keyboard.press(key)
    page.keyboard.type(text)


def grades(group):
    with (group.folder / "grades.csv").open(encoding="utf-8-sig") as file:
        return [(float(row["score"]), int(row["to_mark"])) for row in csv.DictReader(file)]


def test_a_class_is_marked_from_start_to_finish(group, serve, open_page, browser, expect):
    error = [{"question": "var", "reason": "Cell 2 stopped."}]
    whole = [{"question": "", "reason": "The notebook has another ID."}]
    group.hand_in("1001", ANSWER, attachments={"a.png": {"image/png": PIXEL}}, review=error)
    group.hand_in("1002", review=error)
    group.hand_in("1003", review=error + whole)
    process, url = serve()
    home = f"http://{urlsplit(url).netloc}"
    page = open_page(url, home)
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    who, total = page.locator("#who"), page.locator("#total b")

    expect(page.locator("#progress")).to_have_text("8 to do")
    expect(page.locator("#answer")).to_contain_text("Cell 2 stopped.")
    press(page, "m", "25\n")
    expect(page.locator("#invalid")).to_contain_text("from 0 to 20")
    press(page, "Escape m", "17,5\n\n")
    expect(page.locator("#invalid")).to_contain_text("Give a reason")
    press(page, "", "Only a typo.\n")
    press(page, "Enter 1 Enter y y")  # the same override; then two marks that stand

    expect(who).to_contain_text("Budi Santoso Tails")
    expect(page.locator(".work mjx-container")).to_have_count(3)
    assert page.locator(".work img[src]").evaluate("image => image.naturalWidth") == 1
    assert page.locator("main [href]").count() == 0
    # Even if something did get past the cleaning, the page's policy would not run it.
    page.locator("#answer").evaluate(
        """box => new Promise(done => {
            document.addEventListener("securitypolicyviolation", done);
            box.insertAdjacentHTML("beforeend", '<img src="data:," onerror="window.ran = 1">');
        })"""
    )
    assert page.evaluate("window.ran") is None
    press(page, "1 2 2 r", "No figures.")
    press(page, "Tab", "-1\n")
    press(page, "c", "Nice plot.\n")
    expect(total).to_have_text("7")
    press(page, "Enter a 3 Enter s z u u s f")
    expect(page.locator("#warning")).to_contain_text("Flagged")
    expect(total).to_have_text("9")
    press(page, "y h o")
    expect(page.locator("#notebook")).to_contain_text("STUDENT_ID")
    assert not re.search("Olga|1004", page.locator("body").inner_text())
    press(page, "Escape h e Tab Tab Tab Tab Tab", "-2\n")
    expect(page.locator("#list b")).to_have_text(["6", "8", "8", "to do"])

    press(page, "m", "3\n")
    expect(page.locator("#progress")).to_have_text("All done")
    group.type_in("1004", mark=5)
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#sides .choice")).to_have_count(2)
    press(page, "2 w")
    expect(page.locator("#message")).to_contain_text("are written")
    assert grades(group) == [(23.5, 0), (25.5, 0), (18, 0), (15, 0)]
    press(page, "/", "kappa\n")
    expect(page.locator("#list button")).to_have_text([re.compile("Budi")])

    stranger = browser.new_context()
    assert "/login" in stranger.request.get(f"{home}/mark/").url
    assert stranger.request.post(f"{home}/mark/state", data="{}").status == 403
    stranger.close()
    assert page.request.get(f"{home}/api/kernels").status == 404
    assert (page.outside, errors) == ([], [])

    press(page, "a")
    expect(total).to_have_text("8")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert psutil.Process(process.pid).children() == []
    process.kill()
    process.wait()
    assert group.marks()["1001"] == 8
    press(page, "3")
    expect(page.locator("#trouble")).to_contain_text("1 step(s) are not saved")
    process, _ = serve()
    expect(total).to_have_text("10")
    if os.name != "nt":  # which has no signal that lets a process tidy up
        process.terminate()
        assert process.wait(60) == 0
        assert grades(group)[0] == (27.5, 0)


def test_two_markers_with_one_name_can_take_back_any_slip(group, serve, open_page, expect):
    urls = [serve(seat)[1] for seat in range(2)]
    one, two = (open_page(url, f"http://{urlsplit(url).netloc}") for url in urls)
    total, sides = one.locator("#total b"), one.locator("#sides .choice")

    def saved(page):
        expect(page.locator("#saved")).to_have_text("Saved")
        return group.settled(False)

    for page in (one, two):
        expect(page.locator("#who")).to_contain_text("Budi")
    press(one, "1 c", "Well done, Budi.\n")
    press(one, "j s")
    expect(total).to_have_text("6")
    assert "Budi" not in saved(one)["1002"].written["tails"].comment

    press(one, "c", "Kept.\n")
    press(one, "m", "9")
    press(one, "Escape c", " Dropped.")
    expect(one.locator("#feedback")).to_contain_text("Dropped.")  # it is saved as it is typed
    press(one, "Escape")
    entry = saved(one)["1002"].written["tails"]
    assert (entry.mark, entry.comment.splitlines()[-1]) == (6, "Kept.")
    expect(one.locator("#comment")).to_have_value("Kept.")

    press(two, "j j m", "3")  # nothing changes under a marker who is typing
    press(one, "j a")
    saved(one)
    press(two, "Enter")
    for page in (two, one):
        saved(page)
        page.evaluate("dispatchEvent(new Event('focus'))")
        expect(page.locator("#sides .choice")).to_have_count(2)
    for _ in range(2):
        press(one, "2")
        expect(total).to_have_text("3")
        press(one, "u")
        expect(sides).to_have_count(2)
        assert saved(one)["1003"].conflicts
    press(one, "u")  # which would now drop the other marker's side
    expect(one.locator("#message")).to_contain_text("Someone else")
    press(one, "1 u 1 u u")  # and the steps before the conflict can still be undone
    expect(one.locator("#who")).to_contain_text("Ana")
    settled = saved(one)
    assert settled["1003"].conflicts and "Kept." not in settled["1002"].written["tails"].comment

    expect(one.locator("#sum")).to_be_hidden()
    press(one, "e Tab", "9")
    expect(one.locator("#new-sum")).to_contain_text("add up to 13")
    press(one, "Enter")
    for page in (one, two):
        saved(page)
    press(two, "k")
    expect(two.locator("#sum")).to_contain_text("add up to 13")
    two.set_viewport_size({"width": 390, "height": 844})
    assert two.locator("#answer").bounding_box()["width"] > 300
    assert two.evaluate("document.documentElement.scrollWidth") == 390
