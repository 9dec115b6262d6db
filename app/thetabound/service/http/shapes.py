"""The shapes of responses, as the OpenAPI document gives them."""

from datetime import datetime
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel, Field

from thetabound.model.result import StopReason

State: TypeAlias = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class GraphSummary(BaseModel):
    vertices: int
    edges: int
    weighted: bool


class Reading(GraphSummary):
    """How a graph was read."""

    format: str
    warnings: list[str]


class ProvenBound(BaseModel):
    value: float = Field(description="On the safe side, rounding error included.")


class Bound(ProvenBound):
    gap: float | None = Field(description="The greatest possible distance to the relaxation's exact value.")
    converged: bool
    stop_reason: StopReason
    seconds: float
    cuts: int | None = None


class Result(BaseModel):
    """The optimum lies between the two bounds, and the witness attains one of them."""

    problem: str
    graph: GraphSummary | None = None
    lower_bound: float
    witness: list[Any]
    upper_bound: float
    optimal: bool
    bounds: dict[str, Bound]
    warnings: list[str]
    options: dict[str, Any]
    version: str


class Verification(BaseModel):
    valid: bool
    reason: str | None
    problem: str | None
    lower_bound: float | None
    upper_bound: float | None
    bounds: dict[str, ProvenBound]
    warnings: list[str]


class Progress(BaseModel):
    """Both ends are proven. `value` and `gap` belong to `bound`, the one being computed."""

    elapsed: float
    lower_bound: float
    upper_bound: float
    bound: str
    value: float
    gap: float | None
    leaves: int | None


class ListProgress(BaseModel):
    elapsed: float
    completed: int
    total: int


class Failure(BaseModel):
    title: str
    detail: str


class Job(BaseModel):
    id: str
    name: str | None
    problem: str
    state: State
    queue_position: int | None = Field(description="While it is queued, its place in its lane; 1 is next.")
    attempts: int
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    input: Reading | None
    progress: Progress | ListProgress | None
    result: Result | Verification | None
    results: list[Result] | None = Field(
        description="For several graphs or a frontier. Listings leave it out."
    )
    error: Failure | None


class JobPage(BaseModel):
    jobs: list[Job]
    next_cursor: str | None = Field(description="Pass it as `cursor` for the older jobs.")


class Graph(BaseModel):
    """A graph as it was read. It can be posted again."""

    vertices: list[int | str]
    edges: list[list[int | str]]
    weights: dict[str, float] | None
    format: str
    warnings: list[str]


class Health(BaseModel):
    status: Literal["ok"] = "ok"
