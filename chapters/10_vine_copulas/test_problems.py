from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats
from scipy.sparse.csgraph import connected_components

import lessonlib as ll
from lessonlib.bundled import chapter_module
from lessonlib.course.exercises import find_all

vine_copulas = chapter_module(Path(__file__).with_name("problems.py"))


def clayton(theta):
    return ll.copula("clayton", theta=theta)


def test_after_a_bad_day(versions):
    for n in versions:
        copula = clayton(n.theta)
        for top, chance in ((n.v, n.exact), (n.median, 0.5)):
            area = integrate.quad(lambda v, c=copula, u=n.u: c.pdf(u, v), 0, top)[0]
            assert area == pytest.approx(chance, rel=1e-6)
        assert copula.cdf(n.u, n.v) / n.u == pytest.approx(n.below)
        assert n.below > n.exact > n.v


def test_one_day_by_hand(versions):
    for n in versions:
        first, third = clayton(n.theta).h(n.u1, n.y1), clayton(1).h(n.u3, n.y1)
        assert [first, third, clayton(1).h(third, first)] == pytest.approx([n.y2, n.inner, n.y3])
        assert clayton(1).h(n.truncated, n.y1) == pytest.approx(n.y3)
    problem = vine_copulas.one_day_by_hand
    for choice in product(*problem.choices.values()):
        numbers = problem.work(*choice)
        assert numbers["truncated"] > numbers["u3"] + 0.005


def test_build_the_trees(versions):
    for n in versions:
        nodes = [{n.a, n.b}, {n.b, n.c}, {n.b, n.d}, {n.d, n.e}]
        allowed = [(i, j) for i, j in combinations(range(4), 2) if nodes[i] & nodes[j]]
        assert [(nodes[i] ^ nodes[j], nodes[i] & nodes[j]) for i, j in allowed] == [
            ({n.a, n.c}, {n.b}),
            ({n.a, n.d}, {n.b}),
            ({n.c, n.d}, {n.b}),
            ({n.b, n.e}, {n.d}),
        ]
        trees = 0
        for edges in combinations(allowed, 3):
            graph = np.zeros((4, 4))
            graph[tuple(zip(*edges, strict=True))] = 1
            trees += connected_components(graph, directed=False)[0] == 1
        assert trees == n.trees
        u = np.random.default_rng(0).random((100, n.assets))
        depth = ll.Vine("d", "independence", range(n.assets)).fit(u).pairs["tree"]
        assert [len(depth), (depth <= n.kept).sum()] == [n.pairs, n.left]


def test_which_copula(versions):
    for n in versions:
        widths = {}
        for letter, family in zip("ABC", n.families, strict=True):
            copula, ends = ll.copula(family, tau=0.5), np.array([0.0005, 0.9995])  # as drawn
            widths[letter] = copula.h_inverse(0.95, ends) - copula.h_inverse(0.05, ends)
        assert widths[n.clayton][0] < widths[n.clayton][1] / 3
        assert widths[n.gumbel][1] < widths[n.gumbel][0] / 3
        assert widths[n.gaussian][0] == pytest.approx(widths[n.gaussian][1])


def error_of_a_normal_var(draws):
    """The order statistics of uniforms have beta distributions."""
    order = stats.beta(0.99 * draws, 0.01 * draws + 1)
    return stats.norm.ppf(order.ppf((np.arange(2000) + 0.5) / 2000)).std()


def test_how_many_draws(versions):
    for n in versions:
        assert stats.norm.ppf(0.99, scale=n.spread) == pytest.approx(n.var, rel=2e-4)
        assert n.spread * error_of_a_normal_var(n.draws) == pytest.approx(n.error, rel=0.04)
        assert n.spread * error_of_a_normal_var(n.needed) == pytest.approx(n.target, rel=0.03)


def test_a_table_in_a_thesis(versions):
    u = ll.uniforms(np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1))
    star, path = ll.Vine("c", "gumbel", [1, 0, 2]), ll.Vine("d", "gumbel", [0, 1, 2])
    assert star.fit(u).loglik == pytest.approx(path.fit(u).loglik)
    for n in versions:
        assert n.wrong_es < n.higher and n.es > n.var and n.other != n.loglik
        assert 100 * error_of_a_normal_var(n.draws) / 2.326 == pytest.approx(n.noise, rel=0.1)
        assert n.noise > 200 * (n.higher / n.var - 1)


def test_the_normal_is_a_vine(versions):
    def matrix(n, third):
        return np.array([[1, n.first, third], [n.first, 1, n.second], [third, n.second, 1]])

    u = np.array([0.1, 0.35, 0.8])
    x = stats.norm.ppf(u)
    for n in versions:
        a, b, c = (ll.copula("gaussian", rho=rho) for rho in (n.first, n.second, n.partial))
        vine = a.pdf(u[0], u[1]) * b.pdf(u[1], u[2]) * c.pdf(a.h(u[0], u[1]), b.h(u[2], u[1]))
        joint = stats.multivariate_normal(cov=matrix(n, n.third)).pdf(x)
        assert vine == pytest.approx(joint / stats.norm.pdf(x).prod())
        for end in (n.low, n.high):
            assert np.linalg.det(matrix(n, end)) == pytest.approx(0, abs=1e-9)


def test_not_simplified(versions):
    a, q, *u = sp.symbols("a q u1:4")
    density = sp.expand(1 + a * sp.prod(1 - 2 * each for each in u))
    assert [sp.integrate(density, (each, 0, 1)) for each in u] == [1, 1, 1]
    corner = sp.integrate(density, *((each, 0, q) for each in u))
    for n in versions:
        chance = float(corner.subs({a: n.a, q: n.q}))
        assert [chance, chance / n.independent] == pytest.approx([n.chance, n.ratio])


def test_the_chapters_d_vine_and_c_vine_multiply_out_to_a_known_density():
    """Given k assets, a Clayton copula is Clayton again, with theta / (1 + k theta)."""
    theta, symbols = sp.Integer(2), sp.symbols("u1:5", positive=True)
    u = dict(zip("1234", (0.2, 0.5, 0.35, 0.7), strict=True))
    joint = sp.diff((sum(each**-theta for each in symbols) - 3) ** (-1 / theta), *symbols)
    truth = float(joint.subs(dict(zip(symbols, u.values(), strict=True))))
    for edges in ("12| 23| 34| 13|2 24|3 14|23", "12| 13| 14| 23|1 24|1 34|12"):
        known, density = {(i, frozenset()): value for i, value in u.items()}, 1
        for i, j, _, *rest in edges.split():
            given, pair = frozenset(rest), clayton(2 / (1 + 2 * len(rest)))
            first, second = known[i, given], known[j, given]
            density *= pair.pdf(first, second)
            known[j, given | {i}] = pair.h(second, first)
            known[i, given | {j}] = pair.h(first, second)
        assert density == pytest.approx(truth)


@pytest.mark.parametrize("method", ["linear", "lower", "higher", "inverted_cdf"])
def test_contributions_may_use_the_losses_at_or_beyond_the_var(method):
    def contributions(scenarios, weights):
        loss = -scenarios @ weights
        return -weights * scenarios[loss >= np.quantile(loss, 0.975, method=method)].mean(axis=0)

    assert find_all()["vines/contributions"].verdict(contributions) == "Right."
