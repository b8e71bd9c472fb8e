"""R-vines on eight shares, where the trees are neither stars nor lines; and oversized vines."""

import pickle
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import pyvinecopulib as pv
from scipy import special, stats
from topics import warns_of

import lessonlib as ll
from lessonlib.copulas.tables import Draws
from lessonlib.copulas.vine import entangle, tree_edges

NAMES = ["XOM", "CVX", "RRC", "JPM", "BAC", "AAPL", "MSFT", "KO"]
KIND = pv.BicopFamily
OURS = [KIND.indep, KIND.gaussian, KIND.student, KIND.clayton, KIND.gumbel, KIND.frank]
GAUSSIAN = ll.Vine("r", "gaussian")


@pytest.fixture(scope="module")
def returns():
    """Two are turned round, so that some pairs are rotated."""
    return ll.simple_returns(ll.load("stocks"))[NAMES].loc["2018":"2019"] * [
        1,
        1,
        -1,
        1,
        1,
        -1,
        1,
        1,
    ]


@pytest.fixture(scope="module")
def u(returns):
    return ll.uniforms(returns)


@pytest.fixture(scope="module")
def vine(u):
    return ll.Vine("r").fit(u)


def their_pair(edge):
    pair = edge.fit.copula.swapped()
    name = getattr(pair, "base", pair).family
    kind = getattr(KIND, {"t": "student", "independence": "indep"}.get(name, name))
    if not pair.params:
        return pv.Bicop(kind)
    return pv.Bicop(kind, getattr(pair, "rotation", 0), np.c_[list(pair.params.values())])


def test_it_is_pyvinecopulibs_vine(u, vine):
    theirs = pv.Vinecop.from_data(u.to_numpy(), controls=pv.FitControlsVinecop(family_set=OURS))
    # Its search can miss a weak pair's peak, so ours may fit a little better.
    assert theirs.aic() - 5 < vine.aic < theirs.aic() + 0.2
    # Our estimates on its trees must then give our likelihood and our draws.
    pairs = [[their_pair(edge) for edge in tree_edges(vine, depth)[::-1]] for depth in range(7)]
    theirs = pv.Vinecop.from_structure(structure=theirs.structure, pair_copulas=pairs)
    assert vine.loglik == pytest.approx(theirs.loglik(u.to_numpy()), abs=1e-6)
    assert vine.pairs["family"].str.contains("90|270").any()
    noise = pd.DataFrame(np.random.default_rng(0).uniform(0.05, 0.95, (100, 8)), columns=NAMES)
    drawn = dict(entangle(vine, (Draws(u=noise[name].to_numpy()) for name in vine.order)))
    ours = np.array([drawn[name].u for name in NAMES]).T
    assert ours == pytest.approx(theirs.inverse_rosenblatt(noise.to_numpy()), abs=1e-6)


def test_the_first_tree_branches_and_every_pair_appears_once(vine):
    degrees = Counter(name for edge in tree_edges(vine, 0) for name in edge[:2])
    assert 2 < max(degrees.values()) < 7
    assert vine.pairs["tree"].tolist() == [k for k in range(1, 8) for _ in range(8 - k)]
    pairs = {frozenset(label.split(" | ")[0].split(", ")) for label in vine.copulas}
    assert len(pairs) == 28
    assert "R-vine" in str(vine.summary())


@pytest.mark.parametrize("structure", ["c", "d", "r"])
def test_gaussian_pairs_reproduce_the_correlations(u, structure):
    drawn = ll.Vine(structure, "gaussian").fit(u).simulate(50_000, rng=0)
    assert list(drawn) == NAMES
    assert np.abs(special.ndtri(drawn).corr() - special.ndtri(u).corr()).max(axis=None) < 0.02


@pytest.mark.parametrize("family", ["independence", "t", "survival-gumbel"])
@pytest.mark.parametrize("size", [2, 3])
def test_with_few_assets_it_is_the_d_vine(u, family, size):
    few = u.iloc[:, :size].set_axis([(0, "a"), 7, "x"][:size], axis=1)
    ours, line = (ll.Vine(shape, family).fit(few) for shape in "rd")
    assert ours.loglik == pytest.approx(line.loglik, abs=1e-3)
    assert len(ll.plot_vine(ours)) == size - 1


def test_the_drawing_joins_the_right_assets(vine):
    axes = ll.plot_vine(vine, trees=9)
    assert [len(ax.lines) for ax in axes] == [7, 6, 5, 4, 3, 2, 1]
    for depth, ax in enumerate(axes[:3]):
        boxes = {text.get_position(): set(text.get_text().split("\n")) for text in ax.texts}
        for line, edge in zip(ax.lines, tree_edges(vine, depth), strict=True):
            first, second = (boxes[tuple(end)] for end in line.get_xydata())
            assert (first ^ second, first & second) == (set(edge[:2]), set(edge.given))


def test_a_portfolio_has_the_closed_form_and_rolls(returns):
    weights = np.array([0.4, -0.2, 0.1, 0.3, -0.1, 0.2, 0.2, 0.1])
    model, own = ll.Portfolio(weights, ll.Normal(), GAUSSIAN, draws=30_000), returns @ weights
    exact = stats.norm.ppf(0.99) * own.std() - own.mean()
    assert model.fit(returns).value_at_risk(0.99) == pytest.approx(exact, rel=0.02)
    risk = ll.rolling_risk(returns, model, window=480, refit_every=12)
    assert risk["var"].iloc[0] == model.fit(returns.iloc[:480]).value_at_risk(0.99)
    assert not risk["fit_failed"].any()


def test_only_fitting_needs_pyvinecopulib(vine, u, monkeypatch):
    drawn, stored = vine.simulate(9, 0), pickle.dumps(vine)
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    assert pickle.loads(stored).simulate(9, 0).equals(drawn)
    with pytest.raises(ImportError, match="pip install pyvinecopulib"):
        ll.Vine("r").fit(u)


def test_an_order_is_refused():
    with pytest.raises(ValueError, match="chooses its own trees"):
        ll.Vine("r", order=NAMES)


@pytest.mark.parametrize("structure", ["c", "d", "r"])
def test_too_many_parameters_give_a_warning(returns, structure):
    model = ll.Vine(structure, "frank")
    with warns_of(ll.FitWarning, "too many parameters", parameters=28, days=40, needed=88):
        fit = ll.Portfolio([1 / 8] * 8, ll.Normal(), model, 1000).fit(returns.head(40))
    assert not fit.converged and "too many parameters" in fit.notes[0]
    assert model.fit(ll.uniforms(returns.head(88))).converged
    assert ll.Vine(structure, "independence").fit(ll.uniforms(returns.head(12))).converged
