"""The way into the solvers: one program, solved by the method that the settings name."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from thetabound.model.result import StopReason
from thetabound.runtime.run import Run, State
from thetabound.sdp import constants
from thetabound.sdp.interior import InteriorPoint, interior_cost
from thetabound.sdp.loop import iterate
from thetabound.sdp.program import Program
from thetabound.sdp.reduced import Reduced
from thetabound.sdp.scs.method import Scs
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate, Multipliers, Solution, Solved
from thetabound.sdp.splitting import Splitting
from thetabound.sdp.symmetry import find_symmetry

Callback: TypeAlias = Callable[[Solution[Multipliers] | None], StopReason | None]


def solve_program(
    program: Program,
    settings: Settings,
    run: Run,
    watch: Callback,
    start: Iterate | None = None,
    checkpoint: str | None = None,
) -> Solved:
    """The best enclosure found, and the last iterate, to start a related program from.

    Under the name `checkpoint`, the run saves the iterate, and a later attempt goes on from it.
    """
    if settings.solver == "scs":
        scs = Scs(program, settings.tolerance, run)
        return iterate(scs, settings, watch, first_assessment=1), scs.iterate()
    if start is None and settings.max_steps is None and (symmetry := find_symmetry(program)):
        reduced = Reduced(program, symmetry)
        if (enclosure := iterate(reduced, settings, watch)).stop_reason != "stalled":
            return enclosure, reduced.iterate()
    patience = _steps_before_interior(program, settings)
    solution = None
    if patience != 0:
        limited = replace(settings, max_steps=patience or settings.max_steps)
        solution, last = _split(program, limited, run, watch, start, checkpoint)
        if patience is None or solution.stop_reason != "stalled":
            return solution, last
    interior = InteriorPoint(program)
    return iterate(
        interior, settings, watch, constants.FIRST_INTERIOR_ASSESSMENT, solution
    ), interior.iterate()


def _steps_before_interior(program: Program, settings: Settings) -> int | None:
    """Splitting gets as long as the interior-point method would take, and so at most doubles the time."""
    cost = interior_cost(program)
    if cost is None or settings.max_steps is not None:
        return None
    fine = settings.tolerance < constants.FINE_TOLERANCE
    return 0 if fine and cost < constants.FINE_SPLITTING_STEPS else cost


def _split(
    program: Program,
    settings: Settings,
    run: Run,
    watch: Callback,
    start: Iterate | None,
    checkpoint: str | None,
) -> Solved:
    if checkpoint:
        start = _restored(run.restored(checkpoint), program) or start
    splitting = Splitting(program, settings, start)
    if checkpoint:
        run.checkpoint(checkpoint, lambda: splitting.iterate().arrays())
    solution, last = iterate(splitting, settings, watch), splitting.iterate()
    if checkpoint:
        run.checkpoint(checkpoint, last.arrays)
    return solution, last


def memory_needed(order: int, solver: str) -> int:
    """An estimate of the peak bytes of a solve and its proof."""
    return order**2 * (1500 if solver == "scs" else 280)


def _restored(state: State, program: Program) -> Iterate | None:
    fits = state and len(state["scale"]) == program.order and len(state["cuts"]) == len(program.cuts)
    return Iterate.from_arrays(state) if fits else None
