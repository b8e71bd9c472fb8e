"""What a student who lost marks is shown, and what the lecturer is told to teach again."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from coursetools.cli import main
from coursetools.grading.master import Master, find_master
from coursetools.grading.outputs import rewrite_outputs
from coursetools.grading.reading import find_reading
from coursetools.publishing.settings import Settings
from coursetools.publishing.slides import slides_of
from lessonlib.bundled import COURSE
from lessonlib.course.marking import Marks

from .test_grading import solved, submit

DATA = pd.Series(np.arange(1.0, 41), pd.date_range("2020-01-01", periods=40))
BOOK = "https://example.org/book"


def shown(answer):
    marks = Marks({"returns": DATA, "f": answer})
    marks.function("f", 10, lambda x, k: k * x, [(DATA.head(20), 1), (DATA.tail(15), 3)])
    return marks.parts[0].get("evidence")


def test_the_case_that_failed_is_shown_as_code_that_makes_it():
    found = shown(lambda values, times: values * min(times, 2))
    assert found["inputs"] == [("values", "returns.tail(15)"), ("times", "3")]
    assert (found["yours"], found["right"]) == ("52", "78")
    assert "15 of 15" in found["where"] and "2020-01-26" in found["where"]


@pytest.mark.parametrize(
    ("answer", "yours"),
    [
        (lambda x, k: (k * x).iloc[1:], "19 values from 2020-01-02"),
        (lambda x, k: (k * x).shift(freq="D"), "20 values from 2020-01-02"),
        (lambda x, k: (k * x).where(x != 7), "nan"),
        (lambda x, k: x * k / (1 / (k - 3)) / (k - 3), "an error"),
        (lambda x, k: None, "None"),
        (lambda *given: "<b>", "a str"),
    ],
)
def test_each_kind_of_wrong_answer_is_described(answer, yours):
    assert shown(answer)["yours"].startswith(yours)


def test_nothing_is_given_away_for_a_right_answer_or_a_blank():
    def blank(x, k):
        raise NotImplementedError

    assert [shown(each) for each in (lambda x, k: k * x, blank, None, 3)] == [None] * 4


def test_showing_a_mistake_does_not_call_the_answer_again():
    calls = []
    assert shown(lambda x, k: calls.append(k) or x + 1)
    assert calls == [1, 3]


@pytest.mark.parametrize("number", [*"1234567", "audit"])
def test_every_question_has_a_section_that_exists_and_slides_for_it(number):
    master = find_master(number)
    found, lost = find_reading(master, Settings())
    assert not lost and found.keys() == master.questions.keys()
    for question, answers in found.items():
        named = {key.partition(",")[0].partition("[")[0] for key in answers} - {""}
        asked = master.asked.get(question, set())
        assert named <= asked and ("" in answers or named == asked)
        assert all(each["slides"] and not each["link"] for v in answers.values() for each in v)
    assert not any("reading" in cell.metadata for cell in master.released.cells)


def test_links_lead_to_the_books_anchors_and_the_decks_own_numbers():
    found, _ = find_reading(find_master("6"), Settings(address=BOOK))
    section = found["exact-pof"][""][0]
    assert section["link"] == f"{BOOK}/chapters/11_backtesting.html#kupiec-s-test-of-the-number"
    chapter = COURSE / "chapters/11_backtesting"
    deck = slides_of(nbformat.read(f"{chapter}.ipynb", 4).cells, chapter / "slides.md")
    for number, title, link in section["slides"]:
        assert deck[number - 1].title == title and link.endswith(f".html#/{number - 1}")
    found, _ = find_reading(find_master("6"), Settings(address=BOOK, chapters=("1",)))
    assert not found["exact-pof"][""][0]["link"]


def test_a_lecturers_mistyped_target_is_told_and_the_others_stay():
    ours = find_master("1")
    master = Master(ours.path, ours.notebook)
    wrong = ["01_returns#no-such-id", "99_gold#x", "01_returns"]
    master.questions["variance-ratio"].metadata.reading = wrong
    del master.questions["analysis"].metadata["reading"]
    found, lost = find_reading(master, Settings())
    assert lost == wrong and len(found) == len(master.questions) - 2


@pytest.mark.slow
def test_a_graded_class_is_told_why_and_where_to_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("course.yml").write_text(f"address: {BOOK}/", encoding="utf-8")
    slips = """
excess_kurtosis += 3
def period_returns(prices, days):
    return 100 * np.log(prices.iloc[::days]).diff().dropna()
def rolling_normal_var(returns, level, window):
    past = returns.rolling(window)
    return (stats.norm.ppf(level) * past.std() - past.mean()).iloc[window:]
"""
    notebooks = {"a": solved(), "b": solved(), "c": solved()}
    notebooks["a"].cells.append(nbformat.v4.new_code_cell(slips))
    notebooks["b"].cells.append(nbformat.v4.new_code_cell("excess_kurtosis += 3"))
    submit(tmp_path / "in", **notebooks)
    assert main(["grade", "1", "in", "--out=out"]) == 0
    Path("course.yml").unlink()
    rewrite_outputs(Path("out"))  # as the marking page does, with no master

    def page(name):
        return BeautifulSoup(Path("out", name).read_text(encoding="utf-8"), "html.parser")

    assert not page("feedback/c.html").select(".lost, a")
    lost = page("feedback/a.html").select(".lost")
    assert len(lost) == 4 and all(each.a["href"].startswith(f"{BOOK}/chapters/") for each in lost)
    yours, right = (float(each.contents[-1]) for each in lost[0].select(".pair div"))
    assert yours == pytest.approx(100 * np.log1p(right / 100), rel=1e-4)
    yours, right = (float(each.contents[-1]) for each in lost[-1].select(".pair div"))
    assert yours - right == pytest.approx(3, abs=1e-3)
    text = page("feedback/a.html").get_text()
    assert "returns.tail(150)" in text and not re.search(r"head\(200\)|def right|marks\.", text)
    summary = page("summary.html")
    first = summary.find("h2", string="Slides to show again").find_next("b")
    assert first.text == "2 of 3:" and first.find_next("a")["href"] == lost[-1].a["href"]
    assert f"{BOOK}/slides/01_returns.html#/" in first.find_next("li").a["href"]
