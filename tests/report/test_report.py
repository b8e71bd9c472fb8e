import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lessonlib as ll
from coursetools.cli import main
from coursetools.report.analysis import Analysis
from coursetools.report.page import rounded
from coursetools.report.replays import OWN, replay
from coursetools.report.verdict import conclude, outcome, power_against_double

HOSTILE = "<script>alert(1)</script> $\\frac$ {{7*7}}"


@pytest.fixture
def report(tmp_path, monkeypatch):
    def run(prices, *options, status=0, figures=False):
        if not figures:  # drawing is most of a small report's time
            monkeypatch.setattr("coursetools.report.page._figure", lambda draw: "")
        prices.to_csv(tmp_path / "prices.csv")
        out = tmp_path / "report.html"
        assert main(["report", str(tmp_path / "prices.csv"), "--out", str(out), *options]) == status
        return out.read_text(encoding="utf-8") if out.exists() else None

    return run


@pytest.fixture(scope="module")
def two():
    return ll.load("stocks")[["KO", "JPM"]].tail(501)


@pytest.mark.browser
def test_a_portfolios_page_has_the_right_money_and_keeps_names_as_text(
    report, two, tmp_path, open_page
):
    options = ["--weights", "0.7,0.3", "--level", "0.95", "--position", "250000"]
    report(two.set_axis(["KO", HOSTILE], axis=1), *options, figures=True)
    page = open_page((tmp_path / "report.html").as_uri())
    losses = -np.sort((two.pct_change() @ [0.7, 0.3]).tail(250))
    row = page.locator(
        "table:has-text('VaR in money') tr", has=page.get_by_text("Historical", exact=True)
    )
    assert f"{float(f'{250_000 * losses[12]:.2g}'):,.0f}" in row.inner_text()
    assert HOSTILE in page.locator("body").inner_text() and page.locator("script").count() == 0
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") == 3
    assert page.outside == []
    tests = page.locator("table:has-text('Kupiec POF')").inner_text()
    assert "asymptotic p-value" in tests and "Clustering" in tests
    parts = page.locator("table:has-text('part of the ES')")
    vine = page.locator("table:has-text('VaR in money') tr:has-text('GJR and vine') td").nth(2)
    assert parts.locator("td").last.inner_text() == vine.inner_text()
    assert HOSTILE in parts.inner_text()
    assert HOSTILE in page.locator(f"table:has(thead:has-text('{OWN}'))").inner_text()


def cells(page, heading, row):
    found = page.split(f"<h2>{heading}</h2>")[1].split(f"<th>{row}</th>")[1].split("</tr>")[0]
    return re.findall("<td>(.*?)</td>", found)


@pytest.mark.parametrize(("model", "work"), [("DCC covariance", 30_000), ("EWMA", 0)])
def test_too_many_assets_for_a_vine_get_a_covariance_matrix(report, monkeypatch, model, work):
    monkeypatch.setattr("coursetools.report.analysis.MOST_DCC_WORK", work)
    prices = ll.load("stocks").loc["2020", ["KO", "JPM", "XOM", "PG", "MSFT", "HD"]]
    weights = np.array([0.5, 0.3, -0.3, 0.2, 0.2, 0.1])
    page = report(prices, "--weights", ",".join(map(str, weights)))
    assert "and you have 6. So" in page and "jointly normal" in page
    assert f"{model} has not passed its backtests (not tested)" in page
    total = cells(page, "Where the risk comes from", "The portfolio")
    assert total[2:] == cells(page, "Tomorrow's VaR and ES", model)[1:3]
    if model == "EWMA":
        returns = prices.pct_change().dropna().to_numpy()
        sigma = returns.T @ returns / len(returns)
        for day in returns:
            sigma = 0.94 * sigma + 0.06 * np.outer(day, day)
        slopes = stats.norm.ppf(0.99) * sigma @ weights / np.sqrt(weights @ sigma @ weights)
        shown = [cells(page, "Where the risk comes from", name)[2] for name in prices]
        assert shown == list(map(rounded, 1e6 * weights * slopes))


def test_the_replays_are_those_of_the_chapter_on_capital():
    prices = ll.load("stocks").loc["2007":, ["XOM", "JPM", "AAPL", "KO", "JNJ"]]
    replays, missing = replay(prices, pd.Series(0.2, prices.columns))
    found = [(each.end, round(each.losses.sum(), 2)) for each in replays.values()]
    assert found == [("2008-10-10", 20.14), ("2020-03-20", 24.09), ("2020-03-20", 24.09)]
    assert not missing


@pytest.mark.parametrize(
    "spoil",
    [
        lambda prices: prices.loc["2008-10-15":],
        lambda prices: prices.loc[:"2008-10-03"],
        lambda prices: prices.drop(prices.loc["2008-10"].index),
        lambda prices: prices.iloc[::5],
        lambda prices: prices.reset_index(drop=True),
        lambda prices: prices.head(5),
    ],
    ids=["starts late", "ends early", "gap", "weekly", "no dates", "five days"],
)
def test_a_crisis_is_not_replayed_without_its_crash(spoil):
    prices = spoil(ll.load("stocks").loc["2007":"2009", ["KO"]])
    replays, missing = replay(prices, pd.Series({"KO": -1}))
    assert list(replays) == [OWN] and missing[0].startswith("2008 is not replayed")
    values, days = prices["KO"].to_numpy(), min(10, len(prices) - 1)
    rise = (values[days:] / values[:-days]).max() - 1  # a short position's worst
    assert replays[OWN].losses.sum() == pytest.approx(100 * rise)


def test_exceptions_a_few_days_apart_are_clustered():
    returns = pd.Series(0.0, range(1000))
    returns[500:520:2] = -3  # the right number, and never two in a row
    result = ll.backtest(returns, 2)
    assert result.independence.finite_sample_pvalue > 0.05
    assert outcome(result) == "fails: clustered"


@pytest.mark.parametrize("days", [20, 120, 320])
def test_a_short_sample_is_called_too_short(report, two, days):
    page = report(two["KO"].tail(days), figures=days > 300)
    assert "too short to judge" in page and ">nan<" not in page.lower()


def test_a_bad_tick_comes_before_any_verdict_on_the_models(report, two):
    prices = two["KO"].tail(305).copy()
    prices.iloc[-3] /= 10
    assert "Verdict: Check the data" in report(prices)


def box(page):
    return re.search(r'<div class="(\w+)" id="verdict">(.*?)</div>', page, re.DOTALL).groups()


def test_a_thinly_traded_share_gets_no_pass_and_every_model_is_accounted_for(report):
    prices = ll.load("stocks")["KO"].tail(320)
    prices = prices.where(np.random.default_rng(0).random(320) > 0.88).ffill().bfill()
    page = report(prices)
    tone, verdict = box(page)
    assert tone == "bad" and "Do not rely" in verdict and "VaR is" not in verdict
    assert f"unchanged on {(prices.diff().iloc[1:] == 0).mean():.0%}" in verdict
    assert ">passes<" not in page and "--drop-stale" in page
    left_out = page.split("<h2>Models left out</h2>")[1].split("<h2>")[0]
    for name in ["Normal", "EWMA", "GARCH, t", "GJR, skew-t", "EGARCH, t", "GJR-GPD"]:
        assert (f"<th>{name}</th>" in page) != bool(re.search(f"(<b>|; ){name}[.;]", left_out))
    assert "GARCH, t" in left_out


def test_findings_come_gravest_first_and_their_repairs_work(report, two):
    prices = two.tail(90).copy()
    days = prices.index.strftime("%Y-%m-%d")
    prices.iloc[5:12, 0] = prices.iloc[5, 0]
    prices.iloc[30, 0] *= 0.6
    prices.iloc[60:, 1] /= 5
    page = report(prices.set_axis(["KO", HOSTILE], axis=1), figures=True)
    assert re.findall(r"<h3>(\w+ \w+): ", page) == ["Bad tick", "Likely split", "Stale run"]
    assert "<script>" not in page
    advised = [f"--drop {days[30]}", f"--split {days[60]}=5", "--drop-stale"]
    assert all(f"<code>{each}</code>" in page for each in advised)
    repaired = report(prices, *" ".join(advised).split())
    assert "no fault found" in repaired and "Divided the prices" in repaired


def test_the_worst_findings_are_shown_and_not_the_earliest(report):
    prices = pd.Series(np.arange(100.0, 195), pd.bdate_range("2021-02-01", periods=95), name="A")
    for start in range(0, 70, 7):
        prices.iloc[start : start + 6] = prices.iloc[start]
    prices.iloc[75:90] = 175
    assert "<td>14</td><td>175 until" in report(prices).split("<tbody>")[2].split("</tr>")[0]


@pytest.mark.parametrize("ratio", [1.5, 12])
def test_a_split_of_an_odd_ratio_makes_the_data_unfit(report, ratio):
    prices = ll.load("sp500").loc["2017"].head(90).copy()
    prices.iloc[50:] /= ratio
    assert "Verdict: Check the data" in report(prices)


def test_a_real_crash_can_be_confirmed(report):
    prices = ll.load("stocks").loc["2000-08":"2000-11", "AAPL"]
    assert "Verdict: Check the data" in report(prices)
    assert "no fault found" in report(prices, "--real", "2000-09-29")


@pytest.mark.parametrize(
    ("scale", "options"), [(1, []), (100, []), (100, ["--returns", "percent"])]
)
def test_a_file_of_returns_gives_the_figures_of_its_prices(report, two, scale, options):
    prices = two.tail(60)
    pages = report(prices), report(scale * prices.pct_change().dropna(), *options)
    tables = [page.split("<h2>Descriptive statistics</h2>")[1] for page in pages]
    assert tables[0] == tables[1]
    assert ("--returns percent" in box(pages[1])[1]) == (scale == 100 and not options)


def test_log_returns_are_known_by_their_heading(report, two):
    prices = two["KO"].tail(60)
    page = report(np.log(prices).diff().dropna().rename("Log return"))
    assert f"<td>{100 * prices.pct_change().min():.4g}</td>" in page


def test_a_test_that_is_not_defined_is_no_pass():
    returns = pd.Series(np.random.default_rng(2).uniform(-1, 1, 600))
    returns[[50, 200, 350, 500]] = [-2.1, -2.2, -2.3, -2.4]  # six are due; the ES test needs five
    analysis = Analysis(0.99, returns.to_frame(), pd.Series([1]), returns, window=600)
    analysis.backtests, analysis.tomorrow = {"A": ll.backtest(returns, 2, es=2.5)}, {"A": None}
    verdict = conclude(analysis, [], [])
    assert outcome(analysis.backtests["A"]) == "ES not tested"
    assert verdict.tone == "doubtful" and not verdict.usable and "passes" not in verdict.headline


def test_money_has_two_digits():
    amounts = [25_349.2, 999.7, 3.04, 0.031_49, 1.26e13]
    assert list(map(rounded, amounts)) == ["25,000", "1,000", "3.0", "0.031", "13,000,000,000,000"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--weights", "1"], "do not match"),
        (["--weights", "KO=0.5", "BP=0.5"], "do not match"),
        (["--weights", "60", "40"], "sum to 100"),
        (["--weights", "jpm=70", "ko=30"], "--weights KO=0.3 JPM=0.7"),
        (["--weights", "nan", "1"], "one number for each asset"),
        (["--level", "99"], "--level 0.99"),
        (["--start", "2030"], "files cover"),
        (["--start", "01/02/2021"], "Write --start"),
        (["--position", "-5"], "positive"),
        (["--split", "4"], "Write --split"),
        (["--drop", "1999-01-04"], "--drop names"),
        (["--real", "2022-01-04"], "no tick"),
    ],
)
def test_bad_options_are_named(report, two, capsys, options, cause):
    assert report(two, *options, status=1) is None
    assert cause in capsys.readouterr().err


def test_weights_may_name_an_asset_by_a_word_of_its_name(report, two):
    named = two.head(120).set_axis(["KO.US", "JPM Historical Data"], axis=1)
    by_name = report(named, "--weights", "jpm=0.2", "KO=0.8")
    assert by_name == report(named, "--weights", "0.8", "0.2") != report(named)


def test_only_a_report_is_ever_replaced(report, two, tmp_path):
    assert report(two.head(20)) != report(two.head(30))
    (tmp_path / "report.html").write_text("my thesis", encoding="utf-8")
    assert report(two.head(20), status=1) == "my thesis"


@pytest.mark.parametrize(
    ("forecasts", "headline"),
    [({"low": 1.8, "true": 2.326}, "true passes"), ({"low": 1.8, "high": 4}, "No model passes")],
)
def test_the_verdict_follows_from_the_backtests(forecasts, headline):
    returns = pd.Series(np.random.default_rng(2).standard_normal(3000))
    analysis = Analysis(0.99, returns.to_frame(), pd.Series([1]), returns, window=1000)
    analysis.backtests = {
        name: ll.backtest(returns, var, es=var + 0.4) for name, var in forecasts.items()
    }
    analysis.tomorrow = dict.fromkeys(forecasts)
    assert conclude(analysis, [], []).headline.startswith(headline)


def test_a_right_var_with_too_small_an_es_does_not_pass():
    returns = pd.Series(np.random.default_rng(2).standard_normal(3000))
    analysis = Analysis(0.99, returns.to_frame(), pd.Series([1]), returns, window=1000)
    analysis.backtests = {"thin": ll.backtest(returns, 2.326, es=2.35)}  # the true ES is 2.665
    analysis.tomorrow = {"thin": None}
    verdict = conclude(analysis, [], [])
    assert "It fails, because its losses beyond the VaR are larger than its ES." in verdict.reasons


def test_the_stated_power_agrees_with_a_simulation():
    simulated = ll.rejection_rates(500, rate=0.02, samples=1000).loc["Kupiec POF", "finite-sample"]
    assert power_against_double(500, 0.01) == pytest.approx(simulated, abs=0.045)
