"""Trees of splits, searches and SDPs: valid wherever they stop, and the same on any number of cores."""

import json
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.runs import CountedRun, MemoryStore
from tests.truth import assert_sound, assert_verifies, heaviest_clique, weighted_graphs
from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.branching.best_first import BestFirstSearch
from thetabound.bounding.certified import CertifiedBound
from thetabound.checker.graph_claims import statement
from thetabound.checker.leaves import total_weight
from thetabound.formats.graphs.graph_objects import graph_from_object
from thetabound.formats.problems import graph_problem
from thetabound.graphs.branch.batch import run_batch
from thetabound.graphs.branch.clique_brancher import CliqueBrancher
from thetabound.graphs.branch.clique_branching import CliqueBranching
from thetabound.graphs.branch.search_leaf import search_leaf
from thetabound.graphs.branch.subproblem import Subproblem
from thetabound.graphs.witness import as_witness
from thetabound.model.options import Options
from thetabound.runtime.run import Run

# Its tree has splits, and takes a second or two.
HARD_GRAPH = nx.gnp_random_graph(260, 0.745, seed=1)


def request(graph, run=None, kind="clique", **given):
    """A problem, and best bounds that know no clique and only the total weight."""
    options = Options.parse(kind, {"bounds": "branch", "threads": 1, **given})
    problem = graph_problem(kind, graph_from_object(graph, options), options)
    total = CertifiedBound(total_weight(problem.weights[problem.positive_vertices]), {"method": "total"})
    best_bounds = BestBounds(
        statement(problem, options),
        options,
        run or Run(),
        maximize=True,
        tolerance=1e-6,
        witness=as_witness(problem, np.zeros(0, dtype=int)),
        bounds={"branch": total},
        integral=problem.integral,
    )
    return problem, best_bounds


def grown(graph, run=None, work=math.inf, **given):
    problem, best_bounds = request(graph, run, **given)
    branching = CliqueBranching(problem, best_bounds)
    branching.advance(work)
    branching.close()
    return best_bounds.result(), branching


def methods(result):
    return {json.loads(record)["method"] for record in result.certificate.records}


class Capricious(CliqueBrancher):
    """Treats small nodes as hard ones at random, so that a small graph gets every kind of record."""

    def __init__(self, problem, best_bounds, seed):
        super().__init__(problem, best_bounds)
        self.chance = random.Random(seed)

    def task(self, node):
        order = len(node.subproblem.candidates)
        if not node.notes and order > 6 and self.chance.random() < 0.6:
            node.notes.update(
                searched_at=self.prune_level(),
                estimate=self.chance.choice([0, 0, 1e9]),
                branching_vertices=self.chance.sample(range(order), self.chance.randint(1, 4)),
            )
        if self.chance.random() < 0.5:
            node.subproblem = node.subproblem._replace(plain_nodes=0)
        return super().task(node)


@settings(max_examples=60)
@given(weighted_graphs(30), st.integers(0, 150) | st.just(10**9), st.sampled_from(["clique", "stable-set"]))
def test_a_tree_is_valid_wherever_it_is_cut_off(case, steps, kind):
    graph, weights = case
    problem, best_bounds = request(graph, CountedRun(steps), kind, weights=weights)
    brancher = Capricious(problem, best_bounds, steps)
    tree = BestFirstSearch(brancher, brancher.root(), best_bounds.run, 1)
    tree.advance(lambda: False)
    best_bounds.update("branch", CertifiedBound(tree.bound(), {"method": "tree"}, records=tree.records()))
    result = best_bounds.result()
    assert_sound(result, graph, heaviest_clique(graph if kind == "clique" else nx.complement(graph), weights))
    assert result.optimal or steps < 10**9


@pytest.mark.parametrize("base", [2**52, 2**61, 10**40])
@pytest.mark.parametrize("order", [25, 110])
def test_whole_weights_close_however_large_their_sum(base, order):
    graph = nx.gnp_random_graph(order, 0.4, seed=order)
    # A few small weights keep the large ones from sharing a factor.
    weights = {v: float(base * (1 + v % 3) if v % 5 else 1 + v) for v in graph}
    result, _ = grown(graph, weights=weights)
    assert result.lower_bound == result.upper_bound == heaviest_clique(graph, weights)
    assert_verifies(result, graph)


@pytest.fixture(scope="module")
def alone():
    return grown(HARD_GRAPH)


def test_a_long_search_is_split(alone):
    result, branching = alone
    assert result.optimal
    assert {"split", "search"} <= methods(result)
    assert (branching.finished, branching.remaining_work()) == (True, 0)
    assert_verifies(result, HARD_GRAPH)
    assert pickle.loads(pickle.dumps(result.certificate.records))


class OtherMachines(ThreadPoolExecutor):
    batches = 0

    def capacity(self):
        return 2

    def submit(self, batch):
        self.batches += 1
        return super().submit(run_batch, batch, Run())


def test_threads_and_other_machines_give_the_same_certificate(alone):
    with OtherMachines(2) as pool:
        result, branching = grown(HARD_GRAPH, Run(pool=pool), threads=2)
    assert pool.batches
    assert result.certificate.to_bytes() == alone[0].certificate.to_bytes()
    assert branching.work_done == alone[1].work_done


@pytest.mark.slow
def test_a_restart_goes_on_from_the_checkpoint_with_a_fair_estimate(alone):
    store, whole_work = MemoryStore(), alone[1].work_done
    problem, best_bounds = request(HARD_GRAPH, CountedRun(10**9, store))
    first = CliqueBranching(problem, best_bounds)
    first.advance(whole_work / 2)
    assert not first.finished

    _, restarted = request(HARD_GRAPH, Run(checkpoints=store))
    restarted.update_witness(best_bounds.witness)
    second = CliqueBranching(problem, restarted)
    assert second.work_done == first.work_done
    estimate = second.remaining_work()
    second.advance(math.inf)
    assert 1 / 5 < estimate / (second.work_done - first.work_done) < 5
    assert second.work_done == pytest.approx(whole_work, rel=0.1)
    assert restarted.result().upper_bound == alone[0].upper_bound
    assert_verifies(restarted.result(), HARD_GRAPH)


def test_a_hopeless_tree_is_known_at_once():
    problem, best_bounds = request(nx.gnp_random_graph(400, 0.9, seed=0))
    best_bounds.bounds["cved"] = CertifiedBound(72.0, {}, stop_reason="stalled")
    branching = CliqueBranching(problem, best_bounds)
    branching.advance(0.02)
    assert branching.work_done < 0.3
    assert branching.remaining_work() > 1000


def test_a_graph_that_defeats_colouring_goes_to_the_sdp():
    # In the join of 16 Grötzsch graphs ω is 32, and a colouring needs 64 colours.
    # Some edges go, so that it no longer falls apart.
    graph = nx.complement(nx.disjoint_union_all([nx.complement(nx.mycielski_graph(4))] * 16))
    graph.remove_edges_from((v, (v * 37 + 11) % 176) for v in range(176) if v % 2)
    result, _ = grown(graph)
    assert result.lower_bound == result.upper_bound == 32
    assert methods(result) == {"spectral"}
    assert_verifies(result, graph)


def test_reductions_and_components_close_a_node_that_search_alone_would_not():
    # Paths hang from 12 dodecahedra, each of which has stable sets of 8.
    graph = nx.disjoint_union_all([nx.dodecahedral_graph()] * 12)
    graph.add_edges_from(edge for v in range(0, 240, 20) for edge in [(v, (v, 0)), ((v, 0), (v, 1))])
    result, _ = grown(graph, kind="stable-set")
    assert result.lower_bound == result.upper_bound == 12 * 9
    assert {"reduce", "sum", "search"} <= methods(result)
    assert_verifies(result, graph)


@pytest.mark.parametrize(
    ("order", "edges", "weighted"), [(3200, 3, False), (3200, 3, True), (3100, 12, False)]
)
def test_a_large_sparse_graph_is_split_without_a_matrix(order, edges, weighted):
    graph = nx.powerlaw_cluster_graph(order, edges, 0.2, seed=1)
    weights = dict(enumerate(np.random.default_rng(0).random(order).tolist())) if weighted else None
    result, _ = grown(graph, weights=weights)
    assert result.optimal
    assert_sound(result, graph, Fraction(heaviest_clique(graph, weights)))


def test_a_large_sparse_stable_set_is_left_alone():
    result, branching = grown(nx.cycle_graph(5001), kind="stable-set")
    assert (branching.finished, branching.remaining_work(), result.upper_bound) == (True, math.inf, 5001)


@pytest.mark.slow
def test_the_bound_of_a_hopeless_tree_falls_in_stages():
    graph = nx.gnp_random_graph(500, 0.7, seed=0)
    problem, best_bounds = request(graph)
    branching, bounds = CliqueBranching(problem, best_bounds), []
    for work in (5.0, 6.0):
        until = branching.work_done + work
        while branching.work_done < until:
            branching.advance(until - branching.work_done)
        bounds.append(best_bounds.interval()[1])
    branching.close()
    # θ′ is about 40.
    assert bounds[1] < bounds[0] < 36
    assert_verifies(best_bounds.result(), graph)


@given(weighted_graphs(), st.randoms(use_true_random=False))
def test_a_branch_finds_its_optimum_in_any_inherited_order(case, shuffler):
    graph, weights = case[0], case[1] or dict.fromkeys(case[0], 1)
    vertices = shuffler.sample(list(graph), len(graph))
    candidates = sorted(vertex for vertex in vertices if weights[vertex] > 0 and shuffler.random() < 0.8)
    if not candidates:
        return
    branch = Subproblem(np.array(candidates), (), Fraction(0), 1.0, 0.0, 0, class_order=np.array(vertices))
    order = branch.local_class_order()
    assert branch.candidates[order].tolist() == [vertex for vertex in vertices if vertex in candidates]

    compatible = nx.to_numpy_array(graph, candidates) > 0
    own_weights = np.array([weights[vertex] for vertex in candidates], dtype=np.float64)
    attempt = search_leaf(compatible, own_weights, Fraction(0), 0, Run(), order)
    assert attempt.bound == pytest.approx(float(heaviest_clique(graph.subgraph(candidates), weights)))
