"""What the service's processes say to one another about a job. Nothing here needs the database."""

from typing import Any, Literal, NamedTuple, TypeAlias

# How much work a job is expected to be, which decides the queues that it goes through.
#   small:   it starts in the fast queue, and moves to the main queue if it outlasts its turn.
#   default: a small graph with the default bounds, whose work is limited. It starts in the fast queue too,
#            but moves to the medium queue, so that it never waits behind a long job.
#   modest:  it waits in the main queue, and gets a turn in the fast queue if a long job holds that up.
#   large:   it runs only in the main queue.
Size: TypeAlias = Literal["small", "default", "modest", "large"]


class Estimate(NamedTuple):
    """What reading a request shows about its job."""

    # The peak bytes that the plan expects.
    memory: int
    size: Size
    # The number of results, for a job that has a list of them.
    total: int | None
    # How the (first) graph was read.
    reading: dict[str, Any] | None


class Answer(NamedTuple):
    """One result as JSON text, and its certificate if it has one."""

    position: int
    json: str
    certificate: bytes | None


class SavedWork(NamedTuple):
    """Work that a later attempt can go on from."""

    elapsed: float
    answers: list[Answer]
    checkpoint: bytes | None


def failure(cause: str, title: str = "The job failed") -> dict[str, str]:
    """A job's `error`."""
    return {"title": title, "detail": cause}
