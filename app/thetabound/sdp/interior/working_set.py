"""Chooses the sign constraints that an interior-point solve includes.

There is one for nearly every entry of X, and most of them can be settled in advance. The multiplier form
leaves out those that seem inactive, and the entry form fixes those that seem active at zero. A wrong guess
shows in the solution, and that entry then joins the working set.
"""

import math
from dataclasses import replace

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.runtime.machine import usable_memory
from thetabound.sdp.interior.entry_form import EntryForm
from thetabound.sdp.interior.lmi import Lmi, Point
from thetabound.sdp.interior.multiplier_form import MultiplierForm
from thetabound.sdp.program import Program
from thetabound.sdp.repair import entry_multipliers
from thetabound.sdp.solution import Iterate

# A step takes the cube of the number of variables, and the memory 8 bytes times its square.
MOST_VARIABLES = 6500
LARGEST_MEMORY_SHARE = 0.25
# Beside the entries that seem needed, this many times as many of the next likeliest are taken, and one a row.
SPARE_SHARE = 0.3
# All sign constraints are taken if they make at most this many variables a row, or add at most this share.
FEW_VARIABLES_PER_ROW = 8
FEW_SHARE = 0.3
# A margin under this share of the worst one is left for later.
NEGLIGIBLE_MARGIN = 0.01


class WorkingSet:
    """`members` marks the chosen entries of the upper triangle, and `size` counts the form's variables."""

    def __init__(self, program: Program, form: type[MultiplierForm | EntryForm]) -> None:
        self.program, self.form = program, form
        self.members: Mask = np.zeros_like(program.free)
        self._signs = np.triu(program.signs)
        if form is MultiplierForm:
            self.size = int(np.triu(program.zero_entries).sum()) + len(program.cuts) + 1
        else:
            self.size = int(np.triu(program.unconstrained_entries).sum())

    @property
    def is_complete(self) -> bool:
        return not self._outside.any()

    @property
    def room(self) -> int:
        """How many more variables the form may have. It is negative if it has too many already."""
        fitting = math.isqrt(int(LARGEST_MEMORY_SHARE * usable_memory() / 8))
        return min(MOST_VARIABLES, fitting) - self.size

    def lmi(self) -> MultiplierForm | EntryForm:
        return self.form(self.program, self.members)

    def guess(self, iterate: Iterate) -> bool:
        """Take the entries that an iterate of splitting seems to need. Returns False if they do not fit."""
        outside, order = np.flatnonzero(self._outside), self.program.order
        entries = self._signs * iterate.primal / np.linalg.norm(iterate.primal)
        multipliers = self._signs * entry_multipliers(self.program, iterate)
        # Positive where the constraint seems inactive, and negative where it seems active.
        leaning = entries - multipliers / (np.linalg.norm(iterate.slack) or 1.0)
        need = (-leaning if self.form is MultiplierForm else leaning).ravel()[outside]
        needed = int(np.count_nonzero(need > 0))
        if needed > self.room:
            return False
        count = int((1 + SPARE_SHARE) * needed) + order
        if len(outside) <= max(count, FEW_VARIABLES_PER_ROW * order - self.size, FEW_SHARE * self.size):
            count = len(outside)
        self._add(outside[np.argsort(-need, kind="stable")[:count]])
        return True

    def margins(self, iterate: Iterate) -> Floats:
        """For each entry outside the working set, a number that is negative if the guess was wrong.

        In the multiplier form that is the entry of X, and in the entry form its multiplier.
        """
        if self.form is EntryForm:
            return self._signs * self._outside * entry_multipliers(self.program, iterate)
        return self._signs * self._outside * iterate.primal

    def loss(self, margins: Floats, dual_objective: float) -> float:
        """About how much the negative margins add to the gap of the program."""
        violation = float(np.linalg.norm(np.minimum(margins, 0)))
        # Mending X takes that much of the identity, which dilutes it by its order times as much.
        return violation if self.form is EntryForm else violation * self.program.order * abs(dual_objective)

    def extended(self, point: Point, margins: Floats, sizes: Floats) -> tuple[Lmi, Point]:
        """Add the entries with clearly negative margins. Returns the larger LMI, and the same point in it.

        `sizes` holds the scale of each margin. A new constraint starts centred, with that as its dual slack.
        """
        wrong = np.flatnonzero(margins < NEGLIGIBLE_MARGIN * margins.min())
        before = self.members.copy()
        self._add(wrong[np.argsort(margins.flat[wrong], kind="stable")])
        lmi = self.lmi()

        # In both forms the pairs come first, among the variables and among the slacks.
        new_variables = np.flatnonzero(lmi.pairs.entries(self.members & ~before))
        new_slacks = np.searchsorted(lmi.inequalities.signed, new_variables)
        dual_slacks = 2 * lmi.pairs.entries(sizes)[new_variables]
        return lmi, replace(
            point,
            variables=_inserted(point.variables, new_variables, np.zeros(len(new_variables))),
            slacks=_inserted(point.slacks, new_slacks, point.mean_gap / dual_slacks),
            dual_slacks=_inserted(point.dual_slacks, new_slacks, dual_slacks),
        )

    @property
    def _outside(self) -> Mask:
        outside: Mask = (self._signs != 0) & ~self.members
        return outside

    def _add(self, flat_indices: Ints) -> None:
        """Add these entries, or the first of them that fit."""
        fitting = flat_indices[: self.room]
        self.members.flat[fitting] = True
        self.size += len(fitting)


def _inserted(old: Floats, places: Ints, new: Floats) -> Floats:
    """The array that has `new` at the ascending `places`, and `old` elsewhere."""
    return np.insert(old, places - np.arange(len(places)), new)
