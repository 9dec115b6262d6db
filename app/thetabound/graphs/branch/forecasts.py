"""Estimates of the work that a graph's tree has left, and of the bound that some amount of work can prove.

They count work and use fixed random numbers, so one request always gets the same ones.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from thetabound.bounding.branching.nodes import Node
from thetabound.graphs.branch.candidate_sets import LARGEST_MATRIX
from thetabound.graphs.branch.clique_brancher import CliqueBrancher
from thetabound.graphs.branch.compiled_search import WORK_TO_PREPARE, CompiledSearch
from thetabound.graphs.branch.division import WORK_PER_EDGE
from thetabound.graphs.branch.plain_search import LARGEST_PLAIN_ORDER
from thetabound.graphs.branch.subproblem import Subproblem, is_worth_an_sdp, sdp_work
from thetabound.runtime.run import Run

SAMPLED_LEAVES = 8
# Splitting gives each branch an order of its own, which saves about this share of a long search.
SAVED_BY_SPLITTING = 0.4
# Where an SDP has ended near its goal, about one more for each so many vertices closes the node.
VERTICES_PER_SDP = 4
# The search for a stage's level halves its interval this often.
BISECTIONS = 7


def remaining_work(brancher: CliqueBrancher, leaves: Iterable[Node[Subproblem]], run: Run) -> float:
    """The nominal seconds that closing these leaves at the final level will take."""
    return sum(times * _work_of_leaf(brancher, leaf, run) for leaf, times in _sample(list(leaves)))


def lowest_affordable(work_at: Callable[[float], float], low: float, high: float, work: float) -> float:
    """About the least bound between `low` and `high` that this much work proves. Else `high`."""
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        if work_at(middle) <= work:
            high = middle
        else:
            low = middle
    return high


def _sample(leaves: list[Node[Subproblem]]) -> Iterator[tuple[Node[Subproblem], float]]:
    """Leaves at even steps along their guessed shares of the work, each with how many it stands for."""
    if len(leaves) <= SAMPLED_LEAVES:
        yield from ((leaf, 1.0) for leaf in leaves)
        return
    step = sum(leaf.subproblem.share for leaf in leaves) / SAMPLED_LEAVES
    to_next_pick = step / 2
    for leaf in leaves:
        to_next_pick -= leaf.subproblem.share
        if to_next_pick < 0:
            to_next_pick %= step
            yield leaf, max(1.0, step / leaf.subproblem.share)


def _work_of_leaf(brancher: CliqueBrancher, leaf: Node[Subproblem], run: Run) -> float:
    subproblem, notes, problem = leaf.subproblem, leaf.notes, brancher.sets.problem
    candidates = subproblem.candidates
    order = len(candidates)
    if order > LARGEST_MATRIX:
        # Only the split shows what lies below it.
        return WORK_PER_EDGE * len(problem.graph.edges)
    if order == 0 or (subproblem.plain_nodes and order <= LARGEST_PLAIN_ORDER and not notes.get("estimate")):
        # An estimate would load numba, which the plain search may well spare.
        return WORK_TO_PREPARE

    if "estimate" in notes and notes["searched_at"] == brancher.final.prune_at:
        search_work: float = notes["estimate"]
    else:
        search = CompiledSearch(*brancher.sets.subgraph(candidates), run, subproblem.local_class_order())
        search_work = search.estimate(max(brancher.final.budget - subproblem.weight, Fraction(0)))
    work = WORK_TO_PREPARE + (1 - SAVED_BY_SPLITTING) * search_work

    sdp_route = math.inf
    if notes.get("sdp_is_promising"):
        sdp_route = order / VERTICES_PER_SDP * sdp_work(order)
    elif (
        brancher.may_get_sdp(leaf)
        and subproblem.sdp_is_promising
        and is_worth_an_sdp(subproblem, search_work)
    ):
        sdp_route = sdp_work(order)
    return min(work, sdp_route)
