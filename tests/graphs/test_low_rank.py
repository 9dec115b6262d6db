"""The low-rank solver against closed forms and the dense solver, and when it is stopped or short of room."""

import copy
import math
import pickle

import networkx as nx
import numpy as np
import pytest

import thetabound
from tests.low_rank import low_rank, relaxation_of, weighted
from tests.runs import CountedRun, MemoryStore
from tests.truth import assert_verifies
from thetabound.graphs.sparse_plan import prefers_low_rank
from thetabound.runtime.run import Run

WEIGHTS = {
    "none": lambda random, order: None,
    "whole": lambda random, order: random.integers(1, 200, order),
    "wide": lambda random, order: 10 ** random.uniform(-12, 3, order),
}


def cycle_theta(order):
    return order * math.cos(math.pi / order) / (1 + math.cos(math.pi / order))


def torus(side):
    return weighted(nx.grid_2d_graph(side, side, periodic=True), None)


def assert_encloses(bound, value):
    assert bound.converged
    assert bound.value - bound.gap <= value <= bound.value


@pytest.mark.parametrize("name", ["theta", "theta_prime"])
@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))]
)
def test_it_agrees_with_the_dense_solver(name, weights, seed):
    random = np.random.default_rng(seed)
    order = int(random.integers(25, 60))
    graph = nx.gnp_random_graph(order, random.uniform(0.1, 0.4), seed)
    graph = weighted(graph, WEIGHTS[weights](random, order))
    options = {"two_sided": True, "seed": seed, "weight_attribute": None if weights == "none" else "weight"}
    dense = thetabound.stable_set(graph, bounds=name, threads=1, **options).bounds[name]
    result = low_rank(graph, name, **options)
    low, high = result.bounds[name].enclosure
    assert low <= dense.enclosure[1]
    assert dense.enclosure[0] <= high
    assert high - low <= 1.01e-4 * high
    assert_verifies(result, graph)


@pytest.mark.parametrize("order", [5, 101, 2001, pytest.param(20_001, marks=pytest.mark.slow)])
def test_odd_cycles_match_their_closed_form(order):
    graph = nx.cycle_graph(order)
    result = low_rank(graph)
    assert_encloses(result.bounds["theta"], cycle_theta(order))
    assert_verifies(result, graph)


@pytest.mark.parametrize("side", [21, pytest.param(317, marks=pytest.mark.slow)])
def test_odd_tori_match_their_closed_form(side):
    graph = torus(side)
    result = thetabound.stable_set(graph, bounds="theta", tolerance=1e-3)
    # On an edge-transitive graph θ = −nλ_min / (λ_max − λ_min).
    assert_encloses(result.bounds["theta"], side * cycle_theta(side))
    assert_verifies(result, graph)


def test_it_reaches_a_fine_tolerance():
    graph = weighted(nx.kneser_graph(7, 3), None)
    assert_encloses(low_rank(graph, tolerance=1e-8).bounds["theta"], 15)


def test_the_rank_grows_where_the_first_is_too_small():
    graph = nx.random_regular_graph(4, 900, seed=0)
    result = low_rank(graph, two_sided=True)
    assert result.bounds["theta"].converged
    assert result.certificate.claims["bounds"]["theta"]["lower_end"]["vectors"].shape[1] > 8


@pytest.mark.parametrize("name", ["theta", "theta_prime"])
def test_its_matrix_is_feasible_attains_the_value_and_pickles(name):
    weights = np.random.default_rng(0).uniform(1, 9, 40)
    graph = weighted(nx.gnp_random_graph(40, 0.3, seed=1), weights)
    bound = pickle.loads(pickle.dumps(low_rank(graph, name))).bounds[name]
    matrix = bound.matrix
    assert matrix.trace() == pytest.approx(1)
    assert not matrix[nx.to_numpy_array(graph) > 0].any()
    assert np.linalg.eigvalsh(matrix)[0] > -1e-14
    assert (matrix.min() >= 0) == (name == "theta_prime")
    assert bound.value - bound.gap <= np.sqrt(weights) @ matrix @ np.sqrt(weights) <= bound.value


def test_stopped_at_any_step_its_bound_is_safe_and_checks():
    graph, values = nx.cycle_graph(31), set()
    for steps in range(0, 260, 7):
        result = low_rank(graph, run=CountedRun(steps), tolerance=1e-9, two_sided=True)
        bound = result.bounds["theta"]
        assert bound.value - bound.gap <= cycle_theta(31) <= bound.value
        assert_verifies(result, graph)
        values.add(bound.value)
    assert len(values) > 2


def test_it_reports_progress_and_can_be_cancelled_from_there():
    reports = []

    def cancel_once_proven(progress):
        reports.append(progress)
        return progress.value < 441

    result = low_rank(torus(21), run=Run(on_progress=cancel_once_proven), tolerance=1e-15)
    assert result.bounds["theta"].stop_reason == "cancelled"
    assert reports[0].value == 441
    assert 21 * cycle_theta(21) <= result.bounds["theta"].value <= reports[-1].value < 441


@pytest.mark.parametrize("name", ["theta", "theta_prime"])
def test_a_checkpoint_keeps_the_bound_and_goes_on(name):
    graph, store = nx.gnp_random_graph(50, 0.2, seed=0), MemoryStore()
    whole = CountedRun(math.inf)
    expected = low_rank(graph, name, run=whole).bounds[name]
    stopped = low_rank(graph, name, run=CountedRun(3 * whole.asked // 4, store)).bounds[name]

    # Too few steps for any bound, were it to start again.
    assert low_rank(graph, name, run=CountedRun(20)).bounds[name].value == 50
    assert (
        low_rank(graph, name, run=CountedRun(20, copy.copy(store))).bounds[name].value <= stopped.value < 25
    )

    result = low_rank(graph, name, run=CountedRun(math.inf, store))
    assert result.bounds[name].converged
    assert result.bounds[name].value == pytest.approx(expected.value, rel=1e-4)
    assert_verifies(result, graph)


def test_one_seed_gives_one_result_on_any_number_of_threads():
    graph = nx.gnm_random_graph(900, 9000, seed=0)
    one, two, other = (
        low_rank(graph, tolerance=0.05, threads=threads, seed=seed).bounds["theta"].value
        for threads, seed in [(1, 0), (2, 0), (1, 1)]
    )
    assert one == two != other


def test_one_relaxation_solves_its_bounds_in_any_order():
    graph = nx.gnp_random_graph(40, 0.4, seed=3)
    relaxation = relaxation_of(graph, ("theta", "theta_prime", "branch"))
    for name in ("theta_prime", "theta", "theta_prime"):
        assert relaxation.solve(name) == "tolerance"
    result = relaxation.best_bounds.result()
    values = {name: bound.value for name, bound in result.bounds.items()}
    assert values["branch"] == values["theta_prime"] < values["theta"] - 0.01
    assert_verifies(result, graph)


def test_rounding_down_ends_a_solve_early_or_carries_it_past_the_tolerance():
    graph = nx.cycle_graph(1001)
    best = low_rank(graph, "branch", until_rounded=True, witness=range(0, 1000, 2), tolerance=0.1)
    assert (best.optimal, best.bounds["branch"].stop_reason) == (True, "witness")
    poor = low_rank(graph, "branch", until_rounded=True, tolerance=1e-12)
    assert (poor.upper_bound, poor.bounds["branch"].stop_reason) == (500, "stalled")


def test_the_guide_favours_the_heavy_vertices():
    guides = []
    low_rank(weighted(nx.cycle_graph(20), [3, 1] * 10), on_guide=guides.append)
    assert guides[-1] == pytest.approx([1, 0] * 10, abs=0.05)


def test_past_the_memory_it_warns_first_and_sums_over_blocks(monkeypatch):
    graph = nx.random_regular_graph(4, 700, seed=0)
    whole = low_rank(graph, tolerance=1e-2).bounds["theta"]
    monkeypatch.setenv("THETABOUND_MAX_MEMORY", "600000")
    assert "summed over blocks" in low_rank(graph, run=CountedRun(20)).warnings[0]
    result = low_rank(graph, tolerance=1e-2, two_sided=True)
    bound = result.bounds["theta"]
    assert (bound.converged, bound.stop_reason, bound.matrix) == (False, "stalled", None)
    # Any perfect matching would give 350.
    assert whole.value - whole.gap < bound.value < 350
    assert_verifies(result, graph)


def test_theta_prime_out_of_reach_is_theta_and_unconverged():
    graph = nx.cycle_graph(6001)
    result = low_rank(graph, "theta_prime", tolerance=1e-2)
    bound = result.bounds["theta_prime"]
    assert (bound.converged, bound.stop_reason) == (False, "stalled")
    assert bound.value == pytest.approx(cycle_theta(6001), rel=1e-2)
    assert "out of reach" in result.warnings[0]


def test_it_is_chosen_for_large_sparse_graphs_only():
    assert prefers_low_rank(5000, 12_000, "theta", 1e-4)
    assert prefers_low_rank(5000, 12_000, "theta_prime", 1e-4)
    assert not prefers_low_rank(5000, 12_000, "theta_plus", 1e-4)
    assert not prefers_low_rank(1000, 250_000, "theta", 1e-4)
    assert not prefers_low_rank(60, 100, "theta", 1e-4)
