"""The responses, as the OpenAPI document gives them. Results are derived from the library's types."""

import dataclasses
import inspect
from collections.abc import Mapping
from datetime import datetime
from functools import cache
from typing import Any, Literal, TypeAlias, get_args, get_origin, get_type_hints

from pydantic import BaseModel, Field, create_model

from thetabound.model import result
from thetabound.runtime import run

State: TypeAlias = Literal["queued", "running", "succeeded", "failed", "cancelled"]


@cache
def _derived(data_type: type) -> Any:
    """A model with the fields of a dataclass that its JSON holds: those that its repr shows.

    A field with a default is optional, since the JSON may leave it out and an older result may lack it.
    """
    hints = get_type_hints(data_type)
    fields: dict[str, Any] = {}
    for field in dataclasses.fields(data_type):
        if not field.repr:
            continue
        has_default = (
            field.default is not dataclasses.MISSING or field.default_factory is not dataclasses.MISSING
        )
        annotation = _with_derived_models(hints[field.name])
        # Only a result about a graph has `graph`.
        if has_default or field.name == "graph":
            fields[field.name] = annotation, Field(default_factory=lambda: None)
        else:
            fields[field.name] = annotation, ...
    return create_model(data_type.__name__, __doc__=inspect.getdoc(data_type), **fields)


def _with_derived_models(hint: Any) -> Any:
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return _derived(hint)
    arguments = get_args(hint)
    if get_origin(hint) is Mapping:
        return dict.__class_getitem__((str, _with_derived_models(arguments[1])))
    if len(arguments) == 2 and arguments[1] is type(None):
        return _with_derived_models(arguments[0]) | None
    return hint


# mypy cannot see the fields of a model that is made at run time.
GraphSummary: Any = _derived(result.GraphSummary)
Result: Any = _derived(result.Result)
Verification: Any = _derived(result.Verification)
Progress: Any = _derived(run.Progress)


class Reading(GraphSummary):  # type: ignore[misc]
    """How a graph was read. For a file of several, how the first was."""

    format: str
    warnings: list[str]
    columns: list[int | str] | None = Field(None, description="A table's columns that held the edges' ends.")
    first_edges: list[list[int | str]] = Field(default_factory=list)
    first_weights: list[list[int | float | str]] = Field(
        default_factory=list, description="Pairs of a vertex and its weight."
    )


class ListProgress(BaseModel):
    """The results that are done, or for verify the percentage of the certificate that is checked."""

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
    queue_position: int | None = Field(description="While it is queued, its place in its queue; 1 is next.")
    waiting_for: Literal["turn", "worker"] | None = Field(
        description="While it is queued: `worker` if no worker is alive, and otherwise `turn`."
    )
    owner: str | None = Field(description="The name of the key that started it, where the service has keys.")
    attempts: int
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    given_options: list[str] | None = Field(description="The names of the options that the request gave.")
    input: Reading | None
    total: int | None = Field(description="How many results it has in all, if it has a list of them.")
    progress: Progress | ListProgress | None
    error: Failure | None = Field(description="Why it failed, or why the service cancelled it.")
    result: Result | Verification | None
    results: list[Result] | None = Field(
        description="For several graphs or a frontier. Listings leave it out."
    )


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
