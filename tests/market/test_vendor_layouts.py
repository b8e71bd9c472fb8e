"""Layouts of data vendors and of working spreadsheets, written around prices that we know."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from topics import warns_of

import lessonlib as ll
from lessonlib.market.reading import numbers

PRICES = ll.load("stocks").loc["2016", ["KO", "XOM", "JPM"]].round(2)
A, B, C = (PRICES[name] for name in PRICES)
RETURNS = PRICES.pct_change().round(6)
VOLUME = pd.Series(np.random.default_rng(0).lognormal(14, 0.1, len(A)).round(), A.index)


def text(head, *columns, dates="%Y-%m-%d"):
    table = pd.DataFrame(dict(enumerate(columns)), A.index)
    return f"{head}\n" * bool(head) + table.to_csv(header=False, date_format=dates)


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, reader=ll.read_prices, **options):
        (path := tmp_path / "data.csv").write_text(content, encoding="utf-8", newline="")
        return reader(path, **options)

    return write_and_read


def same(found, *truths):
    for (_, column), truth in zip(pd.DataFrame(found).items(), truths, strict=True):
        assert list(column.dropna().index) == list(truth.dropna().index)
        np.testing.assert_allclose(column.dropna(), truth.dropna(), atol=1e-12)


@pytest.mark.parametrize(
    "head",
    [
        "Start Date,1/4/2016\n,a,b,c\n,Last Price,Last Price,Last Price\nDates" + ",PX_LAST" * 3,
        ",a,b,c\nDates" + ",TOT_RETURN_INDEX_GROSS_DVDS" * 3,
        "Frequency,D\nName,a,b,c\nCode,904282,905039,902242\nCURRENCY,U$,E,U$",
    ],
)
def test_names_among_several_rows_of_headings(read, head):
    found = read(text(head, A, B, C))
    same(found, A, B, C)
    assert list(found) == ["a", "b", "c"]


@pytest.mark.parametrize(
    "names",
    [
        "Gold Price,SP500,USD/IDR",
        "Barclays,Close Brothers,HSBC",
        "High Yield,Treasuries,Low Vol ETF",
        "KO Adj Close,XOM Close,IHSG",
        "KO - TOT RETURN IND,XOM - TOT RETURN IND,JPM - TOT RETURN IND",
        "MA,RSI,CBOE Volatility Index",
    ],
)
def test_a_word_in_a_name_costs_no_asset_its_place(read, names):
    found = read(text(f"Date,{names}", A, B, C))
    same(found, A, B, C)
    assert list(found) == names.split(",")


def test_a_guess_at_further_assets_is_a_warning(read):
    with warns_of(ll.DataWarning, "columns taken", columns=["IHSG"]):
        same(read(text("Tanggal,IHSG,Kurs", A, B)), A, B)
    with warns_of(ll.DataWarning, "repeated heading"):
        same(read(text("Date,Close,Close", A, B)), A, B)


@pytest.mark.parametrize(
    ("head", "others"),
    [
        ("Close,Benchmark", [B]),
        ("Price,High,Low,Foreign holdings", [A + 0.2, A - 0.2, B]),
        ("WTI Close,WTI Open Interest", [B]),
        ("ClosePrice,PrevClose,TotalVolume", [A.shift(), VOLUME]),
        ("Close,CloseFixed,Close_MA20", [0.9 * A, A.rolling(20).mean()]),
        ("KO,KO_volatility,SMA 50", [RETURNS["KO"].rolling(20).std(), A.rolling(50).mean()]),
        ("KO,x,y", [4e9 * A, 100 * np.log(A)]),
        ("KO,Week,Quarter", [A.index.isocalendar().week, A.index.quarter]),
    ],
)
def test_an_assets_other_figures_are_no_assets(read, head, others):
    same(read(text(f"Date,{head}", A, *others)), A)


GAINS, MOVES = (each.ewm(alpha=1 / 14).mean() for each in (A.diff().clip(0), A.diff().abs()))
INDICATORS = {
    "average of 5": A.rolling(5).mean(),
    "average of 50": A.rolling(50).mean().round(2),
    "exponential": A.ewm(span=12).mean(),
    "RSI": 100 * GAINS / MOVES,
    "MACD": A.ewm(span=12).mean() - A.ewm(span=26).mean(),
    "drawdown": A / A.cummax() - 1,
    "steady volume": VOLUME,
    "side calculation": A[:3] / 1000,
}


@pytest.mark.parametrize("name", INDICATORS)
def test_an_indicator_is_known_by_its_values(read, name):
    with warns_of(ll.DataWarning, "column left out", column="x"):
        same(read(text("Date,KO,x,XOM", A, INDICATORS[name], B)), A, B)


def test_funds_that_resemble_indicators_are_kept(read):
    rate = np.linspace(0.01, 0.08, len(A)) / 250
    funds = [A.mean() * np.cumprod(1 + rate), 50 * (1 + 3 * RETURNS["KO"].fillna(0)).cumprod()]
    assert list(read(text("Date,KO,cash,levered", A, *funds))) == ["KO", "cash", "levered"]


def test_the_column_that_parts_the_days_names_the_asset(read):
    rows = (text("", "USD", "Large", name, PRICES[name]) for name in PRICES)
    same(read("Date,Currency,Size,Company,Close\n" + "".join(rows)), A, B, C)
    fields = {"High": A + 1, "Close": A, "Volume": VOLUME}
    same(read("date,field,value\n" + "".join(text("", *each) for each in fields.items())), A)


def test_crsp_marks(read):
    signs, market = np.where(np.arange(len(A)) % 9, 1, -1), RETURNS["JPM"]
    content = "date,PERMNO,PRC,RET,RETX,vwretd\n"
    for code, name in enumerate(["KO", "XOM"], 10001):
        returns = RETURNS[name].astype(object).fillna("C")
        content += text("", code, signs * PRICES[name], returns, returns, market)
    same(read(content), A, B)
    same(read(content, ll.read_returns), RETURNS["KO"], RETURNS["XOM"])


@pytest.mark.parametrize("second", [text("", B, C, dates="%Y%m%d"), "2016,12.1,-3.2\n2017,1.5,4\n"])
def test_only_the_first_of_several_tables_is_read(read, second):
    first = text(",a,b", (100 * RETURNS["KO"]).fillna(-99.99), 100 * RETURNS["XOM"], dates="%Y%m%d")
    with warns_of(ll.DataWarning, "second table", line=255):
        found = read(f"{first}Equal weights\n,a,b\n{second}", ll.read_returns, units="percent")
    same(found, RETURNS["KO"], RETURNS["XOM"])


def test_headings_between_pages_end_nothing(read):
    same(read(text("Date,Close", A).replace("2016-07-01", "Date,Close\n2016-07-01")), A)


def test_a_working_sheet(read):
    returns = RETURNS["KO"].astype(object).fillna("#DIV/0!")
    content = text("Date,Close,Return,Log return", A, returns, np.log(A).diff(), "", B[:2])
    same(read(content), A)
    same(read(content, ll.read_returns), RETURNS["KO"])


def test_an_asset_with_few_losses_is_still_read_as_returns(read):
    lucky = (RETURNS["XOM"].abs() * np.where(np.arange(len(A)) % 20, 1, -1)).round(6)
    same(read(text("Date,a,b", RETURNS["KO"], lucky), ll.read_returns), RETURNS["KO"], lucky)


def test_dates_along_the_top(read):
    same(read(PRICES.T.to_csv()), A, B, C)


@pytest.mark.parametrize("dates", ["%y%m%d", "%d%m%Y", "%m%d%Y", "%Y%m%d 160000"])
def test_dates_run_together(read, dates):
    same(read(text("Date,Close", A, dates=dates)), A)


@given(st.lists(st.text("0019.,-+e$", max_size=8), min_size=1, max_size=6))
def test_a_column_read_at_once_agrees_with_each_cell_read_alone(cells):
    column = numbers._Parsed(np.array(cells, object))
    for point in ".,":
        alone = [numbers.readings(cell).get(point, np.nan) for cell in cells]
        np.testing.assert_array_equal(column.under(point), alone)
        if (quick := numbers._ungrouped(np.array(cells, object))) and quick[0] == point:
            read_alone = np.isfinite(alone)
            np.testing.assert_array_equal(quick[1][read_alone], np.array(alone)[read_alone])
