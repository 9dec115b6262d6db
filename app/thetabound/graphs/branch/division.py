"""Turns a split of a candidate set into its record and its children."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from thetabound.bounding.branching.nodes import Division, Node
from thetabound.certificate.writing import encode
from thetabound.checker.leaves import total_weight
from thetabound.checker.rounding import float_down
from thetabound.graphs.branch.candidate_sets import LARGEST_MATRIX, Branches, CandidateSets
from thetabound.graphs.branch.peeling import peeling_order, sparse_peeling_order
from thetabound.graphs.branch.search_attempt import stated
from thetabound.graphs.branch.subproblem import Subproblem
from thetabound.model.arrays import Ints

TOTAL_RECORD = encode({"method": "total"})
# The rest of a split is guessed to hold this share of the work.
SHARE_OF_REST = 0.3
# A clique is sought greedily in this many branches of a large graph, before the light ones are pruned.
SCOUTED_BRANCHES = 40
LARGEST_SCOUTED_BRANCH = 1000
# Up to this many branches of a large graph get a short plain search, which may spare loading numba.
# If there are more, the graph's densest vertices stay together instead, for the compiled search.
MOST_PLAIN_BRANCHES = 1000
PLAIN_NODES_PER_BRANCH = 50
CORE_ORDER = 2000
# In nominal seconds.
WORK_PER_CHILD = 2e-5
WORK_PER_EDGE = 3e-7


def heavy_branches(branches: Branches, parent: Subproblem, budget: Fraction) -> Ints:
    """The branches that are not pruned by their total weight."""
    return np.flatnonzero(branches.totals > float_down(budget - parent.weight))


def divide(
    sets: CandidateSets, parent: Subproblem, branching_vertices: Ints, branches: Branches, listed: Ints
) -> Division[Subproblem]:
    """A child for each listed branch, and one for the rest. They inherit from `parent`."""
    problem = sets.problem
    plain_nodes = parent.plain_nodes
    is_large = len(parent.candidates) > LARGEST_MATRIX
    if is_large and len(listed) <= MOST_PLAIN_BRANCHES:
        plain_nodes = max(plain_nodes, PLAIN_NODES_PER_BRANCH)

    def child(candidates: Ints, clique: tuple[int, ...], weight: Fraction, share: float) -> Node[Subproblem]:
        subproblem = parent._replace(
            candidates=candidates,
            current_clique=clique,
            weight=weight,
            share=share * parent.share,
            forecast=share * parent.forecast,
            plain_nodes=plain_nodes,
        )
        return Node(
            subproblem, stated(weight + Fraction(total_weight(problem.weights[candidates]))), TOTAL_RECORD
        )

    children = []
    for vertex, members in zip(branches.vertices[listed].tolist(), branches.members(listed), strict=True):
        weight = parent.weight + Fraction(problem.weights[vertex])
        children.append(
            child(members, (*parent.current_clique, vertex), weight, (1 - SHARE_OF_REST) / len(listed))
        )
    children.append(child(branches.rest, parent.current_clique, parent.weight, SHARE_OF_REST))

    heaviest_unlisted = parent.weight + Fraction(np.delete(branches.totals, listed).max(initial=0))
    pruned_bound = stated(Fraction(math.ceil(heaviest_unlisted)) if problem.integral else heaviest_unlisted)
    return Division(
        encode({"method": "split", "pivots": branching_vertices, "listed": listed}),
        children,
        pruned_bound,
        size_in_bytes=sum(node.subproblem.candidates.nbytes for node in children),
        work=WORK_PER_CHILD * len(children) + (WORK_PER_EDGE * len(problem.graph.edges) if is_large else 0),
    )


def split_large(
    sets: CandidateSets, parent: Subproblem, offer: Callable[[Ints], Fraction]
) -> tuple[Ints, Branches]:
    """The branching vertices and branches of a set that is too large for a matrix.

    Branching along the whole degeneracy order leaves branches no larger than the degeneracy, and most are
    light. `offer` takes a clique of the candidates, and returns the budget that then holds.
    """
    candidates, weights = parent.candidates, sets.problem.weights
    order = sparse_peeling_order(*sets.compatible_pairs(candidates), weights[candidates])
    branches = Branches(sets, candidates, order)

    budget = offer(order[:0])
    heavy = heavy_branches(branches, parent, budget)
    scouted = np.sort(heavy[np.argsort(-branches.totals[heavy], kind="stable")[:SCOUTED_BRANCHES]])
    for branch, members in zip(scouted.tolist(), branches.members(scouted), strict=True):
        if parent.weight + Fraction(branches.totals[branch]) > budget:
            clique = _greedy_clique(sets, members[:LARGEST_SCOUTED_BRANCH])
            budget = offer(np.append(clique, branches.vertices[branch]))

    if len(heavy_branches(branches, parent, budget)) <= MOST_PLAIN_BRANCHES:
        return order, branches
    return order[:-CORE_ORDER], Branches(sets, candidates, order[:-CORE_ORDER])


def _greedy_clique(sets: CandidateSets, candidates: Ints) -> Ints:
    compatible = sets.compatible(candidates)
    members, can_join = [], np.ones(len(candidates), dtype=np.bool_)
    for place in peeling_order(compatible, sets.problem.weights[candidates])[::-1].tolist():
        if can_join[place]:
            members.append(place)
            can_join &= compatible[place]
    return candidates[members]
