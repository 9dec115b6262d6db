"""Reads a request's input, and says how large its job is. Whatever the job would refuse is refused here."""

from typing import Any

from thetabound.checker.verify import check_input
from thetabound.model.bounds import GRAPH_KINDS, bound_specs
from thetabound.model.errors import InputError, TooLargeError, shown
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import OPTION_SPECS, Options
from thetabound.model.result import json_ready
from thetabound.pipeline.solve import make_plan
from thetabound.service.intake.job_request import VERIFY, VERIFY_OPTIONS, JobRequest
from thetabound.service.job_data import Estimate, Size

MOST_RESULTS = 100_000

# A small job's matrices have, in all, as many entries as one of this order.
SMALL_ORDER = 200
# The same, for the bounds and settings that can run long.
SMALL_SLOW_ORDER = 60
# A problem under this order still costs about as much as one of this order.
LEAST_COUNTED_ORDER = 20
SMALL_VERIFY_BYTES = 2**20
# The fast queue reserves no memory, so only a job that needs little gets a first turn there.
MODEST_MEMORY = 256 * 2**20
MODEST_INPUT_BYTES = 16 * 2**20
# Checking a certificate takes about this much memory for each of its bytes.
VERIFY_EXPANSION = 20

SHOWN_ITEMS = 5
LONGEST_SHOWN_LABEL = 60


def estimate(request: JobRequest) -> Estimate:
    if request.kind == VERIFY:
        return _estimate_verification(request)
    options = request.options
    memory = count = entries = 0
    reading = None
    for problem in request.problems():
        count += 1
        if count > MOST_RESULTS:
            raise TooLargeError(f"a job may hold at most {MOST_RESULTS:,} graphs")
        memory = max(memory, make_plan(problem, options).memory)
        entries += max(problem.order, LEAST_COUNTED_ORDER) ** 2
        if count == 1 and isinstance(problem, GraphProblem):
            reading = reading_of(problem)
    total = count if count > 1 else None
    if options.risk_aversions:
        total = len(options.risk_aversions)
        entries *= total
    return Estimate(memory, _size(request, entries, memory, several=total is not None), total, reading)


def reading_of(problem: GraphProblem) -> dict[str, Any]:
    """How a graph was read, with its first edges and weights, in which a misreading is seen at once."""

    def label(vertex: int) -> Any:
        value = json_ready(problem.graph.labels[vertex])
        if isinstance(value, str) and len(value) > LONGEST_SHOWN_LABEL:
            return value[:LONGEST_SHOWN_LABEL] + "…"
        return value

    edges = problem.graph.edges[:SHOWN_ITEMS].tolist()
    weights = problem.weights[:SHOWN_ITEMS].tolist() if problem.weighted else []
    return {
        **problem.reading(),
        "columns": json_ready(problem.graph.columns),
        "first_edges": [[label(first), label(second)] for first, second in edges],
        "first_weights": [[label(vertex), weight] for vertex, weight in enumerate(weights)],
    }


def _size(request: JobRequest, entries: int, memory: int, *, several: bool) -> Size:
    if _can_run_long(request.kind, request.options):
        return "small" if entries <= SMALL_SLOW_ORDER**2 else _modest_or_large(request, memory)
    if entries > SMALL_ORDER**2:
        return _modest_or_large(request, memory)
    if request.kind in GRAPH_KINDS and request.options.bounds is None and not several:
        return "default"
    return "small"


def _can_run_long(kind: str, options: Options) -> bool:
    costs = {bound_specs(kind)[name].cost for name in options.bounds or ()}
    is_exacting = options.tolerance is not None and options.tolerance < 1e-6
    return "tree" in costs or "scs" in costs or options.solver == "scs" or is_exacting


def _modest_or_large(request: JobRequest, memory: int) -> Size:
    if memory <= MODEST_MEMORY and _input_bytes(request) <= MODEST_INPUT_BYTES:
        return "modest"
    return "large"


def _estimate_verification(request: JobRequest) -> Estimate:
    for name, value in request.given.items():
        if name not in VERIFY_OPTIONS:
            raise InputError(
                f"unknown option for verify: {shown(name)}; choose from {', '.join(VERIFY_OPTIONS)}"
            )
        Options.parse(OPTION_SPECS[name].kinds[0], {name: value})
    check_input(request.read_as, request.input_options)
    memory = VERIFY_EXPANSION * _input_bytes(request)
    is_small = _input_bytes(request) <= SMALL_VERIFY_BYTES
    return Estimate(memory, "small" if is_small else _modest_or_large(request, memory), None, None)


def _input_bytes(request: JobRequest) -> int:
    return sum(map(len, request.files.values()))
