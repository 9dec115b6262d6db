"""Checks the proofs that bound a whole candidate set at once: a bound's own proof, or a leaf of a tree."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from thetabound.certificate.reading import field, indices, number, require
from thetabound.checker.colouring import colouring_bound, is_proper
from thetabound.checker.colouring_tree import check_colouring_tree
from thetabound.checker.rounding import sum_up
from thetabound.checker.search import check_search
from thetabound.checker.sparse_theta import check_sparse_proof
from thetabound.checker.subgraphs import Subgraphs, are_whole
from thetabound.checker.theta import check_proof
from thetabound.model.arrays import Floats, Ints

Poll = Callable[[], None]


def is_proven(
    subgraphs: Subgraphs, candidates: Ints, proof: Any, value: float, name: str, poll: Poll
) -> bool:
    """Whether `proof` shows that the bound `name` of these candidates is at most `value`."""
    weights, method = subgraphs.problem.weights[candidates], field(proof, "method")
    if method in ("total", "colouring"):
        return _combinatorial_bound(subgraphs, candidates, proof) <= value
    if method == "sparse":
        return check_sparse_proof(subgraphs.conflicts(candidates), weights, proof, value, name, poll)
    require(method == "spectral", f"{name} cannot be proven by the method that it names")
    return check_proof(subgraphs.compatible(candidates), weights, proof, value, name, poll)


def leaf_check(
    subgraphs: Subgraphs, candidates: Ints, budget: Fraction, record: Any, name: str, poll: Poll
) -> Callable[[], None] | None:
    """Check a leaf. If that takes long, return what is left to do, which any thread may run."""
    weights, method = subgraphs.problem.weights[candidates], field(record, "method")
    if method == "search":
        require(name == "branch", f"{name} cannot be proven by a search")
        return partial(check_search, subgraphs.compatible(candidates), weights, record, budget, poll)
    if method == "colouring_tree":
        require(name == "branch", f"{name} cannot be proven by a search")
        order = indices(record, "order", len(candidates), (len(candidates),))
        require(len(np.unique(order)) == len(order), "an order repeats a vertex")
        splits = indices(record, "splits", len(candidates) + 1).tolist()
        compatible = subgraphs.compatible(candidates[order])
        return partial(check_colouring_tree, compatible, weights[order], splits, budget, poll)

    if method in ("total", "colouring"):
        bound = _combinatorial_bound(subgraphs, candidates, record)
    else:
        require(method in ("spectral", "sparse"), "a record of the tree names an unknown method")
        bound = number(record, "value")
        require(is_proven(subgraphs, candidates, record, bound, name, poll), "a leaf's proof does not hold")
    if name == "branch" and are_whole(weights):
        # Every clique then has a whole weight. A relaxation's value need not.
        bound = math.floor(bound)
    require(bound <= budget, "a leaf's bound is over the claim")
    return None


def total_weight(weights: Floats) -> float:
    """The sum of positive weights, rounded up. Whole weights sum exactly, past 2⁵³ to an int."""
    rounded = sum_up(weights.tolist())
    if rounded <= 2**53 or not are_whole(weights):
        return rounded
    return sum(int(weight) for weight in weights.tolist())


def _combinatorial_bound(subgraphs: Subgraphs, candidates: Ints, proof: Any) -> float:
    weights = subgraphs.problem.weights[candidates]
    if proof["method"] == "total":
        return total_weight(weights)
    colours = indices(proof, "colours", len(candidates), (len(candidates),))
    proper = is_proper(subgraphs.problem.kind, subgraphs.edges(candidates), colours)
    require(proper, "a colouring is not proper: it gives a compatible pair one colour")
    return colouring_bound(weights, colours)
