"""Chapter 12's real cells, with the one cell filled in as a student might fill it."""

import ast
import re
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from test_notebooks import assigned_at_top_level

import lessonlib as ll
from coursetools.execution import execute
from coursetools.publishing.sphinx_extension import in_solution

CHAPTER = Path(__file__).parents[2] / "chapters" / "12_your_own_portfolio.ipynb"
ALL = nbformat.read(CHAPTER, as_version=4).cells
CELLS = [
    cell
    for cell, solution in zip(ALL, in_solution(ALL), strict=True)
    if cell.cell_type == "code" and not solution
]
ORDER = [cell.id for cell in CELLS]
THE_CELL, RETURNS, FORECAST = map(ORDER.index, ("cell-4", "cell-11-returns", "cell-24-forecast"))
TRUE = ll.load("stocks")[["JPM", "KO"]].tail(501).set_axis(["BBCA", "TLKM"], axis=1).round(2)
INVESTING = "TLKM Historical Data.csv"
BOTH = f'["BBCA.csv", "{INVESTING}"]'


def filled_in(source, typed):
    for name, text in typed.items():
        if name == "argument":
            source = source.replace("LEVEL)", f"LEVEL, {text})")
        else:
            source = re.sub(rf"(?m)^{name} = .*?  #", lambda _: f"{name} = {text}  #", source)  # noqa: B023
    return source


class Student:
    def __init__(self):
        self.names, self.typed = {}, {"FILE": BOTH}

    def run_cell(self, position):
        try:
            exec(filled_in(CELLS[position].source, self.typed), self.names)
        finally:
            plt.close("all")

    def run(self, last=RETURNS, **typed):
        self.typed |= typed
        for position in range(last + 1):
            self.run_cell(position)
        return self.names

    def answer(self, **typed):
        """What the one cell says."""
        with pytest.raises(ValueError) as caught:
            self.run(THE_CELL, **typed)
        return "\n".join(caught.value._render_traceback_())

    def obey(self, answer, last=RETURNS):
        lines = dict(re.findall(r"(?m): ([A-Z_]+) = (.*)$", answer))
        assert lines, answer
        return self.run(last, **lines)


@pytest.fixture
def student(tmp_path, monkeypatch):
    """In a folder with a download from Yahoo, and one from Investing.com."""
    folder = tmp_path / "chapters"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("LESSONLIB_WIDGETS", "live")
    monkeypatch.setattr(plt, "show", lambda: None)
    dividends = np.where(np.arange(len(TRUE)) < 300, 0.97, 1)
    yahoo = pd.DataFrame({"Close": TRUE["BBCA"], "Adj Close": TRUE["BBCA"] * dividends})
    yahoo.to_csv("BBCA.csv", index_label="Date")
    investing = pd.DataFrame({"Price": TRUE["TLKM"], "Open": TRUE["TLKM"].shift().bfill()})
    investing[::-1].to_csv(INVESTING, index_label="Date", date_format="%b %d, %Y")
    options = ("display.float_format", None, "display.max_colwidth", 50, "display.width", 80)
    with plt.rc_context(), pd.option_context(*options):  # undo use_style
        yield Student()


def by_hand(weights, prices=TRUE):
    values = np.asarray(prices).reshape(len(prices), -1)
    return 100 * (values[1:] / values[:-1] - 1) @ np.array(weights)


def assert_holds(names, weights, prices=TRUE):
    np.testing.assert_allclose(names["returns"], by_hand(weights, prices), atol=1e-9)


def assert_forecasts(names, returns, position, window=250, level=0.99):
    """Historical VaR lies between the two losses on either side of the quantile."""
    losses, beyond = np.sort(-returns[-window:])[::-1] * position / 100, window * (1 - level)
    low, high = losses[int(beyond + 1e-9)], losses[int(beyond - 1e-9)]
    assert low * (1 - 1e-9) <= names["money"].loc["historical", "VaR"] <= high * (1 + 1e-9)


@pytest.mark.parametrize(
    ("typed", "weights"),
    [
        ("None", [0.5, 0.5]),
        ('{"BBCA": 0.6, "TLKM": 0.4}', [0.6, 0.4]),
        ('{"tlkm": 0.4, "bbca.jk": 0.6}', [0.6, 0.4]),
        (f'{{"{INVESTING}": 0.3, "BBCA.csv": 0.7}}', [0.7, 0.3]),
        ("[0.25, 0.75]", [0.25, 0.75]),
        ("0.25, 0.75", [0.25, 0.75]),
        ("[0.66, 0.33]", [0.66, 0.33]),
        ("[1.3, -0.3]", [1.3, -0.3]),
        ("[0.7, -0.3]", [0.7, -0.3]),
        ('{"BBCA": 0, "TLKM": -1}', [0, -1]),
    ],
)
def test_weights_that_can_mean_only_one_thing_work(student, typed, weights):
    assert_holds(student.run(WEIGHTS=typed), weights)


@pytest.mark.parametrize(
    ("typed", "weights", "position"),
    [
        ('{"BBCA": 60, "TLKM": 40}', [0.6, 0.4], 1e6),
        ("[130, -30]", [1.3, -0.3], 1e6),
        ('{"BBCA": 7_500_000, "TLKM": 2_500_000}', [0.75, 0.25], 1e7),
        ("[6000, -2000]", [0.75, -0.25], 8000),
        ('{"TLMK": 0.4, "BBCA": 0.6}', [0.6, 0.4], 1e6),
        ('{"TLKM": 1}', [0, 1], 1e6),
        ("[0.6, 0.2]", [0.75, 0.25], 1e6),
        ("[1, -1]", [0.5, -0.5], 1e6),
        ("[0,6, 0,4]", [0.5, 0.5], 1e6),
        ('{"BBCA": "60%", "TLKM": "40%"}', [0.5, 0.5], 1e6),
        ('{"BBCA": 0.5, "bbca": 0.5}', [0.5, 0.5], 1e6),
        ('{"BBCA": 0.5, "TLKM": 0.3, "cash": 0.2}', [0.5, 0.5], 1e6),
        ("{0.6, 0.4}", [0.5, 0.5], 1e6),
        ("[0, 0]", [0.5, 0.5], 1e6),
        ('"equal"', [0.5, 0.5], 1e6),
    ],
)
def test_other_weights_are_answered_with_a_line_that_works(student, typed, weights, position):
    names = student.obey(student.answer(WEIGHTS=typed))
    assert_holds(names, weights)
    assert names["POSITION"] == position


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("POSITION", "2,500,000", 2_500_000),
        ("POSITION", "3,000,000", 3_000_000),
        ("POSITION", '"2,000,000"', 2_000_000),
        ("POSITION", '"Rp 5.000.000"', 5_000_000),
        ("POSITION", "-4000", 4000),
        ("POSITION", "None", 1_000_000),
        ("LEVEL", "97.5", 0.975),
        ("LEVEL", '"95%"', 0.95),
        ("LEVEL", "0,95", 0.95),
        ("LEVEL", "0.05", 0.95),
        ("LEVEL", "1", 0.99),
        ("LEVEL", "0.999", 0.99),
        ("LEVEL", "[0.95, 0.99]", 0.99),
    ],
)
def test_a_position_or_level_is_answered_with_what_was_meant(student, name, typed, meant):
    assert student.obey(student.answer(**{name: typed}), THE_CELL)[name] == meant


@pytest.mark.parametrize(
    "column", ['["Adj Close", "Price"]', '{"bbca": "adj close"}', '["Adj Close", None]']
)
def test_each_file_can_have_its_own_column(student, column):
    adjusted = TRUE.assign(BBCA=pd.read_csv("BBCA.csv")["Adj Close"].to_numpy())
    assert_holds(student.run(COLUMN=column), [0.5, 0.5], adjusted)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"COLUMN": '"Adj Close"'}, 'COLUMN = {"BBCA.csv": "Adj Close"}'),
        ({"COLUMN": '"Closing"'}, "COLUMN = None"),
        ({"COLUMN": '{"ASII": "Close"}'}, "the files are"),
        ({"COLUMN": "4"}, "name in quotes"),
        ({"FILE": '"bbca"'}, 'Did you mean "BBCA.csv"'),
        ({"FILE": '"TLKM.csv"'}, f'Did you mean "{INVESTING}"'),
        ({"FILE": '"above.csv"'}, 'Did you mean "../above.csv"'),
        ({"FILE": '"*.csv"'}, '["BBCA.csv", '),
        ({"FILE": '"."'}, BOTH),
        ({"FILE": r'"D:\new\bbca.csv"'}, "Put an r before"),
        ({"FILE": '"https://example.com/BBCA.csv"'}, "Download the file"),
        ({"FILE": "None"}, "in quotes"),
        ({"FILE": '["BBCA.csv", "BBCA.csv"]'}, "only once"),
        ({"argument": 'dateorder="dmy"'}, "date_order"),
    ],
)
def test_a_wrong_file_or_column_is_answered(student, typed, words):
    TRUE.to_csv("../above.csv")
    assert words in student.answer(**typed)


@pytest.mark.parametrize("typed", [r'r"data\two.csv"', """' "data/two.csv" '"""])
def test_a_pasted_path_works(student, typed):
    Path("data").mkdir()
    TRUE.to_csv("data/two.csv")
    assert_holds(student.run(FILE=typed), [0.5, 0.5])


def test_a_workbook_with_a_sheet_for_each_asset(student):
    with pd.ExcelWriter("book.xlsx") as book:
        for name in TRUE:
            TRUE[name].rename("Close").to_excel(book, sheet_name=name)
    assert "brackets of read_portfolio" in student.answer(FILE='"book.xlsx"')
    names = student.run(argument='sheet=["TLKM", "BBCA"]', WEIGHTS='{"BBCA": 0.9, "TLKM": 0.1}')
    assert_holds(names, [0.9, 0.1])


def test_a_file_of_returns_needs_no_other_change(student):
    (100 * TRUE.pct_change().dropna()).map("{:.12f}%".format).to_csv("returns.csv")
    assert_holds(student.run(FILE='"returns.csv"'), [0.5, 0.5])


def test_returns_are_taken_after_different_calendars_are_joined(student):
    TRUE["TLKM"].drop(TRUE.index[5::50]).to_csv("other.csv")
    names = student.run(FILE='["BBCA.csv", "other.csv"]')
    assert_holds(names, [0.5, 0.5], TRUE.drop(TRUE.index[5::50]))


def test_an_asset_that_is_not_held_costs_no_days(student):
    TRUE.assign(NEW=ll.load("stocks")["XOM"].tail(100)).to_csv("three.csv")
    assert "NEW changes on 99 days" in student.answer(FILE='"three.csv"')
    assert_holds(student.run(WEIGHTS="[0.5, 0.5, 0]"), [0.5, 0.5])


def test_a_file_with_no_dates_is_answered(student):
    TRUE.to_csv("bare.csv", index=False)
    assert "column of dates" in student.answer(FILE='"bare.csv"')


def test_days_that_have_no_return_are_named_with_their_repair(student):
    faulty = pd.concat([TRUE, TRUE.iloc[[40]] + 1]).sort_index()
    faulty.loc[TRUE.index[90], "BBCA"] = -37
    faulty.to_csv("faulty.csv")
    with pytest.warns(ll.DataWarning) as caught:
        student.run(THE_CELL, FILE='"faulty.csv"')
    with warnings.catch_warnings(action="ignore"):
        names = student.obey(str(caught[0].message))
    assert_holds(names, [0.5, 0.5], TRUE.drop(TRUE.index[[40, 90]]))


def test_a_split_in_a_small_holding_is_not_lost_in_the_sum(student):
    TRUE.assign(TLKM=TRUE["TLKM"] * np.where(np.arange(501) < 450, 5, 1)).to_csv("split.csv")
    with pytest.warns(ll.DataWarning, match="5 for 1"):
        student.run(FILE='"split.csv"', WEIGHTS="[0.98, 0.02]")
    assert_holds(student.run(SPLITS=f'{{"{TRUE.index[450].date()}": 5}}'), [0.98, 0.02])


def test_weekly_prices_are_not_taken_for_daily_ones(student):
    ll.load("stocks")["KO"].resample("W-FRI").last().to_csv("weekly.csv")
    with pytest.warns(ll.DataWarning, match="7 days apart"):
        student.run(THE_CELL, FILE='"weekly.csv"')


def test_the_practice_file_works_without_the_share_that_split(student):
    names = student.run(FILE="PRACTICE_FILE", COLUMN='["KO", "JPM"]')
    assert list(names["assets"]) == ["KO", "JPM"]


def test_a_list_of_weights_follows_the_list_of_tickers(student):
    TRUE.rename_axis(columns="Ticker").stack().rename("Close").to_csv("long.csv")
    names = student.run(FILE='"long.csv"', COLUMN='["tlkm", "BBCA"]', WEIGHTS="[0.8, 0.2]")
    assert_holds(names, [0.2, 0.8])


def test_the_shortest_history_reaches_the_end_and_a_second_file_replaces_it(student):
    sp500 = ll.load("sp500").loc[:"2016"]
    sp500.tail(400).to_csv("index.csv")
    assert "399 returns" in student.answer(FILE='"index.csv"')
    sp500.tail(401).to_csv("index.csv")
    with warnings.catch_warnings(action="ignore", category=ll.FitWarning):  # windows of 250 days
        names = student.run(len(CELLS) - 1, LEVEL="0.996")
        assert_forecasts(names, by_hand([1], sp500), 1e6, level=0.996)
        typed = {"WEIGHTS": '{"TLKM": -0.3, "BBCA": 1.3}', "POSITION": "5e7", "LEVEL": "0.9"}
        names = student.run(len(CELLS) - 1, FILE=BOTH, **typed)
    assert_forecasts(names, by_hand([1.3, -0.3]), 5e7, level=0.9)
    assert names["result"].days == 125

    # After a choice that fails, no later cell may go on with the earlier data.
    student.answer(FILE='"missing.csv"')
    for position in range(THE_CELL + 1, FORECAST + 1):
        with pytest.raises(NameError):
            student.run_cell(position)


def test_the_one_cell_forgets_before_a_slip_in_its_typing_can_stop_it(student):
    student.run()
    with pytest.raises(NameError):
        student.run(THE_CELL, FILE="BBCA.csv")
    assert not {"download", "weights", "prices", "assets", "returns"} & set(student.names)


def test_no_later_cell_changes_a_choice_or_the_download():
    chosen, *later = (set(assigned_at_top_level(ast.parse(c.source))) for c in CELLS[THE_CELL:])
    assert not chosen & set().union(*later)


@pytest.mark.slow
def test_a_kernel_shows_the_answer_and_none_of_our_code():
    cells = [nbformat.v4.new_code_cell(cell.source) for cell in CELLS[: THE_CELL + 1]]
    cells[-1].source = filled_in(cells[-1].source, {"WEIGHTS": "[50, 30, 20]"})
    cells[-1].metadata["tags"] = ["raises-exception"]
    execute(nbformat.v4.new_notebook(cells=cells), "own portfolio", {})
    (error,) = cells[-1].outputs
    assert len(error.traceback) == 2
    assert error.traceback[1].endswith('WEIGHTS = {"AAPL": 0.5, "JPM": 0.3, "KO": 0.2}')
