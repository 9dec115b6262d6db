"""Hand-made trees on tiny graphs, honest and forged. Both checkers are tested on them."""

import math
from typing import NamedTuple

from tests.hand_made import (
    COVER,
    DROP,
    FOLD,
    MERGE,
    TOTAL,
    colouring,
    conflicts,
    groups,
    ints,
    pentagon_proof,
    reduction,
    split,
)
from thetabound.model.graph import Graph


class Tree(NamedTuple):
    """The claim that the bound `name` of the stable sets of `graph` is at most `value`."""

    graph: Graph
    value: float
    records: list
    name: str = "theta"


def reducing(graph, value, steps, leaf=TOTAL, name="theta"):
    return Tree(graph, value, [reduction(graph, *steps), leaf], name)


def search(order, splits):
    return {"method": "colouring_tree", "order": ints(order), "splits": ints(splits)}


APART = conflicts("", 2)
EDGE = conflicts("01", 2)
PATH = conflicts("01 12", 3)
SQUARE = conflicts("01 12 23 03", 4)
PENTAGON = conflicts("01 12 23 34 04", 5)
HEPTAGON = conflicts("01 12 23 34 45 56 06", 7)
TWO_EDGES = conflicts("01 23", 4)
ONE_COLOUR = colouring(0, 0)

# Each is valid, and no smaller value is.
HONEST = {
    "cover": reducing(PATH, 2, [(COVER, [0, 1], 1)]),
    "partial cover": reducing(conflicts("01 12", [1, 2.5, 1]), 2.5, [(COVER, [0, 1], 1)], ONE_COLOUR),
    "domination": reducing(PATH, 2, [(DROP, [1, 0])]),
    "a neighbour has gone": reducing(conflicts("01 12 23", 4), 2, [(COVER, [0, 1], 1), (DROP, [3, 2])]),
    "twins": reducing(SQUARE, 2, [(MERGE, [0, 2]), (MERGE, [3, 1])], ONE_COLOUR),
    "nothing left": reducing(EDGE, 1, [(COVER, [0, 1], 1)]),
    "tiny weights": reducing(conflicts("01", [5e-324, 1e-323]), 1e-323, [(COVER, [0, 1], 5e-324)]),
    "a weight is raised to a unit": reducing(conflicts("", [1, 1e-300]), 1 + 2**-51, [(MERGE, [0, 1])]),
    "a weight is rounded up": reducing(conflicts("", [1, 1.25 * 2**-51]), 1 + 2**-50, [(MERGE, [0, 1])]),
    "a weight that underflows": reducing(
        conflicts("", [2.0**900, 1e-300]), 2.0**900 + 2.0**849, [(MERGE, [0, 1])]
    ),
    "sum": Tree(TWO_EDGES, 2, [groups([0, 0, 1, 1], [1, 1]), ONE_COLOUR, ONE_COLOUR], "theta_plus"),
    "nested": Tree(
        PATH, 2, [groups([1, 0, 1]), groups([0], [1]), TOTAL, groups([0, 1], [1, 1]), TOTAL, TOTAL]
    ),
    "sum of copies": Tree(TWO_EDGES, 2, [groups([0, 0, 1, 1], [1, 1], [0, 1, 1, 0]), ONE_COLOUR]),
    "sum across edges": Tree(SQUARE, 2, [groups([1, 0, 0, 1], [1, 1], [1, 1, 2, 2]), ONE_COLOUR]),
    "max": Tree(PATH, 2, [groups([1, 0, 1]), TOTAL, TOTAL], "theta_plus"),
    "max of copies": Tree(SQUARE, 2, [groups([0, 1, 0, 1], images=[1, 1, 3, 3]), TOTAL], "cved"),
    "spectral leaf": Tree(
        conflicts("01 12 23 34 04", 6),
        pentagon_proof()["value"] + 1,
        [groups([0, 0, 0, 0, 0, 1], [pentagon_proof()["value"], 1]), pentagon_proof(), TOTAL],
    ),
    "fold": reducing(PENTAGON, 2, [(FOLD, [0, 1, 4])], colouring(0, 0, 0), "branch"),
    "two folds": reducing(HEPTAGON, 3, [(FOLD, [0, 1, 6]), (FOLD, [5, 4, 1])], colouring(0, 0, 0), "branch"),
    "weighted fold": reducing(conflicts("01 02", [3, 2, 2]), 4, [(FOLD, [0, 1, 2])], name="branch"),
    "unconfined": reducing(PENTAGON, 2, [(DROP, [0, 1, 3])], colouring(0, 0, 1, 1), "branch"),
    "split": Tree(PENTAGON, 2, [split([0], [0]), ONE_COLOUR, colouring(0, 0, 1, 1)], "branch"),
    "unlisted branches": Tree(PATH, 2, [split([1, 0], []), TOTAL], "branch"),
    "whole weights round down": Tree(PENTAGON, 2, [pentagon_proof()], "branch"),
    "colouring tree": Tree(PENTAGON, 2, [search(range(5), [1, 0, 0])], "branch"),
    "weighted search": Tree(
        conflicts("01 12", [0.75, 1.5, 1]), 1.75, [search([1, 2, 0], [1, 2, 0])], "branch"
    ),
}

# Each claims less than the heaviest stable set weighs. The last entry is a part of the reason given.
UNDER_THE_OPTIMUM = {
    "cover, ends apart": (reducing(PATH, 1, [(COVER, [0, 1, 2], 1)]), "not a clique"),
    "cover, last two apart": (reducing(PATH, 1, [(COVER, [1, 0, 2], 1)]), "not a clique"),
    "cover, first two apart": (reducing(PATH, 1, [(COVER, [0, 2, 1], 1)]), "not a clique"),
    "cover, a vertex twice": (reducing(conflicts("", [2]), 1, [(COVER, [0, 0], 1)]), "not a clique"),
    "cover, negative": (reducing(conflicts("01", [1, 3]), 2, [(COVER, [0], -1)], ONE_COLOUR), "amount"),
    "cover, over the budget": (reducing(EDGE, 0.5, [(COVER, [0, 1], 1)]), "over the claim"),
    "drop, no rival": (reducing(APART, 1, [(DROP, [0])], name="branch"), "no rival"),
    "drop, its own rival": (reducing(APART, 1, [(DROP, [0, 0])]), "conflicts with none"),
    "drop, rival apart": (reducing(APART, 1, [(DROP, [0, 1])]), "conflicts with none"),
    "drop, light rival": (reducing(conflicts("01", [2, 1]), 1, [(DROP, [0, 1])]), "lighter"),
    "drop, busy rival": (reducing(PATH, 1, [(DROP, [0, 1])], ONE_COLOUR), "neighbours"),
    "drop, each by the other": (reducing(EDGE, 0, [(DROP, [0, 1]), (DROP, [1, 0])]), "has gone"),
    "drop, a rival of two": (
        reducing(conflicts("01 12 23 03", [2, 2, 2, 2]), 3, [(DROP, [0, 1, 3])], name="branch"),
        "lighter",
    ),
    "merge, itself": (reducing(APART, 1, [(MERGE, [0, 0])]), "two different"),
    "merge, no twins": (reducing(conflicts("02", [1, 1, 2]), 2, [(MERGE, [0, 1])], ONE_COLOUR), "not twins"),
    "fold, light middle": (
        reducing(conflicts("01 02 23", [1, 2, 1, 2]), 3, [(FOLD, [0, 1, 2])], ONE_COLOUR, "branch"),
        "lighter",
    ),
    "fold, heavy middle": (
        reducing(conflicts("01 02", [3, 1, 1]), 2, [(FOLD, [0, 1, 2])], name="branch"),
        "outweighs",
    ),
    "fold, no neighbours": (reducing(conflicts("", 3), 2, [(FOLD, [0, 1, 2])], name="branch"), "other neigh"),
    "sum, too much": (Tree(APART, 1.5, [groups([0, 1], [1, 1]), TOTAL, TOTAL]), "together"),
    "sum, small value": (Tree(APART, 1.5, [groups([0, 1], [1, 0.5]), TOTAL, TOTAL]), "over the claim"),
    "sum, negative value": (Tree(APART, 1, [groups([0, 0], [2, -1]), TOTAL, TOTAL]), "over the claim"),
    "sum, negative copy": (Tree(APART, 1, [groups([0, 0], [2, -1], [0, 1]), TOTAL]), "missing"),
    "sum, group left out": (Tree(APART, 1, [groups([0, 1], [1]), TOTAL]), "out of range"),
    "sum, record left out": (Tree(APART, 1, [groups([0, 1], [1, 0]), TOTAL]), "missing"),
    "max, compatible": (Tree(APART, 1, [groups([0, 1]), TOTAL, TOTAL]), "compatible pair"),
    "max, one pair": (Tree(PATH, 1, [groups([0, 0, 1]), ONE_COLOUR, TOTAL]), "compatible pair"),
    "max, heavy last group": (Tree(PATH, 1, [groups([1, 0, 1]), TOTAL, TOTAL]), "over the claim"),
    "copy, of each other": (Tree(APART, 0, [groups([0, 1], [0, 0], [1, 0])]), "another copy"),
    "copy, cheaper": (Tree(APART, 1, [groups([0, 1], [1, 0], [0, 0]), TOTAL]), "different values"),
    "copy, heavier": (Tree(conflicts("", [1, 2]), 2, [groups([0, 1], [1, 1], [0, 0]), TOTAL]), "weights"),
    "copy, larger": (Tree(conflicts("", 3), 2, [groups([0, 1, 1], [1, 1], [0, 0, 0]), TOTAL]), "vertices"),
    "copy, of two groups": (
        Tree(
            conflicts("", [1, 1, 9, 1, 9, 1]),
            14,
            [groups([0, 0, 1, 1, 2, 2], [2, 10, 2], [0, 1, 2, 3, 2, 1]), TOTAL, TOTAL],
        ),
        "more than one group",
    ),
    "copy, two onto one": (
        Tree(conflicts("", [9, 1, 9, 9]), 20, [groups([0, 0, 1, 1], [10, 10], [0, 1, 0, 0]), TOTAL]),
        "vertices",
    ),
    "copy, fewer edges": (
        Tree(conflicts("01", 4), 2, [groups([0, 0, 1, 1], [1, 1], [0, 1, 0, 1]), ONE_COLOUR]),
        "edges",
    ),
    "copy, other edges": (
        Tree(
            conflicts("01 23 45 46", 8),
            4,
            [groups([0] * 4 + [1] * 4, [2, 2], [0, 1, 2, 3] * 2), colouring(0, 0, 1, 1)],
        ),
        "edges",
    ),
    "colouring, improper": (Tree(PATH, 1, [colouring(0, 0, 0)]), "not proper"),
    "colouring, heaviest counts": (Tree(conflicts("01", [1, 2]), 1.5, [ONE_COLOUR]), "over the claim"),
    "split, heavy unlisted": (Tree(APART, 1, [split([0], []), TOTAL], "branch"), "missing"),
    "split, pivot's weight": (Tree(APART, 1, [split([0], [0]), TOTAL, TOTAL], "branch"), "over the claim"),
    "split, heavy pivot": (
        Tree(conflicts("01", [2, 1]), 1, [split([0], [0]), TOTAL, TOTAL], "branch"),
        "over the claim",
    ),
    "split, heavy rest": (Tree(PATH, 1, [split([1], []), TOTAL], "branch"), "over the claim"),
    "split, rounded total": (
        Tree(conflicts("", [1, 2**-60]), 1, [split([0], []), TOTAL], "branch"),
        "missing",
    ),
    "split, many roundings": (
        Tree(conflicts("", [1] + [2**-53] * 8), 1 + 2**-52, [split(range(8, -1, -1), []), TOTAL], "branch"),
        "missing",
    ),
    "split, whole but large": (
        Tree(conflicts("", [2**53, 1]), 2**53, [split([0], []), TOTAL], "branch"),
        "missing",
    ),
    "fractions round down": (Tree(conflicts("", [1, 0.5]), 1, [TOTAL], "branch"), "over the claim"),
    "spectral, false value": (Tree(PENTAGON, 1.9, [pentagon_proof() | {"value": 1.9}]), "does not hold"),
    "colouring tree, heavy": (Tree(PENTAGON, 1, [search(range(5), [1, 0, 0])], "branch"), "too heavy"),
    "colouring tree, rounding": (
        Tree(conflicts("", [1, 2**-60]), 1, [search([0, 1], [0])], "branch"),
        "heavy",
    ),
    "colouring tree, pivot's weight": (Tree(APART, 1, [search([0, 1], [1, 0, 0])], "branch"), "too heavy"),
    "colouring tree, no branch": (Tree(APART, 1, [search([0, 1], [1, 0])], "branch"), "missing"),
    "colouring tree, pivot twice": (
        Tree(APART, 1, [search([0, 1], [2, 0, 0, 0, 0])], "branch"),
        "not in its",
    ),
    "colouring tree, order": (Tree(conflicts("", [1, 9]), 2, [search([0, 0], [0])], "branch"), "repeats"),
    "unknown method": (Tree(APART, 1, [{"method": "trust"}]), "unknown method"),
    "no records": (Tree(APART, 1, []), "missing"),
}

# Each is an honest proof that α of the 5-cycle is 2. As a proof of θ or θ′, which are √5, it is false.
ONLY_FOR_THE_OPTIMUM = {
    title: HONEST[title]
    for title in ("fold", "unconfined", "split", "whole weights round down", "colouring tree")
}


def just_under(tree):
    return tree._replace(value=math.nextafter(tree.value, -math.inf))
