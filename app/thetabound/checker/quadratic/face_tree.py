"""Checks a branching tree over the faces of the simplex.

Fix a global minimiser x of xᵀQx whose support T is as small as can be. A node stands for the case
`forced` ⊆ T ⊆ `face`. The children of a split cover their parent's case. A leaf bounds xᵀQx on its
whole face.

Both kinds of split rest on one fact. Let d ≠ 0 have eᵀd = 0 and dᵀQd ≤ 0. Then T does not hold the
support of d. If it did, then along d or −d the objective would not rise, until an entry of x was 0.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from thetabound.certificate.reading import Rejected, field, floats, indices, number, parsed_records, require
from thetabound.checker.quadratic import copositive, exact, face_enumeration
from thetabound.checker.quadratic.closed_forms import refined
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.checker.supervision import Supervision, Threads
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Simplex


class Case(NamedTuple):
    """The minimiser's support lies in `face`, and holds `forced`."""

    face: frozenset[int]
    forced: frozenset[int]


def check_tree(matrix: Floats, lines: Iterator[bytes], value: float, supervision: Supervision) -> None:
    """Raise Rejected unless these records, in pre-order, show that xᵀ·matrix·x ≥ `value` on the simplex."""
    pending = [Case(frozenset(range(len(matrix))), frozenset())]
    with Threads(supervision) as threads:
        for record in parsed_records(lines):
            threads.poll()
            require(pending, "the tree has too many records")
            case = pending.pop()
            if field(record, "method") in ("pivot", "direction"):
                pending += reversed(checked_children(matrix, case, record))
            else:
                threads.run(partial(_check_leaf, matrix, case, record, value, threads.poll))
        require(not pending, "the tree has too few records")


def checked_children(matrix: Floats, case: Case, record: Any) -> list[Case]:
    if field(record, "method") == "pivot":
        return _split_on_pivot(matrix, case, record)
    return _split_on_direction(matrix, case, record)


def _split_on_pivot(matrix: Floats, case: Case, record: Any) -> list[Case]:
    """Either T holds the pivot v, and so no `excluded` u, for which d = e_u − e_v; or it does not."""
    pivot = field(record, "pivot")
    require(type(pivot) is int and pivot in case.face, "a pivot is not in its face")
    excluded = frozenset(indices(record, "excluded", len(matrix)).tolist())
    require(pivot not in excluded, "a pivot excludes itself")
    for other in excluded:
        diagonal = Fraction(matrix[pivot, pivot]) + Fraction(matrix[other, other])
        require(diagonal <= 2 * Fraction(matrix[pivot, other]), "a pivot excludes a strictly convex edge")
    return [Case(case.face - excluded, case.forced | {pivot}), Case(case.face - {pivot}, case.forced)]


def _split_on_direction(matrix: Floats, case: Case, record: Any) -> list[Case]:
    """There is a child for each index that could be the first in the `support` of d to be missing from T."""
    support = indices(record, "support", len(matrix))
    direction = floats(record, "d", support.shape)
    require(len(set(support.tolist())) == len(support), "a direction's support repeats an index")
    require(direction.any() and exact.total(direction) == 0, "a direction is zero, or leaves the simplex")
    curvature = exact.quadratic_form(matrix[np.ix_(support, support)], direction)
    require(curvature <= 0, "the objective is strictly convex along a direction")

    children = []
    forced = case.forced
    for index in support.tolist():
        if index not in forced:
            children.append(Case(case.face - {index}, forced))
            forced |= {index}
    return children


def _check_leaf(matrix: Floats, case: Case, record: Any, value: float, poll: Callable[[], None]) -> None:
    require(case.face, "a leaf's face is empty")
    face = sorted(case.face)
    reduction = Reduction(matrix[np.ix_(face, face)], 0.0)
    method = field(record, "method")
    if method == "closed_form":
        is_proven = refined(reduction) >= value
    elif method == "copositive":
        capped = reduction.capped(number(record, "cap"))
        is_proven = copositive.check_proof(capped, Simplex(), record, value, "branch")
    elif method == "enumeration":
        is_proven = face_enumeration.check_proof(reduction.matrix, record, value, poll)
    else:
        raise Rejected("a record of the tree has an unknown method")
    require(is_proven, "a leaf of the tree does not reach the value of branch")
