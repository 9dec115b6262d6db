import networkx as nx
import numpy as np
import pytest

from tests.runs import CountedRun, MemoryStore, solve_in
from tests.truth import REMARK_3, as_networkx, assert_sound, heaviest_clique, shuffled, table_rows
from thetabound import clique, stable_set
from thetabound.checker.cuts import has_clique
from thetabound.cuts import antiholes, blowups, holes, subsets, whole
from thetabound.cuts.fractional_point import FractionalPoint
from thetabound.cuts.separation import separate
from thetabound.runtime.run import Run

seeds = pytest.mark.parametrize("seed", range(3))


def joined(block, copies, seed):
    """Copies of a block that are joined by all but 2% of the edges, as in the EVIL graphs."""
    conflicts = nx.disjoint_union_all([nx.complement(block)] * copies)
    noise = nx.gnp_random_graph(len(conflicts), 0.02, seed)
    conflicts.add_edges_from((u, v) for u, v in noise.edges if u // len(block) != v // len(block))
    return shuffled(nx.complement(conflicts), seed)


@seeds
@pytest.mark.parametrize(
    ("graph", "optimum"),
    [
        (nx.cycle_graph(5), 2),
        (nx.cycle_graph(41), 2),
        (nx.petersen_graph(), 2),
        (nx.mycielski_graph(4), 2),
        (nx.hoffman_singleton_graph(), 2),
        (nx.mycielski_graph(7), 2),
        (REMARK_3, 4),
        (nx.Graph(nx.paley_graph(17)), 3),
        (nx.complement(nx.cycle_graph(7)), 3),
        (nx.complement(nx.cycle_graph(15)), 7),
    ],
)
def test_cuts_close_what_theta_prime_leaves_open(graph, optimum, seed):
    graph = shuffled(graph, seed)
    result = clique(graph)
    assert_sound(result, graph, optimum)
    cved = result.bounds["cved"]
    assert cved.value < optimum + 0.001 < result.bounds["theta_prime"].value
    assert cved.cuts > 0
    assert cved.stop_reason == "witness"


@pytest.mark.parametrize(
    ("block", "copies"),
    [(nx.petersen_graph(), 8), (nx.Graph(nx.paley_graph(13)), 6), (nx.complement(nx.cycle_graph(9)), 8)],
)
def test_graphs_of_other_blocks_are_closed(block, copies):
    graph = joined(block, copies, seed=2)
    result = clique(graph)
    assert_sound(result, graph, copies * heaviest_clique(block))
    assert result.optimal
    assert result.bounds["theta_prime"].value > result.upper_bound + 1


def test_weighted_graphs_get_weighted_cuts():
    weights = dict(enumerate([4, 4, 4, 4, 5]))
    assert clique(nx.cycle_graph(5), weights=weights).bounds["cved"].value == pytest.approx(9, rel=1e-5)


def test_the_search_repeats_and_scs_takes_its_cuts():
    graph = joined(nx.cycle_graph(5), 4, seed=2)
    assert clique(graph, seed=5).certificate.to_bytes() == clique(graph, seed=5).certificate.to_bytes()
    result = clique(graph, solver="scs")
    assert_sound(result, graph, 8)
    assert result.bounds["cved"].value == pytest.approx(8, rel=1e-5)


def test_the_loop_says_when_rounds_stop_improving_the_bound():
    cved = clique(nx.gnp_random_graph(110, 0.5, seed=0)).bounds["cved"]
    assert (cved.stop_reason, cved.converged) == ("stalled", True)


def test_a_restart_goes_on_with_the_cuts_that_were_found():
    graph, checkpoints = joined(nx.cycle_graph(5), 8, seed=3), MemoryStore()
    solve_in(first := CountedRun(10**9, checkpoints), graph, bounds="cved")
    result = solve_in(second := CountedRun(10**9, checkpoints), graph, bounds="cved")
    assert_sound(result, graph, 16)
    assert result.optimal
    assert second.asked < first.asked / 2


@pytest.mark.parametrize(
    ("separator", "graph"),
    [
        (whole.candidates, nx.petersen_graph()),
        (subsets.candidates, joined(nx.mycielski_graph(4), 3, seed=0)),
        (antiholes.candidates, nx.complement(nx.cycle_graph(11))),
        (holes.candidates, nx.cycle_graph(9)),
        (blowups.candidates, REMARK_3),
    ],
)
def test_each_separator_finds_valid_violated_cuts(separator, graph):
    matrix = clique(graph, bounds="theta_prime").bounds["theta_prime"].matrix
    point = FractionalPoint.of(matrix, nx.to_numpy_array(graph) > 0, np.ones(len(graph)))
    cuts = [cut for violation, cut in separator(point, np.random.default_rng(0)) if violation > 1e-3]
    assert cuts
    for cut in cuts:
        assert has_clique(cut.pattern, cut.k + 1) is False
        assert np.vdot(cut.block(), matrix[np.ix_(cut.support, cut.support)]) < 0


@pytest.mark.slow
@seeds
def test_the_evil_graphs_are_closed(data, seed):
    rows = [row for row in table_rows("reference.tsv") if row["file"].startswith("evil/")]
    assert rows
    for row in rows:
        graph = shuffled(as_networkx(data / row["file"]), seed)
        result = clique(graph)
        assert_sound(result, graph, int(row["optimum"]))
        assert result.optimal, row["file"]


def test_an_invalid_cut_from_a_separator_is_not_used():
    def claims_no_triangle(point, _):
        yield point.scaled_cut(np.arange(len(point.rows)), 2)

    graph = nx.Graph(nx.paley_graph(17))
    matrix = clique(graph, bounds="theta_prime").bounds["theta_prime"].matrix
    point = FractionalPoint.of(matrix, nx.to_numpy_array(graph) > 0, np.ones(17))
    separators = [claims_no_triangle, whole.candidates]
    cuts = separate(point, [], 1e-3, np.random.default_rng(0), Run(), separators)
    assert [cut.k for cut in cuts] == [3]


def test_an_odd_torus_is_closed():
    assert stable_set(nx.grid_graph((7, 7), periodic=True)).upper_bound == 21


@pytest.mark.parametrize(
    ("graph", "optimum"),
    [
        (nx.kneser_graph(10, 3), 3),
        (nx.lexicographic_product(nx.petersen_graph(), nx.cycle_graph(7)), 4),
        (nx.tensor_product(nx.petersen_graph(), nx.cycle_graph(7)), 2),
    ],
)
def test_the_solver_stays_steady_where_eigenvalues_repeat_and_the_slack_vanishes(graph, optimum):
    for seed in range(10):
        cved = clique(shuffled(graph, seed), threads=1).bounds["cved"]
        assert cved.converged
        assert optimum <= cved.value < optimum + 0.001
