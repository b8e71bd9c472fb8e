import itertools

import numpy as np
import pytest
from scipy import stats

import lessonlib as ll
from lessonlib.backtesting.backtest import ES_TESTS, VAR_TESTS
from lessonlib.backtesting.shortfall import _simulated_z2
from lessonlib.diagnostics.result import chi_squared_test


def of_hits(hits, level=0.99):
    sizes = 2 + np.arange(len(hits)) % 7 / 10
    return ll.backtest(-sizes * hits, 1, level, es=2)


def on_days(days, on, level=0.99):
    return of_hits(np.isin(np.arange(1, days + 1), on), level)


def test_matlabs_example():
    starts = 58 + 18 * np.arange(53)
    result = on_days(1043, [*starts, *(starts[:4] + 1)], 0.95)
    published = {
        "pof": (0.46147, 0.49694, 1),
        "tuff": (1.7354, 0.18773, 1),
        "independence": (0.25866, 0.61104, 1),
        "conditional_coverage": (0.72013, 0.69763, 2),
    }
    for key, figures in published.items():
        test = getattr(result, key)
        assert (test.statistic, test.pvalue, test.df) == pytest.approx(figures, rel=5e-5)
    assert result.traffic_light == "green"
    assert result.traffic_light.probability == pytest.approx(0.77913, abs=1e-5)
    # These two statistics need MATLAB's own data; their degrees of freedom do not.
    for key, statistic, p in (
        ("time_between", 88.491, 0.0047475),
        ("mixed_kupiec", 88.952, 0.0055565),
    ):
        assert chi_squared_test("", "", statistic, getattr(result, key).df).pvalue == pytest.approx(
            p, rel=2e-4
        )


def test_waits_run_from_the_start_to_the_last_exception():
    result, waits = on_days(250, [1, 2, 40, 240]), np.array([1, 1, 38, 200])
    ratios = 2 * (stats.geom.logpmf(waits, 1 / waits) - stats.geom.logpmf(waits, 0.01))
    assert result.time_between.statistic == pytest.approx(ratios.sum())
    assert result.mixed_kupiec.statistic == pytest.approx(ratios.sum() + result.pof.statistic)
    assert result.binomial.statistic == pytest.approx(1.5 / np.sqrt(2.475))


def test_the_basel_zones_at_250_days():
    zones = [on_days(250, range(1, count + 1)).traffic_light for count in range(12)]
    assert zones == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2
    assert [zones[count].increase for count in (4, 5, 10)] == pytest.approx([0, 0.4, 1], abs=0.005)


@pytest.mark.parametrize(
    "key", [key for key in VAR_TESTS if key not in ("dynamic_quantile", "duration")]
)
def test_finite_sample_pvalues_match_a_list_of_every_possible_sample(key):
    samples = np.array(list(itertools.product([0, 1], repeat=9)))
    counts = samples.sum(axis=1)
    chances = 0.25**counts * 0.75 ** (9 - counts)
    tests = [getattr(of_hits(hits, 0.75), key) for hits in samples]
    textbook = np.array([test.pvalue for test in tests])
    simulated = key in ("time_between", "mixed_kupiec", "conditional_coverage")
    for row in range(0, len(samples), 13):
        alike = (counts == counts[row]) & (samples[:, ::8] == samples[row, ::8]).all(axis=1)
        among = chances * (alike if key == "independence" else 1)
        listed = among[textbook <= textbook[row] * (1 + 1e-7)].sum() / among.sum()
        assert tests[row].finite_sample_pvalue == pytest.approx(
            listed, abs=0.015 if simulated else 1e-9
        )


@pytest.mark.parametrize(
    ("days", "on"),
    [
        (1, []),
        (1, [1]),
        (50, []),
        (250, []),
        (250, range(251)),
        (250, [1]),
        (250, [250]),
        (250, [7, 8, 9]),
    ],
)
def test_odd_samples_get_an_answer_or_a_reason(days, on):
    result = on_days(days, on)
    for key in VAR_TESTS + ES_TESTS:
        test = getattr(result, key)
        if test.defined:
            assert 0 <= test.pvalue <= 1 and 0 <= test.finite_sample_pvalue <= 1
        else:
            assert "not defined" in repr(test) and test.note
    assert "nan" not in repr(result.summary()).lower()


def test_with_no_exception_tuff_rejects_only_once_one_is_long_overdue():
    assert not on_days(100, []).tuff.defined
    assert on_days(250, []).tuff.pvalue > 0.05 > on_days(1000, []).tuff.pvalue


def test_a_million_days():
    losses = np.random.default_rng(0).standard_normal(1_000_000)
    errors = ll.distribution("normal")
    result = ll.backtest(-losses, errors.value_at_risk(0.99), es=errors.expected_shortfall(0.99))
    assert result.summary().table["finite-sample p-value"].min() > 0.01
    assert result.pof.finite_sample_pvalue == pytest.approx(result.pof.pvalue, abs=0.01)
    # The chi-squared limit of the waiting-time tests is wrong however long the sample is.
    assert result.time_between.pvalue < 1e-10


def test_z2_matches_matlabs_table_for_the_t():
    """esbacktest's example: 1,966 days at 97.5%."""
    returns = np.append(np.zeros(1965), -1.38265 * 1966 * 0.025)
    test = ll.backtest(returns, 0.5, 0.975, es=1.0).acerbi_szekely
    assert test.statistic == pytest.approx(-0.38265)
    assert test.finite_sample_pvalue == pytest.approx(0.018566, abs=0.004)
    assert np.quantile(_simulated_z2(1966, 0.025), 0.01) == pytest.approx(-0.42986, abs=0.02)


def test_mcneil_frey_is_a_one_sided_t_test_of_the_exceedance_residuals():
    losses = np.random.default_rng(0).standard_t(4, 3000)
    theirs = stats.ttest_1samp(losses[losses > 2.5] / 3.5, 1, alternative="greater")
    ours = ll.backtest(-losses, 2.5, 0.975, es=3.5).mcneil_frey
    assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_es_must_be_given_and_beyond_the_var():
    with pytest.raises(ValueError, match="needs ES"):
        _ = ll.backtest([0, -2], 1).mcneil_frey
    with pytest.raises(ValueError, match="at least its VaR"):
        ll.backtest([0, -2], 1, es=0.9)


def test_size_and_power_match_the_exact_figures():
    size = ll.rejection_rates(250, samples=4000)
    assert size.loc["Kupiec POF", "textbook"] == pytest.approx(0.0948, abs=0.014)
    assert size["finite-sample"].drop("Traffic light, not green").max() < 0.06
    power = ll.rejection_rates(250, rate=0.02)
    assert power.loc["Kupiec POF", "textbook"] == pytest.approx(0.2427, abs=0.029)


def test_each_fault_is_found_by_the_test_that_looks_for_it():
    def rates(**fault):
        return ll.rejection_rates(2000, 0.975, samples=200, **fault)["finite-sample"]

    clustered, right, heavy = rates(repeat=0.3), rates(excess=1), rates(excess=2)
    assert clustered["Independence"] > 0.95 and clustered["Kupiec POF"] < 0.25
    assert right["McNeil and Frey"] < 0.1 and right["Acerbi and Szekely's Z2"] < 0.1
    assert heavy["McNeil and Frey"] > 0.9 and heavy["Kupiec POF"] < 0.1
