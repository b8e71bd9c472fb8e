import numpy as np
import pytest
import sympy as sp
from scipy import signal, stats
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.arima_process import ArmaProcess, arma_acovf
from statsmodels.tsa.stattools import q_stat

import lessonlib as ll

Z = sp.symbols("z:8")  # Z[k] is the standard normal of k days ago


def expectation(polynomial):
    return sum(
        float(coefficient) * np.prod([0 if k % 2 else stats.norm.moment(k) for k in powers if k])
        for powers, coefficient in sp.Poly(polynomial, *Z).terms()
    )


def test_forecast_an_autoregression(versions):
    for n in versions:
        process = ArmaProcess([1, -n.a])
        assert [n.variance * process.acovf(1)[0], process.acf(3)[2]] == pytest.approx(
            [n.total, n.rho]
        )
        path = signal.lfilter([1], [1, -n.a], [-n.fall] + [n.intercept] * 100)
        assert path[[1, 2, -1]] == pytest.approx([n.first, n.second, n.mean])
        assert n.variance * np.sum(process.arma2ma(2) ** 2) == pytest.approx(n.error)
        fit = ll.ARMA(ar=1).fix(
            [1, -1, 1, -n.fall], {"mu": n.mean, "ar1": n.a, "omega": n.variance}
        )
        assert fit.value_at_risk(0.99) == pytest.approx(n.var, rel=2e-4)


def test_a_unit_root_test(versions):
    critical = mackinnoncrit(regression="c")[1]
    assert round(critical, 2) == -2.86
    for n in versions:
        assert critical < n.ratio < stats.norm.ppf(0.05)
        weights = ArmaProcess([1, n.slope - 1]).arma2ma(n.days + 1)
        assert [weights[-1], np.sum(weights[:-1] ** 2)] == pytest.approx([n.share, n.multiple])
        assert n.multiple < 0.7 * n.days


def test_three_tests(versions):
    critical = stats.chi2.isf(0.05, 3)
    assert round(critical, 2) == 7.81
    for n in versions:
        rho = np.array([n.first, n.second, n.third])
        assert q_stat(rho, n.n)[0][-1] == pytest.approx(n.plain)
        covariance = np.diag([3, 2.5, 2]) / n.n
        assert rho @ np.linalg.solve(covariance, rho) == pytest.approx(n.robust)
        assert n.robust < critical < n.plain < n.lm


def test_which_model(versions):
    for n in versions:
        shown = {
            letter: ArmaProcess([1, -a1, -a2], [1, b1])
            for letter, (a1, a2, b1) in zip("ABC", n.models, strict=True)
        }
        assert shown[n.first].pacf(4)[1:] == pytest.approx([-0.7, 0, 0], abs=1e-9)
        assert shown[n.second].acf(4)[1:] == pytest.approx([-0.4, 0, 0], abs=1e-9)
        assert shown[n.third].acf(5)[1:] == pytest.approx([0, 0.6, 0, 0.36], abs=1e-9)
        assert shown[n.second].isinvertible


def test_a_table_in_a_thesis(versions):
    critical = stats.chi2.isf(0.05, [8, 9, 10])
    assert critical.round(2).tolist() == [15.51, 16.92, 18.31]
    for n in versions:
        assert critical[0] < n.q < critical[2] < n.lm
        process = ArmaProcess([1, -n.a], [1, n.b])
        assert process.arma2ma(2)[1] == pytest.approx(0.02)
        assert 1 - 1 / process.acovf(1)[0] < 0.005, "the share that can be forecast"


def test_an_autoregression_of_order_two(versions):
    for n in versions:
        process = ArmaProcess([1, -n.a1, -n.a2])
        assert process.isstationary and sorted(process.arroots) == pytest.approx([n.far, n.near])
        assert process.acf(4)[1:] == pytest.approx([n.rho1, n.rho2, n.rho3])
        assert process.pacf(4)[1:] == pytest.approx([n.rho1, n.a2, 0], abs=1e-9)
        assert np.convolve([1, -1], [1, n.unit]) == pytest.approx([1, -n.a1, -n.unit])


def test_two_moving_averages(versions):
    for n in versions:
        for b, variance, error in ((n.b, n.variance, n.grown), (n.twin, n.twin_variance, n.faded)):
            assert arma_acovf([1], [1, b], 3, variance) == pytest.approx([n.gamma0, n.gamma1, 0])
            assert ArmaProcess(ma=[1, b]).acf(2)[1] == pytest.approx(n.rho)
            assert ArmaProcess(ma=[1, b]).isinvertible == (b == n.twin)
            assert abs(signal.lfilter([1], [1, b], signal.unit_impulse(6))[5]) == pytest.approx(
                error
            )
    sizes = [abs(ArmaProcess(ma=[1, b]).acf(2)[1]) for b in np.linspace(-3, 3, 61)]
    assert max(sizes) == pytest.approx(0.5)


def test_white_noise_with_a_forecast(versions):
    for n in versions:
        e = [Z[k] + n.weight * Z[k + 1] * Z[k + 2] for k in range(5)]
        assert [expectation(e[0] * each) for each in e] == pytest.approx([n.variance, 0, 0, 0, 0])
        assert expectation(e[0] * e[1] * e[2]) == pytest.approx(n.weight)


def test_the_chapters_white_noise_has_three_times_the_plain_variance():
    e = [Z[k] * Z[k + 1] for k in range(4)]
    assert [expectation(e[0] * each) for each in e] == pytest.approx([1, 0, 0, 0])
    assert expectation(e[0] ** 2 * e[1] ** 2) == pytest.approx(3)
    z = np.random.default_rng(0).standard_normal((2000, 2001))
    x = z[:, 1:] * z[:, :-1]
    rho = np.sum(x[:, 1:] * x[:, :-1], axis=1) / np.sum(x**2, axis=1)
    assert 2000 * rho.var() == pytest.approx(3, rel=0.1)


def test_the_chapters_autocovariances_of_a_moving_average():
    b = np.array([1, 0.5, -0.3, 0.8])
    derived = [2 * sum(b[j] * b[j + k] for j in range(4 - k)) for k in range(6)]
    assert arma_acovf([1], b, 6, sigma2=2) == pytest.approx(derived)


def test_the_chapters_r_squared_is_nearly_the_sum_of_squared_autocorrelations():
    x = np.random.default_rng(0).standard_normal(50_000)
    box_pierce = len(x) * np.sum(ll.acf((x - x.mean()) ** 2, 5) ** 2)
    assert ll.arch_lm(x, 5).statistic == pytest.approx(box_pierce, rel=0.05)
