"""The bound cved: the relaxation without cuts, tightened by the cutting-plane loop."""

from dataclasses import replace

from thetabound.bounding.relaxation import BaseRelaxation
from thetabound.cuts.rounds import CutRelaxation, CuttingPlaneLoop
from thetabound.model.result import StopReason


def solve_cved(relaxation: BaseRelaxation) -> StopReason:
    best_bounds = relaxation.best_bounds
    if best_bounds.options.solver == "native":
        return _cutting_plane_loop(relaxation).run()
    # The loop needs warm starts, so it runs on the native solver, with best bounds that are thrown away.
    scratch = replace(
        best_bounds, bounds=dict(best_bounds.bounds), options=replace(best_bounds.options, solver="native")
    )
    loop = _cutting_plane_loop(relaxation.with_best_bounds(scratch))
    reason = loop.run()
    best_bounds.update_witness(scratch.witness)
    if loop.cuts and not best_bounds.run.interruption():
        relaxation.solve("cved", loop.cuts)
    elif not best_bounds.run.interruption():
        relaxation.without_cuts("cved")
    if interruption := best_bounds.run.interruption():
        best_bounds.update("cved", scratch.bounds["cved"])
    return interruption or reason


def _cutting_plane_loop(relaxation: BaseRelaxation) -> CuttingPlaneLoop:
    best_bounds = relaxation.best_bounds
    cut_relaxation = CutRelaxation(
        solve=lambda cuts, start, settings: relaxation.solve("cved", cuts, start, settings, "cved_round"),
        witness=relaxation.program_witness,
        optimal=best_bounds.optimal,
        graph=relaxation.compatible,
        sqrt_weights=relaxation.sqrt_weights,
        settings=relaxation.settings,
    )
    return CuttingPlaneLoop(
        cut_relaxation, relaxation.without_cuts("cved"), best_bounds.run, best_bounds.options.seed
    )
