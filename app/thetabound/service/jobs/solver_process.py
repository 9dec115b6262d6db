"""The child process in which a worker solves. It knows nothing of the database.

Its parent sends ("preload", None), ("job", Assignment), ("batch", bytes), ("stop",), ("save",),
("capacity", n) and ("answer", number, bytes). It sends ("progress", fields), ("best", Answer),
("save", Saved), ("batch", number, bytes) and, last, ("done", outcome) or ("failed", cause).
"""

import io
import json
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import asdict, replace
from importlib import import_module
from itertools import count, islice
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from thetabound.graphs.branch.batch import run_batch
from thetabound.model.errors import InputError
from thetabound.model.options import Options
from thetabound.model.result import Result
from thetabound.pipeline.batches import solve_many
from thetabound.pipeline.solve import make_plan, solve
from thetabound.runtime.pipes import Parent
from thetabound.runtime.run import Run, State
from thetabound.service.jobs.request import VERIFY, Request
from thetabound.service.storage.answer import Answer

# Copies of the best result, for a cancel that cannot wait, take at most this share of the time.
COPY_SHARE = 0.05
LEAST_COPY_SECONDS = 0.3
# A job with many results hands them over this often.
HANDOVER_SECONDS = 1.0
_USUAL_MODULES = (
    "scipy.sparse.csgraph",
    "thetabound.bounding.cved",
    "thetabound.pipeline.quadratic_sequence",
)


class Assignment(NamedTuple):
    """`elapsed`, `completed` and `checkpoint` are where earlier attempts got to."""

    files: dict[str, bytes]
    total: int | None
    elapsed: float
    completed: int
    checkpoint: bytes | None
    threads: int
    checkpoint_seconds: float
    in_background: bool


class Saved(NamedTuple):
    elapsed: float
    answers: list[Answer]
    checkpoint: bytes | None


def serve() -> None:
    with suppress(OSError):
        # When memory runs out, the kernel should end this process and not its worker.
        Path("/proc/self/oom_score_adj").write_text("1000")
    _Solver().serve()


class _Solver:
    """It is the CheckpointStore and the BatchPool of the runs that it starts."""

    def __init__(self) -> None:
        self._work: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        self._run = Run()
        self._stopped = False
        self._assignment: Assignment | None = None
        self._next_copy = self._next_save = 0.0
        self._capacity, self._numbers = 1, count()
        self._batches: dict[int, Future[bytes]] = {}
        self._parent = Parent(self._take)

    def serve(self) -> None:
        while True:
            kind, work = self._work.get()
            if kind == "preload":
                for module in _USUAL_MODULES:
                    import_module(module)
                continue
            try:
                self._parent.send(("done", self._solve(work) if kind == "job" else self._solve_batch(work)))
            except InputError as error:
                self._parent.send(("failed", str(error)))
            except MemoryError:
                self._parent.send(("failed", "the solver ran out of memory"))
            except Exception as error:
                traceback.print_exc()
                self._parent.send(("failed", f"the solver failed with {error!r}"))
            self._run, self._assignment, work = Run(), None, None
            self._batches.clear()

    def restore(self) -> State:
        assert self._assignment
        saved = self._assignment.checkpoint
        return dict(np.load(io.BytesIO(saved), allow_pickle=False)) if saved else {}

    def offer(self, result: Callable[[], Result], state: Callable[[], State]) -> None:
        assert self._assignment
        if (started := time.monotonic()) >= self._next_save:
            arrays: dict[str, Any] = dict(state())
            np.savez(file := io.BytesIO(), **arrays)
            self._parent.send(("save", Saved(self._run.elapsed, [_answer(0, result())], file.getvalue())))
            self._next_save = time.monotonic() + self._assignment.checkpoint_seconds
        elif started >= self._next_copy:
            self._parent.send(("best", _answer(0, result())))
            self._next_copy = started + max(LEAST_COPY_SECONDS, (time.monotonic() - started) / COPY_SHARE)

    def capacity(self) -> int:
        return self._capacity

    def submit(self, batch: bytes) -> Future[bytes]:
        self._batches[number := next(self._numbers)] = future = Future[bytes]()
        self._parent.send(("batch", number, batch))
        return future

    def _take(self, message: tuple[Any, ...]) -> None:
        match message:
            case ("stop",):
                self._stopped = True
                self._run.cancel()
            case ("save",):
                self._next_save = 0.0
            case ("capacity", capacity):
                self._capacity = capacity
            case ("answer", number, answer):
                with suppress(KeyError, InvalidStateError):
                    self._batches.pop(number).set_result(answer)
            case (kind, work):
                self._stopped = False
                self._work.put((kind, work))

    def _start(self, run: Run) -> Run:
        self._run = run
        if self._stopped:
            run.cancel()
        return run

    def _solve_batch(self, batch: bytes) -> bytes:
        return run_batch(batch, self._start(Run()))

    def _solve(self, assignment: Assignment) -> list[Answer]:
        self._assignment, request = assignment, Request.from_stored(assignment.files)
        if request.kind == VERIFY:
            return [Answer(0, json.dumps(request.verification().to_dict()), None)]
        options = request.options
        options = replace(options, threads=min(options.threads or assignment.threads, assignment.threads))
        if assignment.total is not None:
            run = Run(options.time_limit, already_elapsed=assignment.elapsed)
            return self._solve_list(request, options, self._start(run))
        # Most jobs are over before a copy would be of use.
        self._next_copy = (
            time.monotonic() if assignment.in_background else time.monotonic() + LEAST_COPY_SECONDS
        )
        self._next_save = time.monotonic() + assignment.checkpoint_seconds
        run = Run(
            options.time_limit,
            lambda progress: self._parent.send(("progress", asdict(progress))),
            checkpoints=self,
            already_elapsed=assignment.elapsed,
            pool=self if assignment.in_background else None,
        )
        self._start(run)
        return [_answer(0, solve(make_plan(next(request.problems()), options), run))]

    def _solve_list(self, request: Request, options: Options, run: Run) -> list[Answer]:
        assert self._assignment
        done, answers = self._assignment.completed, []
        due = time.monotonic() + HANDOVER_SECONDS
        for position, result in enumerate(_results_after(done, request, options, run), done):
            answers.append(_answer(position, result))
            if time.monotonic() >= due and not self._stopped:
                self._parent.send(("save", Saved(run.elapsed, answers, None)))
                answers, due = [], time.monotonic() + HANDOVER_SECONDS
        return answers


def _results_after(done: int, request: Request, options: Options, run: Run) -> Iterator[Result]:
    if not options.risk_aversions:
        problems = islice(request.problems(), done, None)
        return solve_many((make_plan(problem, options) for problem in problems), options, run)
    from thetabound.pipeline.frontier import trace_frontier

    rest = replace(options, risk_aversions=options.risk_aversions[done:])
    return trace_frontier(next(request.problems()), rest, run)


def _answer(position: int, result: Result) -> Answer:
    return Answer(position, result.to_json(), result.certificate.to_bytes())
