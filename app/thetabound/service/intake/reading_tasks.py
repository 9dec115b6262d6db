"""What readers are asked to do. A task takes an argument and files, and returns a value and files."""

import hashlib
import json
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, TypeAlias

from thetabound.model.errors import InputError
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import DEFAULT_TIME_LIMIT, INPUT_OPTIONS
from thetabound.service.intake.estimates import estimate
from thetabound.service.intake.job_request import VERIFY, JobRequest
from thetabound.service.intake.posted import Posted, as_request
from thetabound.service.job_data import Estimate

Files: TypeAlias = dict[str, bytes]


class Checked(NamedTuple):
    """A request that may be stored."""

    name: str | None
    given_options: list[str]
    estimate: Estimate
    # A digest of all that is stored, for a request that may have an Idempotency-Key.
    fingerprint: str | None


def check_post(argument: tuple[Posted, float | None], files: Files) -> tuple[Checked, Files]:
    """The argument holds the service's time limit too. Only new or changed files are returned."""
    posted, most_seconds = argument
    request, name = as_request(posted, files)
    given_options = request.option_names
    if most_seconds is not None:
        request = _within_time_limit(request, most_seconds)
    found = estimate(request)
    stored = request.stored()
    fingerprint = digest(*(part for file in sorted(stored) for part in (file.encode(), stored[file])))
    changed = {file: data for file, data in stored.items() if data is not files.get(file)}
    return Checked(name, given_options, found, fingerprint), changed


def check_own_certificate(index: int | None, files: Files) -> tuple[Checked, Files]:
    """Turn a job's stored files, with one of its certificates, into a request to verify that."""
    solved = JobRequest.from_stored(files)
    given = {name: value for name, value in solved.given.items() if name in INPUT_OPTIONS}
    request = JobRequest(VERIFY, given, solved.filename, solved.files, index)
    checked = Checked(None, request.option_names, estimate(request), None)
    return checked, {"request": request.stored()["request"]}


def graph_as_json(index: int, files: Files) -> tuple[None, Files]:
    """The file `graph` holds one of a job's graphs as it was read. It is missing if there is none."""
    problem = next(islice(JobRequest.from_stored(files).problems(), index, None), None)
    if not isinstance(problem, GraphProblem):
        return None, {}
    labels = list(problem.graph.labels)
    weights = dict(zip(map(str, labels), problem.weights.tolist(), strict=True)) if problem.weighted else None
    document = {
        "vertices": labels,
        "edges": [(labels[first], labels[second]) for first, second in problem.graph.edges.tolist()],
        "weights": weights,
        "format": problem.graph.format,
        "warnings": problem.graph.warnings,
    }
    return None, {"graph": json.dumps(document, allow_nan=False).encode()}


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def _within_time_limit(request: JobRequest, most_seconds: float) -> JobRequest:
    default = most_seconds if request.kind == VERIFY else min(most_seconds, DEFAULT_TIME_LIMIT)
    request = replace(request, given={"time_limit": default, **request.given})
    if request.options.time_limit is None or request.options.time_limit > most_seconds:
        raise InputError(f"time_limit may be at most {most_seconds:g} seconds on this service")
    return request
