from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from scipy import optimize, stats

import lessonlib as ll


def backtest_of(days, n):
    return ll.backtest(-2.0 * np.isin(np.arange(1, n + 1), days), 1)


def g_test(x, n, p):
    return stats.power_divergence([x, n - x], [n * p, n * (1 - p)], lambda_=0).statistic


def test_one_years_count(versions):
    for n in versions:
        light = backtest_of(range(1, n.x + 1), 250).traffic_light
        assert light == "yellow" and light.probability == pytest.approx(n.at_most)
        assert g_test(n.x, 250, 0.01) == pytest.approx(n.pof)
        exact = stats.binomtest(n.x, 250, 0.01, alternative="greater")
        assert exact.pvalue == pytest.approx(n.tail)
        assert (n.by_pof == "rejects", n.by_tail == "rejects") == (n.x > 6, n.x > 5)
    table = [0.8922, 0.9588, 0.9863, 0.9960, 0.9989]
    assert stats.binom.cdf(range(4, 9), 250, 0.01) == pytest.approx(table, abs=5e-5)


def test_the_first_wait(versions):
    passes = [backtest_of([k], 500).tuff.pvalue > 0.05 for k in (6, 7, 438, 439)]
    assert passes == [False, True, True, False]
    for n in versions:
        accepted = [stats.geom.pmf(range(7, 439), q).sum() for q in (0.01, n.q)]
        assert accepted == pytest.approx([1 - n.size, 1 - n.power]) and n.power < 0.5


def test_transition_counts(versions):
    for n in versions:
        result = backtest_of(n.days, 500)
        pairs = Counter(pairwise(result.hits))
        table = [[pairs[i, j] for j in (0, 1)] for i in (0, 1)]
        assert table == [[n.n00, n.n01], [n.n01, n.n11]]
        peer = stats.chi2_contingency(table, correction=False, lambda_=0)
        assert peer.statistic == pytest.approx(n.independence)
        assert result.conditional_coverage.statistic == pytest.approx(n.coverage)
        assert result.verdict == "clustered" and n.independence > 5.99


def test_which_model(versions):
    for n in versions:
        shown = dict(zip("ABC", n.rows, strict=True))
        results = [backtest_of(shown[row], 1000) for row in (n.first, n.second, n.third)]
        assert [each.verdict for each in results] == ["passes", "too many", "clustered"]
        waits = [each.time_between.finite_sample_pvalue < 0.05 for each in results]
        assert waits == [False, False, True]
        assert [each.exceptions for each in results] == [10, 20, 10]
        assert min(each.waits.min() for each in results) > 1
        assert results[1].pof.statistic == pytest.approx(n.pof)
        assert results[1].time_between.statistic == pytest.approx(n.waits)


def test_a_validation_report(versions):
    for n in versions:
        result = backtest_of(100 + 2 * np.arange(n.x), n.n)
        seen = [result.pof.statistic, result.independence.statistic, g_test(n.x, n.n, 0.02)]
        assert seen == pytest.approx([n.pof, n.independence, n.doubled])
        assert max(seen) < 3.84 < n.coverage < 5.99


def test_two_views_of_es(versions):
    for n in versions:
        losses, es = np.zeros(n.n), np.full(n.n, 2.0)
        losses[:5], es[:5] = [1.8, 2, 3.3, 1.9, n.worst], [2, 2.5, 3, 2, 4]
        result = ll.backtest(-losses, 1.5, 0.975, es=es)
        assert result.acerbi_szekely.statistic == pytest.approx(n.z2)
        assert stats.ttest_1samp((losses / es)[:5], 1).statistic == pytest.approx(n.t)
        assert abs(n.t) < 0.5 and n.times > 1


def test_a_lead_or_luck(versions):
    from scipy.linalg import toeplitz

    for n in versions:
        # The Bartlett weights give the variance of a sum of m + 1 neighbours, per day.
        assert toeplitz([1, n.first, n.second, 0.1]).sum() / 4 == pytest.approx(n.factor)
        assert n.gap / np.sqrt(0.05**2 * n.factor / n.needed) == pytest.approx(1.96, rel=0.025)
        assert n.dm < 1.96 < n.plain


def test_es_is_not_elicitable(versions):
    for n in versions:
        f, g = np.full(1000, n.sure), n.large * (np.arange(1000) < round(1000 * n.chance))
        tails = [np.sort(x)[-len(x) // 10 :].mean() for x in (f, g, np.concatenate([f, g]))]
        assert tails == pytest.approx([n.sure, n.sure, n.mixed]) and n.mixed != n.sure
        assert np.quantile(g, 0.9) == 0


def test_the_chapters_expansion_of_pof():
    n, p, gap = sp.symbols("n p gap", positive=True)
    q = p + gap
    ratio = 2 * n * (q * sp.log(q / p) + (1 - q) * sp.log((1 - q) / (1 - p)))
    slopes = [sp.simplify(ratio.diff(gap, order).subs(gap, 0)) for order in range(3)]
    assert slopes[:2] == [0, 0] and sp.simplify(slopes[2] / 2 - n / (p * (1 - p))) == 0


def test_the_chapters_split_of_the_time_between_failures():
    result = backtest_of([20, 21, 25, 140, 302], 500)
    timing = sum(g_test(1, wait, 5 / 302) for wait in result.waits)
    assert result.time_between.statistic == pytest.approx(timing + g_test(5, 302, 0.01))


def test_the_chapters_fissler_ziegel_loss_is_least_at_the_truth():
    losses = stats.expon.ppf((np.arange(20_000) + 0.5) / 20_000)

    def score(pair):
        v, w = pair
        return np.mean((v + np.maximum(losses - v, 0) / 0.05) / w + np.log(w) - 1)

    best = optimize.minimize(score, [2, 3], method="Nelder-Mead").x
    assert best == pytest.approx([np.log(20), np.log(20) + 1], rel=2e-3)
    assert ll.backtest(-losses, 3, 0.95, es=4).joint_loss.mean() == pytest.approx(score([3, 4]))


def test_the_chapters_mean_ratio_of_a_wait():
    k = np.arange(1, 5000)
    ratios = 2 * (stats.geom.logpmf(k, 1 / k) - stats.geom.logpmf(k, 0.01))
    assert stats.geom.pmf(k, 0.01) @ ratios == pytest.approx(1.15, abs=0.005)
