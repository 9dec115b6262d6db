"""Checks a branching tree, one record at a time.

Each record, in pre-order, shows that no clique in a part weighs more than that part's budget. It either
closes the part or divides it into parts that cover all of its cliques, whose records follow.
"""

import json
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from thetabound.certificate.reading import Rejected, field, floats, indices, number, require
from thetabound.checker.colouring import colouring_bound, is_proper
from thetabound.checker.colouring_tree import check_colouring_tree
from thetabound.checker.rounding import sum_up
from thetabound.checker.subgraphs import Subgraphs
from thetabound.checker.theta import check_proof
from thetabound.model.arrays import Ints
from thetabound.model.graph_problem import GraphProblem

Parts: TypeAlias = Iterator[tuple[Ints, Fraction]]


def check_tree(problem: GraphProblem, value: float, records: Iterator[bytes]) -> None:
    """Raises Rejected unless the records prove that the optimum is at most `value`."""
    subgraphs = Subgraphs(problem)
    pending: list[Parts] = [iter([(problem.positive_vertices, Fraction(value))])]
    while pending:
        if (part := next(pending[-1], None)) is None:
            pending.pop()
            continue
        record = _parsed(next(records, None))
        method = field(record, "method")
        if method == "split":
            pending.append(_branches(subgraphs, *part, record))
        elif method == "sum":
            pending.append(_summands(*part, record))
        else:
            _check_leaf(subgraphs, *part, record)
    require(next(records, None) is None, "the tree has more branches than its splits call for")


def _parsed(line: bytes | None) -> Any:
    if line is None:
        raise Rejected("a branch is missing from the tree")
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        raise Rejected("a record of the tree is not JSON") from None


def _branches(subgraphs: Subgraphs, part: Ints, budget: Fraction, record: Any) -> Parts:
    """The listed branches, then the rest. A branch that is not listed is closed by its total weight."""
    pivots = _distinct(indices(record, "pivots", len(part)), "a split repeats a pivot")
    listed = _distinct(indices(record, "listed", len(pivots)), "a split lists a branch twice")
    split = subgraphs.split(part, pivots)
    require(
        float(np.delete(split.totals, listed).max(initial=0)) <= budget, "a branch is missing from the tree"
    )
    for index in listed.tolist():
        yield split.branch(index), budget - Fraction(subgraphs.problem.weights[part[pivots[index]]])
    yield split.rest, budget


def _summands(part: Ints, budget: Fraction, record: Any) -> Parts:
    """However a part is divided, a clique weighs the sum of its pieces."""
    values = floats(record, "values", (None,)).tolist()
    groups = indices(record, "groups", len(values), (len(part),))
    require(sum(map(Fraction, values)) <= budget, "the parts of a sum weigh too much together")
    members, ends = (
        part[np.argsort(groups, kind="stable")],
        np.bincount(groups, minlength=len(values)).cumsum(),
    )
    for value, start, end in zip(values, [0, *ends], ends, strict=False):
        yield members[start:end], Fraction(value)


def _check_leaf(subgraphs: Subgraphs, part: Ints, budget: Fraction, record: Any) -> None:
    problem, method = subgraphs.problem, record["method"]
    weights = problem.weights[part]
    if method == "colouring_tree":
        order = _distinct(indices(record, "order", len(part), (len(part),)), "an order repeats a vertex")
        splits = indices(record, "splits", len(part) + 1).tolist()
        check_colouring_tree(subgraphs.compatible(part[order]), weights[order], splits, budget)
        return
    if method == "total":
        bound = sum_up(weights.tolist())
    elif method == "colouring":
        colours = indices(record, "colours", len(part), (len(part),))
        require(is_proper(problem.kind, subgraphs.edges(part), colours), "a leaf's colouring is not proper")
        bound = colouring_bound(weights, colours)
    else:
        require(method == "spectral", "a record of the tree names an unknown method")
        bound = number(record, "value")
        require(
            check_proof(subgraphs.compatible(part), weights, record, bound), "a leaf's proof does not hold"
        )
    require((math.floor(bound) if problem.integral else bound) <= budget, "a leaf's bound is over the claim")


def _distinct(places: Ints, reason: str) -> Ints:
    require(np.bincount(places).max(initial=0) <= 1, reason)
    return places
