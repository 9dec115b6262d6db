"""The requests that /docs shows, and the job `example` that its other routes can be tried on."""

import json
import time
from functools import cache
from typing import Any

from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import INPUT_OPTIONS, OPTION_SPECS, specs_for
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.run import Run
from thetabound.service.http.views import View, timestamp
from thetabound.service.jobs.request import VERIFY, Request

EXAMPLE_ID = "example"

_PENTAGON = {"edges": [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1]]}
_BODIES = {
    "clique": _PENTAGON,
    "stable-set": {"edges": [["a", "b"], ["b", "c"]], "weights": {"b": 2.5}},
    "stqp": {"Q": [[1, -1, 1], [-1, 1, -1], [1, -1, 1]]},
    "qp": {"C": [[1, 0], [0, -2]], "l1_radius": 3},
    "portfolio": {"mean": [0.08, 0.05], "covariance": [[0.04, 0.01], [0.01, 0.02]], "risk_aversion": 2},
}
_TYPES = {
    **dict.fromkeys(("tolerance", "target", "risk_aversion"), "number"),
    **dict.fromkeys(("seed", "threads"), "integer"),
    "maximize": "boolean",
}

EXAMPLE_REQUEST = Request("clique", {}, None, {"file": json.dumps(_PENTAGON).encode()})


@cache
def example_job() -> tuple[View, bytes]:
    """The job and its certificate. It is solved when first asked for, and is the same for every caller."""
    problem = next(EXAMPLE_REQUEST.problems())
    assert isinstance(problem, GraphProblem)
    result = solve(make_plan(problem, EXAMPLE_REQUEST.options), Run())
    view = {
        "id": EXAMPLE_ID,
        "name": "The 5-cycle",
        "problem": "clique",
        "state": "succeeded",
        "attempts": 1,
        **dict.fromkeys(("created_at", "started_at", "finished_at"), timestamp(time.time())),
        **dict.fromkeys(("queue_position", "progress", "results", "error")),
        "input": problem.reading(),
        "result": result.to_dict(),
    }
    return view, result.certificate.to_bytes()


def described(kind: str) -> dict[str, Any]:
    """The OpenAPI description of a POST's options and body, which the route reads for itself."""
    names = INPUT_OPTIONS if kind == VERIFY else specs_for(kind)
    helps = {name: OPTION_SPECS[name].help for name in names} | {"name": "A name for the job."}
    parameters = [
        {"name": name, "in": "query", "description": text, "schema": {"type": _TYPES.get(name, "string")}}
        for name, text in helps.items()
    ]
    required = ["file", "certificate"] if kind == VERIFY else ["file"]
    binary = {"type": "string", "format": "binary"}
    fields = dict.fromkeys([*required, *(["weights"] if "weights" in names else [])], binary)
    example = _BODIES.get(kind) or {"file": _PENTAGON, "certificate": example_job()[1].decode()}
    content = {
        "application/json": {"schema": {"type": "object"}, "example": example},
        "multipart/form-data": {"schema": {"type": "object", "required": required, "properties": fields}},
    }
    if kind != VERIFY:
        content["application/octet-stream"] = {"schema": binary}
    return {"parameters": parameters, "requestBody": {"required": True, "content": content}}
