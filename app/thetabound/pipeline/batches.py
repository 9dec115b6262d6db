"""Many problems in one request, on all cores."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import TypeAlias

from thetabound.model.errors import InputError
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import Options
from thetabound.model.result import Result
from thetabound.pipeline.first_pass import Answer, better_result, solve_first
from thetabound.pipeline.solve import Plan
from thetabound.runtime.machine import usable_cores, usable_memory
from thetabound.runtime.process_pool import ProcessPool
from thetabound.runtime.run import Run

# Tiny graphs travel together. A batch is full at this many matrix entries, or this many problems.
BATCH_ENTRIES = 2048
BATCH_PROBLEMS = 32
# Batches under way for each process, so that a slow one does not idle the other cores.
LOOKAHEAD = 3
# Up to this order, memory is of no concern.
SMALL_ORDER = 300
POLL_SECONDS = 0.1

Outcomes: TypeAlias = list[Answer | InputError]
Pool: TypeAlias = ProcessPool[list[Plan], Outcomes]


def solve_many(plans: Iterable[Plan], options: Options, run: Run) -> Generator[Result, None, None]:
    """One result a problem, in order. Cancelling ends it, with a result for each problem that it has taken.

    It reads only a little ahead, until a graph needs a long search. That waits for the end of the input,
    and the results after it wait too.
    An error, in making a problem or in solving it, is raised after the results that come before it.
    """
    cores = usable_cores(options.threads)
    held: list[Answer] = []
    error = None

    def as_asked(result: Result) -> Result:
        return replace(result, options={**result.options, "threads": options.threads or cores})

    with ProcessPool(_solve_batch, cores, run.remaining) as pool:
        try:
            for answer in _answers(plans, pool, run):
                if held or answer.follow_up:
                    held.append(answer)
                else:
                    yield as_asked(answer.result)
        except Exception as raised:
            error = raised
        follow_ups = [answer.follow_up for answer in held if answer.follow_up]
        later = _answers([] if run.interruption() == "cancelled" else follow_ups, pool, run)
        for answer in held:
            last = next(later, answer) if answer.follow_up else answer
            yield as_asked(better_result(answer.result, last.result))
    if error:
        raise error


def _answers(plans: Iterable[Plan], pool: Pool, run: Run) -> Iterator[Answer]:
    """One pass over the plans, in order."""
    cores = pool.capacity()
    pending: deque[Future[Outcomes]] = deque()

    def finished(leaving: int = 0) -> Iterator[Answer]:
        while pending and (len(pending) > leaving or pending[0].done()):
            for outcome in _awaited(pending.popleft(), pool, run):
                if isinstance(outcome, InputError):
                    raise outcome
                yield outcome

    for batch in _batches(plans, LOOKAHEAD * cores if cores > 1 else None):
        if isinstance(batch, Exception):
            yield from finished()
            raise batch
        if cores > 1 and all(_can_share(plan, cores) for plan in batch):
            pending.append(pool.submit([_on_one_thread(plan) for plan in batch]))
            yield from finished(leaving=LOOKAHEAD * cores - 1)
        else:
            yield from finished()
            yield from (solve_first(plan, run) for plan in batch)
        if run.interruption() == "cancelled":
            break
    yield from finished()


def _batches(plans: Iterable[Plan], singles: int | None) -> Iterator[list[Plan] | Exception]:
    """Batches grow by one problem after every `singles` of them, so that the first results come soon."""
    batch: list[Plan] = []
    entries = made = 0
    try:
        for plan in plans:
            batch.append(plan)
            entries += plan.problem.order**2
            most = 1 if singles is None else min(1 + made // singles, BATCH_PROBLEMS)
            if entries >= BATCH_ENTRIES or len(batch) >= most:
                yield batch
                batch, entries, made = [], 0, made + 1
    except Exception as error:
        yield from (batch, error) if batch else (error,)
    else:
        if batch:
            yield batch


def _on_one_thread(plan: Plan) -> Plan:
    return replace(plan, options=replace(plan.options, threads=1))


def _can_share(plan: Plan, cores: int) -> bool:
    """Whether another process can take the problem: it lacks the caller's classes, and shares the memory."""
    problem = plan.problem
    if isinstance(problem, GraphProblem):
        labels = problem.graph.labels
        if not isinstance(labels, range) and not all(map(_is_builtin, labels)):
            return False
    return problem.order <= SMALL_ORDER or plan.memory * cores <= usable_memory()


def _is_builtin(label: object) -> bool:
    if isinstance(label, tuple | frozenset):
        return type(label) in (tuple, frozenset) and all(map(_is_builtin, label))
    return type(label) in (int, str, float, bool, bytes)


def _awaited(future: Future[Outcomes], pool: Pool, run: Run) -> Outcomes:
    while True:
        if run.interruption() == "cancelled":
            pool.interrupt()
        if wait([future], POLL_SECONDS).done:
            return future.result()


def _solve_batch(plans: list[Plan], run: Run) -> Outcomes:
    outcomes: Outcomes = []
    try:
        for plan in plans:
            outcomes.append(solve_first(plan, run))
    except InputError as error:
        outcomes.append(error)
    return outcomes
