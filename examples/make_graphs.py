"""Writes the graphs of this folder, in DIMACS format: python examples/make_graphs.py [FOLDER]."""

import itertools
import random
import sys
from pathlib import Path

import networkx as nx

CIRCULANT_STEPS = (4, 5, 6, 7, 9, 10, 12, 15)


def random_graph(order: int, density: float, seed: int) -> nx.Graph:
    """G(n, p). Python promises that random() repeats for a seed, so every release writes the same file."""
    generator = random.Random(seed)
    graph = nx.empty_graph(order)
    graph.add_edges_from(pair for pair in itertools.combinations(graph, 2) if generator.random() < density)
    return graph


def weighted_wheel() -> nx.Graph:
    graph = nx.wheel_graph(8)
    nx.set_node_attributes(graph, dict(enumerate([2, 4, 5, 4, 5, 4, 5, 3])), "weight")
    return graph


def graphs() -> dict[str, tuple[str, nx.Graph]]:
    """For each file's name, its comment and its graph."""
    return {
        "pentagon": ("The 5-cycle.", nx.cycle_graph(5)),
        "petersen": ("The Petersen graph.", nx.petersen_graph()),
        "circulant31": (
            f"The integers modulo 31. Two are adjacent if they differ by one of {CIRCULANT_STEPS}.",
            nx.circulant_graph(31, CIRCULANT_STEPS),
        ),
        "random80": (
            "A random graph, in which each pair is an edge with chance 0.7.",
            random_graph(80, 0.7, 1),
        ),
        "wheel8": ("A hub, vertex 1, joined to a 7-cycle. Each line n gives a weight.", weighted_wheel()),
    }


def as_dimacs(comment: str, graph: nx.Graph) -> str:
    """DIMACS numbers the vertices from 1."""
    lines = [f"c {comment}", f"p edge {len(graph)} {graph.size()}"]
    lines += [f"n {vertex + 1} {weight}" for vertex, weight in graph.nodes(data="weight") if weight]
    lines += [f"e {first + 1} {second + 1}" for first, second in sorted(map(sorted, graph.edges))]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, (comment, graph) in graphs().items():
        (folder / f"{name}.clq").write_text(as_dimacs(comment, graph), newline="\n")
