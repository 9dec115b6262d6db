"""Certificates for tiny graphs, written by hand from docs/certificates.md. No solver takes part."""

import hashlib
import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from thetabound.certificate.writing import Certificate, encode
from thetabound.model.graph import Graph

COVER, DROP, MERGE, FOLD = range(4)
TOTAL = {"method": "total"}


def conflicts(text, weights):
    """A graph from edges such as "01 12". `weights` is a list, or the number of vertices of weight 1."""
    weights = [1] * weights if isinstance(weights, int) else weights
    pairs = [[int(end, 36) for end in edge] for edge in text.split()]
    return Graph.from_pairs(range(len(weights)), pairs, np.array(weights, dtype=float))


def posed_as(kind, graph):
    """The input for which the edges of `graph` are the conflicts of this kind of problem."""
    if kind == "stable-set":
        return graph
    return Graph.from_pairs(graph.labels, np.argwhere(np.triu(~graph.adjacency(), 1)), graph.weights)


def heaviest_stable_set(graph, vertices=None):
    vertices = range(graph.order) if vertices is None else vertices
    edges = set(map(tuple, graph.edges.tolist()))
    subsets = (subset for size in range(len(vertices) + 1) for subset in combinations(sorted(vertices), size))
    stable = (subset for subset in subsets if edges.isdisjoint(combinations(subset, 2)))
    return max(sum(Fraction(graph.vertex_weights[vertex]) for vertex in subset) for subset in stable)


def as_dimacs(graph):
    lines = [f"p edge {graph.order} {len(graph.edges)}"]
    lines += [f"n {vertex} {weight!r}" for vertex, weight in enumerate(graph.vertex_weights.tolist(), 1)]
    return "\n".join([*lines, *(f"e {first + 1} {second + 1}" for first, second in graph.edges)])


def certificate(kind, graph, bounds, records=(), witness=(), options=None):
    """`graph` is the input itself."""
    hashed = graph.edges.astype("<i4").tobytes() + graph.vertex_weights.astype("<f8").tobytes()
    claims = {
        "problem": kind,
        "input": {"sha256": hashlib.sha256(hashed).hexdigest()},
        "options": options or {},
        "witness": ints(witness),
        "bounds": bounds,
    }
    return Certificate(claims, [encode(record) for record in records]).to_bytes()


def tree_certificate(kind, graph, name, value, records):
    """The tree of branch follows the head, and any other stands inside it."""
    claim = {"method": "tree", "value": value}
    if name == "branch":
        return certificate(kind, graph, {name: claim}, records)
    return certificate(kind, graph, {name: claim | {"records": list(records)}})


def ints(values):
    return np.array(values, dtype=np.int32)


def colouring(*colours):
    return {"method": "colouring", "colours": ints(colours)}


def split(pivots, listed):
    return {"method": "split", "pivots": ints(pivots), "listed": ints(listed)}


def groups(labels, values=None, images=None):
    """A sum if it has `values`, and else a max."""
    record = {"method": "max", "groups": ints(labels)}
    if values is not None:
        record |= {"method": "sum", "values": np.array(values, dtype=float)}
    if images is not None:
        record["images"] = ints(images)
    return record


def reduction(graph, *steps):
    """A step is its kind, its vertices and, for a cover, its amount as a weight."""
    unit = 2.0 ** max(math.frexp(math.fsum(graph.vertex_weights))[1] - 52, -1074)
    return {
        "method": "reduce",
        "kinds": ints([step[0] for step in steps]),
        "sizes": ints([len(step[1]) for step in steps]),
        "vertices": ints([vertex for step in steps for vertex in step[1]]),
        "amounts": np.array([step[2] / unit for step in steps if step[0] == COVER], dtype=float),
    }


def pentagon_proof():
    """θ of the 5-cycle is √5: Y is −(5 − √5)/2 on its edges."""
    entries = -(5 - math.sqrt(5)) / 2 * conflicts("01 12 23 34 04", 5).adjacency()
    value = math.sqrt(5) + 1e-12
    return {"method": "spectral", "value": value, "Y": entries[np.tri(5, dtype=bool)], "cuts": []}
