"""Programs that symmetry shrinks, against closed forms and the splitting method."""

import networkx as nx
import numpy as np
import pytest

from tests.runs import CountedRun, solve_in
from tests.truth import assert_verifies
from thetabound import motzkin_straus, stable_set
from thetabound.graphs.theta_program import theta_program
from thetabound.runtime.run import Run
from thetabound.sdp.interior.finishes import symmetric_finish
from thetabound.sdp.loop import run_method
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.splitting.douglas_rachford import Splitting

PALEY = nx.Graph(nx.paley_graph(61))
GRAPHS = {
    "Paley": PALEY,
    "Kneser": nx.kneser_graph(9, 3),
    "torus": nx.grid_2d_graph(7, 7, periodic=True),
    "two components": nx.disjoint_union(PALEY, nx.petersen_graph()),
    "twins": nx.lexicographic_product(nx.cycle_graph(7), nx.star_graph(8)),
    "one rigid factor": nx.strong_product(nx.cycle_graph(7), nx.gnp_random_graph(8, 0.5, seed=3)),
    # Rotations alone keep this graph, so its blocks are of complex type.
    "chiral": nx.Graph(
        ((layer, i), (other, (i + offset) % 23))
        for layer, other, offset in [(0, 0, 1), (1, 1, 5), (0, 1, 0), (0, 1, 1), (0, 1, 3)]
        for i in range(23)
    ),
    "pendants": nx.corona_product(PALEY, nx.empty_graph(1)),
}


def program_of(graph, kind):
    order = np.random.default_rng(0).permutation(len(graph))
    compatible = nx.to_numpy_array(graph)[np.ix_(order, order)] > 0
    if kind == "cop":
        return Program(-motzkin_straus(compatible), np.ones_like(compatible), True, "sum")
    degrees = compatible.sum(axis=1)
    return theta_program(
        compatible, np.sqrt(degrees / degrees.max()), kind == "theta_prime", nonpositive=kind == "theta_plus"
    )


@pytest.mark.parametrize("kind", ["theta", "theta_prime", "theta_plus", "cop"])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_reduced_program_has_the_value_of_the_whole(name, kind):
    program, fine = program_of(GRAPHS[name], kind), Settings(1e-9)
    reduced = run_method(
        symmetric_finish(program, fine).begin(Run()), fine, lambda _: None, residual_is_gap=True
    )
    whole = run_method(Splitting(program, Settings(1e-5)), Settings(1e-5), lambda _: None)
    assert reduced.stop_reason == "tolerance"
    assert max(reduced.lower, whole.lower) <= min(reduced.upper, whole.upper)


def test_a_regular_graph_need_not_be_symmetric():
    assert (
        symmetric_finish(program_of(nx.random_regular_graph(6, 80, seed=0), "theta"), Settings(1e-6)) is None
    )


@pytest.mark.parametrize(
    ("graph", "value"),
    [(PALEY, 61**0.5), (nx.cycle_graph(99), 99 / (1 + 1 / np.cos(np.pi / 99))), (nx.kneser_graph(10, 3), 36)],
)
def test_closed_forms(graph, value):
    result = stable_set(graph, bounds="theta", tolerance=1e-8)
    assert value <= result.bounds["theta"].value <= value * (1 + 1e-8)
    assert_verifies(result, graph)


@pytest.mark.parametrize("steps", range(1, 14, 2))
def test_a_run_that_is_cut_off_is_safe(steps):
    result = solve_in(CountedRun(steps), PALEY, bounds="theta_prime")
    assert result.bounds["theta_prime"].value >= 61**0.5
    assert_verifies(result, PALEY)
