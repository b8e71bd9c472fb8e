import numpy as np
import pytest
from scipy import stats

import lessonlib as ll


def test_describe_agrees_with_scipy(sp500):
    facts, theirs = ll.describe(sp500), stats.describe(sp500)
    assert facts["standard deviation"] ** 2 == pytest.approx(theirs.variance)
    assert facts["skewness"] == pytest.approx(theirs.skewness)
    assert facts["excess kurtosis"] == pytest.approx(theirs.kurtosis)
    assert facts["raw kurtosis"] == pytest.approx(theirs.kurtosis + 3)


def test_describe_gives_a_column_for_each_asset():
    returns = ll.log_returns(ll.load("stocks"))
    assert np.allclose(ll.describe(returns).loc["mean"], returns.mean())


def test_jarque_bera_agrees_with_scipy():
    x = np.random.default_rng(0).standard_t(12, 300)
    ours = ll.jarque_bera(x)
    assert (ours.statistic, ours.pvalue) == pytest.approx(tuple(stats.jarque_bera(x)))
    assert ours.df == 2 and "normal" in ours.null


def test_ks_with_known_parameters_is_kolmogorovs():
    x = np.random.default_rng(1).normal(1, 2, 200)
    assert ll.ks_test(x, 1, 2).pvalue == pytest.approx(stats.kstest((x - 1) / 2, "norm").pvalue)


def test_ks_with_estimated_parameters_has_its_stated_size():
    samples = np.random.default_rng(2).normal(3, 5, (2000, 100))
    rejected = np.mean([ll.ks_test(x).pvalue < 0.05 for x in samples])
    assert rejected == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 2000))


def test_ks_goes_below_the_end_of_the_table(sp500):
    assert ll.ks_test(sp500).pvalue < 1e-10


def test_ks_needs_both_parameters_or_neither():
    with pytest.raises(ValueError, match="both"):
        ll.ks_test([1.0, 2, 3, 5], mean=0)


@pytest.mark.parametrize("days", [70, 250])
def test_lilliefors_rejects_one_normal_sample_in_twenty(days):
    samples = np.random.default_rng(days).standard_normal((4000, days))
    rate = np.mean([ll.ks_test(sample).pvalue < 0.05 for sample in samples])
    assert rate == pytest.approx(0.05, abs=3 * (0.05 * 0.95 / 4000) ** 0.5)
