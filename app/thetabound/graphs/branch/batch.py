"""Batches of leaves as self-contained JSON, for another process or another machine."""

import json
import time
from collections.abc import Sequence

import numpy as np

from thetabound.certificate.reading import floats, indices
from thetabound.certificate.writing import encode
from thetabound.graphs.branch.leaf import Outcome, Task, bound_leaf
from thetabound.runtime.blas_threads import blas_threads
from thetabound.runtime.run import Run


def write_batch(tasks: Sequence[Task]) -> bytes:
    return encode([task._asdict() | {"compatible": np.packbits(task.compatible)} for task in tasks])


def run_batch(batch: bytes, run: Run) -> bytes:
    """The outcomes, each on two lines, after a line with the seconds that they took."""
    started, lines = time.monotonic(), []
    for fields in json.loads(batch):
        weights = floats(fields, "weights", (None,))
        order = len(weights)
        bits = np.unpackbits(indices(fields, "compatible", 256).astype(np.uint8), count=order * order)
        task = Task(**fields | {"compatible": bits.view(np.bool_).reshape(order, order), "weights": weights})
        with blas_threads(order, 1):
            outcome = bound_leaf(task, run)
        lines += [
            encode(outcome._asdict() | {"record": None, "clique": outcome.clique.tolist()}),
            outcome.record,
        ]
    return b"\n".join([encode(time.monotonic() - started), *lines])


def read_answer(answer: bytes) -> tuple[list[Outcome], float]:
    seconds, *lines = answer.split(b"\n")
    outcomes = [
        Outcome(**fields | {"record": record, "clique": np.array(fields["clique"], dtype=np.int64)})
        for fields, record in zip(map(json.loads, lines[::2]), lines[1::2], strict=True)
    ]
    return outcomes, float(seconds)
