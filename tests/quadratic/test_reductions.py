"""Linear terms, polytopes and portfolios."""

from fractions import Fraction
from itertools import combinations, permutations

import cvxpy
import numpy as np
import pytest

from tests.truth import assert_sound, assert_verifies, simplex_minimum
from thetabound import InputError, frontier, portfolio, qp, stqp

seeds = pytest.mark.parametrize("seed", range(6))


def noise(seed, *shape):
    return np.random.default_rng([seed, *shape]).normal(size=shape)


def symmetric(seed, order):
    return noise(seed, order, order) + noise(seed, order, order).T


def hull_minimum(matrix, linear, vertices):
    halves = vertices @ linear
    return float(simplex_minimum(vertices @ matrix @ vertices.T + halves + halves[:, None]))


def assert_encloses(result, source, minimum):
    """For a reference that is itself rounded. The witness must attain its end."""
    assert result.lower_bound <= minimum + 1e-10
    assert result.upper_bound == pytest.approx(minimum, abs=1e-7)
    point = np.array(result.witness)
    assert point @ source["C"] @ point + 2 * source["c"] @ point == pytest.approx(
        result.upper_bound, abs=1e-7
    )
    assert_verifies(result, source)


def polytope(seed, order, rows):
    matrix = np.vstack([1 + np.abs(noise(seed, order)), noise(seed, rows - 1, order)])
    return {"A": matrix, "b": matrix @ np.abs(noise(seed + 1, order))}


def corners(rows, sides):
    for face in map(list, combinations(range(rows.shape[1]), len(rows))):
        point = np.zeros(rows.shape[1])
        point[face] = np.linalg.solve(rows[:, face], sides)
        if point.min() >= 0:
            yield point


@seeds
def test_a_linear_term_and_maximising(seed):
    source = {"Q": symmetric(seed, 6), "c": noise(seed, 6)}
    result = stqp(source, maximize=True, bounds="refined,dcd,cop,cved")
    assert result.lower_bound == pytest.approx(
        -hull_minimum(-source["Q"], -source["c"], np.eye(6)), abs=1e-12
    )
    assert result.optimal
    assert_verifies(result, source)


def test_rounding_in_a_reduction_is_paid_for():
    source = {"Q": [[0.1]], "c": [0.35]}
    assert_sound(stqp(source, bounds="min_entry,refined,cop"), source, Fraction(0.1) + 2 * Fraction(0.35))
    source = {"C": [[-0.1]], "l1_radius": 0.7}
    assert_sound(qp(source, bounds="refined,cop,nesterov_l1"), source, -Fraction(0.1) * Fraction(0.7) ** 2)
    source = {"C": [[-0.1]], "A": [[0.3]], "b": [0.7]}
    exact = -Fraction(0.1) * (Fraction(0.7) / Fraction(0.3)) ** 2
    assert_sound(qp(source, bounds="refined,concave,cop_dual"), source, exact)


@seeds
def test_a_hull(seed):
    source = {"C": symmetric(seed, 3), "c": noise(seed, 3), "vertices": noise(seed, 7, 3)}
    assert_encloses(qp(source), source, hull_minimum(source["C"], source["c"], source["vertices"]))


@seeds
def test_the_l1_ball(seed):
    source = {"C": symmetric(seed, 4), "c": noise(seed, 4) * (seed % 2), "l1_radius": 1.7}
    vertices = 1.7 * np.vstack([np.eye(4), -np.eye(4)])
    assert_encloses(qp(source), source, hull_minimum(source["C"], source["c"], vertices))


@seeds
def test_nesterovs_bound_and_the_closed_forms_on_the_l1_ball(seed):
    matrix = symmetric(seed, 5)
    convex, level = cvxpy.Variable((5, 5), PSD=True), cvxpy.Variable()
    cvxpy.Problem(cvxpy.Maximize(level), [cvxpy.diag(convex) == -level, convex + matrix >> 0]).solve(
        cvxpy.CLARABEL
    )
    result = qp(matrix, l1_radius=3, bounds="min_entry,refined,nesterov_l1,cop")
    values, least = {name: bound.value / 9 for name, bound in result.bounds.items()}, -np.abs(matrix).max()
    assert values["nesterov_l1"] == pytest.approx(level.value, rel=1e-5)
    assert values["nesterov_l1"] <= values["cop"] + 1e-5
    assert values["min_entry"] == pytest.approx(least)
    assert values["refined"] == pytest.approx(least + 0.5 / (1 / (matrix.diagonal() - least + 1e-300)).sum())
    assert_verifies(result, {"C": matrix, "l1_radius": 3})


@seeds
@pytest.mark.parametrize("solver", ["native", "scs"])
def test_equations_and_what_cop_dual_gains(seed, solver):
    source = {"C": symmetric(seed, 5), "c": noise(seed, 5), **polytope(seed, 5, 3)}
    result = qp(source, solver=solver)
    vertices = np.array(list(corners(source["A"], source["b"])))
    assert_encloses(result, source, hull_minimum(source["C"], source["c"], vertices))
    assert source["A"] @ result.witness == pytest.approx(source["b"], abs=1e-12)
    assert result.optimal
    assert result.bounds["cop_dual"].value > result.bounds["cop"].value + 0.01
    assert not result.warnings


def test_proposition_2():
    result = qp([[1, 0], [0, 2]], [1, -1], A=[[1, 2]], b=[4], bounds="min_entry,refined")
    # D = Diag(4, 2), so Q = [[24, 2], [2, 4]].
    assert [bound.value for bound in result.bounds.values()] == pytest.approx([2, 2 + 1 / (1 / 22 + 1 / 2)])


@seeds
def test_a_concave_function(seed):
    root = noise(seed, 5, 2)
    source = {"C": -root @ root.T, "c": noise(seed, 5), **polytope(seed, 5, 2)}
    result = qp(source, bounds="min_entry,concave")
    vertices = np.array(list(corners(source["A"], source["b"])))
    assert_encloses(result, source, hull_minimum(source["C"], source["c"], vertices))
    assert result.bounds["concave"].value >= result.bounds["min_entry"].value


def test_remark_4_is_exact_for_a_linear_function():
    result = qp(np.zeros((3, 3)), [1, 2, 4], A=[[1, 1, 1], [1, -1, 0]], b=[1, 0], bounds="min_entry,concave")
    assert [bound.value for bound in result.bounds.values()] == pytest.approx([2, 3], abs=1e-6)


def test_dependent_rows_and_degenerate_vertices():
    rows = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))])
    source = {"C": symmetric(0, 16) - 30 * np.eye(16), "c": np.zeros(16), "A": rows * 3, "b": np.ones(8)}
    points = [np.eye(4)[list(order)].ravel() / 3 for order in permutations(range(4))]
    result = qp(source)
    assert_encloses(result, source, min(point @ source["C"] @ point for point in points))
    assert not result.warnings


def test_rows_that_disagree_in_the_last_digit_get_a_warning():
    source = {"C": np.eye(2), "A": [[1, 0], [0, 1], [1, 1]], "b": [0.1, 0.2, 0.3]}
    result = qp(source)
    assert result.upper_bound == pytest.approx(0.05)
    assert "not proven" in result.warnings[0]
    assert result.to_dict()["witness_proven"] is False
    assert_verifies(result, source)


@pytest.mark.parametrize(
    "domain", [{}, {"l1_radius": 0.5}, polytope(0, 30, 6), {"vertices": 1 + noise(0, 40, 30)}]
)
def test_the_two_ends_meet_on_a_convex_function(domain):
    root, linear, point = noise(1, 30, 20), noise(1, 30), cvxpy.Variable(30)
    if "vertices" in domain:
        shares = cvxpy.Variable(40, nonneg=True)
        inside = [point == shares @ domain["vertices"], cvxpy.sum(shares) == 1]
    elif "l1_radius" in domain:
        inside = [cvxpy.norm1(point) <= 0.5]
    else:
        inside = [point >= 0, domain["A"] @ point == domain["b"] if domain else cvxpy.sum(point) == 1]
    minimum = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.sum_squares(point @ root) + 2 * linear @ point), inside
    ).solve(cvxpy.CLARABEL)
    result = (qp if domain else stqp)(root @ root.T, linear, **domain)
    assert result.optimal
    assert result.upper_bound == pytest.approx(minimum, abs=1e-6)


def test_an_indefinite_covariance():
    source = {"mean": noise(0, 7), "covariance": symmetric(0, 7)}
    result = portfolio(source, risk_aversion=2)
    assert result.lower_bound == pytest.approx(
        -hull_minimum(2 * source["covariance"], -source["mean"] / 2, np.eye(7))
    )
    assert_verifies(result, source)


@pytest.mark.parametrize("number", [1, 2, 5])
def test_frontiers_lie_on_those_of_or_library(data, number):
    path = data / f"stqp/port{number}.txt"
    words = np.array(path.read_text().split(), float)
    order = int(words[0])
    mean, deviation = words[1 : 1 + 2 * order].reshape(-1, 2).T
    covariance = np.zeros((order, order))
    for i, j, correlation in words[1 + 2 * order :].reshape(-1, 3):
        i, j = int(i) - 1, int(j) - 1
        covariance[i, j] = covariance[j, i] = correlation * deviation[i] * deviation[j]
    returns, variances = np.loadtxt(data / f"stqp/portef{number}.txt")[::-1].T
    for result in frontier(path, [0, *np.geomspace(0.1, 1e4, 15)]):
        point = np.array(result.witness)
        assert result.optimal
        assert point @ covariance @ point == pytest.approx(
            np.interp(mean @ point, returns, variances), rel=1e-4
        )
    assert_verifies(result, path)


def test_an_unsymmetric_matrix_is_symmetrised_with_a_warning():
    result = stqp([[0, -2], [0, 0]])
    assert result.upper_bound == -0.5
    assert "symmetr" in result.warnings[0]


def test_an_initial_witness_is_taken_up():
    matrix = np.eye(40) - 1
    assert stqp(matrix, initial_witness=[0.025] * 40, time_limit=1e-9).upper_bound == pytest.approx(-39 / 40)


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"C": [[1, 2], [3]], "l1_radius": 1}, "ragged"),
        ({"C": [[1, np.nan], [0, 1]], "l1_radius": 1}, "finite"),
        ({"c": [1], "l1_radius": 1}, "one entry for each"),
        ({"A": [[1, 1]], "b": [-1]}, "empty"),
        ({"A": [[0, 0]], "b": [1]}, "empty"),
        ({"A": [[1, -1]], "b": [1]}, "unbounded"),
        ({"l1_radius": -1}, "empty"),
        ({}, "one polytope"),
        ({"A": [[1, 1]], "b": [1], "bounds": "concave"}, "semidefinite"),
        ({"c": [1, 0], "l1_radius": 1, "bounds": "nesterov_l1"}, "c = 0"),
        ({"l1_radius": 1, "bounds": "cop_dual"}, "A and b"),
        ({"l1_radius": 1, "initial_witness": [1, 1]}, "not a feasible point"),
        ({"l1_radius": 1, "cuts": [[[0, 9]]]}, "cut 1"),
        ({"C": [[1e300, 0], [0, 1]], "l1_radius": 1e10}, "too large"),
    ],
)
def test_bad_input_is_named(parts, cause):
    with pytest.raises(InputError, match=cause):
        qp(**{"C": np.eye(2), **parts})


@pytest.mark.parametrize("domain", [{"l1_radius": 0}, {"A": [[1, 1]], "b": [0]}, {"vertices": [[0, 0]]}])
def test_a_polytope_that_is_one_point(domain):
    source = {"C": -np.eye(2), **domain}
    result = qp(source)
    assert_sound(result, source, 0)
    assert result.optimal
