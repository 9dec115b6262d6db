"""Checks a tree of records, in pre-order.

Each record shows that no clique in a candidate set weighs more than that set's budget.
A leaf shows it at once. Any other record passes the question on to smaller ones, whose records follow.
In the tree of a relaxation such as θ, each record must bound that relaxation, and not merely the cliques.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from thetabound.certificate.reading import Rejected, field, indices, require
from thetabound.checker.groups import groups_to_prove
from thetabound.checker.leaves import Poll, leaf_check
from thetabound.checker.reduction_steps import replay
from thetabound.checker.subgraphs import Subgraphs
from thetabound.checker.supervision import Supervision, Threads
from thetabound.model.arrays import Ints
from thetabound.model.graph_problem import GraphProblem

# The records that each bound's tree may have, besides leaves. Reductions are not known to keep θ⁺.
_INNER_RECORDS = {
    "theta_plus": ("sum", "max"),
    "theta": ("sum", "max", "reduce"),
    "theta_prime": ("sum", "max", "reduce"),
    "cved_cycle": ("sum", "max", "reduce"),
    "cved": ("sum", "max", "reduce"),
    "branch": ("sum", "max", "reduce", "split"),
}
# Reductions within reductions each hold a graph. Together they may have this many vertices and edges,
# or this many times those of the input if that is more.
MOST_HELD = 100_000_000
MOST_HELD_PER_INPUT = 30


class _Question(NamedTuple):
    """Is the bound on these candidates at most `budget`?"""

    subgraphs: Subgraphs
    candidates: Ints
    budget: Fraction
    # How many more vertices and edges the reductions under this one may hold.
    room: int


def check_tree(
    subgraphs: Subgraphs, name: str, value: float, records: Iterator[Any], supervision: Supervision
) -> None:
    """Raises Rejected unless the records prove that the bound `name` is at most `value`."""
    problem = subgraphs.problem
    room = max(MOST_HELD, MOST_HELD_PER_INPUT * _size(problem))
    pending = [iter([_Question(subgraphs, problem.positive_vertices, Fraction(value), room)])]
    # The cycle of cved_cycle belongs to the whole graph, so its leaves may use only what θ′ may.
    leaf_name = "theta_prime" if name == "cved_cycle" else name
    with Threads(supervision) as threads:
        while pending:
            question = next(pending[-1], None)
            if question is None:
                pending.pop()
                continue
            threads.poll()
            record = _next_record(records)
            # The empty clique weighs 0.
            require(question.budget >= 0, "a leaf's bound is over the claim")
            method = field(record, "method")
            if method in _INNER_RECORDS["branch"]:
                require(method in _INNER_RECORDS[name], f"the proof of {name} may not use {method}")
                pending.append(_smaller_questions(question, record, name, threads.poll))
            elif rest_of_check := leaf_check(*question[:3], record, leaf_name, threads.poll):
                threads.run(rest_of_check)
    for _ in records:
        raise Rejected("the tree has more branches than its splits call for")


def _next_record(records: Iterator[Any]) -> Any:
    for record in records:
        return record
    raise Rejected("a branch is missing from the tree")


def _smaller_questions(question: _Question, record: Any, name: str, poll: Poll) -> Iterator[_Question]:
    subgraphs, candidates, budget, room = question
    if record["method"] == "reduce":
        weights = subgraphs.problem.weights[candidates]
        kernel, offset = replay(subgraphs.conflicts(candidates), weights, record, name != "branch", poll)
        reduced = GraphProblem("stable-set", kernel)
        require(_size(reduced) <= room, "the reductions are nested too deeply")
        yield _Question(Subgraphs(reduced), np.arange(kernel.order), budget - offset, room - _size(reduced))
        return
    divide = _branches if record["method"] == "split" else groups_to_prove
    for smaller_set, its_budget in divide(subgraphs, candidates, budget, record):
        yield _Question(subgraphs, smaller_set, its_budget, room)


def _branches(
    subgraphs: Subgraphs, candidates: Ints, budget: Fraction, record: Any
) -> Iterator[tuple[Ints, Fraction]]:
    """The listed branches, then the rest. A branch that is not listed must be pruned by its total weight."""
    pivots = indices(record, "pivots", len(candidates))
    require(len(np.unique(pivots)) == len(pivots), "a split repeats a pivot")
    listed = indices(record, "listed", len(pivots))
    require(len(np.unique(listed)) == len(listed), "a split lists a branch twice")
    split = subgraphs.split(candidates, pivots)
    heaviest_unlisted = float(np.delete(split.totals, listed).max(initial=0))
    require(heaviest_unlisted <= budget, "a branch is missing from the tree")
    for index in listed.tolist():
        pivot_weight = Fraction(subgraphs.problem.weights[candidates[pivots[index]]])
        yield split.branch(index), budget - pivot_weight
    yield split.rest, budget


def _size(problem: GraphProblem) -> int:
    return problem.order + len(problem.graph.edges)
