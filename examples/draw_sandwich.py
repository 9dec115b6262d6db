"""Draws the tutorial's picture of ω ≤ cved ≤ θ′ ≤ θ ≤ θ⁺ ≤ χ: python examples/draw_sandwich.py OUT.png.

It needs matplotlib.
"""

import math
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx

import thetabound

SYMBOLS = {"cved": "cved", "theta_prime": "θ′", "theta": "θ", "theta_plus": "θ⁺"}
RED, BLUE, GREY = "#c0392b", "#1f5fa8", "#555555"


def chromatic_number(graph: nx.Graph) -> int:
    """A colour holds at most α vertices, so χ ≥ n / α. On this graph a greedy colouring meets that."""
    least = math.ceil(len(graph) / thetabound.stable_set(graph).upper_bound)
    strategies = ("DSATUR", "smallest_last", "largest_first", "independent_set")
    most = min(len(set(nx.greedy_color(graph, strategy).values())) for strategy in strategies)
    assert least == most, "the chromatic number is not proven"
    return most


def draw(path: str) -> None:
    graph = nx.from_numpy_array(
        thetabound.read_graph(Path(__file__).with_name("circulant31.clq")).adjacency()
    )
    result = thetabound.clique(graph, bounds=list(SYMBOLS))
    assert result.optimal
    values = {symbol: result.bounds[name].value for name, symbol in SYMBOLS.items()}
    values = {"ω": result.lower_bound, **values, "χ": chromatic_number(graph)}

    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), width_ratios=(1, 1.7), layout="constrained")
    places, clique = nx.circular_layout(graph), graph.subgraph(result.witness)
    nx.draw(graph, places, left, node_size=18, node_color=GREY, edge_color="#cccccc", width=0.5)
    nx.draw(clique, places, left, node_size=45, node_color=RED, edge_color=RED, width=1.5)
    left.set_aspect("equal")

    colours = [RED, *[BLUE] * len(SYMBOLS), GREY]
    bars = right.barh(list(values), list(values.values()), color=colours, height=0.6)
    right.bar_label(bars, [f"{value:.3g}" for value in values.values()], padding=4)
    right.invert_yaxis()
    right.tick_params(axis="y", length=0, labelsize=13)
    right.spines[["top", "right"]].set_visible(False)
    right.set_xlabel("red: a clique     blue: proven upper bounds     grey: a colouring")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    draw(sys.argv[1])
