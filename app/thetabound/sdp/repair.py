"""Repairs a nearly feasible iterate into a feasible pair, which encloses a program's optimum."""

from dataclasses import replace

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.cone import cancelling_multipliers, with_kernel_terms
from thetabound.sdp.program import Program
from thetabound.sdp.solution import Iterate, Multipliers, Solution

_EPSILON = float(np.finfo(np.float64).eps)


def repair(program: Program, point: Iterate) -> Solution[Multipliers]:
    upper, dual = _feasible_dual(program, point)
    if program.kernel is not None and dual.kernel_multipliers is not None:
        # The enclosure is that of the program in which the multipliers stand in for the kernel's equations.
        objective = with_kernel_terms(program.objective, program.kernel, dual.kernel_multipliers)
        program = replace(program, objective=objective)
    lower, matrix = _feasible_primal(program, point.primal, point.scale)
    kernel_image = None if program.kernel is None else matrix @ program.kernel
    return Solution(lower, matrix, upper, dual, kernel_image=kernel_image)


def entry_multipliers(program: Program, point: Iterate) -> Floats:
    """The Y for which the point's slack is tB − C − Σ u_j K_j − Y, off the diagonal."""
    return -(_objective_with_cuts(program, point) + point.slack)


def _feasible_primal(program: Program, primal: Floats, scale: Floats) -> tuple[float, Floats]:
    """Meet the entrywise constraints, then add enough of a diagonal to be semidefinite and meet the cuts."""
    matrix = np.multiply(primal, program.free, dtype=np.float64)
    if program.nonpositive:
        np.minimum(matrix, primal, out=matrix)
    if program.nonnegative:
        np.maximum(matrix, 0, out=matrix)

    # The diagonal is shift · scale², so that small rows get little of it.
    eigenvalues = np.linalg.eigvalsh(matrix / scale / scale[:, None])
    rounding = 4 * program.order**0.5 * _EPSILON
    noise = rounding * (float(np.abs(eigenvalues).max()) or 1.0)
    shift = max(0.0, noise - float(eigenvalues[0]))
    for cut in program.cuts:
        block = cut.block()
        value = float(np.vdot(block, matrix[np.ix_(cut.support, cut.support)]))
        if value < 0:
            gain_per_shift = float(block.diagonal() @ scale[cut.support] ** 2)
            shift = max(shift, noise - value / gain_per_shift if gain_per_shift > 0 else np.inf)
    if not np.isfinite(shift):
        # No shift is enough, but a diagonal matrix is always feasible.
        matrix[:], shift = 0.0, 1.0
    matrix.flat[:: program.order + 1] += shift * scale**2

    matrix /= program.normalisation_of(matrix)
    value = float(np.vdot(program.objective, matrix))
    return value - 4 * program.order * _EPSILON * max(abs(value), 1.0), matrix


def _feasible_dual(program: Program, point: Iterate) -> tuple[float, Multipliers]:
    """Take the multipliers that the slack implies, and pay for their error with an eigenvalue."""
    matrix = _objective_with_cuts(program, point)
    entries = -(matrix + point.slack)
    on_free = np.maximum(entries, 0) if program.nonnegative else 0.0
    entries = np.where(program.free, on_free, np.minimum(entries, 0) if program.nonpositive else entries)
    np.fill_diagonal(entries, 0)
    matrix += entries

    kernel_multipliers = None
    if program.kernel is not None:
        kernel_multipliers = cancelling_multipliers(matrix, program.kernel)
        matrix = with_kernel_terms(matrix, program.kernel, kernel_multipliers)
    largest = float(np.linalg.eigvalsh(matrix)[-1])
    cuts = np.maximum(point.cuts, 0, dtype=np.float64)
    if program.normalisation == "trace":
        return largest, Multipliers(largest, entries, cuts)
    # A nonnegative X whose entries sum to 1 has a trace of at most 1.
    return point.dual_objective + max(largest, 0.0), Multipliers(
        point.dual_objective, entries, cuts, kernel_multipliers
    )


def _objective_with_cuts(program: Program, point: Iterate) -> Floats:
    """C + Σ u_j K_j, less tB if B is all ones. t is the dual objective."""
    matrix = program.objective - (point.dual_objective if program.normalisation == "sum" else 0.0)
    for cut, multiplier in zip(program.cuts, point.cuts, strict=True):
        if multiplier > 0:
            matrix[np.ix_(cut.support, cut.support)] += multiplier * cut.block()
    return matrix
