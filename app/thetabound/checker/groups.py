"""Checks the records `sum` and `max`, which divide a candidate set into groups."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.certificate.reading import floats, indices, require
from thetabound.checker.subgraphs import Subgraphs
from thetabound.model.arrays import Ints, Mask


def groups_to_prove(
    subgraphs: Subgraphs, candidates: Ints, budget: Fraction, record: Any
) -> Iterator[tuple[Ints, Fraction]]:
    """The groups whose records follow, with their budgets. Both rules hold for θ⁺, θ and θ′ too."""
    order = len(candidates)
    if record["method"] == "sum":
        # However a set is divided, a clique weighs the sum of its shares.
        values = floats(record, "values", (None,))
        groups = indices(record, "groups", len(values), (order,))
        budgets = [Fraction(value) for value in values.tolist()]
        require(sum(budgets) <= budget, "the parts of a sum weigh too much together")
    else:
        # If no two groups have a compatible pair, a clique lies in one of them.
        groups = indices(record, "groups", order, (order,))
        _require_no_compatible_pair(subgraphs, candidates, groups)
        values = np.zeros(int(groups.max(initial=0)) + 1)
        budgets = [budget] * len(values)

    is_copy = np.zeros(len(values), dtype=np.bool_)
    if "images" in record:
        originals = _originals(subgraphs, candidates, groups, len(values), record)
        require((values == values[originals]).all(), "a group and its copy have different values")
        is_copy = originals != np.arange(len(values))

    ends = np.bincount(groups, minlength=len(values)).cumsum()
    members = np.split(candidates[np.argsort(groups, kind="stable")], ends[:-1])
    for group in np.flatnonzero(~is_copy).tolist():
        yield members[group], budgets[group]


def _require_no_compatible_pair(subgraphs: Subgraphs, candidates: Ints, groups: Ints) -> None:
    first, second = subgraphs.edges(candidates)
    crossing_edges = int(np.count_nonzero(groups[first] != groups[second]))
    sizes = np.bincount(groups)
    crossing_pairs = (len(groups) ** 2 - int(sizes @ sizes)) // 2
    wanted = 0 if subgraphs.problem.kind == "clique" else crossing_pairs
    require(crossing_edges == wanted, "two groups of a max have a compatible pair")


def _originals(subgraphs: Subgraphs, candidates: Ints, groups: Ints, count: int, record: Any) -> Ints:
    """For each group, the one that is proven in its place. `images` must be an isomorphism onto it."""
    order = len(candidates)
    images = indices(record, "images", order, (order,))
    originals = np.arange(count)
    originals[groups] = groups[images]
    require((originals[groups] == groups[images]).all(), "a copy is mapped into more than one group")
    require((originals[originals] == originals).all(), "a copy is mapped into another copy")

    # One to one, between groups of equal size.
    sizes = np.bincount(groups, minlength=count)
    one_to_one = len(np.unique(groups * order + images)) == order
    require(one_to_one and (sizes == sizes[originals]).all(), "a copy does not match its original's vertices")
    weights = subgraphs.problem.weights[candidates]
    require((weights == weights[images]).all(), "a copy does not match its original's weights")

    # Edges go to edges, and the two groups have equally many. So the other pairs go to the other pairs.
    first, second = subgraphs.edges(candidates)
    inside: Mask = groups[first] == groups[second]
    first, second = first[inside], second[inside]
    edge_counts = np.bincount(groups[first], minlength=count)
    keeps_edges = np.isin(_keys(images[first], images[second], order), _keys(first, second, order)).all()
    require(
        keeps_edges and (edge_counts == edge_counts[originals]).all(),
        "a copy does not match its original's edges",
    )
    return originals


def _keys(first: Ints, second: Ints, order: int) -> Ints:
    """One number for each unordered pair."""
    keys: Ints = np.minimum(first, second) * order + np.maximum(first, second)
    return keys
