"""Trees over the faces of the simplex, written by hand. Each forgery claims something false."""

import numpy as np
import pytest

from tests.forgery import assert_junk_proves_nothing_false, forged, rejection
from tests.programs import HORN
from thetabound import stqp, verify

CLOSED_FORM = {"method": "closed_form"}
# Each minimum is 0.5, at the centre of the first edge. Every face without that edge has at least 1.
EDGE = np.eye(2)
CONCAVE_EDGES = np.array([[1.0, 0, 2], [0, 1, 2], [2, 2, 1]])
# Every edge is convex, but the direction (1, 1, −2) is concave.
CONVEX_EDGES = np.array([[1.0, 0, 0.875], [0, 1, 0.875], [0.875, 0.875, 1]])


def pivot(vertex, *excluded):
    return {"method": "pivot", "pivot": vertex, "excluded": np.array(excluded, dtype=int)}


def direction(support, entries):
    return {"method": "direction", "support": np.array(support), "d": np.array(entries, dtype=float)}


def enumeration(level, shift=1e-10, steps=100):
    return {"method": "enumeration", "level": level, "shift": shift, "steps": steps}


def tree(matrix, value, records, name="branch"):
    def replace(claims, old_records):
        claims["bounds"] = {name: {"value": value, "method": "tree"}}
        old_records[:] = records

    return forged(stqp(matrix, bounds="refined"), replace)


@pytest.mark.parametrize(
    ("matrix", "records"),
    [
        (CONCAVE_EDGES, [pivot(2, 0, 1), CLOSED_FORM, CLOSED_FORM]),
        (CONVEX_EDGES, [direction([0, 1, 2], [1, 1, -2]), *[CLOSED_FORM] * 3]),
        # Once 2 is forced, the direction has children for 0 and 1 alone.
        (CONVEX_EDGES, [pivot(2), direction([0, 1, 2], [1, 1, -2]), *[CLOSED_FORM] * 3]),
        (CONVEX_EDGES, [enumeration(0.5 - 1e-9)]),
        (EDGE, [{"method": "copositive", "level": 0.5, "cap": 1.0}]),
    ],
)
def test_a_true_tree_proves_the_minimum_and_no_more(matrix, records):
    assert verify(matrix, tree(matrix, 0.5 - 1e-9, records)).valid
    assert "does not reach" in rejection(matrix, tree(matrix, 0.5 + 1e-9, records))


@pytest.mark.parametrize(
    ("matrix", "records", "reason"),
    [
        (EDGE, [], "too few"),
        (CONCAVE_EDGES, [pivot(2, 0, 1), CLOSED_FORM], "too few"),
        (EDGE, [pivot(0, 1), CLOSED_FORM, CLOSED_FORM], "strictly convex edge"),
        (EDGE, [pivot(0, 0), CLOSED_FORM, CLOSED_FORM], "excludes itself"),
        (EDGE, [pivot(-1, 1), CLOSED_FORM, CLOSED_FORM], "not in its face"),
        (EDGE, [pivot(1), CLOSED_FORM, CLOSED_FORM], "does not reach"),
        (EDGE, [direction([0, 1], [1, -1]), CLOSED_FORM, CLOSED_FORM], "strictly convex along"),
        (EDGE, [direction([0, 1], [0, 0]), CLOSED_FORM, CLOSED_FORM], "is zero"),
        (EDGE, [direction([0, 0], [1, -1]), CLOSED_FORM], "repeats"),
        (EDGE - 0.5, [direction([0, 1], [1, 1]), CLOSED_FORM, CLOSED_FORM], "leaves the simplex"),
        # The minimiser lacks 2, so the child for 2 holds it, in whatever place it comes.
        (CONVEX_EDGES, [direction([2, 0, 1], [-2, 1, 1]), *[CLOSED_FORM] * 3], "does not reach"),
        (CONVEX_EDGES, [direction([0, 1, 2], [1, 1, -2]), *[CLOSED_FORM] * 2], "too few"),
        (EDGE, [enumeration(0.4)], "does not reach"),
        (EDGE, [enumeration(0.6)], "does not reach"),
        (EDGE, [enumeration(1.5)], "does not reach"),
        (EDGE, [enumeration(0.6, shift=-1.0)], "shift"),
        (EDGE, [{"method": "copositive", "level": 0.6, "cap": 1.0}], "does not reach"),
        (EDGE, [{"method": "copositive", "level": 0.6, "cap": -1.0}], "cap"),
        (EDGE, [{"method": "total"}], "unknown method"),
    ],
)
def test_a_false_tree_is_rejected(matrix, records, reason):
    value = stqp(matrix, bounds="refined").upper_bound + 0.01
    assert reason in rejection(matrix, tree(matrix, value, records))


@pytest.mark.parametrize(("steps", "reason"), [(2, "more steps"), (-1, "more steps"), (2**40, "up to")])
def test_an_enumeration_is_held_to_its_steps(steps, reason):
    assert reason in rejection(CONVEX_EDGES, tree(CONVEX_EDGES, 0.4, [enumeration(0.4, steps=steps)]))


def test_an_edge_that_is_convex_by_less_than_rounding_is_not_excluded():
    matrix = np.array([[1, 0.5], [0.5, 2.0**-60]])
    assert "strictly convex" in rejection(matrix, tree(matrix, 0, [pivot(0, 1), CLOSED_FORM, CLOSED_FORM]))


def test_only_the_first_child_of_a_pivot_has_it_forced():
    split = direction([0, 1, 2], [1, 1, -2])
    records = [pivot(2), split, CLOSED_FORM, CLOSED_FORM, split, CLOSED_FORM, CLOSED_FORM]
    assert "too few" in rejection(CONVEX_EDGES, tree(CONVEX_EDGES, 0.6, records))


def test_records_belong_to_the_tree_of_branch_alone():
    assert "too many" in rejection(EDGE, tree(EDGE, 0.5, [CLOSED_FORM, CLOSED_FORM]))
    assert "method" in rejection(EDGE, tree(EDGE, 0.5, [CLOSED_FORM], name="cop"))
    stray = forged(stqp(EDGE, bounds="refined"), lambda _, records: records.append(CLOSED_FORM))
    assert "no tree" in rejection(EDGE, stray)


def test_a_tree_is_checked_on_the_matrix_rounded_down():
    # 0.1 + 2 · 0.1 rounds up, to a double that is above the minimum.
    source = {"Q": [[0.1]], "c": [0.1]}
    assert "does not reach" in rejection(source, tree(source, 0.1 + 0.2, [CLOSED_FORM]))


def test_junk_in_a_tree_proves_nothing_false():
    assert_junk_proves_nothing_false(HORN, stqp(HORN, bounds="branch"))
