"""The audit assignment's drafts. Handouts depend on every entry and its place, so change none.

Each step has two sound wordings and two of one fault. Nothing here records which pair is which.
"""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lessonlib.course.personal import Personal

_SCALE = "z = returns / volatility\nvar = volatility * "
_TEST = """exceptions = (-returns > var).tail(500).sum()
seen, promised = stats.binom.logpmf(exceptions, 500, [exceptions / 500, 0.01])
statistic = 2 * (seen - promised)
multiplier = """
WORDINGS = {
    "Returns": [
        "returns = 100 * np.log10(prices / prices.shift()).dropna()",
        "returns = 100 * np.log(prices).diff().dropna()",
        "returns = 100 * np.log1p(prices.pct_change()).dropna()",
        "returns = 100 * np.log10(prices).diff().dropna()",
    ],
    "Volatility": [
        "volatility = (returns.shift() ** 2).ewm(alpha=0.06).mean() ** 0.5",
        "volatility = np.sqrt(returns.pow(2).ewm(alpha=1 - 0.94).mean())",
        "volatility = (returns**2).ewm(alpha=0.06).mean() ** 0.5",
        "volatility = np.sqrt(returns.pow(2).ewm(alpha=1 - 0.94).mean()).shift()",
    ],
    "One-day VaR": [
        _SCALE + "(-z).rolling(500).quantile(0.99).shift()",
        _SCALE + "z.shift().rolling(500).quantile(0.99)",
        _SCALE + "z.shift().rolling(500).quantile(0.01).abs()",
        _SCALE + "(-z).rolling(500).quantile(0.01).shift().abs()",
    ],
    "Backtest": [
        _TEST + "3 if stats.chi2.sf(statistic, 1) < 0.05 else 4",
        _TEST + "4 if stats.chi2.cdf(statistic, 1) < 0.95 else 3",
        _TEST + "3 if statistic < stats.chi2.ppf(0.95, 1) else 4",
        _TEST + "3 if stats.chi2.cdf(statistic, 1) < 0.95 else 4",
    ],
    "Ten-day VaR": [
        "ten_day = var.tail(60).mean() * np.sqrt(252) * np.sqrt(10 / 365)",
        "ten_day = var.tail(60).sum() / np.sqrt(360)",
        "ten_day = (var * np.sqrt(10 / 365 * 252)).iloc[-60:].mean()",
        "ten_day = var.iloc[-60:].mean() * np.sqrt(252) * np.sqrt(10 / 252)",
    ],
    "Capital": [
        "capital = multiplier * (position / rate) * ten_day / 100",
        "capital = multiplier * ten_day * position / (100 * rate)",
        "capital = multiplier * (position * rate) * ten_day / 100",
        "capital = multiplier * ten_day * position / (100 / rate)",
    ],
}
# A digit for each step's wording.
EDITIONS = """
000111 000133 001330 002021 003312 010313 011131 011230 011300 012021 012300 013030 013221 013232
013331 021212 022012 022120 031233 032000 032300 101001 103201 110120 110132 110213 111201 112113
112303 113121 113300 120301 121112 121120 121230 121303 122020 122123 122201 123011 123130 130022
131201 133020 133030 133112 133113 200120 200123 200202 200222 201332 202100 203312 210002 210202
210332 211213 211232 220030 222011 223133 223231 223322 230033 231031 231103 231202 231323 232133
233122 300333 301100 301113 301133 302300 303031 303201 312111 322030 322032 322210 322300 322311
322312 330111 330232 331110 331121 331301 332112 333230
"""
# A share and its last month. On these, no wrong wording comes near the right figure by luck.
SAMPLES = """
AAPL:2010-11 AAPL:2011-03 AAPL:2018-01 AAPL:2018-12 AMD:2012-08 AMD:2019-07 AMD:2022-04 AMD:2022-07
BAC:2010-11 BAC:2014-11 BAC:2017-04 BAC:2021-10 BBY:2012-03 BBY:2012-12 BBY:2017-08 BBY:2022-06
CVX:2014-02 CVX:2014-11 CVX:2017-06 CVX:2019-03 GE:2012-05 GE:2013-12 GE:2020-04 GE:2021-12
HD:2011-05 HD:2012-01 HD:2012-02 HD:2013-05 JNJ:2016-08 JNJ:2017-05 JNJ:2020-08 JNJ:2021-02
JPM:2011-11 JPM:2012-02 JPM:2014-08 JPM:2019-11 KO:2014-11 KO:2017-05 KO:2020-07 KO:2021-06
LLY:2010-06 LLY:2013-11 LLY:2015-09 LLY:2021-01 MRK:2011-04 MRK:2011-06 MRK:2012-10 MRK:2013-02
MSFT:2012-08 MSFT:2013-03 MSFT:2018-08 MSFT:2018-09 PEP:2011-12 PEP:2015-05 PEP:2018-01 PEP:2019-02
PFE:2016-11 PFE:2018-05 PFE:2019-03 PFE:2022-10 PG:2015-03 PG:2017-12 PG:2018-06 PG:2020-04
RRC:2010-01 RRC:2015-10 RRC:2017-08 RRC:2021-02 UNH:2014-04 UNH:2016-02 UNH:2017-11 UNH:2022-02
WMT:2013-03 WMT:2014-05 WMT:2015-12 WMT:2018-10 XOM:2013-01 XOM:2013-08 XOM:2021-04 XOM:2021-11
"""


def sample(mine: Personal) -> list[str]:
    """This student's share, and the last month of its prices."""
    return mine.pick("sample", SAMPLES.split()).split(":")


def steps(mine: Personal) -> list[str]:
    """The code of each step of this student's draft."""
    edition = mine.pick("edition", EDITIONS.split())
    return [each[int(digit)] for each, digit in zip(WORDINGS.values(), edition, strict=True)]


def source(steps: Sequence[str]) -> str:
    titled = enumerate(zip(WORDINGS, steps, strict=True), 1)
    body = "".join(f"# {number}. {title}\n{code}\n" for number, (title, code) in titled)
    return "def draft(prices, position, rate):\n" + textwrap.indent(f"{body}return capital", "    ")


def function(steps: Sequence[str]) -> Callable[[pd.Series, float, float], float]:
    names: dict[str, Any] = {"np": np, "stats": stats}
    exec(source(steps), names)
    return names["draft"]
