"""Monthly and yearly files, computed columns and broken cells, around prices that we know."""

import numpy as np
import pandas as pd
import pytest
from topics import warns_of

import lessonlib as ll

STOCKS = ll.load("stocks")
PRICES = STOCKS.loc["2016", ["KO", "XOM", "JPM"]].round(2)
A, B, C = (PRICES[name] for name in PRICES)
MONTHLY = STOCKS.loc["2011":"2015-07", "KO"].resample("MS").last().round(2)
YEARLY = STOCKS.loc["2005":].resample("YS").last().round(2)
GRID = MONTHLY.groupby([MONTHLY.index.year, MONTHLY.index.month]).last().unstack()
NAMES = {month: f"{pd.Timestamp(2000, month, 1):%b}" for month in GRID}


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, reader=ll.read_prices, **options):
        (path := tmp_path / "data.csv").write_text(content, encoding="utf-8", newline="")
        return reader(path, **options)

    return write_and_read


def rows(head, row, prices):
    lines = (row.format(d=day, p=price, q=day.quarter) for day, price in prices.items())
    return "\n".join([head, *lines])


def same(found, truth):
    found, truth = pd.DataFrame(found), pd.DataFrame(truth)
    assert list(found.index) == list(truth.index) and found.shape == truth.shape
    np.testing.assert_allclose(found, truth, rtol=1e-12)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Date,Price", "{d.month}/1/{d.year},{p}"),
        ("Date,Price", "{d:%d/%m/%Y},{p}"),
        ("Date,Price", "{d:%d.%m.%y},{p}"),
        ("Date,Price", "{d:%m/%d/%y},{p}"),
        ("Month,Price", "{d:%b-%y},{p}"),
        ("Date,Price", "{d:%y-%b},{p}"),
        ("Date,Price", "{d:%Y.%m},{p}"),
        ("# Exported: 2024-01-22\nanio,mes,precio", "{d.year},{d.month},{p}"),
        ("año,mes,precio", "{d.year},{d.month},{p}"),
        ("rok,miesiac,cena", "{d.year},{d.month},{p}"),
        ("Year,Period,Value", "{d.year},M{d:%m},{p}"),
        ("x,y,Close", "{d:%B},{d.year},{p}"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_monthly_dates(read, head, row, step):
    same(read(rows(head, row, MONTHLY[::step])), MONTHLY)


def test_all_the_januaries_first(read):
    melted = MONTHLY.iloc[np.argsort(MONTHLY.index.month, kind="stable")]
    same(read(rows("Date,Price", "{d:%m-%d-%Y},{p}", melted)), MONTHLY)


def test_a_year_written_only_beside_its_january(read):
    lines = [f"{d.year if d.month == 1 else ''},{d:%B},{p}" for d, p in MONTHLY.items()]
    same(read("\n".join(["Tahun,Bulan,Harga", *lines])), MONTHLY)


def test_months_that_a_spreadsheet_made_days_of_january(read):
    with warns_of(ll.DataWarning, "swapped months"):
        same(read(rows("Date,Price", "{d:%Y-%d-%m},{p}", MONTHLY)), MONTHLY)


def test_one_year_of_months_could_be_twelve_days(read):
    with pytest.raises(ValueError, match="date_order="):
        read(rows("Date,Price", "{d:%d/%m/%Y},{p}", MONTHLY[:12]))


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Date,Price", "{d:%m/%d/%Y},{p}"),
        ("Quarter,Price", "{d.year}Q{q},{p}"),
        ("Quarter,Price", "Q{q} {d.year},{p}"),
        ("Year,Quarter,Price", "{d.year},{q},{p}"),
    ],
)
def test_quarters(read, head, row):
    same(read(rows(head, row, MONTHLY[::3])), MONTHLY[::3])


@pytest.mark.parametrize(
    "grid",
    [
        GRID.rename(columns=NAMES).rename_axis("Year"),
        GRID.rename(columns=NAMES).assign(Annual=GRID.mean(axis=1))[::-1],
        GRID.rename_axis("Tahun"),
        GRID.rename(columns=NAMES).T.rename_axis("Month"),
    ],
)
def test_a_grid_of_years_by_months_is_one_asset(read, grid):
    same(read("Monthly prices\n" + grid.to_csv() + "Source: a bank\n"), MONTHLY)


BY_YEAR = YEARLY.set_axis(YEARLY.index.year).rename_axis("Year")


@pytest.mark.parametrize(
    "table",
    [
        BY_YEAR,
        BY_YEAR.rename_axis("Date")[::-1],
        BY_YEAR.T,
        BY_YEAR[::-1].T.assign(Sector="any"),
        BY_YEAR.T.rename(columns="{0} [YR{0}]".format).assign(c="x").set_index("c", append=True),
        BY_YEAR.rename_axis(columns="Company").stack().rename("Value"),
    ],
)
def test_years(read, table):
    found = read(table.to_csv())
    same(found, YEARLY)
    assert list(found) == list(YEARLY)


@pytest.mark.parametrize("style", ["{:%b-%y}", "{:%m/%d/%Y}", "{:%Y-%m}"])
def test_months_along_the_top(read, style):
    same(read(MONTHLY.rename(style.format).to_frame().T.to_csv()), MONTHLY)


def test_a_shared_word_makes_no_name_an_indicator(read):
    names = [f"Fund {letter}{letter}" for letter in "ABCDE"]  # BB is also a Bollinger band
    assert list(read(STOCKS.iloc[-99:, :5].set_axis(names, axis=1).to_csv(), decimal=".")) == names


def test_a_row_of_totals_is_no_asset(read):
    with warns_of(ll.DataWarning, "column left out", column="Sum"):
        same(read(BY_YEAR.assign(Sum=BY_YEAR.sum(axis=1)).T.to_csv()), YEARLY)


def test_decimal_commas_and_no_dates(read):
    table = pd.DataFrame({"KO": A, "XOM": B + 0.123456})
    with warns_of(ll.DataWarning, "no dates"):
        np.testing.assert_allclose(read(table.to_csv(index=False, sep=";", decimal=",")), table)


@pytest.mark.parametrize(("right", "wrong"), [("15/03/2016", "03/15/2016"), (".", ",")])
def test_one_cell_in_another_convention_costs_its_row(read, right, wrong):
    lines = A.to_csv(sep=";", date_format="%d/%m/%Y").splitlines()
    lines[50] = lines[50].replace(right, wrong)
    with warns_of(ll.DataWarning, "broken cells", lines=[51]):
        same(read("\n".join(lines)), A.drop(A.index[49]))


def test_prices_near_2000_are_no_years(read):
    gold = (A * 2000 / A.mean()).round().astype(int)
    with warns_of(ll.DataWarning, "no dates"):
        assert read(gold.to_csv(index=False)).tolist() == gold.tolist()


def test_dates_along_the_top_beat_dates_that_describe_the_assets(read):
    bonds = PRICES[:20].T.rename(columns="{:%Y/%m/%d}".format)
    bonds.insert(0, "Maturity", ["2030-01-15", "2031-06-15", "2035-03-01"])
    same(
        read(bonds.assign(listed=["2001-02-03", "2004-05-06", "2007-08-09"]).to_csv()), PRICES[:20]
    )


def test_dates_down_the_side_beat_contracts_named_by_their_expiry(read):
    same(read(PRICES.set_axis(["2017-03-17", "2017-06-16", "2017-09-15"], axis=1).to_csv()), PRICES)


REFINITIV = """KO | Price History
Interval: Daily
History Period: 04-Jan-2016 - 30-Dec-2016

VAP: Total
Price,Volume,%Volume
30.000 - 35.000,"1,204,500",41.2%
35.000 - 40.000,"1,719,020",58.8%

KO Statistics,Daily
Price,,,Volume,,,Up/Down,,Price Change,Close-Close
High,37.5,11-Apr-2016,Max,"9,100",20-Apr-2016,Advancing,131,Up,+2.4%,22-Jan-2016
Low,32.1,01-Dec-2016,Min,"1,200",25-Nov-2016,Declining,119,Down,-4.8%,20-Apr-2016
Avg,35.0,,Avg,"4,400",,Unch,2,Period,-3.5%,1 Year

KO History,Daily
Exchange Date,Close,Net,%Chg,Open,Low,High,Volume,Turnover - USD,Flow"""


@pytest.mark.parametrize("days", [8, 252])
@pytest.mark.parametrize(
    ("head", "row"),
    [
        (REFINITIV, '{d:%d-%b-%Y},{p},+0.1,+0.3%,{p},{p},{p},"4,400","154,000",-20'),
        ("Local Date,Local Time,Close,%Chg", "{d:%Y-%m-%d} 16:00,{d:%Y-%m-%d} 16:00,{p},0.001"),
    ],
)
def test_refinitiv(read, head, row, days):
    same(read(rows(head, row, A[:days][::-1])), A[:days])


@pytest.mark.parametrize("label", ["{d:%Y-%m-%d %H:%M}", "trade{d:%j%H}"])
def test_a_label_of_each_row_names_no_asset(read, label):
    hourly = A.set_axis(pd.date_range("2016-01-04", periods=len(A), freq="h"))
    with pytest.raises(ValueError, match="several times on each day"):
        read(rows("Date,x,Close", "{d:%Y-%m-%d}," + label + ",{p}", hourly))


def test_a_table_that_no_market_would_give(read):
    with pytest.raises(ValueError, match="252 assets"):
        read(rows("Date,Ticker,Close", "2016-01-04,S{d:%j},{p}", A))
    with warns_of(ll.DataWarning, "mostly empty", assets=12):
        read(rows("Date,Symbol,Close", "{d:%Y-%m-%d},CL{d:%b},{p}", A))


SQUARES = np.log(A).diff() ** 2
COMPUTED = {
    "ratio": A / B,
    "rounded ratio": (100 * B / A).round(2),
    "product": (A * B).round(2),
    "spread": (B - A).round(2),
    "portfolio": (3 * A + 2 * B).round(2),
    "rolling volatility": 100 * np.sqrt(252 * SQUARES.rolling(20).mean()),
    "forecast volatility": 100 * np.sqrt(SQUARES.ewm(alpha=0.06).mean().shift()),
}


@pytest.mark.parametrize("name", COMPUTED)
def test_a_column_computed_from_its_neighbours_is_no_asset(read, name):
    with warns_of(ll.DataWarning, "column left out", column="x"):
        same(read(PRICES.assign(x=COMPUTED[name]).to_csv()), PRICES)


@pytest.mark.parametrize(("heading", "ratio"), [("x", A / B), ("Ratio", (A / B).round(4))])
def test_a_ratio_may_come_first(read, heading, ratio):
    with warns_of(ll.DataWarning, "column left out", column=heading):
        same(read(pd.concat([ratio.rename(heading), PRICES], axis=1).to_csv()), PRICES)


def test_cross_rates_and_an_implied_volatility_are_assets(read):
    rates = pd.DataFrame({"EURUSD": A / 30, "USDJPY": 2 * B, "EURJPY": A * B / 15})
    same(read(rates.to_csv()), rates)
    fear = (20 * (A / A.iloc[0]) ** -4 * (C / C.iloc[0])).round(2)
    assert read(pd.DataFrame({"KO": A, "CBOE Volatility Index": fear}).to_csv()).shape[1] == 2


def test_an_average_of_the_volume_is_no_asset(read):
    volume = pd.Series(np.random.default_rng(0).lognormal(14, 0.4, len(A)).round(), A.index)
    table = pd.DataFrame({"KO": A, "Volume": volume, "x": volume.rolling(15).mean().round()})
    with warns_of(ll.DataWarning, "column left out", column="x"):
        same(read(table.to_csv()), A)


@pytest.mark.parametrize("row", [0, 100, 251])
@pytest.mark.parametrize("date", ["#NAME?", "", "2016-02-30", "2016-0104"])
def test_a_broken_date_costs_its_row(read, row, date):
    text = PRICES.to_csv().replace(f"{A.index[row]:%Y-%m-%d}", date)
    with warns_of(ll.DataWarning, "broken cells", lines=[row + 2]):
        found = read(text)
    same(found, PRICES.drop(A.index[row]))
    assert list(found) == list(PRICES)


@pytest.mark.parametrize("row", [0, 100, 251])
def test_a_broken_price_costs_only_its_own_asset_a_day(read, row):
    broken = PRICES.astype(object)
    broken.iloc[row, 1] = "6O.5"
    with warns_of(ll.DataWarning, "broken cells", lines=[row + 2]):
        same(read(broken.to_csv()), PRICES.mask(broken == "6O.5"))


def test_many_broken_cells_are_a_column_that_is_not_understood(read):
    with pytest.raises(ValueError, match="22 such row"):
        read(A.to_csv(date_format="%d %b %Y").replace("Mar", "Xyz"))


@pytest.mark.parametrize("days", [1, 3, 40])
def test_a_young_asset_is_kept(read, days):
    table = PRICES.assign(JPM=C[-days:])
    same(read(table.to_csv(na_rep="-")), table)


def test_an_asset_with_no_prices_is_named(read):
    table = PRICES.assign(XOM=np.nan).rename_axis(columns="Ticker")
    long = table.reset_index().melt(table.index.name, value_name="Close")
    for text in (table.to_csv(), long.to_csv(index=False)):
        with warns_of(ll.DataWarning, "column left out", column="XOM"):
            same(read(text), PRICES[["KO", "JPM"]])


def test_tables_in_markup(read):
    menu = "<table><tr><td>Home</td><td>About</td></tr></table>"
    same(read(f"<html>{menu}{PRICES.to_html()}</html>"), PRICES)
    same(read(pd.concat({"Close": PRICES}, axis=1).to_html()), PRICES)
    cell = "<Cell><Data ss:Type='String'>{}</Data></Cell>".format
    row = f"<Row>{cell('{d:%Y-%m-%dT00:00:00.000}')}{cell('{p}')}</Row>"
    head = f"<?xml version='1.0'?><Workbook><Table><Row>{cell('Date')}{cell('NAV')}</Row>"
    same(read(rows(head, row, A) + "</Table></Workbook>"), A)


def test_a_version_beside_returns_is_no_price(read):
    table = pd.DataFrame({"r": A.pct_change(), "version": np.where(A.index.month < 7, 0.2, 0.3)})
    with pytest.raises(ValueError, match="read_returns"):
        read(table.to_csv())


@pytest.mark.parametrize("hole", ["no row", "empty cell"])
@pytest.mark.parametrize(("scale", "units"), [(1, "decimal"), (100, "percent")])
@pytest.mark.parametrize("kind", ["simple", "log by heading", "log by its prices"])
def test_joined_returns_are_the_returns_of_joined_prices(tmp_path, kind, scale, units, hole):
    to_returns = ll.simple_returns if kind == "simple" else ll.log_returns
    holed = PRICES.drop(A.index[[40, 41, 90]])
    heading = "{} log return" if kind == "log by heading" else "{} return"
    first = scale * to_returns(holed[["KO"]])[5:].rename(columns=heading.format)
    second = scale * to_returns(PRICES[["XOM"]]).rename(columns=heading.format)
    if hole == "empty cell":
        first = (scale * to_returns(C).rename(heading.format("JPM"))).to_frame().join(first)
    if kind == "log by its prices":
        first, second = first.join(PRICES), second.join(B)
    first.to_csv(path := tmp_path / "a.csv")
    second[::-1].to_csv(other := tmp_path / "b.csv")
    with warns_of(ll.DataWarning, "dates lost"):
        found = ll.read_returns([path, other], units=units)
    truth = to_returns(holed)[[name.split()[0] for name in found]][5:]
    np.testing.assert_allclose(found, truth, atol=1e-12)


def test_a_hole_in_one_file_of_returns_is_kept_with_its_cure(read):
    returns = ll.simple_returns(PRICES).assign(KO=ll.simple_returns(A.drop(A.index[40])))
    with warns_of(ll.DataWarning, "holes in returns", days=1):
        r = read(returns.to_csv(), ll.read_returns)
    cured = (1 + r).cumprod().dropna().pct_change()
    np.testing.assert_allclose(
        cured[1:], ll.simple_returns(PRICES.drop(A.index[40]))[1:], atol=1e-12
    )
