"""Answers a batch of branching work that another process has sent, whatever problem it belongs to."""

from thetabound.bounding.branching.tasks import batch_kind
from thetabound.graphs.branch import batch as graph_batches
from thetabound.runtime.run import Run


def run_batch(batch: bytes, run: Run) -> bytes:
    """The batch's answer. If the run must stop, that is what has been proven by then."""
    kind = batch_kind(batch)
    if kind == graph_batches.BATCH_KIND:
        return graph_batches.run_batch(batch, run)
    # The quadratic code is imported when it is needed, so that a worker on graphs starts sooner.
    from thetabound.quadratic.branch import face_branching

    if kind == face_branching.BATCH_KIND:
        return face_branching.run_batch(batch, run)
    raise ValueError(f"this release cannot run a batch of the kind {kind!r}")
