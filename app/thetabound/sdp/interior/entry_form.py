"""A program as an LMI in the entries of X. This form is small where few of them can be nonzero.

    maximise C • X   subject to   X = Σ y_ij E_ij ⪰ 0,   B • X = 1,   K_j • X ≥ 0.

There is a y_ij for each unconstrained entry, and one of fixed sign for each entry of the working set.
Other entries with a sign constraint stay zero, which restricts the program. Z is the program's dual slack.
"""

import numpy as np

from thetabound.model.arrays import Floats, Mask
from thetabound.sdp.interior.lmi import Inequalities, Lmi, Point, with_centred_slacks
from thetabound.sdp.interior.pairs import Pairs
from thetabound.sdp.program import Program
from thetabound.sdp.solution import Iterate


class EntryForm(Lmi):
    equation: Floats

    def __init__(self, program: Program, working_set: Mask) -> None:
        self._program = program
        self.pairs = Pairs(program.unconstrained_entries | working_set)
        self.objective, self.equation = self.adjoint(program.objective), self.adjoint(program.normal)
        self.constant = np.zeros_like(program.objective)

        cut_rows = np.zeros((len(program.cuts), len(self.pairs)))
        for row, cut in zip(cut_rows, program.cuts, strict=True):
            matrix = np.zeros_like(program.objective)
            matrix[np.ix_(cut.support, cut.support)] = cut.block()
            row[:] = self.adjoint(matrix)
        signs = self.pairs.entries(program.signs)
        self.inequalities = Inequalities(np.flatnonzero(signs), signs[signs != 0], cut_rows)

    def apply(self, variables: Floats) -> Floats:
        return self.pairs.combination(variables)

    def adjoint(self, matrix: Floats) -> Floats:
        return 2 * self.pairs.entries(matrix)

    def schur_complement(self, scaling: Floats, dtype: type) -> Floats:
        schur: Floats = np.zeros((len(self.pairs),) * 2, dtype)
        self.pairs.fill_schur_complement(scaling, schur)
        return schur

    def cold_start(self) -> Point:
        program = self._program
        primal = np.eye(program.order) / program.order
        dual_objective = program.crude_upper_bound
        slack = dual_objective * np.eye(program.order) - program.objective
        slacks = np.full(len(self.inequalities.signed) + len(program.cuts), 1 / program.order)
        return with_centred_slacks(self._variables(primal), primal, slacks, slack, dual_objective)

    def from_iterate(self, iterate: Iterate) -> Point:
        """The same point in this form. It may be on the boundary of the cones."""
        inequalities, variables = self.inequalities, self._variables(iterate.primal)
        rest = iterate.dual_objective * self.equation - self.objective - self.adjoint(iterate.slack)
        rest -= iterate.cuts @ inequalities.rows
        dual_slacks = np.maximum(np.append(inequalities.signs * rest[inequalities.signed], iterate.cuts), 0)
        slacks = np.maximum(inequalities.apply(variables), 0)
        return Point(variables, iterate.primal, slacks, iterate.slack, dual_slacks, iterate.dual_objective)

    def as_iterate(self, point: Point) -> Iterate:
        cuts, scale = point.dual_slacks[len(self.inequalities.signed) :], self._program.row_scale
        return Iterate(point.matrix, point.dual_matrix, cuts, scale, point.equation_multiplier)

    def _variables(self, primal: Floats) -> Floats:
        """The y of a matrix X, normalised so that aᵀy = 1."""
        variables = self.pairs.entries(primal) / np.where(self.pairs.first == self.pairs.second, 2, 1)
        return variables / float(self.equation @ variables)
