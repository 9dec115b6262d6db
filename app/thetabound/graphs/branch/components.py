"""Stable sets of a large graph: a clique cover of it all, then a tree for each small component left open."""

from collections.abc import Callable

import numpy as np

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound
from thetabound.certificate.writing import encode
from thetabound.checker.colouring import colouring_bound
from thetabound.checker.rounding import sum_up
from thetabound.checker.subgraphs import Subgraphs
from thetabound.graphs.branch.clique_cover import Peeling
from thetabound.graphs.branch.search import Search
from thetabound.graphs.witness import as_witness
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.machine import usable_memory

LARGEST_SEARCHED_COMPONENT = 300


def bound_by_components(problem: GraphProblem, best_bounds: BestBounds, is_done: Callable[[], bool]) -> None:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    def tick() -> bool:
        best_bounds.report("branch")
        return is_done()

    subgraphs, part, weights = (
        Subgraphs(problem),
        problem.positive_vertices,
        problem.weights[problem.positive_vertices],
    )
    first, second = subgraphs.edges(part)
    peeling = Peeling(first, second, weights, tick)
    chosen = np.zeros(len(part), dtype=np.bool_)
    chosen[peeling.stable_set()] = True
    best_bounds.update_witness(as_witness(problem, part[chosen]))
    cover = peeling.clique_cover()
    best_bounds.update(
        "branch", CertifiedBound(colouring_bound(weights, cover), {"method": "colouring", "colours": cover})
    )

    links = coo_array((np.ones(len(first), dtype=np.int8), (first, second)), shape=(len(part),) * 2)
    components = connected_components(links, directed=False)[1]
    groups = np.zeros(len(part), dtype=np.int64)
    values: list[float] = []
    records: list[bytes] = []
    memory, slack = usable_memory(), 0.0 if problem.integral else best_bounds.tolerance / 2
    for places in _open_components(components, weights, chosen, cover):
        if tick():
            break
        search = Search(subgraphs, part[places], part[places[chosen[places]]], 0.0, slack)
        search.run(best_bounds.run, 1, memory, tick)
        chosen[places] = np.isin(part[places], search.clique)
        if (value := search.standing()[0]) < colouring_bound(weights[places], _renamed(cover[places])):
            values.append(value)
            groups[places] = len(values)
            records += search.tree.records(value)
    best_bounds.update_witness(as_witness(problem, part[chosen]))
    if values:
        colours = _renamed(cover[groups == 0])
        values.insert(0, colouring_bound(weights[groups == 0], colours))
        heads = [
            {"method": "sum", "groups": groups, "values": np.array(values)},
            {"method": "colouring", "colours": colours},
        ]
        best_bounds.update(
            "branch",
            CertifiedBound(sum_up(values), {"method": "tree"}, records=(*map(encode, heads), *records)),
        )


def _open_components(components: Ints, weights: Floats, chosen: Mask, cover: Ints) -> list[Ints]:
    """The small components whose cover outweighs their stable set, smallest first."""
    heaviest = np.zeros(len(weights))
    np.maximum.at(heaviest, cover, weights)
    gaps, sizes = np.bincount(components, heaviest - weights * chosen), np.bincount(components)
    members, ends = np.argsort(components, kind="stable"), sizes.cumsum()
    wanted = np.flatnonzero((gaps > 0) & (sizes <= LARGEST_SEARCHED_COMPONENT))
    return sorted((members[ends[index] - sizes[index] : ends[index]] for index in wanted), key=len)


def _renamed(colours: Ints) -> Ints:
    return np.unique(colours, return_inverse=True)[1]
