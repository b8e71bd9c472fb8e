import numpy as np
import pytest
from scipy import signal, stats
from topics import warns_of

import lessonlib as ll
from lessonlib.volatility.posterior import effective_sample_size, r_hat, shortest_interval


def test_a_variance_has_its_closed_form_posterior():
    x = np.random.default_rng(0).normal(size=30)
    draws = ll.ARMA(constant=False).sample(x, draws=20_000, rng=0).draws["omega"]
    exact = stats.invgamma(len(x) / 2 - 1, scale=x @ x / 2)  # the prior is all but flat
    shares = [0.05, 0.5, 0.95]
    np.testing.assert_allclose(draws.quantile(shares), exact.ppf(shares), rtol=0.02)


def test_nu_has_the_posterior_that_a_grid_gives():
    x, model = np.random.default_rng(1).standard_t(6, 300), ll.EWMA(0.97, errors="t")
    grid = np.geomspace(2.05, 500, 2000)
    logs = np.array([model.fix(x, {"nu": nu}).loglik for nu in grid]) - 0.01 * grid
    cdf = np.cumsum(np.exp(logs - logs.max()) * grid)
    draws = model.sample(x, draws=12_000, rng=0).draws["nu"]
    assert draws.median() == pytest.approx(np.interp(0.5, cdf / cdf[-1], grid), rel=0.03)


def test_a_long_sample_agrees_with_maximum_likelihood_in_any_units(sp500):
    posterior = ll.EGARCH(errors="t").sample(sp500.tail(3000), rng=0)
    fit, draws = posterior.fit, posterior.draws
    assert (
        draws.shape == (5000, 6) and posterior.converged and 0.15 < posterior.acceptance_rate < 0.4
    )
    assert ((draws.mean() - fit.params).abs() < 0.6 * draws.std()).all()
    np.testing.assert_allclose(draws.std(), fit.std_errors(), rtol=0.25)
    low, high = posterior.var_interval(0.99)
    assert low < fit.value_at_risk(0.99) < high < 1.3 * low
    small, large = (ll.GARCH().sample(k * sp500.tail(900), 2000, rng=0).draws for k in (1, 100))
    np.testing.assert_allclose(large / [100, 100**2, 1, 1], small, rtol=1e-4, atol=1e-7)


def test_a_prior_of_ones_own(sp500):
    priors = {"beta1": stats.norm(0.7, 0.002)}
    draws = ll.GARCH().sample(sp500.tail(500), 1200, 3000, 0, chains=2, priors=priors).draws
    assert draws["beta1"].mean() == pytest.approx(0.7, abs=0.002)
    with pytest.raises(ValueError, match="priors maps"):
        ll.GARCH().sample(sp500, priors={"beta": stats.norm()})


@pytest.mark.filterwarnings("ignore::lessonlib.FitWarning")
@pytest.mark.parametrize("end", ["1995", "2008-10-10", "2017", "2020-03-16"])
def test_a_short_window_gives_no_wild_forecast(end, sp500):
    window = sp500.loc[:end].tail(100)
    assert ll.EGARCH(errors="t").sample(window, 1000, rng=0).var_draws().max() < 100 * window.std()


def test_chains_that_disagree_are_flagged(sp500):
    with warns_of(ll.FitWarning, "chains disagree"):
        assert not ll.GJR().sample(sp500, draws=40, burn=0, rng=0, thin=1).converged


def test_the_diagnostics_on_known_chains():
    rng = np.random.default_rng(0)
    chains = signal.lfilter([1], [1, -0.8], rng.normal(size=(4, 50_000)))
    assert effective_sample_size(chains) == pytest.approx(chains.size * 0.2 / 1.8, rel=0.06)
    assert r_hat(rng.normal([[0], [2]], 1, (2, 50_000))) == pytest.approx(np.sqrt(3), rel=0.01)
    interval = shortest_interval(rng.exponential(size=200_000), 0.95)
    assert interval == pytest.approx((0, -np.log(0.05)), abs=0.03)
