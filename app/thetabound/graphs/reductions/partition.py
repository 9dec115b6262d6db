"""Groups that can be solved apart, since between them either no pair conflicts or every pair does."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from thetabound.checker.rounding import sum_up
from thetabound.graphs.reductions.canonical_order import canonical_order
from thetabound.graphs.reductions.conflicts import plain_problem, positive_subgraph
from thetabound.graphs.reductions.reduction import has_exact_sums
from thetabound.model.arrays import Ints, Mask
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem

# Up to this order components are found on a matrix, which spares loading SciPy.
LARGEST_MATRIX_SEARCH = 200
# The components of the complement are looked for up to this order.
LARGEST_COMPLEMENT = 5000


@dataclass(frozen=True, eq=False)
class Partition:
    """The optimum of `problem` is the sum, or the largest, of the optima of its groups. So are θ and θ′.

    Groups that are isomorphic share one of the `parts`.
    """

    problem: GraphProblem
    rule: Literal["sum", "max"]
    parts: list[GraphProblem]
    # For each group, the number of its part, and its vertices in the order of that part's.
    # They are places among the problem's vertices of positive weight.
    part_of_group: list[int]
    members: list[Ints]

    def combine(self, values: Sequence[float]) -> float:
        """The bound on the problem that a bound on each part gives."""
        return max(values) if self.rule == "max" else sum_up(values[part] for part in self.part_of_group)

    def record(self, values: Sequence[float]) -> dict[str, Any]:
        """The certificate's record. Those of each part follow it."""
        order = len(self.problem.positive_vertices)
        groups, images = np.empty(order, dtype=np.int32), np.empty(order, dtype=np.int32)
        originals: dict[int, Ints] = {}
        for group, (part, members) in enumerate(zip(self.part_of_group, self.members, strict=True)):
            groups[members] = group
            images[members] = originals.setdefault(part, members)
        record: dict[str, Any] = {"method": self.rule, "groups": groups}
        if self.rule == "sum":
            record["values"] = np.array(values, dtype=np.float64)[self.part_of_group]
        if len(self.parts) < len(self.members):
            record["images"] = images
        return record

    def lift(self, solutions: Sequence[Ints]) -> Ints:
        """The solution of the problem that a solution of each part gives."""
        places = [
            members[solutions[part]] for part, members in zip(self.part_of_group, self.members, strict=True)
        ]
        pieces = [self.problem.positive_vertices[piece] for piece in places]
        if self.rule == "sum":
            return np.concatenate(pieces)
        return max(pieces, key=lambda piece: float(self.problem.weights[piece].sum()))

    def project(self, solution: Ints) -> list[Ints]:
        """For each part, the heaviest share of `solution` that one of its groups has."""
        chosen = np.isin(self.problem.positive_vertices, solution)
        shares: list[Ints] = [np.zeros(0, dtype=np.int64)] * len(self.parts)
        for part, members in zip(self.part_of_group, self.members, strict=True):
            share, weights = np.flatnonzero(chosen[members]), self.parts[part].weights
            if weights[share].sum() > weights[shares[part]].sum():
                shares[part] = share
        return shares


def partition(problem: GraphProblem) -> Partition | None:
    """Split by the graph's components, or else by its complement's. None if both are connected."""
    if not has_exact_sums(problem):
        return None
    graph = positive_subgraph(problem)
    labels = components(graph)
    own_components = bool(labels.any())
    if not own_components:
        labels = _complement_components(graph)
    if not labels.any():
        return None
    rule: Literal["sum", "max"] = "sum" if own_components == (problem.kind != "clique") else "max"
    return Partition(problem, rule, *_distinct_parts(problem.kind, graph, labels))


def components(graph: Graph) -> Ints:
    """Each vertex's component, numbered from 0."""
    if graph.order <= LARGEST_MATRIX_SEARCH or (len(graph.edges) > graph.order**2 // 20):
        return _matrix_components(graph.adjacency())
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(graph.edges), dtype=np.int8), graph.edges.T), shape=(graph.order,) * 2)
    labels: Ints = connected_components(links, directed=False)[1]
    return labels


def _complement_components(graph: Graph) -> Ints:
    # Each vertex of the complement's smallest component is adjacent to at least half of the graph.
    largest_degree = np.bincount(graph.edges.ravel()).max(initial=0)
    if graph.order > LARGEST_COMPLEMENT or 2 * largest_degree < graph.order:
        return np.zeros(graph.order, dtype=np.int64)
    return _matrix_components(~graph.adjacency())


def _matrix_components(adjacency: Mask) -> Ints:
    labels = np.full(len(adjacency), -1)
    count = 0
    while len(frontier := np.flatnonzero(labels < 0)[:1]):
        while len(frontier):
            labels[frontier] = count
            frontier = np.flatnonzero(adjacency[frontier].any(axis=0) & (labels < 0))
        count += 1
    return labels


def _distinct_parts(
    kind: str, graph: Graph, labels: Ints
) -> tuple[list[GraphProblem], list[int], list[Ints]]:
    """The fields `parts`, `part_of_group` and `members` of the partition into these groups."""
    sizes = np.bincount(labels)
    by_group = np.argsort(labels, kind="stable")
    local = np.empty(graph.order, dtype=np.int32)
    local[by_group] = np.arange(graph.order) - np.repeat(sizes.cumsum() - sizes, sizes)
    inside = graph.edges[labels[graph.edges[:, 0]] == labels[graph.edges[:, 1]]]
    edge_labels = labels[inside[:, 0]]
    edge_counts = np.bincount(edge_labels, minlength=len(sizes))
    edge_lists = np.split(local[inside[np.argsort(edge_labels, kind="stable")]], edge_counts.cumsum()[:-1])
    _, shape_of_group, shape_counts = np.unique(
        sizes * (len(inside) + 1) + edge_counts, return_inverse=True, return_counts=True
    )

    parts: list[GraphProblem] = []
    part_of_group: list[int] = []
    all_members: list[Ints] = []
    # For a group's bytes as it is numbered, its part, and its places in the order of that part's vertices.
    as_numbered: dict[bytes, tuple[int, Ints]] = {}
    # For a part's bytes in canonical order, the part and that order.
    as_canonical: dict[bytes, tuple[int, Ints]] = {}
    for group, members in enumerate(np.split(by_group, sizes.cumsum()[:-1])):
        edges, weights = edge_lists[group], graph.vertex_weights[members]
        key = edges.tobytes() + weights.tobytes() + len(members).to_bytes(4)
        if key not in as_numbered:
            part = len(parts)
            places: Ints = np.arange(len(members))
            if shape_counts[shape_of_group[group]] > 1:
                order, canonical_key = canonical_order(edges, weights)
                part, part_order = as_canonical.setdefault(canonical_key, (part, order))
                places[part_order] = order
            if part == len(parts):
                parts.append(plain_problem(kind, edges, weights))
            as_numbered[key] = part, places
        part, places = as_numbered[key]
        part_of_group.append(part)
        all_members.append(members[places])
    return parts, part_of_group, all_members
