"""The global minimum by branching: against exact minima, cut off at any moment, resumed, and shared out."""

import json
from collections import Counter
from concurrent.futures import Future

import networkx as nx
import numpy as np
import pytest

from tests.programs import HORN, exact_minimum, noisy_motzkin_straus, random_program, solve
from tests.runs import CountedRun, MemoryStore, solve_for_steps, solve_in
from tests.truth import assert_sound, assert_verifies, simplex_minimum
from thetabound import InputError, motzkin_straus, portfolio, qp, stqp
from thetabound.pipeline.leaf_batches import run_batch
from thetabound.runtime.run import Run

# Too dense to enumerate, and with a gap under cop, so that it takes a tree.
DENSE = noisy_motzkin_straus(48, 0.9, 0.01, 2)


def methods(result):
    return Counter(json.loads(record)["method"] for record in result.certificate.records)


@pytest.fixture(scope="module")
def dense_result():
    return stqp(DENSE, bounds="branch", threads=1)


@pytest.mark.parametrize("seed", range(3, 6))
@pytest.mark.parametrize("domain", ["simplex", "hull", "ball"])
def test_the_exact_optimum_is_enclosed(domain, seed):
    source = random_program(domain, seed)
    key = "Q" if "Q" in source else "C"
    result = solve(source, bounds="branch", maximize=True)
    assert_sound(result, source, -exact_minimum(source | {key: -source[key], "c": -source["c"]}))
    assert result.optimal


@pytest.mark.parametrize("seed", range(8))
def test_a_gap_under_cop_is_closed(seed):
    matrix = np.kron(HORN, np.ones((2, 2))) + 0.03 * noisy_motzkin_straus(10, 0.5, 1, seed)
    result = stqp(matrix, bounds="cop,branch")
    assert_sound(result, matrix, min(simplex_minimum(matrix), result.upper_bound))
    assert result.optimal
    assert result.bounds["branch"].stop_reason == "witness"
    assert result.bounds["cop"].value < result.lower_bound - 1e-3


@pytest.mark.parametrize("seed", range(3))
def test_a_motzkin_straus_matrix_gives_the_clique_number(seed):
    graph = nx.gnp_random_graph(60, 0.5, seed)
    matrix = motzkin_straus(graph)
    result = stqp(matrix, bounds="branch")
    assert result.optimal
    assert 1 / result.lower_bound == pytest.approx(nx.max_weight_clique(graph, None)[1], rel=2e-6)
    assert_verifies(result, matrix)


@pytest.mark.parametrize(("order", "noise"), [(50, 0.02), (50, 0.1), (100, 0.05)])
def test_noisy_motzkin_straus_matrices_close(order, noise):
    matrix = noisy_motzkin_straus(order, 0.5, noise, 1)
    result = stqp(matrix, bounds="branch")
    assert result.optimal
    assert_verifies(result, matrix)


def test_a_portfolio_with_an_indefinite_covariance():
    source = {"mean": np.linspace(0, 0.01, 5), "covariance": HORN}
    result = portfolio(source, risk_aversion=2, bounds="branch")
    assert_sound(result, source, -exact_minimum({"Q": 2 * HORN, "c": -source["mean"] / 2}))
    assert result.optimal


def test_equations_are_refused():
    with pytest.raises(InputError, match="branch does not work on a polytope given by A and b"):
        qp(np.eye(2), A=[[1, 1]], b=[1], bounds="branch")


def test_a_tree_of_pivots(dense_result):
    assert dense_result.optimal
    assert methods(dense_result)["pivot"] > 0
    assert_verifies(dense_result, DENSE)


def test_a_tree_where_every_edge_is_convex():
    matrix = noisy_motzkin_straus(40, 0.9, 0.02, 1) + 0.2 * np.eye(40)
    result = stqp(matrix, bounds="branch", threads=1)
    assert result.optimal
    assert methods(result)["direction"] > 0
    assert_verifies(result, matrix)


@pytest.mark.parametrize("steps", [0, 40, 200, 700])
def test_a_search_that_is_cut_off_is_still_safe(dense_result, steps):
    result = solve_for_steps(DENSE, steps, "stqp", bounds="branch")
    assert result.bounds["branch"].stop_reason == "cancelled"
    assert result.lower_bound <= dense_result.upper_bound
    assert_verifies(result, DENSE)


def test_a_search_goes_on_from_its_checkpoint():
    store, whole = MemoryStore(), CountedRun(10**9, MemoryStore())
    solve_in(whole, DENSE, "stqp", bounds="branch")
    solve_in(CountedRun(whole.asked * 3 // 4, store), DENSE, "stqp", bounds="branch")
    result = solve_in(CountedRun(whole.asked * 3 // 4, store), DENSE, "stqp", bounds="branch")
    assert result.optimal
    assert_verifies(result, DENSE)


class InlinePool:
    """Answers each batch at once, as a worker of the service would."""

    def __init__(self):
        self.batches = []

    def capacity(self):
        return 2

    def submit(self, batch):
        self.batches.append(batch)
        future = Future()
        future.set_result(run_batch(batch, Run()))
        return future


@pytest.mark.slow
def test_workers_and_processes_give_the_same_proof():
    matrix, pool = noisy_motzkin_straus(60, 0.9, 0.03, 1), InlinePool()
    shared = solve_in(Run(pool=pool), matrix, "stqp", bounds="branch")
    local = stqp(matrix, bounds="branch", threads=2)
    assert pool.batches
    assert shared.optimal
    assert local.optimal
    assert methods(shared) == methods(local)
    assert_verifies(shared, matrix)


@pytest.mark.parametrize(("shift", "is_copositive"), [(1e-3, True), (1e-8, True), (-1e-8, False)])
def test_a_target_of_zero_decides_copositivity(shift, is_copositive):
    matrix = HORN + shift
    result = stqp(matrix, bounds="branch", target=0)
    assert (result.lower_bound > 0, result.upper_bound < 0) == (is_copositive, not is_copositive)
    assert_verifies(result, matrix)


def test_a_tolerance_that_rounding_forbids_ends_unconverged():
    result = stqp(HORN + 1, bounds="branch", tolerance=1e-15)
    assert (result.optimal, result.bounds["branch"].stop_reason) == (False, "stalled")
    assert result.lower_bound == pytest.approx(1, abs=1e-9)
