"""Turns a nearly feasible iterate into an enclosure of a program's optimum."""

from dataclasses import replace

import numpy as np

from thetabound.model.arrays import Floats
from thetabound.sdp.cone import cancelling_multipliers, with_kernel_terms
from thetabound.sdp.program import Program
from thetabound.sdp.solution import Iterate, Multipliers, Solution

_EPSILON = float(np.finfo(np.float64).eps)


def enclose(program: Program, point: Iterate) -> Solution[Multipliers]:
    upper, dual = _feasible_dual(program, point)
    if program.kernel is not None and dual.kernel_multipliers is not None:
        # The enclosure is that of the program in which the prices stand in for the kernel's equations.
        program = replace(
            program, objective=with_kernel_terms(program.objective, program.kernel, dual.kernel_multipliers)
        )
    lower, matrix = _feasible_primal(program, point.primal, point.scale)
    kernel_image = None if program.kernel is None else matrix @ program.kernel
    return Solution(lower, matrix, upper, dual, kernel_image=kernel_image)


def _feasible_primal(program: Program, primal: Floats, scale: Floats) -> tuple[float, Floats]:
    """Meet the entrywise constraints, then add enough of a diagonal to be semidefinite and meet the cuts."""
    matrix = np.multiply(primal, program.free, dtype=np.float64)
    if program.nonpositive:
        np.minimum(matrix, primal, out=matrix)
    if program.nonnegative:
        np.maximum(matrix, 0, out=matrix)
    eigenvalues = np.linalg.eigvalsh(matrix / scale / scale[:, None])
    noise = 4 * program.order * _EPSILON * (float(np.abs(eigenvalues).max()) or 1.0)
    shift = max(0.0, noise - float(eigenvalues[0]))
    for cut in program.cuts:
        block = cut.block()
        if (value := float(np.vdot(block, matrix[np.ix_(cut.support, cut.support)]))) < 0:
            relief = float(block.diagonal() @ scale[cut.support] ** 2)
            shift = max(shift, noise - value / relief if relief > 0 else np.inf)
    if not np.isfinite(shift):
        matrix[:], shift = 0.0, 1.0
    matrix.flat[:: program.order + 1] += shift * scale**2
    matrix /= program.mass(matrix)
    value = float(np.vdot(program.objective, matrix))
    return value - 4 * program.order * _EPSILON * max(abs(value), 1.0), matrix


def _feasible_dual(program: Program, point: Iterate) -> tuple[float, Multipliers]:
    """Take the multipliers that the slack implies, and pay for their error with an eigenvalue."""
    cuts, level = np.maximum(point.cuts, 0, dtype=np.float64), point.level
    matrix = program.objective - (level if program.normalisation == "sum" else 0.0)
    for cut, multiplier in zip(program.cuts, cuts, strict=True):
        if multiplier > 0:
            matrix[np.ix_(cut.support, cut.support)] += multiplier * cut.block()
    entries = -(matrix + point.slack)
    on_free = np.maximum(entries, 0) if program.nonnegative else 0.0
    entries = np.where(program.free, on_free, np.minimum(entries, 0) if program.nonpositive else entries)
    np.fill_diagonal(entries, 0)
    matrix += entries
    kernel_multipliers = None
    if program.kernel is not None:
        matrix = with_kernel_terms(
            matrix, program.kernel, kernel_multipliers := cancelling_multipliers(matrix, program.kernel)
        )
    top = float(np.linalg.eigvalsh(matrix)[-1])
    if program.normalisation == "trace":
        return top, Multipliers(top, entries, cuts)
    return level + max(top, 0.0), Multipliers(level, entries, cuts, kernel_multipliers)
