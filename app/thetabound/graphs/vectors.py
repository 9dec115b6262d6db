"""The orthonormal representation behind a feasible point X of θ.

Write X_ij = ⟨v_i, v_j⟩. Then u_i = v_i / ‖v_i‖ are unit vectors, orthogonal wherever X is zero. With the
handle c along Σ √w_i v_i, Cauchy–Schwarz gives Σ w_i ⟨c, u_i⟩² ≥ sᵀXs / tr X. No representation passes θ
(Lovász, "On the Shannon capacity of a graph", 1979, theorem 5), so an optimal X gives one that attains it.
"""

import numpy as np

from thetabound.checker.lower_end import feasible_point
from thetabound.model.arrays import Floats
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import Vectors


def orthonormal_representation(problem: GraphProblem, matrix: Floats, name: str = "theta") -> Vectors:
    """A unit vector for each vertex, and the handle, from a nearly feasible X on all of the vertices.

    `name` is the relaxation that X solves. For theta_prime no two vectors make an obtuse angle. For
    theta_plus those of an incompatible pair may be obtuse instead of orthogonal.
    """
    positive = problem.positive_vertices
    if len(positive) == 0:
        axes = np.eye(problem.order + 1)
        return Vectors(axes[1:], axes[0])

    point, shift = feasible_point(problem.compatible(positive), matrix[np.ix_(positive, positive)], name)
    # The shift also gives a row of zeros a direction of its own.
    point += shift * np.eye(len(positive))
    lengths = np.sqrt(point.diagonal())
    # Factorising the cosines, and not X, keeps the angles of short vectors accurate too.
    directions = _unit_gram_vectors(point / np.outer(lengths, lengths))

    weights = problem.weights[positive]
    handle = (np.sqrt(weights / weights.max()) * lengths) @ directions
    handle /= np.linalg.norm(handle)

    # A vertex of weight 0 or less gets an axis of its own, so it adds nothing to the sum.
    others = np.flatnonzero(problem.weights <= 0)
    vectors = np.zeros((problem.order, problem.order))
    vectors[positive, : len(positive)] = directions
    vectors[others, len(positive) :] = np.eye(len(others))
    return Vectors(vectors, np.append(handle, np.zeros(len(others))))


def _unit_gram_vectors(cosines: Floats) -> Floats:
    """Unit rows with these inner products. The coordinates that matter most come first."""
    eigenvalues, eigenvectors = np.linalg.eigh(cosines)
    rows = (eigenvectors * np.sqrt(np.maximum(eigenvalues, 0)))[:, ::-1]
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))
