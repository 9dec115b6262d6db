"""The two ways to bound one face of the simplex. Either may run in another process, or on another machine.

A task has the face's matrix, and the `level` that would prune the face. The tree maximises, so an outcome's
bound is minus the lower bound. Its details may hold a `point` of the face whose value is under the level.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from thetabound.bounding.branching.tasks import Outcome, Task
from thetabound.certificate.reading import packed, symmetric
from thetabound.certificate.writing import encode
from thetabound.checker.quadratic.face_enumeration import LARGEST_INTERPRETED_ORDER, FaceEnumeration
from thetabound.checker.quadratic.face_walk import FINISHED, PAUSED, TOO_DEEP
from thetabound.checker.quadratic.reduction import Reduction
from thetabound.model.arrays import Floats
from thetabound.model.quadratic import Simplex
from thetabound.model.result import StopReason
from thetabound.quadratic import simplex_search
from thetabound.quadratic.scaled_program import Proof, ScaledProgram, penalty_cap
from thetabound.runtime.run import Run
from thetabound.sdp.solution import Multipliers, Solution
from thetabound.sdp.solver import solve_program

# Measured on Motzkin–Straus matrices of order 100 and 150.
ENUMERATION_STEPS_A_SECOND = 1.3e7
STEPS_BETWEEN_LOOKS = 200_000
# The steps up to index k grow at least like this power of k, so a walk that will be too long is seen early.
LEAST_GROWTH = 4
# A walk that has met this many points under the level returns the best, and begins again at a lower level.
MOST_POINTS = 30

MOST_SDP_STEPS = 2000
# A relaxation that cannot reach the level is solved until its gap is this share of its distance from it.
ROUGH_SHARE = 0.1
# A scaled curvature above minus this is taken for convex.
FLAT = 1e-12


def sdp_work(order: int) -> float:
    """Nominal seconds: about 200 steps of splitting, each with an eigendecomposition."""
    return 0.03 + 3e-7 * order**3


def relaxation_task(matrix: Floats, level: float, margin: float) -> Task:
    """`margin` is the distance from the level up to the witness."""
    fields = {"method": "relaxation", "level": level, "margin": margin}
    return Task(fields | {"order": len(matrix), "matrix": packed(matrix)}, sdp_work(len(matrix)))


def enumeration_task(matrix: Floats, level: float, shift: float, seconds: float) -> Task:
    fields = {"method": "enumeration", "level": level, "shift": shift, "seconds": seconds}
    is_compiled = len(matrix) > LARGEST_INTERPRETED_ORDER
    work = min(seconds, sdp_work(len(matrix))) if is_compiled else 0.0
    return Task(fields | {"order": len(matrix), "matrix": packed(matrix)}, work, compiled=is_compiled)


def run_task(fields: Mapping[str, Any], run: Run) -> Outcome:
    matrix = symmetric(fields, "matrix", fields["order"])
    if fields["method"] == "relaxation":
        outcome = _relax(matrix, fields["level"], fields["margin"], run)
    else:
        outcome = _enumerate(matrix, fields["level"], fields["shift"], fields["seconds"], run)
    outcome.details["interrupted"] = run.interruption() is not None
    return outcome


def _enumerate(matrix: Floats, level: float, shift: float, seconds: float, run: Run) -> Outcome:
    enumeration = FaceEnumeration(matrix, level, shift)
    most_steps = seconds * ENUMERATION_STEPS_A_SECOND
    points: list[Floats] = []
    status = PAUSED
    while status not in (FINISHED, TOO_DEEP) and len(points) < MOST_POINTS and not run.interruption():
        status = enumeration.advance(STEPS_BETWEEN_LOOKS)
        if status == PAUSED:
            if enumeration.steps * (len(matrix) / enumeration.indices_begun) ** LEAST_GROWTH > most_steps:
                break
        elif status not in (FINISHED, TOO_DEEP):
            points.append(enumeration.unexcluded_direction())

    work = enumeration.steps / ENUMERATION_STEPS_A_SECOND
    if status == FINISHED and not points:
        # Another machine may round a hull's matrix differently, and so take a few steps more.
        steps = enumeration.steps + enumeration.steps // 8 + 100
        record = {"method": "enumeration", "level": level, "shift": shift, "steps": steps}
        return Outcome(-level, encode(record), work, {})
    # A direction that failed through rounding or overflow need not be a point.
    starts = [np.maximum(point, 0) for point in points if np.isfinite(point).all() and point.max() > 0]
    starts = [start / start.sum() for start in starts]
    return Outcome(0.0, b"", work, _point_under_level(matrix, np.array(starts), level, run))


def _relax(matrix: Floats, level: float, margin: float, run: Run) -> Outcome:
    """The tangent if the face is convex, and the bound cop if it is not, or if that falls short."""
    order = len(matrix)
    scaled = ScaledProgram(Reduction(matrix, 0.0), penalty_cap(matrix))
    if simplex_search.least_curvature(scaled.matrix)[0] > -FLAT:
        point = simplex_search.local_minimum(scaled.matrix, np.full(order, 1 / order), run)
        tangent_level, slopes = simplex_search.tangent(scaled.matrix, point)
        proof = scaled.proof(Simplex(), tangent_level, {"u": slopes})
        details = _point_under_level(matrix, point[None], level, run)
        if details or (proof and proof.value >= level):
            return _outcome(proof, sdp_work(order) / 10, details)

    def stop_at_level(solution: Solution[Multipliers] | None) -> StopReason | None:
        if solution and scaled.unscaled(-solution.upper) >= level + margin / 20:
            return "target"
        return run.interruption()

    settings = scaled.settings(1e-6, "native", lambda bound: max(margin / 2, ROUGH_SHARE * (level - bound)))
    solution, _ = solve_program(
        scaled.program(), replace(settings, max_steps=MOST_SDP_STEPS), run, stop_at_level
    )
    proof = scaled.proof(Simplex(), -solution.dual.level, {"N": packed(solution.dual.entries)})
    details = {}
    if proof is None or proof.value < level:
        details = _point_under_level(matrix, simplex_search.guided_starts(solution.matrix), level, run)
        details["weights"] = solution.matrix.sum(axis=1).round(6).tolist()
    return _outcome(proof, sdp_work(order) * solution.steps / 200, details)


def _outcome(proof: Proof | None, work: float, details: dict[str, Any]) -> Outcome:
    if proof is None:
        return Outcome(0.0, b"", work, details)
    return Outcome(-proof.value, encode(proof.fields), work, details)


def _point_under_level(matrix: Floats, starts: Floats, level: float, run: Run) -> dict[str, Any]:
    """The details of an outcome: the best point that is found from these starts, if it is under the level."""
    if not len(starts):
        return {}
    scaled = ScaledProgram(Reduction(matrix, 0.0), penalty_cap(matrix))
    points = np.vstack([simplex_search.best_descent(scaled.matrix, starts, run), starts])
    values = simplex_search.values(matrix, points)
    return {"point": points[values.argmin()].tolist()} if values.min() < level else {}
