"""Seeded random graphs against brute force."""

from itertools import combinations, pairwise

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.runs import solve_for_steps
from tests.truth import assert_sound, heaviest_clique, shuffled, weighted_graphs
from thetabound import clique, stable_set

WEAKEST_FIRST = ["theta", "theta_prime", "cved_cycle", "cved"]


@settings(max_examples=80)
@given(weighted_graphs(18))
def test_the_sandwich(case):
    graph, weights = case
    # Each bound is computed alone, so that none can borrow another's value.
    results = {name: clique(graph, weights=weights, bounds=name) for name in WEAKEST_FIRST}
    for name, result in results.items():
        assert_sound(result, graph, heaviest_clique(graph, weights))
        assert result.bounds[name].converged
        assert all(graph.has_edge(*pair) for pair in combinations(result.witness, 2))
    for weaker, stronger in pairwise(WEAKEST_FIRST):
        assert results[stronger].bounds[stronger].value <= results[weaker].bounds[weaker].value * (1 + 3e-6)


@settings(max_examples=30)
@given(weighted_graphs())
def test_a_stable_set_is_a_clique_of_the_complement(case):
    graph, weights = case
    result = stable_set(graph, weights=weights, bounds=[*WEAKEST_FIRST, "branch"])
    assert_sound(result, graph, heaviest_clique(nx.complement(graph), weights))
    assert result.optimal


@pytest.mark.parametrize(("order", "density"), [(25, 0.5), (45, 0.9), (70, 0.5)])
def test_relabelling_and_the_solver_change_nothing(order, density):
    graph, names = nx.gnp_random_graph(order, density, seed=order), ["theta", "theta_prime"]
    first = clique(graph, bounds=names)
    for other in (clique(shuffled(graph, 1), bounds=names), clique(graph, bounds=names, solver="scs")):
        for name in names:
            assert other.bounds[name].value == pytest.approx(first.bounds[name].value, rel=2e-6)


@settings(max_examples=80)
@given(weighted_graphs(45), st.integers(0, 120))
def test_a_run_that_is_cut_off_is_still_safe(case, steps):
    graph, weights = case
    result = solve_for_steps(graph, steps, weights=weights, bounds=[*WEAKEST_FIRST, "branch"])
    assert_sound(result, graph, heaviest_clique(graph, weights))


def test_the_pentagon_after_five_steps():
    bound = solve_for_steps(nx.cycle_graph(5), 5, bounds="theta_prime").bounds["theta_prime"]
    assert bound.value**2 > 5
    assert (bound.converged, bound.stop_reason) == (False, "cancelled")


@pytest.mark.parametrize("solver", ["native", "scs"])
def test_running_out_of_time_is_an_answer(solver):
    graph = nx.gnp_random_graph(150, 0.5, seed=2)
    result = clique(graph, bounds="theta_prime,cved", time_limit=0.02, tolerance=1e-12, solver=solver)
    assert_sound(result, graph, heaviest_clique(graph))
    assert {bound.stop_reason for bound in result.bounds.values()} == {"time_limit"}


def test_progress_is_reported_and_can_cancel():
    reports = []
    result = clique(
        nx.gnp_random_graph(90, 0.5, seed=3), on_progress=lambda report: not reports.append(report)
    )
    assert reports[0].lower_bound <= result.lower_bound <= result.upper_bound <= reports[0].upper_bound
    assert result.bounds["cved"].stop_reason == "cancelled"
