"""Turns the multipliers into a dual point, and estimates the bound that it will prove.

With y on the pairs and λ on the spheres, put b_i = (w_i + λ_i)/2 and Z_ij = s_i s_j y_ij / (2 b_i b_j).
At an optimum I + Z ⪰ 0. Before it, any d with dI + Z ≻ 0 gives the bound d · sᵀ(dI + Z)⁻¹s.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal
from scipy.linalg.lapack import dptsv

from thetabound.model.arrays import Floats
from thetabound.sdp.low_rank import step_kernel
from thetabound.sdp.low_rank.constraints import Constraints

# Lanczos runs until half as many steps again move the least eigenvalue by under this share of the shift.
SETTLED = 0.03
FIRST_STEPS, MOST_STEPS = 40, 6000
# Arcs and rows that the kernel visits in one call.
WORK_PER_CALL = 30_000_000
# The values of d that are tried lie above the least eigenvalue of −Z by these shares of the shift.
MARGINS = (0.1, 0.3, 1.0, 3.0, 10.0, 100.0)


class DualPoint(NamedTuple):
    """Z on the pairs of `constraints`, the diagonal d, and an estimate of their bound."""

    constraints: Constraints
    entries: Floats
    diagonal: float
    bound: float
    # How far I + Z is from semidefinite.
    shift: float
    # An estimate of the largest eigenvalue of Z.
    largest: float
    # Arcs and rows visited.
    work: int


def dual_point(
    constraints: Constraints,
    weights: Floats,
    multipliers: Floats,
    normals: Floats,
    start: Floats,
    least_shift: float,
    poll: Callable[[], None],
) -> DualPoint:
    """`start` is a random vector. A shift under `least_shift` is not worth resolving."""
    sqrt_weights, ratios = np.sqrt(weights), vertex_ratios(weights, normals)
    entries = multipliers / 2 * ratios[constraints.first] * ratios[constraints.second]
    on_arcs = entries[constraints.pair_of_arc]

    spectrum, least = _Lanczos(constraints, on_arcs, start, poll), np.inf
    while True:
        previous, least = least, spectrum.extend().eigenvalue(0)
        shift = max(-least - 1, least_shift)
        if spectrum.finished or previous - least <= SETTLED * shift:
            break

    # Started from s, the same process gives sᵀ(dI + Z)⁻¹s for every d.
    quadrature, bound = _Lanczos(constraints, on_arcs, sqrt_weights, poll), 0.0
    diagonals = [max(-least, 1) + margin * shift for margin in MARGINS]
    while True:
        quadrature.extend()
        bounds = [(d * float(weights.sum()) * quadrature.inverse_corner(d), d) for d in diagonals]
        previous, (bound, diagonal) = bound, min(bounds)
        settled = quadrature.steps >= spectrum.steps / 2 and bound - previous <= SETTLED * shift * bound
        if quadrature.finished or settled or bound == np.inf:
            break
    work = (spectrum.steps + quadrature.steps) * (len(on_arcs) + constraints.order)
    return DualPoint(
        constraints, entries, diagonal, bound, shift, spectrum.eigenvalue(spectrum.steps - 1), work
    )


def vertex_ratios(weights: Floats, normals: Floats) -> Floats:
    """s_i / b_i."""
    return np.asarray(2 * np.sqrt(weights) / (weights + np.maximum(normals, 0)))


class _Lanczos:
    """The tridiagonal matrix T that stands for Z on the Krylov space of `start`."""

    def __init__(
        self, constraints: Constraints, on_arcs: Floats, start: Floats, poll: Callable[[], None]
    ) -> None:
        self._matrix, self._poll = (constraints.arc_starts, constraints.heads, on_arcs), poll
        self._basis = np.stack([start / np.linalg.norm(start), np.zeros(len(start))])
        self._tridiagonal = np.zeros((2, MOST_STEPS))
        self._steps_per_call = max(1, WORK_PER_CALL // (len(on_arcs) + len(start)))
        self.steps, self.finished = 0, False

    def extend(self) -> "_Lanczos":
        """Take half as many steps again."""
        goal = min(MOST_STEPS, max(FIRST_STEPS, self.steps * 3 // 2))
        while self.steps < goal and not self.finished:
            self._poll()
            last = min(goal, self.steps + self._steps_per_call)
            self.steps = step_kernel.lanczos(*self._matrix, self._basis, self._tridiagonal, self.steps, last)
            self.finished = self.steps == MOST_STEPS or self._tridiagonal[1, self.steps - 1] < 1e-13
        return self

    def eigenvalue(self, index: int) -> float:
        """They are numbered upward from 0."""
        diagonal, couplings = self._tridiagonal[:, : self.steps]
        if self.steps == 1:
            return float(diagonal[0])
        return float(
            eigvalsh_tridiagonal(diagonal, couplings[:-1], select="i", select_range=(index, index))[0]
        )

    def inverse_corner(self, shift: float) -> float:
        """The first entry of (shift · I + T)⁻¹, or infinity if that matrix is not definite."""
        diagonal, couplings = self._tridiagonal[:, : self.steps]
        first_axis = np.eye(self.steps, 1)
        *_, solution, failed = dptsv(diagonal + shift, couplings[: max(1, self.steps - 1)], first_axis)
        return np.inf if failed else float(solution[0, 0])
