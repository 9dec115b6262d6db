"""The job `example`, on which /docs can try the job routes. It is the same for every caller."""

import json
import time
from functools import cache
from typing import Any

from thetabound.model.graph_problem import GraphProblem
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.run import Run
from thetabound.service.http.views import JobView, timestamp
from thetabound.service.intake.estimates import reading_of
from thetabound.service.intake.job_request import JobRequest
from thetabound.service.storage.job_files import certificate_name

EXAMPLE_ID = "example"
PENTAGON = {"edges": [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1]]}


@cache
def example_job() -> tuple[JobView, dict[str, bytes]]:
    """The job, and the files that a stored job would have. It is solved when first asked for."""
    request = JobRequest("clique", {}, None, {"file": json.dumps(PENTAGON).encode()})
    problem = next(request.problems())
    assert isinstance(problem, GraphProblem)
    result = solve(make_plan(problem, request.options), Run())
    fields: dict[str, Any] = {
        "id": EXAMPLE_ID,
        "name": "The 5-cycle",
        "problem": "clique",
        "state": "succeeded",
        "attempts": 1,
        "given_options": [],
        "input": reading_of(problem),
        **dict.fromkeys(("created_at", "started_at", "finished_at"), timestamp(time.time())),
        **dict.fromkeys(("queue_position", "waiting_for", "owner", "total", "progress", "error")),
    }
    files = request.stored() | {certificate_name(0): result.certificate.to_bytes()}
    return JobView(fields, result.to_json()), files
