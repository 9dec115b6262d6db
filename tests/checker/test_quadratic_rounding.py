"""Each rounding allowance of the quadratic checker, against fractions. Without it, some case here fails."""

from fractions import Fraction

import numpy as np
import pytest

from tests.exact import bounds_norm, fractions, is_semidefinite
from tests.programs import DOMAINS, exact_matrix, exact_minimum, random_program, solve_exactly, symmetrised
from thetabound.certificate.reading import packed
from thetabound.checker.quadratic import closed_forms, copositive, exact, face_enumeration
from thetabound.checker.quadratic.feasibility import distance_to_polytope, is_nearly_feasible
from thetabound.checker.quadratic.l1_ball import l1_bound
from thetabound.checker.quadratic.reduction import Reduction, reduce_to_simplex, rounded_down
from thetabound.checker.quadratic.witness import attained_value
from thetabound.formats.quadratic.program_objects import quadratic_from_object
from thetabound.model.options import Options
from thetabound.model.quadratic import Polytope, Simplex

FIRST_ROW = np.array([1.0, 0, 0])
seeds = pytest.mark.parametrize("seed", range(8))


def problem_of(source):
    return quadratic_from_object("stqp" if "Q" in source else "qp", source, Options())


def assert_reduction_holds(source):
    problem = problem_of(source)
    reduction, truth = reduce_to_simplex(problem, FIRST_ROW), exact_matrix(source, FIRST_ROW)
    assert np.abs(fractions(reduction.matrix) - truth).max() <= reduction.error
    assert (fractions(rounded_down(problem, reduction).matrix) <= truth).all()
    assert (reduction.matrix == reduction.matrix.T).all()


def test_exact_products():
    random = np.random.default_rng(0)
    matrix = random.normal(size=(4, 4)) * 10.0 ** random.integers(-320, 300, (4, 4))
    vector = np.array([0.1, 0, -5e-324, 3e200])
    assert exact.product(matrix, vector) == list(fractions(matrix) @ fractions(vector))
    assert exact.quadratic_form(matrix, vector) == fractions(vector) @ fractions(matrix) @ fractions(vector)


@seeds
@pytest.mark.parametrize("domain", DOMAINS)
def test_the_reduction(domain, seed):
    source = random_program(domain, seed)
    key = "Q" if "Q" in source else "C"
    assert_reduction_holds(source | {key: source[key] + np.triu(source[key], 1) / 3})


@pytest.mark.parametrize(
    "source",
    [
        # The terms cancel, so the error is large beside the result.
        {"Q": [[0.7]], "c": [-0.35 - 1e-9]},
        {"C": [[0.1, -0.1], [-0.1, 0.1]], "vertices": [[1e8 + 0.3, 1e8], [0.7, 0.7 + 1e-9]]},
        # Something underflows, and is then magnified.
        {"C": [[-1e-100]], "l1_radius": 1e-120},
        {"C": [[0, 5e-324], [0, 0]], "l1_radius": 1e100},
        {"C": [[-1e-320]], "vertices": [[1e-5], [1e100]]},
    ],
)
def test_the_reduction_under_cancellation_and_underflow(source):
    assert_reduction_holds(source)


@seeds
@pytest.mark.parametrize("order", [4, 51])
def test_the_closed_forms(order, seed):
    random = np.random.default_rng(seed)
    matrix = symmetrised(random.random((order, order))) + np.diag(random.uniform(1, 9, order))
    matrix[0, 1] = matrix[1, 0] = 0
    entries, error = fractions(matrix), Fraction(2.0**-70 if seed % 2 else 1e-9)
    diagonal, reduction = entries.diagonal(), Reduction(matrix, float(error))
    nesterov = (entries + (diagonal + diagonal[:, None]) / 2).min() - diagonal.max()
    truths = {
        "min_entry": -error,
        "refined": 1 / (1 / diagonal).sum() - error,
        "nesterov": nesterov - 3 * error,
    }
    for name, truth in truths.items():
        assert truth - Fraction(1e-12) <= closed_forms.closed_form_for(name)(reduction) <= truth
    assert closed_forms.crude(reduction) <= -order * (entries.max() + error)


@seeds
@pytest.mark.parametrize("part", ["none", "N", "u", "P", "cuts", "L"])
def test_the_matrix_of_a_spectral_proof(part, seed):
    source, random = random_program("polytope", seed), np.random.default_rng(seed)
    problem = problem_of(source)
    reduction = reduce_to_simplex(problem, FIRST_ROW)
    large = 1e6 * random.random((5, 5))
    proof, term = {"level": 0.3}, 0
    if part == "N":
        proof["N"], term = packed(symmetrised(large)), fractions(symmetrised(large))
    elif part == "u":
        proof["u"], term = large[0], fractions(large[0]) + fractions(large[0])[:, None]
    elif part == "P":
        convex = symmetrised(large) + 1e7 * np.eye(5)
        proof["P"], diagonal = packed(convex), fractions(convex.diagonal())
        term = (diagonal + diagonal[:, None]) / 2 - fractions(convex)
    elif part == "cuts":
        cut = {"k": 2, "support": np.arange(5), "factor": large[0], "edges": np.array([[0, 1]])}
        proof["cuts"], pattern = [cut | {"multiplier": 0.1}], np.ones((5, 5), dtype=object)
        pattern[0, 1] = pattern[1, 0] = -1
        term = Fraction(0.1) * pattern * np.outer(fractions(large[0]), fractions(large[0]))
    elif part == "L":
        rows, sides = fractions(source["A"]), fractions(source["b"])
        half = fractions(large[:3]).T @ (rows * sides[0] / rows[0] - sides[:, None])
        proof["L"], term = large[:3], half + half.T
    truth = (Fraction(0.3) - fractions(reduction.matrix)) / Fraction(reduction.unit) + term
    matrix, error = copositive.computed_matrix(reduction, problem.domain, proof)
    assert bounds_norm(fractions(matrix) - truth, error)


def test_a_spectral_proof_pays_for_the_error_in_the_matrix():
    # The minimum is 0.5 before the error, and the tangent at the centre proves it.
    reduction, proof = Reduction(np.eye(2), 0.125), {"level": 0.5}
    assert copositive.check_proof(reduction, Simplex(), proof, 0.375 - 1e-12, "cop")
    assert not copositive.check_proof(reduction, Simplex(), proof, 0.375 + 1e-12, "cop")
    # Here λ_max(M) is negative, which must not be credited.
    assert not copositive.check_proof(reduction, Simplex(), {"level": 0.25}, 0.125 + 1e-12, "cop")


def test_the_bound_on_the_ball():
    block = np.array([[-0.25, 0], [0, 0.125]])
    reduction = Reduction(np.block([[block, -block], [-block, block]]), 0.125)
    assert l1_bound(reduction, np.diag([0.5, 0.25])) == -0.625
    assert l1_bound(reduction, np.diag([0.5, -0.0625])) is None
    assert l1_bound(reduction, np.diag([0.25 - 1e-15, 0.25])) is None


@seeds
def test_the_value_at_a_point_with_many_coordinates(seed):
    random = np.random.default_rng(seed)
    matrix, point = symmetrised(random.normal(size=(256, 256))), np.full(256, 1 / 256)
    truth = exact.quadratic_form(matrix, point)
    assert truth <= attained_value(problem_of({"Q": matrix}), point).value <= truth + Fraction(1e-12)


@seeds
@pytest.mark.parametrize("is_linear", [False, True])
def test_the_value_at_a_point_of_a_hull(is_linear, seed):
    # The objective is y₁ − y₂ or its square, so the rounding in y is large beside it.
    vertices = 1e6 + np.random.default_rng(seed).random((2, 2))
    source = {"C": np.array([[1.0, -1], [-1, 1]]) * (not is_linear), "c": np.array([1.0, -1]) * is_linear}
    source["vertices"], weights = vertices, np.array([0.375, 0.625])
    truth = fractions(weights) @ exact_matrix(source) @ fractions(weights)
    assert truth <= attained_value(problem_of(source), weights).value


@seeds
@pytest.mark.parametrize("has_dependent_row", [False, True])
def test_the_way_to_a_feasible_point(has_dependent_row, seed):
    random = np.random.default_rng(seed)
    rows, point = random.normal(size=(3, 3)), random.uniform(1, 2, 3)
    sides = rows @ point
    if has_dependent_row:
        rows, sides = np.vstack([rows, 2 * rows[0]]), np.append(sides, 2 * sides[0])
    feasible = solve_exactly(fractions(rows), fractions(sides))
    distance = distance_to_polytope(Polytope(rows, sides), point)
    assert (np.abs(feasible - fractions(point)) <= fractions(distance)).all()
    assert distance.max() < 1e-11
    for sign in (1, -1):
        source = {"C": sign * np.eye(3), "A": rows, "b": sides}
        assert attained_value(problem_of(source), point).value >= sign * (feasible @ feasible)


@pytest.mark.parametrize(
    ("rows", "sides", "point"),
    [
        # The rows disagree, by a little.
        ([[1, 0], [0, 1], [1, 1]], [0.1, 0.2, 0.3], [0.1, 0.2]),
        ([[1, 1], [1, 1]], [1, 1 + 2**-52], [0.5, 0.5]),
        # The only solution has a negative coordinate, without and with a dependent row.
        ([[1, 1], [1, 2]], [1, 1 - 2**-53], [1, 1e-17]),
        ([[1, 0], [1e-13, 1]], [1, 1e-13 - 1e-26], [1, 1e-26]),
        ([[1, 1], [1, 2], [2, 2]], [1, 1 - 2**-53, 2], [1, 1e-17]),
    ],
)
def test_no_way_is_found_to_an_empty_polytope(rows, sides, point):
    polytope = Polytope(np.array(rows, float), np.array(sides, float))
    assert is_nearly_feasible(polytope, np.array(point, float))
    assert distance_to_polytope(polytope, np.array(point, float)) is None


def is_proven_by_enumeration(matrix, level, shift):
    record = {"level": level, "shift": shift, "steps": 10**6}
    return face_enumeration.check_proof(matrix, record, level, lambda: None)


@pytest.mark.parametrize("seed", range(24))
def test_the_enumeration_proves_what_is_true_and_no_more(seed):
    random = np.random.default_rng(seed)
    scales = 10 ** random.uniform(-3, 3, 5) if seed % 2 else np.ones(5)
    matrix = (symmetrised(random.normal(size=(5, 5))) + seed % 4 * np.eye(5)) * np.outer(scales, scales)
    minimum = float(exact_minimum({"Q": matrix}))
    for shift in (0, 1e-10):
        assert not is_proven_by_enumeration(matrix, np.nextafter(minimum, np.inf), shift)
    assert is_proven_by_enumeration(matrix, minimum - 1e-6 * abs(minimum), 1e-10)


@pytest.mark.parametrize("seed", range(24))
def test_a_set_that_is_singular_but_for_rounding_is_neither_factorised_nor_excluded(seed):
    factor = np.random.default_rng(seed).uniform(1, 2, (3, 2)) * [[1, 1], [1, -1], [1, 0]]
    matrix = factor @ factor.T
    assert not is_proven_by_enumeration(matrix, 0.0, 0)
    assert is_proven_by_enumeration(matrix, 0.0, 1e-10)
    assert not is_semidefinite(fractions(matrix - 1e-10 * np.diag(matrix.diagonal())))


def test_the_compiled_enumeration_agrees_with_the_closed_form():
    assert is_proven_by_enumeration(np.eye(13), 0.07, 0)
    assert not is_proven_by_enumeration(np.eye(13), 0.08, 0)
