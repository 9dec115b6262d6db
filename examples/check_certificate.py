"""A second checker for θ⁺, θ, θ′ and cved on small graphs: python check_certificate.py GRAPH CERTIFICATE.

It uses exact arithmetic and the standard library alone. It follows docs/certificates.md, and shares no code
with thetabound. GRAPH is a DIMACS file, and what is printed as proven holds for the graph and the weights
in it, whatever the certificate's hashes say. Any fault ends the check with exit code 1.
It suits graphs of up to about 50 vertices.
"""

import base64
import json
import math
import struct
import sys
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path
from typing import NamedTuple

NAMES = ("theta_plus", "theta", "theta_prime", "cved")
STRUCT_CODES = {"f2": "e", "f4": "f", "f8": "d", "i4": "i", "u1": "B"}
COVER, DROP, MERGE = 0, 1, 2
ROOT_BITS = 70


class Graph(NamedTuple):
    """Both map the vertices, in their order: to a weight, and to the vertices that conflict with it."""

    weights: dict[int, Fraction]
    conflicts: dict[int, set[int]]

    def induced(self, vertices):
        """The subgraph on these vertices, which it numbers from 0 in the order given."""
        new = {vertex: index for index, vertex in enumerate(vertices)}
        conflicts = {new[v]: {new[u] for u in self.conflicts[v] if u in new} for v in vertices}
        return Graph({new[v]: self.weights[v] for v in vertices}, conflicts)


def require(condition, reason):
    if not condition:
        raise ValueError(reason)


def read_dimacs(text, problem):
    lines = [line.split() for line in text.splitlines() if line.strip()]
    (order,) = (int(words[2]) for words in lines if words[0] == "p")
    require(all(words[0] in ("c", "p", "n", "e") for words in lines), "the graph is not in DIMACS format")
    weights = dict.fromkeys(range(order), Fraction(1))
    weights |= {int(words[1]) - 1: Fraction(float(words[2])) for words in lines if words[0] == "n"}
    edges = {frozenset(int(word) - 1 for word in words[1:3]) for words in lines if words[0] == "e"}
    require(set(weights).union(*edges) == set(range(order)), "the graph's vertices must be from 1 to n")
    edges_conflict = {"stable-set": True, "clique": False}[problem]
    conflicts = {v: {u for u in weights if u != v and ({u, v} in edges) == edges_conflict} for v in weights}
    return Graph(weights, conflicts)


def numbers(array):
    """The entries of an array, in row order. Fraction refuses NaN and infinity."""
    entries = struct.iter_unpack("<" + STRUCT_CODES[array["dtype"]], base64.b64decode(array["data"]))
    return [Fraction(entry) for (entry,) in entries]


def indices(array, limit):
    entries = numbers(array)
    require(
        all(entry.denominator == 1 and 0 <= entry < limit for entry in entries), "an index is out of range"
    )
    return [int(entry) for entry in entries]


def symmetric(stored, order):
    """The lower triangle of a symmetric matrix, as a mapping from (i, j) with i ≥ j."""
    pairs = [(i, j) for i in range(order) for j in range(i + 1)]
    if "nonzero" not in stored:
        return dict(zip(pairs, numbers(stored), strict=True))
    bits = "".join(f"{byte:08b}" for byte in indices(stored["nonzero"], 256))
    nonzero = [pair for place, pair in enumerate(pairs) if bits[place] == "1"]
    return dict.fromkeys(pairs, 0) | dict(zip(nonzero, numbers(stored["values"]), strict=True))


def has_clique(edges, candidates, size):
    if size == 0:
        return True
    return any(
        has_clique(edges, [u for u in candidates if u < v and {u, v} in edges], size - 1) for v in candidates
    )


def add_cut(matrix, cut, order):
    """Add multiplier · U((k − 1)E − kA_H)Uᵀ, once it is known to be copositive."""
    k, multiplier = cut["k"], Fraction(cut["multiplier"])
    support, factor = indices(cut["support"], order), numbers(cut["factor"])
    size = cut["factor"]["shape"][-1]
    ends = indices(cut["edges"], size)
    edges = {frozenset(pair) for pair in zip(ends[::2], ends[1::2], strict=True)}
    require(type(k) is int and k >= 1 and multiplier >= 0 and min(factor) >= 0, "a cut has a negative number")
    require(all(len(edge) == 2 for edge in edges), "a cut's H has a loop")
    require(not has_clique(edges, range(size), k + 1), "a cut's H has too large a clique")
    # The nonzero entries of U, as (row, column, value).
    if len(cut["factor"]["shape"]) == 1:
        entries = list(zip(support, range(size), factor, strict=True))
    else:
        entries = [
            (*place, value) for place, value in zip(product(support, range(size)), factor, strict=True)
        ]
    for (i, a, first), (j, b, second) in product([entry for entry in entries if entry[2]], repeat=2):
        if i >= j:
            matrix[i, j] += multiplier * first * second * (-1 if {a, b} in edges else k - 1)


def check_spectral(graph, proof, value, name):
    """Show that value / scale · I − (ssᵀ + K + Y) is positive definite."""
    order = len(graph.weights)
    matrix = symmetric(proof["Y"], order)
    for (i, j), entry in matrix.items():
        if j in graph.conflicts[i]:
            require(entry <= 0 or name != "theta_plus", "Y is positive on a conflict")
        else:
            require(entry == 0 or (entry > 0 and name in ("theta_prime", "cved")), "Y has a forbidden entry")
    for cut in proof["cuts"]:
        require(name == "cved", f"{name} allows no cuts")
        add_cut(matrix, cut, order)
    scale = Fraction(2) ** (math.frexp(max(graph.weights.values()))[1] - 1)
    # Roots are rounded up, which proves the bound for slightly larger weights, and so for the true ones.
    scaled = [math.ceil(weight / scale * 4**ROOT_BITS) for weight in graph.weights.values()]
    roots = [Fraction(math.isqrt(weight) + 1, 2**ROOT_BITS) for weight in scaled]
    slack = {
        (i, j): (i == j) * value / scale - roots[i] * roots[j] - entry for (i, j), entry in matrix.items()
    }
    # Gaussian elimination: the matrix is positive definite if and only if every pivot is positive.
    for step in range(order):
        require(slack[step, step] > 0, "the largest eigenvalue is over the claim")
        for i in range(step + 1, order):
            ratio = slack[i, step] / slack[step, step]
            for j in range(step + 1, i + 1):
                slack[i, j] -= ratio * slack[j, step]


def grouped(graph, array, count):
    """The members of each group, given each vertex's group."""
    groups = list(zip(graph.weights, indices(array, count), strict=True))
    return [[vertex for vertex, its_group in groups if its_group == group] for group in range(count)]


def check_groups(graph, record, budget, name, records):
    order = len(graph.weights)
    if record["method"] == "sum":
        budgets = numbers(record["values"])
        require(sum(budgets) <= budget, "the values of a sum are over its budget")
    else:
        budgets = [budget] * (max(indices(record["groups"], order), default=0) + 1)
    groups = grouped(graph, record["groups"], len(budgets))
    if record["method"] == "max":
        apart = all(
            u in graph.conflicts[v] for one, other in combinations(groups, 2) for u, v in product(one, other)
        )
        require(apart, "two groups of a max have a compatible pair")
    images = indices(record["images"], order) if "images" in record else range(order)
    mapped = [[images[vertex] for vertex in members] for members in groups]
    for group, members in enumerate(groups):
        if sorted(mapped[group]) == members:
            check(graph.induced(members), next(records), budgets[group], name, records)
            continue
        original = groups.index(sorted(mapped[group]))
        require(sorted(mapped[original]) == groups[original], "a copy is mapped into another copy")
        require(graph.induced(members) == graph.induced(mapped[group]), "a copy differs from its original")
        require(budgets[group] == budgets[original], "a copy's value differs from its original's")


def reduced(graph, record):
    """The graph that the steps leave, and the sum of their gains."""
    unit = Fraction(2) ** max(math.frexp(sum(graph.weights.values()))[1] - 52, -1074)
    weights = {vertex: math.ceil(weight / unit) * unit for vertex, weight in graph.weights.items()}
    vertices, amounts, gain = indices(record["vertices"], len(weights)), iter(numbers(record["amounts"])), 0
    for kind, size in zip(indices(record["kinds"], MERGE + 1), indices(record["sizes"], 256), strict=True):
        named, vertices = vertices[:size], vertices[size:]
        require(len(set(named) & set(weights)) == size, "a step names a vertex twice, or one that has gone")
        neighbours = {vertex: graph.conflicts[vertex] & set(weights) for vertex in named}
        if kind == COVER:
            amount = next(amounts) * unit
            require(
                amount > 0 and all(u in neighbours[v] for u, v in combinations(named, 2)), "a wrong cover"
            )
            weights |= {vertex: weights[vertex] - amount for vertex in named}
            gain += amount
        elif kind == DROP:
            vertex, rival = named
            dominates = neighbours[rival] | {rival} <= neighbours[vertex] | {vertex}
            require(dominates and weights[rival] >= weights[vertex], "a dropped vertex is not dominated")
            weights[vertex] = 0
        else:
            kept, gone = named
            require(neighbours[kept] == neighbours[gone], "two merged vertices are not twins")
            weights[kept], weights[gone] = weights[kept] + weights[gone], 0
        weights = {vertex: weight for vertex, weight in weights.items() if weight > 0}
    return Graph(weights, graph.conflicts).induced(list(weights)), gain


def check(graph, record, budget, name, records):
    """Show that the bound `name` of the graph is at most `budget`. A tree takes more from `records`."""
    method = record["method"]
    if method == "total":
        require(sum(graph.weights.values()) <= budget, "the total weight is over the claim")
    elif method == "colouring":
        classes = [members for members in grouped(graph, record["colours"], len(graph.weights)) if members]
        proper = all(u in graph.conflicts[v] for members in classes for u, v in combinations(members, 2))
        require(proper, "a compatible pair has one colour")
        require(
            sum(max(map(graph.weights.get, members)) for members in classes) <= budget, "too many colours"
        )
    elif method == "spectral":
        check_spectral(graph, record, budget, name)
    elif method in ("sum", "max"):
        check_groups(graph, record, budget, name, records)
    else:
        require(method == "reduce", "this checker does not know one of the methods")
        require(name != "theta_plus", "theta_plus allows no reduction")
        kernel, gain = reduced(graph, record)
        check(kernel, next(records), budget - gain, name, records)


def check_certificate(graph_text, first_line):
    """The witness's weight, and the proven upper bounds by name. Any fault raises an exception."""
    head = json.loads(first_line)
    require(head["format"] == "thetabound-certificate" and head["version"] in (1, 2), "an unknown format")
    graph = read_dimacs(graph_text, head["problem"])
    witness = indices(head["witness"], len(graph.weights))
    require(
        all(u != v and u not in graph.conflicts[v] for u, v in combinations(witness, 2)), "a wrong witness"
    )
    positive = graph.induced([vertex for vertex, weight in graph.weights.items() if weight > 0])
    proven = {name: head["bounds"][name]["value"] for name in NAMES if name in head["bounds"]}
    for name, value in proven.items():
        proof = head["bounds"][head["bounds"][name].get("same_as", name)]
        records = iter(proof["records"] if proof["method"] == "tree" else [proof])
        check(positive, next(records), Fraction(value), name, records)
    return sum(graph.weights[vertex] for vertex in witness), proven


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    graph_text, first_line = (
        Path(sys.argv[1]).read_text("latin-1"),
        Path(sys.argv[2]).read_bytes().split(b"\n")[0],
    )
    try:
        weight, proven = check_certificate(graph_text, first_line)
    except Exception as fault:
        sys.exit(f"rejected: {fault!r}")
    print(f"problem: {json.loads(first_line)['problem']}\nproven: the optimum >= {weight}")
    for name, value in proven.items():
        # The shortest decimal of the next double is above this one.
        print(f"proven: {name} <= {math.nextafter(value, math.inf)}")
