"""The example graphs are those that their script writes, and the second checker agrees with the first."""

import runpy
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import thetabound
from tests.checker.trees import HONEST, ONLY_FOR_THE_OPTIMUM, UNDER_THE_OPTIMUM, just_under
from tests.forgery import forged
from tests.hand_made import as_dimacs, heaviest_stable_set, posed_as, tree_certificate
from thetabound.model.graph import Graph

EXAMPLES = Path(__file__).parents[1] / "examples"
check_certificate = runpy.run_path(str(EXAMPLES / "check_certificate.py"))["check_certificate"]
SOLVERS = {"clique": thetabound.clique, "stable-set": thetabound.stable_set}
PETERSEN = thetabound.read_graph(EXAMPLES / "petersen.clq")


def checked(graph, certificate):
    return check_certificate(as_dimacs(graph), certificate.splitlines()[0])


def checked_tree(kind, tree):
    graph = posed_as(kind, tree.graph)
    return checked(graph, tree_certificate(kind, graph, tree.name, tree.value, tree.records))[1]


def test_the_graphs_are_up_to_date():
    script = runpy.run_path(str(EXAMPLES / "make_graphs.py"))
    written = {f"{name}.clq": script["as_dimacs"](*graph) for name, graph in script["graphs"]().items()}
    assert written == {path.name: path.read_text() for path in EXAMPLES.glob("*.clq")}


def test_the_checker_runs_on_the_standard_library_alone(tmp_path):
    thetabound.clique(PETERSEN).certificate.save(tmp_path / "proof")

    def run(graph):
        words = [sys.executable, "-I", "-S", EXAMPLES / "check_certificate.py", graph, tmp_path / "proof"]
        return subprocess.run(words, capture_output=True, text=True)

    assert "proven: cved <= 2.0000" in run(EXAMPLES / "petersen.clq").stdout
    refused = run(EXAMPLES / "wheel8.clq")
    assert (refused.returncode, refused.stdout) == (1, "")


def assorted_graph(seed):
    """Unions with copies, leaves and twins, so that the certificates have every kind of record."""
    random = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(10, 0.45, seed)
    if seed % 3:
        graph = nx.disjoint_union_all([nx.cycle_graph(5), graph, nx.cycle_graph(5)])
        graph.add_edges_from([(5, 20), *((21, other) for other in graph[6])])
    if seed % 3 == 2:
        graph = nx.complement(graph)
    weights = [None, random.integers(0, 9, len(graph)).astype(float), None, random.random(len(graph))]
    return Graph.from_pairs(range(max(graph) + 1), np.array(graph.edges), weights[seed % 4])


@pytest.mark.parametrize("kind", SOLVERS)
@pytest.mark.parametrize("seed", range(6))
def test_fresh_certificates_pass(seed, kind):
    graph = assorted_graph(seed)
    result = SOLVERS[kind](graph, bounds="theta,theta_prime,cved", threads=1, tolerance=1e-4)
    weight, proven = checked(graph, result.certificate.to_bytes())
    assert proven == {name: bound.value for name, bound in result.bounds.items()}
    assert float(weight) == pytest.approx(result.lower_bound, rel=1e-15)


@pytest.fixture(scope="module")
def petersen():
    return thetabound.clique(PETERSEN, bounds="cved")


def first_cut(claims):
    return claims["bounds"]["cved"]["cuts"][0]


@pytest.mark.parametrize(
    ("alter", "reason"),
    [
        (lambda c: c["bounds"]["cved"].update(value=2 - 2**-52), "eigenvalue"),
        (lambda c: c.update(witness=np.arange(3)), "witness"),
        (lambda c: c.update(witness=np.array([0, 0])), "witness"),
        (lambda c: c.update(problem="stable-set", witness=np.array([0])), "forbidden entry"),
        (lambda c: c["bounds"].update(theta_prime={"value": 2.1, "same_as": "cved"}), "allows no cuts"),
        (lambda c: c["bounds"]["cved"]["Y"].__setitem__(0, -1), "forbidden entry"),
        (lambda c: first_cut(c).update(edges=np.array([[0, 1], [1, 2], [0, 2]])), "clique"),
        (lambda c: first_cut(c).update(edges=np.array([[0, 0]])), "loop"),
        (lambda c: first_cut(c).update(k=1), "clique"),
        (lambda c: first_cut(c)["factor"].__setitem__(0, -1e-9), "negative"),
        (lambda c: first_cut(c).update(multiplier=-1.0), "negative"),
    ],
)
def test_forged_spectral_proofs_fail(petersen, alter, reason):
    with pytest.raises(ValueError, match=reason):
        checked(PETERSEN, forged(petersen, lambda claims, _: alter(claims)))


@pytest.mark.parametrize("kind", SOLVERS)
def test_hand_made_trees_get_the_same_verdicts(kind):
    honest = [tree for tree in HONEST.values() if tree.name != "branch"]
    for tree in honest:
        assert checked_tree(kind, tree) == {tree.name: tree.value}

    false = [just_under(tree) for tree in honest if tree.value == heaviest_stable_set(tree.graph)]
    false += [tree._replace(name="cved") for tree, _ in UNDER_THE_OPTIMUM.values()]
    false += [tree._replace(name="theta") for tree in ONLY_FOR_THE_OPTIMUM.values()]
    false.append(HONEST["domination"]._replace(name="theta_plus"))
    for tree in false:
        with pytest.raises((ValueError, StopIteration)):
            checked_tree(kind, tree)
