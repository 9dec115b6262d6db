"""The child process in which a worker solves. It knows nothing of the database."""

import json
import math
import sys
import time
import traceback
from collections.abc import Iterator
from dataclasses import asdict, replace
from importlib import import_module
from itertools import islice, takewhile

from thetabound.model.errors import InputError, UnfinishedCheckError
from thetabound.model.options import Options
from thetabound.model.result import Result
from thetabound.pipeline.batches import solve_many
from thetabound.pipeline.kernels import compile_all
from thetabound.pipeline.leaf_batches import run_batch
from thetabound.pipeline.solve import make_plan, solve
from thetabound.pipeline.verification import verify_within
from thetabound.runtime.pipes import Parent
from thetabound.runtime.run import REPORT_SECONDS, Run
from thetabound.service.intake.job_request import VERIFY, JobRequest
from thetabound.service.job_data import Answer, SavedWork
from thetabound.service.jobs.worker_link import Assignment, Started, WorkerLink, as_answer
from thetabound.service.process_handle import Message, be_first_to_end_without_memory

# A job with many results hands them over this often.
HANDOVER_SECONDS = 1.0
# The pipeline imports these only when it needs them, which a small job should not wait for.
_USUAL_MODULES = (
    "scipy.sparse.csgraph",
    "thetabound.bounding.cved",
    "thetabound.pipeline.quadratic_sequence",
)


def solve_for_worker() -> None:
    be_first_to_end_without_memory()
    link = WorkerLink()
    while True:
        if link.work.empty():
            _load_usual_modules(link)
        link.send(*_last_message(link, link.work.get()))
        link.forget_work()


def compile_for_worker() -> None:
    """Fill the cache from which solver processes load the kernels, and end."""
    # The link to the parent makes this process end when its worker does.
    Parent(lambda message: None)
    compile_all()


def _load_usual_modules(link: WorkerLink) -> None:
    for module in _USUAL_MODULES:
        if link.work.empty():
            import_module(module)


def _last_message(link: WorkerLink, work: Assignment | bytes) -> Message:
    try:
        if isinstance(work, bytes):
            return "done", run_batch(work, link.follow(Run()))
        return _run_job(link, work)
    except (InputError, UnfinishedCheckError) as error:
        return "failed", str(error)
    except MemoryError:
        return "failed", "the solver ran out of memory"
    except Exception as error:
        traceback.print_exc()
        return "failed", f"the solver failed with {error!r}"


def _run_job(link: WorkerLink, assignment: Assignment) -> Message:
    link.begin(assignment)
    request = JobRequest.from_stored(assignment.files)
    threads = min(request.options.threads or assignment.threads, assignment.threads)
    options = replace(request.options, threads=threads)
    # A list goes on after its own time limit, with quick bounds. Only the service's limit ends it.
    limit = options.time_limit if assignment.total is None else assignment.most_seconds
    link.send("started", Started((limit or math.inf) - assignment.elapsed, "numba" in sys.modules))
    if request.kind == VERIFY:
        return "done", [_verify(link, assignment, request, options)]
    if assignment.total is None:
        return "done", [_solve_one(link, assignment, request, options)]
    return _solve_list(link, assignment, request, options)


def _verify(link: WorkerLink, assignment: Assignment, request: JobRequest, options: Options) -> Answer:
    run = link.follow(Run(options.time_limit, already_elapsed=assignment.elapsed))
    next_report = 0.0

    def report(share: float) -> None:
        nonlocal next_report
        if run.elapsed >= next_report:
            next_report = run.elapsed + REPORT_SECONDS
            link.send("progress", {"elapsed": run.elapsed, "completed": int(100 * share), "total": 100})

    certificate = request.files["certificate"]
    verdict = verify_within(run, request.read_as, certificate, request.input_options, options.threads, report)
    return Answer(0, json.dumps(verdict.to_dict(), allow_nan=False), None)


def _solve_one(link: WorkerLink, assignment: Assignment, request: JobRequest, options: Options) -> Answer:
    run = Run(
        options.time_limit,
        lambda progress: link.send("progress", asdict(progress)),
        checkpoints=link,
        already_elapsed=assignment.elapsed,
        pool=link if assignment.shares_work else None,
    )
    link.follow(run)
    plan = make_plan(next(request.problems()), options)
    return as_answer(0, solve(plan, run))


def _solve_list(link: WorkerLink, assignment: Assignment, request: JobRequest, options: Options) -> Message:
    run = link.follow(Run(options.time_limit, already_elapsed=assignment.elapsed))
    completed = assignment.completed
    answers = []
    due = time.monotonic() + HANDOVER_SECONDS
    for result in _remaining_results(assignment, request, options, run):
        answers.append(as_answer(completed, result))
        completed += 1
        if not link.stop_requested and (link.take_save_request() or time.monotonic() >= due):
            link.send("save", SavedWork(run.elapsed, answers, None))
            answers = []
            due = time.monotonic() + HANDOVER_SECONDS
    if completed == assignment.total or link.stop_requested:
        return "done", answers
    return "out of time", answers


def _remaining_results(
    assignment: Assignment, request: JobRequest, options: Options, run: Run
) -> Iterator[Result]:
    """Once the service's limit has passed, no further problem is begun."""

    def has_time(_: object) -> bool:
        return run.elapsed < (assignment.most_seconds or math.inf)

    if not options.risk_aversions:
        problems = takewhile(has_time, islice(request.problems(), assignment.completed, None))
        yield from solve_many((make_plan(problem, options) for problem in problems), options, run)
        return
    from thetabound.pipeline.frontier import trace_frontier

    rest = replace(options, risk_aversions=options.risk_aversions[assignment.completed :])
    for result in trace_frontier(next(request.problems()), rest, run):
        yield result
        if not has_time(result):
            return
