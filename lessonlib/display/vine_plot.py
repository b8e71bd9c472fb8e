"""A drawing of a vine's trees."""

from __future__ import annotations

import itertools
from typing import Any, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from lessonlib.copulas.vine import Edge, VineFit, tree_edges
from lessonlib.display.style import BLUE, VERMILION, fonts
from lessonlib.validation import check_count

Node: TypeAlias = frozenset[Any]
Places: TypeAlias = dict[Node, tuple[float, float]]


def plot_vine(vine: VineFit, trees: int = 3) -> list[Axes]:
    """The first ``trees`` trees. A link is labelled with its tau, and is thicker when stronger.

    A node stands for a link of the tree above, and lists the assets which that link involved.

    >>> import lessonlib as ll
    >>> returns = ll.log_returns(ll.load("stocks")[["XOM", "CVX", "KO"]]).loc["2019"]
    >>> axes = plot_vine(ll.Vine("c", "frank").fit(ll.uniforms(returns)))
    """
    count, shape = min(check_count("trees", trees), len(vine.order) - 1), vine.model.structure
    edges = [tree_edges(vine, depth) for depth in range(count)]
    layouts = [_branches(each) if shape == "r" else _star_or_line(each, shape) for each in edges]
    width, heights = 7.6, [1.9 if shape == "c" else 1.15] * count
    if shape == "r":  # a row for each branch, as tall as a node's list of assets
        rows = [max(y for _, y in places.values()) + 1 for places in layouts]
        heights = [0.5 + n * (0.3 + 0.13 * depth) for depth, n in enumerate(rows)]
        width = max(width, *(0.9 * len({x for x, _ in each.values()}) for each in layouts))
    size = width, sum(heights)
    axes = plt.subplots(count, figsize=size, height_ratios=heights, squeeze=False)[1][:, 0]
    for depth, ax in enumerate(axes):
        _draw_tree(ax, edges[depth], layouts[depth], vine)
        ylim = (rows[depth] - 0.5, -0.5) if shape == "r" else (-0.3, 1.3)
        ax.set(title=f"Tree {depth + 1}", xlim=(-0.09, 1.09), ylim=ylim)
        ax.set_axis_off()
    return list(axes)


def _ends(edge: Edge) -> tuple[Node, Node]:
    return frozenset((edge.first, *edge.given)), frozenset((edge.second, *edge.given))


def _star_or_line(edges: list[Edge], shape: str) -> Places:
    nodes = [_ends(edges[0])[0], *(_ends(edge)[1] for edge in edges)]
    if shape == "c" and len(edges) > 1:
        places = [(0.5, 1.0), *((x, 0.0) for x in np.linspace(0, 1, len(edges)))]
    else:
        places = [(x, 0.5) for x in np.linspace(0, 1, len(nodes))]
    return dict(zip(nodes, places, strict=True))


def _branches(edges: list[Edge]) -> Places:
    """Any tree, from left to right. Each leaf has its own row, so that no two links cross."""
    neighbours: dict[Node, list[Node]] = {}
    for edge in edges:
        for node, other in itertools.permutations(_ends(edge)):
            neighbours.setdefault(node, []).append(other)

    def grown_from(root: Node) -> Places:
        places: Places = {}
        rows = itertools.count()

        def place(node: Node, parent: Node | None, steps: int) -> float:
            below = [place(each, node, steps + 1) for each in neighbours[node] if each != parent]
            places[node] = steps, (below[0] + below[-1]) / 2 if below else next(rows)
            return places[node][1]

        place(root, None, 0)
        return places

    trial = grown_from(_ends(edges[0])[0])
    places = grown_from(max(trial, key=trial.__getitem__))  # from an end of the longest path
    length = max(x for x, _ in places.values())
    return {node: (x / length, y) for node, (x, y) in places.items()}


def _draw_tree(ax: Axes, edges: list[Edge], places: Places, vine: VineFit) -> None:
    shape = vine.model.structure
    star = shape == "c" and len(edges) > 1
    small = len(vine.order) > 4 if shape == "r" else len(edges) > 4
    style: dict[str, Any] = {
        "ha": "center",
        "va": "center",
        "size": 8 if small else 10,
        "parse_math": False,
    }
    for edge in edges:
        ends, pair = np.array([places[node] for node in _ends(edge)]), edge.fit.copula
        ax.plot(*ends.T, color=BLUE if pair.tau >= 0 else VERMILION, lw=0.5 + 7 * abs(pair.tau))
        label = f"{pair.tau:.2f}" if small else f"{pair.name}, τ = {pair.tau:.2f}"
        x, y = np.average(ends, axis=0, weights=[1, 2 if star else 1])
        y += 0 if star or shape == "r" else 0.35
        ax.text(x, y, label, **style, bbox={"fc": "w", "lw": 0, "pad": 1})
    for node, (x, y) in places.items():
        text = ("\n" if small else ", ").join(str(name) for name in vine.order if name in node)
        box = {"boxstyle": "round", "fc": "#F2F2F2", "ec": "#555555"}
        ax.text(x, y, text, **style, bbox=box, family=fonts())
