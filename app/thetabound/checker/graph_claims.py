"""States and checks the claims about a clique or stable set problem."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from thetabound.certificate.reading import claims_by_name, field, floats, indices, number, require
from thetabound.checker.colouring import colouring_bound, is_proper
from thetabound.checker.rounding import sum_down, sum_up
from thetabound.checker.subgraphs import Subgraphs
from thetabound.checker.theta import check_proof
from thetabound.checker.tree import check_tree
from thetabound.model.arrays import Floats
from thetabound.model.bounds import GRAPH_BOUNDS
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import Options
from thetabound.model.result import ProvenBound, Verification


def statement(problem: GraphProblem, options: Options) -> dict[str, Any]:
    """The part of a certificate that says which problem it is about."""
    graph = problem.graph
    reading = {
        "weight_attribute": options.weight_attribute,
        "format": options.format,
        "columns": options.columns,
    }
    named = {**reading, "weights": problem.given_weights}
    return {
        "problem": problem.kind,
        "input": {**graph.summary(), "sha256": _fingerprint(graph, graph.vertex_weights)},
        "options": {name: value for name, value in named.items() if value is not None},
    }


def total_weight(problem: GraphProblem) -> float:
    return sum_up(problem.weights[problem.positive_vertices].tolist())


def check_graph_claims(problem: GraphProblem, claims: Any, records: Iterator[bytes]) -> Verification:
    """Raises Rejected unless every claim holds."""
    problem, warnings = _stated_problem(problem, claims)
    witness = indices(claims, "witness", problem.graph.order)
    require(problem.is_solution(witness), f"the witness is not a {problem.kind.replace('-', ' ')}")
    bounds = claims_by_name(claims)
    for name, claim in bounds.items():
        require(name in GRAPH_BOUNDS, f"{name[:40]!r} is not a bound on a graph")
        require(_is_proven(problem, name, claim, records), f"the proof of {name} does not reach its value")
    values = {name: number(claim, "value") for name, claim in bounds.items()}
    lower, upper = sum_down(problem.weights[witness].tolist()), min(values.values())
    if problem.integral:
        lower, upper = math.floor(lower), math.floor(upper)
    proven = {name: ProvenBound(value) for name, value in values.items()}
    return Verification(True, None, problem.kind, lower, upper, proven, warnings)


def _is_proven(problem: GraphProblem, name: str, claim: Any, records: Iterator[bytes]) -> bool:
    value, method = number(claim, "value"), field(claim, "method")
    weights = problem.weights[problem.positive_vertices]
    if method == "total":
        return total_weight(problem) <= value
    if method == "colouring":
        colours = indices(claim, "colours", len(weights), (len(weights),))
        edges = Subgraphs(problem).edges(problem.positive_vertices)
        require(
            is_proper(problem.kind, edges, colours),
            f"the colouring of {name} gives a compatible pair one colour",
        )
        return colouring_bound(weights, colours) <= value
    if method == "spectral":
        return check_proof(
            Subgraphs(problem).compatible(problem.positive_vertices), weights, claim, value, name
        )
    require(method == "tree" and name == "branch", f"{name} cannot be proven by the method that it names")
    check_tree(problem, value, records)
    return True


def _stated_problem(problem: GraphProblem, claims: Any) -> tuple[GraphProblem, list[str]]:
    """The problem that the certificate is about, which must be the caller's."""
    graph, stated = problem.graph, field(field(claims, "input"), "sha256")
    mismatch = "the certificate was made for another graph, other weights or another order of the vertices"
    if "weights" not in field(claims, "options"):
        require(stated == _fingerprint(graph, problem.weights), mismatch)
        return problem, []
    weights = floats(claims["options"], "weights", (graph.order,))
    require(sum(abs(weights).tolist()) <= 1e301, "the weights are too large")
    own = stated == _fingerprint(graph, graph.vertex_weights)
    if (weights == problem.weights).all() and (own or graph.weights is not None):
        return problem, []
    require(problem.given_weights is None and own, mismatch)
    note = (
        "the bounds hold for the weights named in the certificate, not the input's; pass weights to pin them"
    )
    return replace(problem, given_weights=weights), [note]


def _fingerprint(graph: Graph, weights: Floats) -> str:
    # Adding zero turns −0.0 into 0.0.
    return hashlib.sha256(
        graph.edges.astype("<i4").tobytes() + (weights + 0.0).astype("<f8").tobytes()
    ).hexdigest()
