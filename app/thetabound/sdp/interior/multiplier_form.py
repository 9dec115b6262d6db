"""A program as an LMI in its multipliers. This form is small where few entries of X are constrained.

    minimise t   subject to   S = tB − C − Σ u_j K_j + Σ y_ij E_ij ⪰ 0,   u ≥ 0.

There is a y_ij for each entry that must be zero, and one of fixed sign for each entry of the working set.
Other sign constraints are left out, which relaxes the program. The dual matrix Z is the program's X.
"""

import numpy as np

from thetabound.model.arrays import Floats, Mask
from thetabound.sdp.interior.lmi import Inequalities, Lmi, Point, with_centred_slacks
from thetabound.sdp.interior.pairs import Pairs
from thetabound.sdp.program import Program
from thetabound.sdp.solution import Iterate


class MultiplierForm(Lmi):
    """The variables are the y_ij, then the u_j, then t."""

    def __init__(self, program: Program, working_set: Mask) -> None:
        from scipy.sparse import csr_array

        self._program, order = program, program.order
        self.pairs = Pairs(program.zero_entries | working_set)
        # Each matrix that is no pair, as its rows and its block on them.
        self._blocks = [(cut.support, -cut.block()) for cut in program.cuts]
        self._blocks.append((np.arange(order), program.normal))
        places = [(rows[:, None] * order + rows)[block != 0] for rows, block in self._blocks]
        values = np.concatenate([block[block != 0] for _, block in self._blocks])
        starts = np.cumsum([0, *map(len, places)])
        self._flat_blocks = csr_array((values, np.concatenate(places), starts), (len(places), order**2))
        self._flat_columns = self._flat_blocks.T

        size = len(self.pairs) + len(self._blocks)
        self.objective = np.append(np.zeros(size - 1), -1.0)
        self.constant, self.equation = -program.objective, None
        # An entry with X_ij ≥ 0 has y_ij ≤ 0.
        signs = np.append(-self.pairs.entries(program.signs), np.ones(len(program.cuts)))
        self.inequalities = Inequalities(np.flatnonzero(signs), signs[signs != 0], np.zeros((0, size)))

    def apply(self, variables: Floats) -> Floats:
        matrix = self.pairs.combination(variables[: len(self.pairs)])
        matrix += (self._flat_columns @ variables[len(self.pairs) :]).reshape(matrix.shape)
        return matrix

    def adjoint(self, matrix: Floats) -> Floats:
        return np.concatenate([2 * self.pairs.entries(matrix), self._flat_blocks @ matrix.ravel()])

    def schur_complement(self, scaling: Floats, dtype: type) -> Floats:
        schur: Floats = np.zeros((len(self.objective),) * 2, dtype)
        self.pairs.fill_schur_complement(scaling, schur)
        for index, (rows, block) in enumerate(self._blocks, start=len(self.pairs)):
            schur[index] = self.adjoint(scaling[rows].T @ block @ scaling[rows])
        return schur

    def cold_start(self) -> Point:
        program = self._program
        primal = np.eye(program.order) / program.order
        variables = np.zeros(len(self.objective))
        variables[-1] = dual_objective = program.crude_upper_bound
        slack = dual_objective * np.eye(program.order) - program.objective
        slacks = np.full(len(self.inequalities.signed), dual_objective)
        return with_centred_slacks(variables, slack, slacks, primal)

    def from_iterate(self, iterate: Iterate) -> Point:
        """The same point in this form. It may be on the boundary of the cones."""
        variables = np.concatenate([np.zeros(len(self.pairs)), iterate.cuts, [iterate.dual_objective]])
        rest = iterate.slack - self.constant - self.apply(variables)
        variables[: len(self.pairs)] = self.pairs.entries(rest)
        slacks = np.maximum(self.inequalities.apply(variables), 0)
        dual_slacks = np.maximum(-self.inequalities.apply(self.adjoint(iterate.primal)), 0)
        return Point(variables, iterate.slack, slacks, iterate.primal, dual_slacks)

    def as_iterate(self, point: Point) -> Iterate:
        cuts, dual_objective = point.variables[len(self.pairs) : -1], float(point.variables[-1])
        return Iterate(point.dual_matrix, point.matrix, cuts, self._program.row_scale, dual_objective)
