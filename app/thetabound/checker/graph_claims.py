"""States and checks the claims about a clique or stable set problem."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from thetabound.certificate.reading import (
    claims_by_name,
    field,
    floats,
    indices,
    listed,
    number,
    parsed_records,
    require,
)
from thetabound.checker.leaves import is_proven, total_weight
from thetabound.checker.lower_end import check_lower_proof
from thetabound.checker.rounding import sum_down
from thetabound.checker.sparse_lower_end import check_sparse_lower_end
from thetabound.checker.subgraphs import Subgraphs
from thetabound.checker.supervision import Supervision
from thetabound.checker.tree import check_tree
from thetabound.model.arrays import Floats, Ints
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import Options
from thetabound.model.result import ProvenBound, Verification

_TWO_SIDED_BOUNDS = ("theta_plus", "theta", "theta_prime")
_BOUNDS = (*_TWO_SIDED_BOUNDS, "cved_cycle", "cved", "branch")
# Under this sum, no total of the weights can overflow.
_LARGEST_TOTAL = 1e301


def statement(problem: GraphProblem, options: Options) -> dict[str, Any]:
    """The part of a certificate that says which problem it is about."""
    graph = problem.graph
    named = {
        "weight_attribute": options.weight_attribute,
        "format": options.format,
        "columns": options.columns,
        "weights": problem.given_weights,
    }
    return {
        "problem": problem.kind,
        "input": {**graph.summary(), "sha256": _fingerprint(graph, graph.vertex_weights)},
        "options": {name: value for name, value in named.items() if value is not None},
    }


def witness_weight(problem: GraphProblem, witness: Ints) -> float:
    """The weight of these vertices, rounded down. Whole weights sum exactly, as in `total_weight`."""
    weights = problem.weights[witness]
    if problem.integral and (weights > 0).all():
        return total_weight(weights)
    return sum_down(weights.tolist())


def check_graph_claims(
    problem: GraphProblem, claims: Any, records: Iterator[bytes], supervision: Supervision
) -> Verification:
    """Raises Rejected unless every claim holds."""
    problem, warnings = _stated_problem(problem, claims)
    witness = indices(claims, "witness", problem.order)
    require(problem.is_solution(witness), f"the witness is not a {problem.kind.replace('-', ' ')}")
    lower = witness_weight(problem, witness)

    subgraphs, proven = Subgraphs(problem), {}
    for name, claim in claims_by_name(claims).items():
        require(name in _BOUNDS, f"{name[:40]!r} is not a bound on a graph")
        supervision.poll()
        _check_upper_end(subgraphs, name, claim, records, supervision)
        enclosure = None
        if "lower_end" in claims["bounds"][name]:
            lower_end = claims["bounds"][name]["lower_end"]
            enclosure = [_checked_lower_end(subgraphs, name, lower_end, lower, supervision), claim["value"]]
        proven[name] = ProvenBound(claim["value"], enclosure)

    upper = min(bound.value for bound in proven.values())
    if problem.integral:
        lower, upper = math.floor(lower), math.floor(upper)
    return Verification(True, None, problem.kind, lower, upper, proven, warnings)


def _check_upper_end(
    subgraphs: Subgraphs, name: str, claim: Any, records: Iterator[bytes], supervision: Supervision
) -> None:
    if field(claim, "method") != "tree":
        vertices = subgraphs.problem.positive_vertices
        holds = is_proven(subgraphs, vertices, claim, claim["value"], name, supervision.poll)
        require(holds, f"the proof of {name} does not reach its value")
    elif "records" in claim:
        check_tree(subgraphs, name, claim["value"], iter(listed(claim, "records")), supervision)
    else:
        # The lines after the head belong to branch.
        require(name == "branch", f"{name} cannot be proven by the method that it names")
        check_tree(subgraphs, name, claim["value"], parsed_records(records), supervision)


def _checked_lower_end(
    subgraphs: Subgraphs, name: str, proof: Any, weight_of_witness: float, supervision: Supervision
) -> float:
    """A value that the relaxation `name` is proven to reach."""
    require(name in _TWO_SIDED_BOUNDS, f"{name} cannot have a lower end")
    value, vertices = number(proof, "value"), subgraphs.problem.positive_vertices
    if field(proof, "method") == "witness":
        # A clique is a feasible point of every relaxation.
        holds = value <= weight_of_witness
    elif proof["method"] == "factor":
        edges, weights = subgraphs.conflicts(vertices), subgraphs.problem.weights[vertices]
        holds = check_sparse_lower_end(edges, weights, proof, value, name, supervision.poll)
    else:
        weights = subgraphs.problem.weights[vertices]
        holds = check_lower_proof(subgraphs.compatible(vertices), weights, proof, value, name)
    require(holds, f"the proof of the lower end of {name} does not reach its value")
    return value


def _stated_problem(problem: GraphProblem, claims: Any) -> tuple[GraphProblem, list[str]]:
    """The problem that the certificate is about, which must be the caller's, and any warning about that."""
    graph, stated = problem.graph, field(field(claims, "input"), "sha256")
    mismatch = "the certificate was made for another graph, other weights or another order of the vertices"
    if "weights" not in field(claims, "options"):
        require(stated == _fingerprint(graph, problem.weights), mismatch)
        return problem, []

    weights = floats(claims["options"], "weights", (graph.order,))
    require(sum(abs(weights).tolist()) <= _LARGEST_TOTAL, "the weights are too large")
    same_input = stated == _fingerprint(graph, graph.vertex_weights)
    if (weights == problem.weights).all() and (same_input or graph.weights is not None):
        # The caller has these weights too, from an option or inside the input.
        return problem, []
    require(same_input and problem.given_weights is None, mismatch)
    warning = (
        "the bounds hold for the weights named in the certificate, not the input's; pass weights to pin them"
    )
    return replace(problem, given_weights=weights), [warning]


def _fingerprint(graph: Graph, weights: Floats) -> str:
    # Adding zero turns −0.0 into 0.0.
    data = graph.edges.astype("<i4").tobytes() + (weights + 0.0).astype("<f8").tobytes()
    return hashlib.sha256(data).hexdigest()
