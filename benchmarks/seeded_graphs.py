"""Seeded families of graphs, chosen so that many have degenerate relaxations."""

import math
from collections.abc import Iterator

import networkx as nx
import numpy as np

from benchmarks.graphs import Instance

PRODUCTS = {
    "strong": nx.strong_product,
    "tensor": nx.tensor_product,
    "cartesian": nx.cartesian_product,
    "lexicographic": nx.lexicographic_product,
}


def seeded_instances(families: tuple[str, ...], count: int, largest_order: int) -> Iterator[Instance]:
    """The families take turns. Each graph is shuffled, and complemented with a chance of one half."""
    for seed in range(count):
        random = np.random.default_rng(seed)
        family = families[seed % len(families)]
        name, graph = _FAMILIES[family](random, largest_order)
        order = random.permutation(len(graph))
        compatible = nx.to_numpy_array(graph)[np.ix_(order, order)] > 0
        if random.random() < 0.5:
            name, compatible = f"complement of {name}", ~compatible & ~np.eye(len(graph), dtype=np.bool_)
        weights = random.integers(1, 101, len(graph)) if family == "weighted" else np.ones(len(graph))
        yield Instance(f"{seed}: {name}", compatible, weights.astype(np.float64), "")


def closed_forms() -> Iterator[tuple[str, nx.Graph, float]]:
    """Graphs with θ on the stable set side. θ multiplies over strong products, and adds over unions."""
    graphs = {f"C{n}": (nx.cycle_graph(n), n / (1 + 1 / np.cos(np.pi / n))) for n in (5, 7, 11, 101, 301)}
    graphs |= {f"Paley {n}": (nx.Graph(nx.paley_graph(n)), n**0.5) for n in (13, 17, 149)}
    graphs |= {
        f"Kneser({n}, {k})": (nx.kneser_graph(n, k), math.comb(n - 1, k - 1)) for n, k in ((5, 2), (10, 3))
    }
    for name, (graph, value) in graphs.items():
        yield name, graph, value
    for first, second in (("C5", "C5"), ("C7", "C11"), ("C7", "Paley 17"), ("Kneser(5, 2)", "Paley 13")):
        (left, left_value), (right, right_value) = graphs[first], graphs[second]
        yield f"{first} ⊠ {second}", nx.strong_product(left, right), left_value * right_value
        yield f"{first} + {second}", nx.disjoint_union(left, right), left_value + right_value


def _random(random: np.random.Generator, largest_order: int) -> tuple[str, nx.Graph]:
    order = int(random.integers(20, largest_order + 1))
    density = float(random.choice([0.03, 0.05, 0.1, 0.2, 0.3, 0.5]))
    return f"G({order}, {density})", nx.gnp_random_graph(order, density, int(random.integers(2**31)))


def _weighted(random: np.random.Generator, largest_order: int) -> tuple[str, nx.Graph]:
    name, graph = _random(random, largest_order)
    return f"weighted {name}", graph


def _circulant(random: np.random.Generator, largest_order: int) -> tuple[str, nx.Graph]:
    order = int(random.integers(20, largest_order + 1))
    count = int(np.exp(random.uniform(0, np.log(order / 4)))) + 1
    offsets = 1 + random.choice(order // 2, count, replace=False)
    return f"circulant({order}, {count} offsets)", nx.circulant_graph(order, offsets.tolist())


def _product(random: np.random.Generator, largest_order: int) -> tuple[str, nx.Graph]:
    kind = str(random.choice(list(PRODUCTS)))
    while True:
        (first_name, first), (second_name, second) = _factor(random), _factor(random)
        if len(first) * len(second) <= largest_order:
            return f"{kind}({first_name}, {second_name})", PRODUCTS[kind](first, second)


def _factor(random: np.random.Generator) -> tuple[str, nx.Graph]:
    order = int(random.integers(5, 18))
    factors = {
        f"C{order}": nx.cycle_graph(order),
        f"co-C{order}": nx.complement(nx.cycle_graph(order)),
        f"wheel {order}": nx.wheel_graph(order),
        f"G({order}, 0.5)": nx.gnp_random_graph(order, 0.5, int(random.integers(2**31))),
        "Petersen": nx.petersen_graph(),
        "Grötzsch": nx.mycielski_graph(4),
        "Paley 13": nx.Graph(nx.paley_graph(13)),
    }
    name = str(random.choice(list(factors)))
    return name, factors[name]


_FAMILIES = {"random": _random, "weighted": _weighted, "product": _product, "circulant": _circulant}
