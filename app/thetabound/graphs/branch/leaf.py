"""Bounds one part by the cheapest method that is enough: total weight, then colouring, then an SDP."""

from typing import NamedTuple

from thetabound.certificate.writing import encode
from thetabound.checker.rounding import sum_up
from thetabound.graphs.branch.colouring_search import Closure, ColouringSearch
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.runtime.run import Run

# Costs are counted in nodes of a colouring tree, so that runs are repeatable.
LARGEST_TREE = 30_000
FIRST_TRY = 40
# A tree that costs up to this many SDPs is built at once. Up to the second figure the part is split for
# trees to close, since an SDP that fails is followed by many more.
TREE_BEFORE_SDP = 4
SPLIT_BEFORE_SDP = 25
# Cuts are tried in the parts of a part where they gained this share of the way to the goal.
PAYING_CUT_SHARE = 0.25


class Task(NamedTuple):
    """A clique over `enough` is news. A bound under `goal`, which is a little higher, closes the part."""

    compatible: Mask
    weights: Floats
    enough: float
    goal: float
    cuts: bool
    largest_sdp: int


class Outcome(NamedTuple):
    """`record` proves `bound`, unless it is empty. An `exact` bound cannot be improved by splitting."""

    bound: float
    record: bytes
    clique: Ints
    exact: bool
    cuts: bool


def bound_leaf(task: Task, run: Run) -> Outcome:
    order = len(task.weights)
    search = ColouringSearch(task.compatible, task.weights, task.enough)

    def closed(closure: Closure) -> Outcome:
        return Outcome(closure.bound, encode(closure.proof), search.clique, True, False)

    if closure := search.close(FIRST_TRY, run):
        return closed(closure)
    nodes, sdp_cost = search.estimate(), 150 + 0.04 * order**2 + 8e-5 * order**3
    tried = nodes < min(TREE_BEFORE_SDP * sdp_cost, LARGEST_TREE)
    if tried and (closure := search.close(LARGEST_TREE, run)):
        return closed(closure)
    outcome = Outcome(sum_up(task.weights.tolist()), b"", search.clique, False, task.cuts)
    splits_well = LARGEST_TREE <= nodes < SPLIT_BEFORE_SDP * sdp_cost
    if order <= task.largest_sdp and not splits_well and not run.interruption():
        outcome = _by_sdp(task, search.clique, run)
    still_open = outcome.bound >= task.goal and not tried and nodes < LARGEST_TREE
    if still_open and (closure := search.close(LARGEST_TREE, run)):
        return closed(closure)._replace(clique=_heavier(task, search.clique, outcome.clique))
    return outcome


def _by_sdp(task: Task, clique: Ints, run: Run) -> Outcome:
    from thetabound.graphs.branch.spectral_leaf import SpectralLeaf

    leaf = SpectralLeaf(task.compatible, task.weights, task.goal, run)
    cuts_pay = task.cuts and leaf.add_cuts() >= PAYING_CUT_SHARE
    bound, proof = leaf.proof()
    if bound >= task.goal:
        clique = _heavier(task, clique, leaf.clique())
    return Outcome(bound, encode(proof), clique, False, cuts_pay)


def _heavier(task: Task, *cliques: Ints) -> Ints:
    return max(cliques, key=lambda clique: float(task.weights[clique].sum()))
