"""Files whose headings mislead or are missing. Each is written from prices that we know."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from topics import warns_of

import lessonlib as ll
from lessonlib.market.reading.files import holds_returns

DAYS = pd.bdate_range("2021-03-01", periods=300, name="Date")


def walk(seed, start, days=DAYS):
    moves = np.random.default_rng(seed).normal(0, 0.015, len(days))
    return pd.Series((start * np.exp(moves.cumsum())).round(2), days)


A, B = walk(1, 4200), walk(2, 95)
RETURNS = pd.DataFrame({"A": A, "B": B}).pct_change().iloc[1:].round(6)


@pytest.fixture
def save(tmp_path):
    def saved(table, suffix="csv", **how):
        path = tmp_path / f"data.{suffix}"
        table = pd.DataFrame(table)
        (table.to_csv if suffix == "csv" else table.to_excel)(path, **how)
        return path

    return saved


def same(found, truth):
    assert list(found.dropna().index) == list(truth.index)
    np.testing.assert_allclose(found.dropna(), truth, rtol=1e-12)


def notes(result):
    return " ".join(result.attrs["notes"])


def side_by_side(blocks, headings):
    table = pd.concat([pd.Series(list(each)) for block in blocks for each in block], axis=1)
    return table.set_axis(headings, axis=1)


@pytest.mark.parametrize(
    ("a", "b", "suffix"),
    [(A[:-9], B[9:], "csv"), (A[250:], B, "csv"), (A, B[280:], "xlsx"), (A[::-1], B[::2], "csv")],
)
@pytest.mark.parametrize(
    "headings",
    [
        ["Date", "A", "Date", "B"],
        ["Fecha", "Cierre", "Tanggal", "Terakhir"],
        ["Datum", "Kurs", "Datum", "Kurs"],
        ["A", "Tanggal", "B", "Tanggal"],
        None,
    ],
)
def test_each_asset_keeps_its_own_dates(save, a, b, headings, suffix):
    on_the_right = headings and headings[0] == "A"
    blocks = [(each, each.index) if on_the_right else (each.index, each) for each in (a, b)]
    table = side_by_side(blocks, headings or range(4))
    found = ll.read_prices(save(table, suffix, index=False, header=bool(headings)))
    assert found.shape[1] == 2
    same(found.iloc[:, 0], a.sort_index())
    same(found.iloc[:, 1], b)


def test_names_above_their_own_dates(save):
    table = side_by_side([(A.index, A, []), (B.index[5:], B[5:])], range(5))
    path = save(table, index=False, header=False)
    top = "AAA,,,BBB,\nDate,PX_LAST,,Date,PX_LAST\n"
    path.write_text(top + path.read_text(encoding="utf-8"), encoding="utf-8")
    same(ll.read_prices(path)["BBB"], B[5:])


@pytest.mark.parametrize("heading", ["Expiry", "Settlement date", "High date"])
def test_other_dates_do_not_date_the_price(save, heading):
    table = {"Open": B, heading: DAYS + pd.Timedelta(days=30), "Close": A}
    same(ll.read_prices(save(table)), A)


DERIVED = {
    "ln": np.log(A).round(4),
    "log10": np.log10(A).round(2),
    "log return": np.log(A).diff().round(5),
    "simple return": A.pct_change(),
    "per cent": (100 * A.pct_change()).round(2),
    "difference": A.diff().round(2),
    "ratio": (A / A.shift()).round(4),
    "lag": A.shift(),
    "lag 2": A.shift(2),
    "lead": A.shift(-1),
    "squared return": A.pct_change() ** 2,
}


@pytest.mark.parametrize("name", DERIVED)
@pytest.mark.parametrize(("headings", "step"), [(["x", "y"], -1), (["Log price", "Prices"], 1)])
def test_a_column_computed_from_the_price_is_left_out(save, name, headings, step):
    table = pd.concat([DERIVED[name], A], axis=1, keys=headings).iloc[::step, ::step]
    found = ll.read_prices(save(table))
    same(found, A)
    assert f"Left out {headings[0]}: it is" in notes(found)


def test_the_values_overrule_a_better_heading(save):
    same(ll.read_prices(save({"Log close": np.log(A), "Pt": A})), A)
    with warns_of(ll.DataWarning, "log prices"):
        ll.read_prices(save({"Log close": np.log(A)}))


def bars(close):
    rng = np.random.default_rng(3)
    opening = (close.shift().bfill() * rng.normal(1, 0.002, len(close))).round(2)
    high, low = np.maximum(opening, close) + 9, np.minimum(opening, close) - 9
    volume = rng.integers(10**4, 10**6, len(close))
    return pd.DataFrame({"o": opening, "h": high, "l": low, "c": close, "v": volume}).round(2)


@pytest.mark.parametrize("order", ["ohlc", "ohlcv", "cohlv", "cvohl", "chlo", "lhoc"])
@pytest.mark.parametrize(("header", "step"), [(False, 1), (True, -1)])
def test_four_columns_that_bracket_each_other_are_one_asset(save, order, header, step):
    with pytest.warns(ll.DataWarning):
        found = ll.read_prices(save(bars(A)[list(order)][::step], header=header))
    same(found, A)
    assert "open, high, low and close" in notes(found)


def test_an_open_that_is_the_last_close_still_belongs_to_its_bar(save):
    opening = A.shift().bfill()
    table = {"o": opening, "h": np.maximum(opening, A) + 9, "l": np.minimum(opening, A) - 9, "c": A}
    with warns_of(ll.DataWarning, "guessed close"):
        same(ll.read_prices(save(table, header=False)), A)


def test_a_yield_curve_is_no_bar(save):
    curve = {f"Y{years}": (A / 1000 + years / 100).round(2) for years in (2, 3, 5, 7)}
    assert list(ll.read_prices(save(curve))) == list(curve)


def test_a_closing_time_is_no_closing_price(save):
    times = DAYS.as_unit("ms").asi8
    table = {"Open time": times, "Close": A, "Close time": times + 86_399_999}
    same(ll.read_prices(save(table, index=False)), A)


def test_gross_returns_are_doubted(save):
    with warns_of(ll.DataWarning, "price ratios"):
        ll.read_prices(save(1 + RETURNS))


def test_real_assets_are_never_taken_for_forms_of_each_other(save):
    stocks = ll.load("stocks")
    for start in range(0, len(stocks) - 30, 1640):
        for length in (30, 400):
            part = stocks[start : start + length]
            assert list(ll.read_prices(save(part), decimal=".")) == list(stocks)


@pytest.mark.parametrize("heading", ["Stkcd", "证券代码", "Perusahaan"])
@pytest.mark.parametrize("by", ["Date", "code"])
def test_a_numeric_code_names_the_asset(save, heading, by):
    long = pd.concat({"000001": A, "600519": B}, names=["code"]).rename("x").reset_index()
    long = long.sort_values(by, kind="stable").rename(columns={"code": heading})
    found = ll.read_prices(save(long, index=False))
    same(found["000001"], A)
    same(found["600519"], B)


def test_one_stocks_code_is_no_price(save):
    same(ll.read_prices(save({"Stkcd": 600519, "x": A})), A)
    with pytest.warns(ll.DataWarning, match="stock's code"):
        same(ll.read_prices(save({"Perusahaan": 600519, "x": A})), A)


@pytest.mark.parametrize("heading", ["Time", "Jam", "x"])
@pytest.mark.parametrize("clock", ["{}:00", "{}", "{}0000"])
def test_hourly_rows_are_refused(save, heading, clock):
    table = {heading: [clock.format(9 + i % 6) for i in range(300)], "Close": A.to_numpy()}
    with pytest.raises(ValueError, match="several times on each day"):
        ll.read_prices(save(pd.DataFrame(table, DAYS[:50].repeat(6))))


@pytest.mark.parametrize("top", ["\n" * 1500, ",,\n" * 300, "a remark\n" * 250])
def test_a_long_way_down_to_the_table(save, top):
    path = save({"A": A.mask(A.index < DAYS[260])})
    path.write_text(top + path.read_text(encoding="utf-8"), encoding="utf-8")
    same(ll.read_prices(path), A[260:])


@pytest.mark.parametrize("how", [{"header": False}, {}, {"sep": ";", "decimal": ","}])
@pytest.mark.parametrize("columns", [{"A": A}, {"A": A, "B": B}, {"No": range(1, 301), "A": A}])
def test_no_dates(save, how, columns):
    with warns_of(ll.DataWarning, "no dates"):
        found = pd.DataFrame(ll.read_prices(save(columns, index=False, **how)))
    assert found.iloc[:, 0].tolist() == A.tolist() and found.shape[1] == 1 + ("B" in columns)


def test_dates_that_cannot_be_read_are_not_dropped(save):
    with pytest.raises(ValueError, match="No column of dates"):
        ll.read_prices(save({"Date": [f"week {i}" for i in range(300)], "A": A}, index=False))


@pytest.mark.parametrize("first", ["1962-01-02", "1969-08-01", "1970-01-01", "2021-03-01"])
@pytest.mark.parametrize("per_second", [1, 1000, 10**9])
def test_unix_times(save, first, per_second):
    truth = A.set_axis(pd.bdate_range(first, periods=300))
    counts = (truth.index.as_unit("s").asi8 + 52_200) * per_second
    same(ll.read_prices(save({"time": counts, "close": A}, index=False)), truth)


@pytest.mark.parametrize("style", ["%Y%m", "%Y-%m", "%YM%m", "%m/%Y", "%Y,%m", "%Y,%b,%d"])
def test_months(tmp_path, style):
    truth = A.set_axis(pd.date_range("1995-01-01", periods=300, freq="MS"))
    head = ["Periode", "Tahun,Bulan", "Year,Month,Day"][style.count(",")]
    rows = [f"{head},Close", *(f"{day:{style}},{price}" for day, price in truth.items())]
    (path := tmp_path / "x.csv").write_text("\n".join(rows), encoding="utf-8")
    same(ll.read_prices(path), truth)


@pytest.mark.parametrize("units", [",Rp,Rp", "yyyy-mm-dd,(USD),(EUR)", ",Won,Won", ",$,points"])
def test_a_row_of_units(save, units):
    path = save({"A": A, "B": B})
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace("\n", f"\n{units}\n", 1), encoding="utf-8")
    same(ll.read_prices(path)["B"], B)


@pytest.mark.parametrize(
    ("style", "suffix"), [("%d/%m/%Y", "xlsx"), ("%m/%d/%Y", "xlsx"), ("%F", "csv")]
)
@pytest.mark.parametrize("step", [1, -1])
def test_half_swapped_dates_are_put_back(save, style, suffix, step):
    written = [
        f"{day:{style}}" if day.day > 12 else day.replace(month=day.day, day=day.month).date()
        for day in DAYS
    ]
    table = pd.DataFrame({"Date": written, "A": A.to_numpy()})[::step]
    found = ll.read_prices(save(table, suffix, index=False))
    same(found, A)
    assert "put back" in notes(found)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice writes these files")
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks(save, tmp_path, suffix):
    table = side_by_side([(A.index, A), (B.index[5:], B[5:])], ["Date", "A", "Date", "B"])
    path = save(table, "xlsx", index=False, startrow=2, startcol=1)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, str(path)]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    same(ll.read_prices(path.with_suffix(f".{suffix}"))["B"], B[5:])


def test_adjusted_prices_are_mentioned_only_when_they_differ(save):
    assert "differs" not in notes(ll.read_prices(save({"Close": A, "Adj Close": A})))
    adjusted = A.where(A.index >= DAYS[100], 0.9 * A)
    told = notes(ll.read_prices(save({"Close": A, "Adj Close": adjusted})))
    assert "Adj Close was left out, and differs from Close on 100 row(s), by up to 10.00%" in told


@pytest.mark.parametrize(
    "table",
    [
        RETURNS,
        100 * RETURNS,
        RETURNS.map("{:.4%}".format),
        RETURNS.add_prefix("Return "),
        RETURNS.assign(RF=0.0001),
        RETURNS["A"].where(np.arange(299) % 8 == 0, 0),
    ],
)
def test_returns_are_never_quietly_prices(save, table):
    path = save(table)
    assert holds_returns(path)
    with pytest.raises((ValueError, ll.DataWarning), match=r"ll\.read_returns"):
        ll.read_prices(path)


def test_prices_are_never_quietly_returns(save):
    path = save({"A": A, "r": A.pct_change()})
    assert not holds_returns(path)
    with pytest.raises(ValueError, match="read_prices"):
        ll.read_returns(path, "A")
    with pytest.raises(ValueError, match="read_prices"):
        ll.read_returns(save({"A": A, "B": B}))


@pytest.mark.parametrize(
    ("table", "how"),
    [
        (RETURNS, {}),
        (RETURNS[::-1], {"sep": ";", "decimal": ","}),
        (RETURNS.map("{:.4%}".format), {}),
        (RETURNS.map(lambda r: f"{100 * r:.4f} %".replace(".", ",")), {"sep": ";"}),
        (RETURNS.assign(B=RETURNS["B"].map("{:+.4%}".format)), {}),
        ((100 * RETURNS).add_suffix(" (%)"), {}),
        (RETURNS.add_suffix(" pct_change"), {}),
        (RETURNS.assign(A=100 * RETURNS["A"], P=A, Q=B, Change=A.diff()), {}),
    ],
)
def test_returns_come_as_decimals(save, table, how):
    np.testing.assert_allclose(ll.read_returns(save(table, **how)), RETURNS, atol=1e-12)


def test_a_guess_at_the_unit_is_a_warning(save):
    with warns_of(ll.DataWarning, "guessed units", units="percent"):
        np.testing.assert_allclose(ll.read_returns(path := save(100 * RETURNS)), RETURNS)
    np.testing.assert_allclose(ll.read_returns(path, units="percent"), RETURNS)
    with warns_of(ll.DataWarning, "total loss"):
        np.testing.assert_allclose(ll.read_returns(path, units="decimal"), 100 * RETURNS)
    with warns_of(ll.DataWarning, "guessed units", units="decimal"):
        ll.read_returns(save(RETURNS.add_suffix(" %")))


def test_mixed_units_are_refused(save):
    with pytest.raises(ValueError, match="A seems to be in per cent and B in decimals"):
        ll.read_returns(save(RETURNS * [100, 1]))
    signs = [f"{r:.2%}" if i != 7 else r for i, r in enumerate(RETURNS["A"])]
    with pytest.raises(ValueError, match="none on line 9"):
        ll.read_returns(save(RETURNS.assign(A=signs)))
