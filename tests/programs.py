"""Quadratic programs to test on, and their exact minima in fractions."""

from fractions import Fraction
from itertools import combinations

import numpy as np

import thetabound
from tests.exact import fractions
from tests.truth import PENTAGON

HORN = 1 - 2 * PENTAGON
DOMAINS = ("simplex", "hull", "ball", "polytope", "sparse polytope")


def solve(source, **options):
    return (thetabound.stqp if "Q" in source else thetabound.qp)(source, **{"threads": 1, **options})


def symmetrised(matrix):
    return np.triu(matrix) + np.triu(matrix, 1).T


def random_program(domain, seed):
    random = np.random.default_rng(seed)
    order = 3 if domain in ("hull", "ball") else 5
    matrix = symmetrised(random.normal(size=(order, order))) + seed % 3 * np.eye(order)
    linear = random.normal(size=order)
    if domain == "simplex":
        return {"Q": matrix, "c": linear}
    if domain == "hull":
        return {"C": matrix, "c": linear, "vertices": random.normal(size=(5, order))}
    if domain == "ball":
        return {"C": matrix, "c": linear, "l1_radius": 1.7}
    rows = np.vstack([1 + random.random(order), random.normal(size=(2, order))])
    if domain == "sparse polytope":
        rows[1, :2] = rows[2, 2:] = 0
    return {"C": matrix, "c": linear, "A": rows, "b": rows @ random.random(order)}


def noisy_motzkin_straus(order, density, noise, seed):
    random = np.random.default_rng(seed)
    edges = np.triu(random.random((order, order)) < density, 1)
    return 1 - (edges + edges.T) + noise * symmetrised(random.normal(size=(order, order)))


def exact_matrix(source, combination=None):
    """The Q of the program on the simplex. For Ay = b that simplex is the one that `combination` gives."""
    matrix = fractions(source["Q"] if "Q" in source else source["C"])
    order = len(matrix)
    identity = fractions(np.eye(order))
    if "vertices" in source:
        vertices = fractions(source["vertices"])
    elif "l1_radius" in source:
        vertices = Fraction(source["l1_radius"]) * np.vstack([identity, -identity])
    elif "A" in source:
        weights = fractions(combination)
        vertices = identity * (weights @ fractions(source["b"])) / (weights @ fractions(source["A"]))
    else:
        vertices = identity
    halves = vertices @ fractions(source.get("c", np.zeros(order)))
    return vertices @ (matrix + matrix.T) @ vertices.T / 2 + halves + halves[:, None]


def exact_minimum(source):
    """The least value among the stationary points of all faces."""
    if "A" in source:
        matrix, linear, rows, sides = (fractions(source[name]) for name in ("C", "c", "A", "b"))
    else:
        matrix = exact_matrix(source)
        order = len(matrix)
        linear, rows, sides = fractions(np.zeros(order)), fractions(np.ones((1, order))), fractions([1])
    values = []
    for size in range(1, len(matrix) + 1):
        for face in map(list, combinations(range(len(matrix)), size)):
            block, columns = matrix[np.ix_(face, face)], rows[:, face]
            system = np.block([[block, columns.T], [columns, fractions(np.zeros((len(rows),) * 2))]])
            solution = solve_exactly(system, np.concatenate([-linear[face], sides]))
            if solution is not None and min(point := solution[:size]) >= 0:
                values.append(point @ block @ point + 2 * linear[face] @ point)
    return min(values)


def solve_exactly(system, sides):
    """Some solution of a linear system of fractions, or None."""
    table, pivots = np.column_stack([system, sides]), []
    for column in range(system.shape[1]):
        rank = len(pivots)
        found = [row for row in range(rank, len(table)) if table[row, column]]
        if found:
            table[[rank, found[0]]] = table[[found[0], rank]]
            pivot_row = table[rank] / table[rank, column]
            table -= np.outer(table[:, column], pivot_row)
            table[rank] = pivot_row
            pivots.append(column)
    if table[len(pivots) :, -1].any():
        return None
    solution = fractions(np.zeros(system.shape[1]))
    solution[pivots] = table[: len(pivots), -1]
    return solution
