"""The book's JavaScript must judge a typed answer as ``check`` does."""

import re
from decimal import Decimal
from unittest import mock

import numpy as np
import pytest

from lessonlib.course import check
from lessonlib.course.answer_box import answer_box
from lessonlib.course.checks import Exercise
from lessonlib.course.exercises import find_all
from lessonlib.course.typed import STRAY_PERCENT, known_numbers, typed_verdict

pytestmark = pytest.mark.browser
EXERCISES = [
    Exercise(lambda: 1.8974, {"A <b>slip</b>": lambda: 1.7991}, kind="volatility"),
    Exercise(lambda: 0.018824, {"Near": lambda: 0.019213}, also=[lambda: 0.0171], kind="loss"),
    Exercise(lambda: 0.97314, tolerance=1e-4, rounding=False),
    Exercise(lambda: 153, {"One off": lambda: 154}, tolerance=0),
    Exercise(lambda: [0.2134, -31.27], {"Swapped": lambda: [-31.27, 0.2134]}, tolerance=0.01),
]


@pytest.fixture
def judge(open_page, root, tmp_path):
    def on_a_page(exercise, texts):
        script = (root / "book" / "_static" / "answers.js").as_uri()
        path = tmp_path / "page.html"
        html = f'<meta charset="utf-8"><script src="{script}"></script>{answer_box(exercise)}'
        path.write_text(html, encoding="utf-8")
        return open_page(path.as_uri()).evaluate(
            """texts => texts.map(text => {
                document.querySelector("input").value = text;
                document.querySelector("button").click();
                return document.querySelector("output").innerText;
            })""",
            texts,
        )

    return on_a_page


@pytest.mark.parametrize("exercise", EXERCISES)
def test_the_page_and_python_give_the_same_verdicts(exercise, judge):
    answers = [
        [float(f"{factor * x:.{digits}g}") for x in known[0].ravel()]
        for _, known in exercise.known_answers()
        for factor in (1, 1.001, 1.02, 3)
        for digits in (1, 2, 3, 6)
    ]
    texts = [" ".join(f"{x:e}" for x in answer) for answer in [*answers, [1, 2, 3]]]
    assert judge(exercise, texts) == [exercise.verdict(a) for a in [*answers, [1, 2, 3]]]


def test_numbers_are_read_as_people_type_them(judge):
    right = ["25400", "25,400", "25.400", " $25,400.00", "25400,0", "2.54e4"]
    verdicts = judge(Exercise(lambda: 25_400.4, unit="dollars"), [*right, "", "a lot"])
    assert verdicts[:-2] == ["Right."] * len(right)
    assert verdicts[-2] == "Not answered yet." and "Type a sum" in verdicts[-1]


def as_asked(exercise, value):
    """To the precision that the question states."""
    places = {"the nearest day": 0, "whole number": 0, "one decimal": 1, "two decimal": 2}
    places |= {"three decimal": 3, "four decimal": 4}
    for words, number in places.items():
        if words in exercise.asks:
            return Decimal(f"{value:.{number}f}")
    digits = 4 if "four significant" in exercise.asks else 3
    return Decimal(f"{value:.{digits}g}")


def spellings(exercise):
    """Right and wrong ones. They come from the question's words, and not from its unit field."""
    first = exercise.solution(*exercise.cases()[0]) if exercise.cases else exercise.solution()
    numbers, asks = [as_asked(exercise, x) for x in np.ravel(first)], exercise.asks

    def each(form, factor=1, between=" "):
        return between.join(form.format(x * factor) for x in numbers)

    plain = each("{:f}")
    right = [plain, f" {plain}. ", f"about {plain}", f"x = {plain}", f"≈{plain}", each("{:e}")]
    right += [plain.replace(".", ","), plain.replace("-", "−"), each("{:f}", between=", ")]
    right += [f"({each('{:f}', between=',')})", each("{:f}", between=" and ")]
    wrong = [each("{:f}", -1), each("{:f}", 10), f"{plain} weeks", f"{plain} 1"]
    if "percent squared" in asks:
        right += [each("{:f} %²"), each("{:f} percent squared")]
    elif asks.startswith("in percent") or re.search("of the (returns|ES)", asks):
        right += [each("{:f}%"), each("{:f} %"), each("{:f} per cent"), each("{:f} Percent")]
        wrong += [each("{:f}%", Decimal("0.01")), each("{:f}", Decimal("0.01"))]
    elif "dollars" in asks:
        right += [each("${:,f}"), each("{:,f} dollars"), each("USD {:,f}").replace(",", ".")]
        right += [each("${:f}k", Decimal("0.001")), each("{:,f}").replace(",", " ")]
        wrong += [f"{plain}%", f"Rp {plain}"]
    elif "days" in asks:
        right += [f"{plain} days", f"{plain} trading days", f"{plain} hari"]
        wrong += [f"{plain}%", f"{plain} years"]
    else:
        right += [each("{:f}%", 100), each("{:f} percent", 100)]
        wrong += [each("{:f}%")]
        (right if "or in percent" in asks else wrong).append(each("{:f}", 100))
    return right, wrong


@pytest.mark.parametrize("name", [name for name, x in find_all().items() if x.trial or not x.cases])
def test_every_exercise_is_judged_as_a_teacher_would(name, judge, capsys):
    exercise = find_all()[name]
    right, wrong = spellings(exercise)
    verdicts = dict(zip([*right, *wrong], judge(exercise, [*right, *wrong]), strict=True))
    assert [text for text, said in verdicts.items() if said == "Right."] == [*dict.fromkeys(right)]
    known = known_numbers(exercise)
    with mock.patch("lessonlib.course.typed.known_numbers", lambda _: known):  # they hold fits
        assert verdicts == {text: typed_verdict(exercise, text) for text in verdicts}
        if not exercise.cases:
            check(name, right[-1])
            assert capsys.readouterr().out == "Right.\n"


@pytest.mark.parametrize(
    ("answer", "unit", "text", "said"),
    [
        (0.0844, "", "0.0844%", STRAY_PERCENT),
        (0.0844, "", "8.4%", "Right."),
        (0.0844, "", "8.44 × 10^-2", "Right."),
        (1 / 3, "", "1 / 3", "Right."),
        (1 / 3, "", "1/0", "Type a number"),
        (0.7, "", "1-0.3", "Type a number"),
        (1.0, "", "1e999", "Type a number"),
        (153, "days", "0,153", "neither"),
        (153, "days", "half-life: 153\u00a0days", "Right."),
        (153, "days", "153 months", "Type a number of days"),
        (-1.38, "", "– 1,38", "Right."),
        ([1.4, 3.1], "", "1.4–3.1", "Right."),
        ([1.4, 3.1], "", "lower = 1,4; upper = 3,1", "Right."),
        ([1.4, 3.1], "", "1.4", "you gave 1"),
    ],
)
def test_other_spellings(answer, unit, text, said, judge):
    exercise = Exercise(lambda: answer, unit=unit)
    assert judge(exercise, [text]) == [typed_verdict(exercise, text)]
    assert said in typed_verdict(exercise, text)
