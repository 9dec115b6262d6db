"""The bound cved with a search: the relaxation without cuts, tightened by the cuts that rounds find."""

from dataclasses import replace

from thetabound.bounding.relaxation import BaseRelaxation
from thetabound.cuts.rounds import CutRelaxation, CuttingPlaneLoop
from thetabound.model.result import StopReason


def solve_cved(relaxation: BaseRelaxation) -> StopReason:
    best_bounds = relaxation.best_bounds
    if best_bounds.options.solver == "native":
        return _rounds(relaxation).run()
    # The search needs warm starts, so it runs on the native solver, with best bounds that are thrown away.
    scratch = replace(
        best_bounds, bounds=dict(best_bounds.bounds), options=replace(best_bounds.options, solver="native")
    )
    rounds = _rounds(relaxation.with_best_bounds(scratch))
    reason = rounds.run()
    best_bounds.update_witness(scratch.witness)
    if rounds.cuts and not best_bounds.run.interruption():
        relaxation.solve("cved", rounds.cuts)
    elif not best_bounds.run.interruption():
        relaxation.without_cuts("cved")
    if interruption := best_bounds.run.interruption():
        best_bounds.update("cved", scratch.bounds["cved"])
    return interruption or reason


def _rounds(relaxation: BaseRelaxation) -> CuttingPlaneLoop:
    best_bounds = relaxation.best_bounds
    subject = CutRelaxation(
        solve=lambda cuts, start, settings: relaxation.solve("cved", cuts, start, settings, "cved_round"),
        witness=relaxation.program_witness,
        optimal=best_bounds.optimal,
        graph=relaxation.compatible,
        sqrt_weights=relaxation.sqrt_weights,
        settings=relaxation.settings,
    )
    return CuttingPlaneLoop(
        subject, relaxation.without_cuts("cved"), best_bounds.run, best_bounds.options.seed
    )
