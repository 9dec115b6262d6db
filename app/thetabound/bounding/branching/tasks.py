"""The work of bounding one node, in a form that can go to another process or another machine.

A batch is lines of text: the kind of its tasks as a JSON string, then each task as a JSON object.
Its answer has one line for each task.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from thetabound.certificate.writing import encode
from thetabound.runtime.run import Run


class Task(NamedTuple):
    """All that is needed to bound one node."""

    # JSON values and arrays. Read the arrays back with `floats` and `indices` of certificate.reading.
    fields: Mapping[str, Any]
    # A rough forecast in nominal seconds. It decides only whether the task is worth sending away.
    work: float
    # Whether it runs in kernels that release the GIL, so that a thread serves as well as a process.
    compiled: bool = False


class Outcome(NamedTuple):
    """What came of a task."""

    # `record` proves `bound`. Where nothing was proven the record is empty, and the bound is ignored.
    bound: float
    record: bytes
    # The work that was counted, in nominal seconds.
    work: float
    # Whatever else the problem wants to know, such as a better solution. Plain JSON values only.
    details: dict[str, Any]


# Computes a task's outcome from its fields alone. It returns early, with what it has, if the run must stop.
TaskRunner: TypeAlias = Callable[[Mapping[str, Any], Run], Outcome]


def write_batch(kind: str, tasks: Sequence[Task]) -> bytes:
    return b"\n".join([encode(kind), *(encode(task.fields) for task in tasks)])


def batch_kind(batch: bytes) -> str | None:
    """The kind that a batch names. One that an earlier release left in the queue names none."""
    if not batch.startswith(b'"'):
        return None
    kind: str = json.loads(batch[: batch.index(b"\n")])
    return kind


def answer_batch(run_task: TaskRunner, batch: bytes, run: Run) -> bytes:
    lines = []
    for task in batch.split(b"\n")[1:]:
        bound, record, work, details = run_task(json.loads(task), run)
        lines.append(encode([bound, record.decode(), work, details]))
    return b"\n".join(lines)


def read_answer(answer: bytes) -> list[Outcome]:
    lines = map(json.loads, answer.split(b"\n"))
    return [Outcome(bound, record.encode(), work, details) for bound, record, work, details in lines]
