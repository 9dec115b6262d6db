"""An answer does not depend on units or on penalties, and is optimal only if its two ends are close."""

import numpy as np
import pytest

from tests.programs import DOMAINS, HORN, exact_minimum, random_program, solve, symmetrised
from tests.truth import assert_sound, assert_verifies
from thetabound import InputError, portfolio, qp, stqp


def rescaled(source, seed):
    """The same program with its objective, columns and rows in other units, and the objective's factor."""
    random = np.random.default_rng([seed, 1])
    key = "Q" if "Q" in source else "C"
    factor = 10 ** random.uniform(-8, 8)
    columns = 10 ** random.uniform(-8, 8, len(source[key]))
    changed = {}
    if "A" in source:
        rows = 10 ** random.uniform(-8, 8, len(source["b"]))
        changed = {"A": source["A"] * columns * rows[:, None], "b": source["b"] * rows}
    elif "vertices" in source:
        changed = {"vertices": source["vertices"] / columns}
    elif "l1_radius" in source:
        columns[:] = columns[0]
        changed = {"l1_radius": source["l1_radius"] / columns[0]}
    else:
        columns[:] = 1
    objective = {key: source[key] * np.outer(columns, columns) * factor, "c": source["c"] * columns * factor}
    return changed | objective, factor


def assert_closed(result, tolerance=1e-6):
    assert result.optimal
    assert result.upper_bound - result.lower_bound <= 1.001 * tolerance * abs(result.upper_bound)


@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(s, marks=pytest.mark.slow) for s in range(3, 15))])
@pytest.mark.parametrize("domain", DOMAINS)
def test_rescaling_leaves_the_interval_as_it_was(domain, seed):
    source = random_program(domain, seed)
    other, factor = rescaled(source, seed)
    bounds = "refined,cop,cop_dual" if "A" in source else "refined,cop,branch"
    before, after = solve(source, bounds=bounds), solve(other, bounds=bounds)

    assert_sound(after, other, exact_minimum(other))
    assert after.witness_proven
    assert after.optimal == before.optimal
    assert after.upper_bound / factor == pytest.approx(before.upper_bound, rel=1e-6)
    for name, bound in before.bounds.items():
        assert after.bounds[name].converged
        assert after.bounds[name].value / factor == pytest.approx(bound.value, rel=2e-6)


@pytest.mark.parametrize("size", [300, 1e8])
def test_a_budget_row_may_be_in_other_units_than_its_slack(size):
    random = np.random.default_rng(0)
    matrix, rows = np.zeros((21, 21)), np.zeros((11, 21))
    matrix[:10, :10] = symmetrised(2 * random.normal(size=(10, 10)))
    rows[:10, :10] = rows[:10, 10:20] = np.eye(10)
    prices, rows[10, 20] = random.uniform(1, 2, 10), 1
    values = []
    for factor in (1, size):
        rows[10, :10] = prices * factor
        bound = qp(matrix, A=rows, b=[1] * 10 + [6 * factor], bounds="cop_dual").bounds["cop_dual"]
        assert bound.converged
        values.append(bound.value)
    assert values[1] == pytest.approx(values[0], rel=2e-6)


def unit_diagonal(order=30):
    matrix = symmetrised(np.random.default_rng(0).random((order, order)))
    np.fill_diagonal(matrix, 1)
    return matrix


@pytest.mark.parametrize("penalty", [1e6, 1e15])
def test_a_penalty_on_a_pair_changes_nothing(penalty):
    matrix = unit_diagonal()
    plain = stqp(matrix)
    unused = np.flatnonzero(np.array(plain.witness) == 0)[:2]
    matrix[unused, unused[::-1]] = penalty
    result, mirrored = stqp(matrix), stqp(-matrix, maximize=True)
    assert_closed(result)
    assert_closed(mirrored)
    assert result.upper_bound == pytest.approx(plain.upper_bound) == -mirrored.lower_bound
    assert_verifies(result, matrix)


@pytest.mark.parametrize("penalty", [1e6, 1e15])
def test_a_penalty_in_the_linear_term_is_as_good_as_leaving_the_variable_out(penalty):
    source = {"Q": unit_diagonal(), "c": penalty * np.eye(30)[0]}
    result, without = solve(source), stqp(source["Q"][1:, 1:])
    assert_closed(result)
    assert result.upper_bound == pytest.approx(without.upper_bound)
    assert result.bounds["refined"].value == pytest.approx(without.bounds["refined"].value)
    assert_verifies(result, source)


@pytest.mark.parametrize(("index", "penalty"), [(4, 1e15), (None, 1e4)])
def test_a_penalty_on_the_diagonal(index, penalty):
    matrix = unit_diagonal()
    # A coordinate that the minimum wants keeps a small share, however large its penalty.
    index = index or np.argmax(stqp(matrix).witness)
    matrix[index, index] = penalty
    assert_closed(stqp(matrix))


@pytest.mark.parametrize("sides", [[1, 0.5], [1, 0.1]])
def test_a_penalty_on_a_polytope_may_have_to_be_paid(sides):
    source = {
        "C": np.diag([1e4, -1.0, 1, 2]),
        "c": np.zeros(4),
        "A": [[1, 1, 1, 1], [1, 0, 0.25, 0]],
        "b": sides,
    }
    result = solve(source, bounds="cop_dual")
    assert_sound(result, source, exact_minimum(source))
    assert_closed(result)


def test_terms_that_cancel_do_not_widen_the_tolerance():
    row = np.array([1.0, -1, 0, 0, 0])
    result = stqp(np.eye(5) + 1e5 * np.outer(row, row), bounds="refined,cop")
    assert result.upper_bound == pytest.approx(0.2)
    assert_closed(result)


def test_a_wide_interval_is_not_optimal_whatever_the_range_of_the_matrix():
    matrix = HORN + 2
    matrix[0, 2] = matrix[2, 0] = 1e9
    assert not stqp(matrix, bounds="refined").optimal


@pytest.mark.slow
def test_a_small_optimum_closes_to_its_own_size(data):
    result = stqp(data / "stqp/QPLIB_2761.csv")
    assert result.upper_bound == pytest.approx(0.001048529, abs=1e-9)
    assert_closed(result, tolerance=1e-4)


@pytest.mark.parametrize(
    "source",
    [
        {"Q": HORN},
        {"Q": 1e-8 * HORN},
        {"Q": np.diag([0.0, 1, 2])},
        {"Q": [[0, 1, 1], [1, 1, -0.5], [1, -0.5, 1]]},
        {"Q": np.zeros((2, 2)), "c": [0, 0]},
        {"C": [[2, 1], [1, 3]], "l1_radius": 1.7},
        {"C": np.eye(2), "vertices": [[1, 0.3], [-1, 0.7], [0.1, -1]]},
        {"C": np.diag([0.0, 1, 0]), "A": [[1, 1, 1], [0.3, 1, -0.7]], "b": [1, 0.1]},
    ],
)
def test_an_optimum_of_zero_closes(source):
    result = solve(source)
    assert_sound(result, source, 0)
    assert result.optimal
    assert result.lower_bound >= -1e-6 * np.abs(source.get("Q", source.get("C"))).max() - 1e-290


def test_a_utility_of_zero_closes():
    assert portfolio([1, 1], np.eye(2), risk_aversion=2).optimal


@pytest.mark.parametrize("size", [1e12, 1e30])
def test_a_huge_coefficient_does_not_hide_a_missed_row(size):
    source = {"C": np.diag([0.0, 1, 0]), "A": [[1, 1, 1], [-size, 1, 0]], "b": [1, 0.5]}
    result = solve(source)
    assert_sound(result, source, 0.25)
    assert_closed(result)


@pytest.mark.parametrize("row", [[2e9, 1], [1e-30, 1e30]])
def test_a_long_thin_segment_is_bounded(row):
    source = {"C": -np.eye(2), "c": np.zeros(2), "A": [row], "b": [1]}
    assert_sound(solve(source), source, exact_minimum(source))


@pytest.mark.parametrize(
    ("rows", "sides", "cause"),
    [
        ([[1e9, -1e-9]], [1], "is unbounded: some"),
        ([[1, 0]], [1], "is unbounded: some"),
        ([[1e-12, 1e-12], [1e9, 1e9]], [1e-12, 1.01e9], "is empty"),
        ([[1, 1], [1e12, 0]], [1, -1], "is empty"),
    ],
)
def test_an_empty_or_unbounded_polytope_is_refused_in_any_units(rows, sides, cause):
    with pytest.raises(InputError, match=cause):
        qp(np.eye(2), A=rows, b=sides)


@pytest.mark.parametrize("rows", [[[1, 1, 0], [1, 1, 1]], [[1, 1, 1], [0, 0, 5]]])
def test_equations_may_force_a_coordinate_to_zero(rows):
    source = {"C": np.diag([1.0, 2, -9]), "c": np.zeros(3), "A": rows, "b": np.array(rows) @ [1, 0, 0]}
    result = solve(source)
    assert_sound(result, source, exact_minimum(source))
    assert_closed(result)


def test_concavity_and_an_initial_witness_are_judged_in_any_units():
    with pytest.raises(InputError, match="semidefinite"):
        qp(np.diag([-1e10, 1e-10]), A=[[1e5, 1e-5]], b=[1], bounds="concave")
    with pytest.raises(InputError, match="not a feasible point"):
        qp(np.eye(2), vertices=[[0, 0], [1e9, 1e-3]], initial_witness=[5e8, 1e-3])


@pytest.mark.parametrize("seed", range(3))
def test_the_concave_bound_is_the_same_in_any_units(seed):
    source = random_program("polytope", seed)
    source["C"] = -source["C"] @ source["C"]
    other, factor = rescaled(source, seed)
    before, after = (solve(program, bounds="concave") for program in (source, other))
    assert after.lower_bound / factor == pytest.approx(before.lower_bound, rel=1e-6)


def test_a_whole_number_that_no_double_holds_is_refused():
    with pytest.raises(InputError):
        stqp([[2**53 + 1]])
