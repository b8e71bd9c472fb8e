"""The book moves a table's verdict, and every cell stays under its own heading."""

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from coursetools.publishing.dressing import verdict_first

BOARD = pd.DataFrame(
    {"model": list("aab"), "level": [95, 99, 95], "n": [1, 2, 3], "verdict": ["<b>", "x", "y"]}
).assign(loss=[7, 8, 9])


def cells(html):
    return [
        [each.text for each in row(["th", "td"])]
        for row in BeautifulSoup(html, "html.parser")("tr")
    ]


@pytest.mark.parametrize(
    "table",
    [
        BOARD,
        BOARD.set_index("model"),
        BOARD.set_index(["model", "level"]),
        BOARD[["verdict", "n"]],
        BOARD[["n", "verdict"]].rename_axis(columns="score"),
    ],
)
def test_the_verdict_comes_first_as_pandas_would_put_it(table):
    moved = table[["verdict", *table.columns.drop("verdict")]]
    assert cells(verdict_first(table.to_html())) == cells(moved.to_html())


@pytest.mark.parametrize("table", [BOARD.T, BOARD.set_index("verdict"), BOARD[:0]])
def test_a_table_with_no_verdicts_to_move_stays(table):
    assert cells(verdict_first(table.to_html())) == cells(table.to_html())
