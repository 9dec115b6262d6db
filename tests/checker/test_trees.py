"""Sums, maxima, copies, reductions and splits prove what they should, and nothing more."""

from fractions import Fraction

import numpy as np
import pytest

from tests.checker.trees import HONEST, ONLY_FOR_THE_OPTIMUM, UNDER_THE_OPTIMUM, Tree, just_under, search
from tests.forgery import rejection
from tests.hand_made import (
    COVER,
    DROP,
    FOLD,
    MERGE,
    conflicts,
    groups,
    heaviest_stable_set,
    posed_as,
    reduction,
    tree_certificate,
)
from thetabound import verify
from thetabound.certificate.reading import Rejected
from thetabound.checker.groups import groups_to_prove
from thetabound.checker.reduction_steps import replay
from thetabound.checker.subgraphs import DENSE_ORDER, Subgraphs
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem

both_kinds = pytest.mark.parametrize("kind", ["stable-set", "clique"])


# Vertices of weight 0 come first, so that no local index is a vertex. Many make the checker use edge lists.
paddings = pytest.mark.parametrize("padding", [1, DENSE_ORDER])


def input_and_certificate(kind, tree, padding=0):
    posed = posed_as(kind, tree.graph)
    weights = np.append(np.zeros(padding), posed.weights)
    graph = Graph.from_pairs(range(len(weights)), posed.edges + padding, weights)
    return graph, tree_certificate(kind, graph, tree.name, tree.value, tree.records)


@both_kinds
@paddings
@pytest.mark.parametrize("title", HONEST)
def test_an_honest_tree_proves_its_value_and_no_less(title, kind, padding):
    tree = HONEST[title]
    verdict = verify(*input_and_certificate(kind, tree, padding))
    assert verdict.valid, verdict.reason
    assert verdict.bounds[tree.name].value == tree.value >= heaviest_stable_set(tree.graph)
    assert rejection(*input_and_certificate(kind, just_under(tree), padding))


@both_kinds
@pytest.mark.parametrize("title", UNDER_THE_OPTIMUM)
def test_a_forged_tree_is_rejected(title, kind):
    tree, reason = UNDER_THE_OPTIMUM[title]
    assert tree.value < heaviest_stable_set(tree.graph)
    assert reason in rejection(*input_and_certificate(kind, tree))


@pytest.mark.parametrize("name", ["theta_plus", "theta", "theta_prime", "cved_cycle", "cved"])
@pytest.mark.parametrize("title", ONLY_FOR_THE_OPTIMUM)
def test_a_proof_about_stable_sets_cannot_pass_for_a_relaxations(title, name):
    tree = ONLY_FOR_THE_OPTIMUM[title]._replace(name=name)
    assert rejection(*input_and_certificate("stable-set", tree))


def test_theta_plus_may_not_be_reduced():
    tree = HONEST["domination"]._replace(name="theta_plus")
    assert "may not use reduce" in rejection(*input_and_certificate("clique", tree))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("false_leaf", [0, 19])
def test_one_false_search_among_many_is_found_on_any_thread(false_leaf, threads):
    values = np.where(np.arange(20) == false_leaf, 0.5, 1.0)
    tree = Tree(conflicts("", 20), 19.5, [groups(range(20), values), *[search([0], [0])] * 20], "branch")
    assert "too heavy" in verify(*input_and_certificate("clique", tree), threads=threads).reason


@both_kinds
def test_a_split_of_a_large_sparse_graph_has_the_branches_of_its_definition(kind):
    random, order = np.random.default_rng(0), DENSE_ORDER + 10
    pairs = np.vstack([random.integers(order, size=(order, 2)), random.integers(30, size=(200, 2))])
    graph = Graph.from_pairs(range(order), pairs, random.integers(1, 9, order).astype(float))
    candidates, pivots = np.arange(1, order), random.permutation(20)
    found = Subgraphs(GraphProblem(kind, graph)).split(candidates, pivots)
    left, compatible = set(candidates.tolist()), graph.adjacency() == (kind == "clique")
    for index, pivot in enumerate(candidates[pivots].tolist()):
        left.remove(pivot)
        branch = sorted(left.intersection(np.flatnonzero(compatible[pivot]).tolist()))
        assert found.branch(index).tolist() == branch
        assert found.totals[index] == graph.weights[[pivot, *branch]].sum()
    assert found.rest.tolist() == sorted(left)


def random_graph(random, order, most_weight):
    pairs = np.argwhere(np.triu(random.random((order, order)) < random.uniform(0.25, 0.6), 1))
    return Graph.from_pairs(range(order), pairs, random.integers(1, most_weight + 1, order).astype(float))


def random_step(random, graph):
    """A walk in the graph is far more often a valid step, or nearly one, than random vertices are."""
    kind, adjacency = int(random.integers(4)), graph.adjacency()
    vertices = [int(random.integers(graph.order))]
    for _ in range({COVER: random.integers(3), DROP: random.integers(1, 4), MERGE: 1, FOLD: 2}[kind]):
        near = adjacency[vertices[0]] if kind != DROP or len(vertices) == 1 else ~adjacency[vertices[0]]
        choices = np.flatnonzero(near) if kind != MERGE and near.any() else range(graph.order)
        vertices.append(int(random.choice(choices)))
    return kind, vertices, int(random.integers(1, 3))


def test_whatever_steps_are_accepted_bound_the_optimum():
    random, accepted_kinds = np.random.default_rng(0), set()
    for _ in range(120):
        graph, steps = random_graph(random, int(random.integers(3, 8)), random.choice([1, 3])), []
        optimum = heaviest_stable_set(graph)
        for _ in range(20):
            # Half of the accepted steps are kept, so that later ones meet a graph that has changed.
            tried = [*steps, random_step(random, graph)]
            try:
                kernel, offset = replay(graph.edges, graph.weights, reduction(graph, *tried), False, list)
            except Rejected:
                continue
            assert optimum <= offset + heaviest_stable_set(kernel), (graph, tried)
            accepted_kinds.add((tried[-1][0], len(tried[-1][1])))
            if tried[-1][0] != COVER and random.random() < 0.5:
                steps = tried
    assert accepted_kinds >= {(COVER, 3), (DROP, 2), (DROP, 3), (MERGE, 2), (FOLD, 3)}


@both_kinds
def test_whatever_groups_are_accepted_bound_the_optimum(kind):
    random, copies = np.random.default_rng(0), 0
    for _ in range(600):
        size, count = int(random.integers(1, 4)), int(random.integers(2, 4))
        graph = random_graph(random, size * count - int(random.random() < 0.2), random.choice([1, 1, 2]))
        labels = np.arange(graph.order) // size
        # Each group is mapped onto some group, in any order, and now and then one vertex goes astray.
        onto = [size * random.integers(count) + random.permutation(size) for _ in range(count)]
        images = np.concatenate(onto)[: graph.order] % graph.order
        if random.random() < 0.3:
            images[random.integers(graph.order)] = random.integers(graph.order)
        record = groups(labels, [size] * count if random.random() < 0.7 else None, images)
        subgraphs = Subgraphs(GraphProblem(kind, posed_as(kind, graph)))
        try:
            proven = list(groups_to_prove(subgraphs, np.arange(graph.order), Fraction(size * count), record))
        except Rejected:
            continue
        # A group that gets no record of its own must be as heavy as one that does.
        optima = {heaviest_stable_set(graph, members.tolist()) for members, _ in proven}
        for group in set(labels.tolist()):
            assert heaviest_stable_set(graph, np.flatnonzero(labels == group).tolist()) in optima
        assert record["method"] == "sum" or heaviest_stable_set(graph) == max(optima)
        copies += len(proven) < count
    assert copies > 20
