"""The way into the solvers: one program, solved by the methods that suit it."""

from collections.abc import Callable
from typing import TypeAlias

from thetabound.model.result import StopReason
from thetabound.runtime.run import Run, State
from thetabound.sdp.handover import LEAST_SCIPY_ORDER, Handover
from thetabound.sdp.interior.finishes import Finish, symmetric_finish
from thetabound.sdp.loop import run_method
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Multipliers, Solution, Solved
from thetabound.sdp.splitting.douglas_rachford import Splitting, step_seconds

Callback: TypeAlias = Callable[[Solution[Multipliers] | None], StopReason | None]

# A symmetric solve that costs at most this many steps of splitting goes first.
USUAL_SPLITTING_STEPS = 250
# A relative gap under this is rounding error. No method will narrow it.
ROUNDING_GAP = 1e-12


def solve_program(
    program: Program,
    settings: Settings,
    run: Run,
    callback: Callback,
    start: Iterate | None = None,
    checkpoint: str | None = None,
) -> Solved:
    """The best enclosure found, and the last iterate, to start a related program from.

    `callback` sees the best solution after each step, and may stop the solve. Under the name `checkpoint`,
    the run saves the iterate, and a later attempt goes on from it.
    """
    if settings.solver == "scs":
        from thetabound.sdp.scs.method import Scs

        scs = Scs(program, settings.tolerance, run)
        return run_method(scs, settings, callback, residual_is_gap=True), scs.iterate()

    # A rough solve is over before a finish could pay, and a kernel leaves the program without an interior.
    may_finish = settings.max_steps is None and program.kernel is None
    best, symmetric = None, None
    if may_finish and start is None and program.order >= LEAST_SCIPY_ORDER:
        symmetric = symmetric_finish(program, settings)
    if symmetric and symmetric.seconds <= USUAL_SPLITTING_STEPS * step_seconds(program):
        best, last = _finish(symmetric, settings, run, callback, None)
        if _is_final(best, settings):
            return best, last
        symmetric = None

    if checkpoint:
        start = _restored(run.restored(checkpoint), program) or start
    splitting = Splitting(program, settings, start)
    if checkpoint:
        run.checkpoint(checkpoint, lambda: splitting.iterate().arrays())
    if may_finish:
        handover = Handover(program, settings, splitting, symmetric)
        best, last = _split_and_finish(splitting, handover, settings, run, callback, best)
    else:
        best, last = run_method(splitting, settings, callback), splitting.iterate()
    if checkpoint:
        run.checkpoint(checkpoint, last.arrays)
    return best, last


def memory_needed(order: int, solver: str) -> int:
    """An estimate of the peak bytes of a solve and its proof."""
    return order**2 * (1500 if solver == "scs" else 280)


def _split_and_finish(
    splitting: Splitting,
    handover: Handover,
    settings: Settings,
    run: Run,
    callback: Callback,
    best: Solution[Multipliers] | None,
) -> Solved:
    """Split until a finish is due. If that leaves the gap open, splitting goes on where it was."""
    while True:
        best = run_method(splitting, settings, callback, best=best, gives_way=handover.is_due)
        finish, handover.chosen = handover.chosen, None
        if finish is None:
            return best, splitting.iterate()
        best, last = _finish(finish, settings, run, callback, best)
        if _is_final(best, settings):
            return best, last


def _finish(
    finish: Finish, settings: Settings, run: Run, callback: Callback, best: Solution[Multipliers] | None
) -> Solved:
    method = finish.begin(run)
    return run_method(method, settings, callback, best=best, residual_is_gap=True), method.iterate()


def _is_final(solution: Solution[Multipliers], settings: Settings) -> bool:
    return solution.stop_reason != "stalled" or solution.gap <= ROUNDING_GAP * settings.scale(solution.upper)


def _restored(state: State, program: Program) -> Iterate | None:
    fits = state and len(state["scale"]) == program.order and len(state["cuts"]) == len(program.cuts)
    return Iterate.from_arrays(state) if fits else None
