from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from tests.runs import CountedRun, MemoryStore, solve_in
from tests.truth import assert_verifies
from thetabound import clique
from thetabound.graphs.theta_program import theta_program
from thetabound.sdp.cone import project_psd
from thetabound.sdp.loop import run_method
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Solution
from thetabound.sdp.splitting.douglas_rachford import Splitting
from thetabound.sdp.splitting.first_guess import first_guess
from thetabound.sdp.splitting.tracked_projection import Expansion


def symmetric_noise(order, seed):
    matrix = np.random.default_rng(seed).normal(size=(order, order))
    return matrix + matrix.T


@pytest.mark.parametrize("shift", [-12, 0, 12])
def test_the_cheap_projection_errs_by_the_square_of_the_drift(shift):
    centre, direction = symmetric_noise(80, 0) + shift * np.eye(80), symmetric_noise(80, 1)
    nearby = Expansion(project_psd(centre), *np.linalg.eigh(centre))
    errors = [
        np.linalg.norm(nearby.project(t * direction) - project_psd(centre + t * direction))
        for t in (1e-8, 1e-3, 1e-2)
    ]
    # Single precision must touch only the shift.
    assert errors[0] < 1e-10
    assert errors[2] / errors[1] == pytest.approx(100, rel=0.2)


def test_weights_over_six_orders_of_magnitude_converge():
    graph = nx.gnp_random_graph(150, 0.7, seed=0)
    weights = dict(enumerate((10 ** np.random.default_rng(0).uniform(0, 6, 150)).tolist()))
    result = clique(graph, weights=weights, bounds="theta,theta_prime")
    assert all(bound.converged for bound in result.bounds.values())
    assert_verifies(result, graph)


def test_a_tolerance_that_cannot_be_met_ends_as_stalled():
    bound = clique(nx.cycle_graph(7), bounds="theta", tolerance=1e-17).bounds["theta"]
    assert (bound.stop_reason, bound.converged) == ("stalled", False)


def test_a_restart_goes_on_from_the_iterate():
    graph, checkpoints = nx.gnp_random_graph(90, 0.7, seed=0), MemoryStore()
    solve_in(whole := CountedRun(10**9, checkpoints), graph, bounds="theta_prime")
    result = solve_in(rest := CountedRun(10**9, checkpoints), graph, bounds="theta_prime")
    assert result.bounds["theta_prime"].converged
    assert rest.asked < whole.asked / 2


def test_splitting_starts_afresh_from_a_runaway_state():
    compatible = nx.to_numpy_array(nx.kneser_graph(9, 2)) > 0
    program, settings = theta_program(compatible, np.ones(36), True), Settings(1e-6)
    start = first_guess(program)
    wild = replace(start, primal=1e15 * symmetric_noise(36, 0))
    fresh, solution = (
        run_method(Splitting(program, settings, s), settings, lambda _: None) for s in (start, wild)
    )
    assert solution.stop_reason == "tolerance"
    assert solution.steps <= fresh.steps + 5
    assert solution.upper == pytest.approx(9 / 2, rel=1e-6)


class Plateau:
    """A method whose gap rests for this many steps, and then closes."""

    def __init__(self, length):
        self._left = length

    def advance(self):
        self._left -= 1
        return 1.0

    def evaluate(self):
        return Solution(1.0, np.eye(1), 1.001 if self._left > 0 else 1.0, None)


@pytest.mark.parametrize(("length", "reason"), [(4000, "tolerance"), (10**6, "stalled")])
def test_the_loop_sits_out_a_plateau_as_long_as_those_of_degenerate_programs(length, reason):
    assert run_method(Plateau(length), Settings(1e-6), lambda _: None).stop_reason == reason
