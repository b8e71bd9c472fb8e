import datetime as dt
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from topics import warns_of

import lessonlib as ll
from lessonlib.market.reading import cells

DAYS = pd.bdate_range("2021-08-09", periods=60)
TRUTH = pd.Series((1500 + 40 * np.sin(np.arange(60.0))).round(2), DAYS)
INDONESIAN = {8: "Agu", 9: "Sep", 10: "Okt"}


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, *arguments, saved_as="utf-8", **options):
        path = tmp_path / "BBCA.csv"
        path.write_bytes(text.encode(saved_as))
        return ll.read_prices(path, *arguments, **options)

    return write_and_read


def table(head="Date,Close", row="{d:%Y-%m-%d},{p}", number=str):
    return "\n".join([head, *(row.format(d=d, p=number(p)) for d, p in TRUTH.items())])


def european(price):
    return f"{price:,.2f}".translate(str.maketrans(",.", ".,"))


def assert_true(prices):
    assert list(prices.index) == list(DAYS) and prices.tolist() == TRUTH.tolist()


FILES = {
    "yahoo": table("Date,Open,Close,Adj Close,Volume", "{d:%Y-%m-%d},1,{p},2,300"),
    "yfinance": table("Price,High,Close\nTicker,X,X\nDate,,", "{d:%Y-%m-%d},1,{p}"),
    "investing": table(
        '"Date","Price","Open","Change %"', '"{d:%b %d, %Y}","{p}","1","1.5%"', "{:,}".format
    ),
    "investing id": table('"Tanggal","Terakhir","Vol."', '"{d:%d/%m/%Y}","{p}","1,2B"', european),
    "idx": table("date,previous,close,change", "{d:%Y-%m-%dT%H:%M:%S},7,{p},-1"),
    "fred": table("observation_date,DEXUSUK") + "\n2021-11-01,.\n2021-11-02,",
    "nasdaq": table("Date, Close/Last, Volume", "{d:%m/%d/%Y}, ${p}, 5"),
    "nse": table(" DATE ,Prev Close,Last Price,Close Price", "{d:%d-%b-%y},1,2,{p}"),
    "german": table("sep=;\nDatum;Eröffnung;Schlusskurs", "{d:%d.%m.%y};1;{p} €", european),
    "french": table(
        "Date\tDernier", "{d:%d/%m/%Y}\t{p}", lambda p: european(p).replace(".", "\u202f")
    ),
    "rupiah": table("Tanggal;Harga", "{d:%d-%m-%Y};Rp {p}", european),
    "chinese": table("日期,开盘,收盘", "{d.year}年{d.month}月{d.day}日,1,{p}"),
    "offsets": table(row="{d:%Y-%m-%d} 00:00:00+07:00,{p}"),
    "late evening": table(row="{d:%m/%d/%Y} 11:30:00 PM -0500,{p}"),
    "weekday": table(row='"{d:%A, %B %d, %Y}",{p}'),
    "compact": table("<TICKER>,<DATE>,<CLOSE>", "X,{d:%Y%m%d},{p}"),
    "no headings": table("", "{d:%Y/%m/%d} {p}"),
    "title and footer": "My prices\nPrinted,2024-01-05,1\n\n"
    + table()
    + "\n\nSource: a bank, as of 2024",
    "one quoted column": table('"Date,Close"', '"{d:%Y-%m-%d},{p}"'),
    "row numbers": pd.DataFrame({"when": DAYS, "gold": TRUTH.to_numpy()}).to_csv(),
    "serial dates": "Date,Close\n"
    + "\n".join(f"{(d - pd.Timestamp('1899-12-30')).days},{p}" for d, p in TRUTH.items()),
    "indonesian months": "Tgl;Penutupan\n"
    + "\n".join(f"{d.day} {INDONESIAN[d.month]} {d.year};{p}" for d, p in TRUTH[::-1].items()),
}


@pytest.mark.parametrize("name", FILES)
def test_each_layout_gives_the_true_prices(read, name):
    assert_true(read(FILES[name]))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("german", each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        ("chinese", "gbk"),
    ],
)
def test_encodings(read, name, encoding):
    assert_true(read(FILES[name].replace("\n", "\r\n"), saved_as=encoding))


@given(
    st.lists(st.integers(1, 10**9), min_size=3, max_size=30),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%y", "%y/%m/%d", "%m/%d/%y", "%d %b %Y"]),
    st.dates(dt.date(1975, 1, 1), dt.date(2024, 1, 1)),
    st.sampled_from([0, 2, 3]),
    st.booleans(),
)
def test_any_file_is_read_rightly_or_called_ambiguous(
    tmp_path_factory, counts, style, first, digits, comma
):
    days = pd.bdate_range(first, periods=len(counts))
    prices = [(counts[0] + count % counts[0]) / 10**digits for count in counts]
    swap = str.maketrans(",.", ".," if comma else ",.")
    rows = [
        f"{d:{style}};{f'{p:,.{digits}f}'.translate(swap)}"
        for d, p in zip(days, prices, strict=True)
    ]
    path = tmp_path_factory.mktemp("any") / "x.csv"
    path.write_text("\n".join(["Date;Close", *rows]), encoding="utf-8")
    try:
        result = ll.read_prices(path)
    except ValueError as error:
        assert "ambiguous" in str(error)
    else:
        assert list(result.index) == list(days) and result.tolist() == prices


def test_ambiguity_names_the_argument_that_settles_it(read):
    text = "Tanggal;Harga\n01/02/2021;9.050\n02/02/2021;9.075"
    with pytest.raises(ValueError, match="date_order='dmy'"):
        read(text)
    with pytest.raises(ValueError, match="decimal="):
        read(text, date_order="dmy")
    assert read(text, date_order="dmy", decimal=",").to_dict() == {
        pd.Timestamp("2021-02-01"): 9050,
        pd.Timestamp("2021-02-02"): 9075,
    }


def test_the_rest_of_the_file_can_settle_the_decimal_mark(read):
    assert read("Date;Close;Change\n2021-02-01;9.050;0,5%\n2021-02-02;9.075;1%").iloc[0] == 9050
    assert read("Date;Close\n2021-02-01;995\n2021-02-02;1.005").iloc[1] == 1005
    with warns_of(ll.DataWarning, "guessed decimal mark"):
        assert read("Date,Close\n2021-02-01,1.205\n2021-02-02,1.207").iloc[0] == 1.205


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("13/01/2021,5\n01/14/2021,6", "mix day-first"),
        ("2021-01-04,5\n2021-02-30,6\n2021-03-01,7", "Line 3 has '2021-02-30'"),
        ("2021-13-04,5\n2021-02-03,6\n2021-03-01,7", "Line 2 has '2021-13-04'"),
        ("2021-01-04,5\n,6\n2021-03-01,7", "Line 3"),
        ("2021-01-04,5\n2021-01-05,6O\n2021-01-06,7", "Line 3 has '6O'"),
        ("2021-01-04,about 5\n2021-01-05,6\n2021-01-06,7", "Line 2 has 'about 5'"),
        ("2021-01-04,995\n2021-01-05,1,005\n2021-01-06,990", "Line 3 has 3 cells"),
        ("2021-01-04,1,005\n2021-01-05,1,015\n2021-01-06,1,020", "Line 2 has 3 cells"),
        ('2021-01-04,5.5\n2021-01-05,"5,5"', "mix a decimal point"),
        ("2021-01-04 09:00,5\n2021-01-04 10:00,6", "several times"),
        ("2021-12-01,5\n2021-11-01,6\n2021-12-02,6\n13/01/2021,7", "swapped"),
        ("2021-01-04,null\n2021-01-05,null", "no row has a number"),
        ("", "empty"),
    ],
)
def test_damage_is_named_and_never_read(read, rows, cause):
    with pytest.raises(ValueError, match=cause):
        read(f"Date,Close\n{rows}")


def test_the_record_and_the_column_argument(read):
    notes = " ".join(
        read("Title\n" + FILES["yahoo"] + "\n2021-11-01,null,null,null,null").attrs["notes"]
    )
    assert (
        "column(s) Close" in notes
        and "1 row(s) with no price: line 63" in notes
        and "line 1." in notes
    )
    assert set(read(FILES["yahoo"], "adj close")) == {2}
    with pytest.raises(ValueError, match="no column 'Bid'"):
        read(FILES["yahoo"], "Bid")


def test_disorder_and_duplicates_are_kept_with_a_warning(read):
    with pytest.warns(ll.DataWarning) as caught:
        prices = read(table() + "\n2021-08-10,9")
    assert len(prices) == 61 and prices.index.is_monotonic_increasing and len(caught) == 2


@pytest.mark.parametrize("form", ["by ticker", "by field", "long", "wide"])
def test_several_tickers(read, form):
    frames = {
        name: pd.DataFrame({"Open": 1.0, "Close": TRUTH * k}) for name, k in (("A", 1), ("LOW", 2))
    }
    by_ticker = pd.concat(frames, axis=1, names=["Ticker", "Price"]).rename_axis("Date")
    text = {
        "by ticker": by_ticker,
        "by field": by_ticker.swaplevel(axis=1).sort_index(axis=1),
        "long": pd.concat(frames, names=["Ticker", "Date"]),
        "wide": by_ticker.xs("Close", axis=1, level=1),
    }[form].to_csv()
    assert list(read(text)) == ["A", "LOW"]
    assert_true(read(text)["LOW"] / 2)
    assert_true(read(text, "A"))


def test_a_workbook_with_two_rates_and_two_sheets(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Kurs Transaksi USD"], [], ["NO", "Nilai", "Kurs Jual", "Kurs Beli", "Tanggal"]]:
        book.active.append(row)
    for number, (day, price) in enumerate(TRUTH[::-1].items(), 1):
        book.active.append([number, 1, price + 9, price, day.to_pydatetime()])
    book.save(path := tmp_path / "kurs.xlsx")
    assert list(ll.read_prices(path)) == ["Kurs Jual", "Kurs Beli"]
    book.copy_worksheet(book.active)
    book.save(path)
    with pytest.raises(ValueError, match="sheet="):
        ll.read_prices(path)
    assert_true(ll.read_prices(path, "Kurs Beli", sheet="Sheet"))


def test_files_join_on_common_dates_and_count_the_loss(tmp_path):
    paths = [tmp_path / "A.csv", tmp_path / "B.csv"]
    for path, part in zip(paths, (TRUTH[:50], TRUTH[3:]), strict=True):
        part.rename("Close").rename_axis("Date").to_csv(path)
    with pytest.warns(ll.DataWarning, match=r"3 of A\.csv, 10 of B\.csv"):
        joined = ll.read_prices(paths)
    assert list(joined) == ["A", "B"] and list(joined.index) == list(DAYS[3:50])


def test_what_is_too_large_or_no_table_is_refused(tmp_path, read):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(cells.MOST_BYTES + 1)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "big.csv", "xl/sharedStrings.xml")
    for name in ("big.csv", "big.xlsx"):
        with pytest.raises(ValueError, match="limit is 50 MB"):
            ll.read_prices(tmp_path / name)
    with pytest.raises(ValueError, match="web page"):
        read("<!doctype html><p>Sign in</p>")
    with pytest.raises(ValueError, match="not found"):
        ll.read_prices(tmp_path / "absent.csv")
