"""The two tasks of a graph's tree, a search and an SDP. Each holds its subgraph, so it can run anywhere."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from thetabound.bounding.branching.tasks import Outcome, answer_batch
from thetabound.certificate.reading import floats, indices
from thetabound.certificate.writing import encode
from thetabound.graphs.branch.search_leaf import search_leaf
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.runtime.blas_threads import blas_threads
from thetabound.runtime.run import Run

BATCH_KIND = "graph"
# A split takes this share of the vertices as branching vertices: one alone would barely shrink the rest.
# Where conflicts are few it takes fewer, since each removal may set off reductions.
BRANCHING_SHARE = 0.08
BRANCHING_VERTICES_PER_CONFLICT = 0.5
# Cuts are tried below a node where they gained this share of the way to the goal.
PAYING_CUT_SHARE = 0.25
# Making a task and unpacking it, in nominal seconds for each entry of its matrix.
WORK_PER_ENTRY = 1e-8


def search_fields(
    compatible: Mask, weights: Floats, budget: Fraction, plain_nodes: int, class_order: Ints | None = None
) -> dict[str, Any]:
    """A task that looks for a clique over `budget`."""
    settings: dict[str, Any] = {"budget": budget.as_integer_ratio(), "plain_nodes": plain_nodes}
    if class_order is not None:
        settings["class_order"] = class_order
    return {"method": "search", "compatible": np.packbits(compatible), "weights": weights, **settings}


def sdp_fields(compatible: Mask, weights: Floats, goal: float, work_with_cuts: float) -> dict[str, Any]:
    """A task that tries to bring θ′ under `goal`, and then adds cuts until it has done `work_with_cuts`."""
    settings = {"goal": goal, "work_with_cuts": work_with_cuts}
    return {"method": "sdp", "compatible": np.packbits(compatible), "weights": weights, **settings}


def run_batch(batch: bytes, run: Run) -> bytes:
    """The answer to a batch of the kind BATCH_KIND."""
    return answer_batch(run_task, batch, run)


def run_task(fields: Mapping[str, Any], run: Run) -> Outcome:
    """The outcome's details have the `method`, any `clique` found, and whether it was `interrupted`."""
    weights = floats(fields, "weights", (None,))
    order = len(weights)
    bits = np.unpackbits(indices(fields, "compatible", 256).astype(np.uint8), count=order * order)
    compatible = bits.view(np.bool_).reshape(order, order)
    run_method = _run_search if fields["method"] == "search" else _run_sdp
    outcome = run_method(compatible, weights, fields, run)
    outcome.details.update(method=fields["method"], interrupted=bool(run.interruption()))
    return outcome._replace(work=outcome.work + WORK_PER_ENTRY * order**2)


def _run_search(compatible: Mask, weights: Floats, fields: Mapping[str, Any], run: Run) -> Outcome:
    budget = Fraction(*fields["budget"])
    class_order = (
        indices(fields, "class_order", len(weights), weights.shape) if "class_order" in fields else None
    )
    attempt = search_leaf(compatible, weights, budget, fields["plain_nodes"], run, class_order)
    details: dict[str, Any] = {"clique": None if attempt.clique is None else attempt.clique.tolist()}
    if attempt.bound > budget and attempt.branching_order is not None:
        order = len(weights)
        mean_conflicts = order - 1 - np.count_nonzero(compatible) / order
        count = min(BRANCHING_SHARE * order, BRANCHING_VERTICES_PER_CONFLICT * mean_conflicts)
        details["branching_vertices"] = attempt.branching_order[: max(1, round(count))].tolist()
        details["class_order"] = attempt.branching_order[::-1].tolist() if attempt.is_class_order else None
    if not attempt.records:
        # JSON has no infinity.
        details["estimate"] = min(attempt.estimate, 1e300)
    bound = attempt.bound if attempt.bound < math.inf else 0.0
    return Outcome(bound, b"\n".join(map(encode, attempt.records)), attempt.work, details)


def _run_sdp(compatible: Mask, weights: Floats, fields: Mapping[str, Any], run: Run) -> Outcome:
    from thetabound.graphs.branch.spectral_leaf import SpectralLeaf

    with blas_threads(len(weights), 1):
        leaf = SpectralLeaf(compatible, weights, fields["goal"], run)
        most_work = fields["work_with_cuts"]
        cuts_pay = most_work > 0 and leaf.add_cuts(most_work) >= PAYING_CUT_SHARE
        bound, record = leaf.proof()
        clique = None if run.interruption() else leaf.clique().tolist()
    return Outcome(bound, encode(record), leaf.work, {"clique": clique, "cuts_pay": bool(cuts_pay)})
