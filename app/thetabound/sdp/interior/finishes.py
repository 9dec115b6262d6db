"""The interior-point solves that could finish a program, and what each would cost.

Costs are nominal seconds of one core, fitted to timings with OpenBLAS at 16 GFLOPS in double precision.
Only their ratios matter. They depend on no clock, so runs repeat exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thetabound.runtime.run import Run
from thetabound.sdp.interior.blocks import block_bases
from thetabound.sdp.interior.class_form import ClassForm
from thetabound.sdp.interior.entry_form import EntryForm
from thetabound.sdp.interior.methods import GrowingInteriorPoint, InteriorPoint, ThoroughInteriorPoint
from thetabound.sdp.interior.multiplier_form import MultiplierForm
from thetabound.sdp.interior.symmetry import coherent_closure, symmetric_classes
from thetabound.sdp.interior.working_set import WorkingSet
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.solution import Iterate

# The usual number of steps from a cold start, and from the iterate of the splitting method.
COLD_STEPS = 14
WARM_STEPS = 9
# A working set that has to grow takes more.
GROWING_STEPS = 18
SECONDS_PER_FLOP = 6e-11
# Symmetry pays only if a class has this many entries on average, and the classes are at most this many.
LEAST_MEAN_CLASS_SIZE = 6
MOST_CLASSES = 4096
ALWAYS_FEW_CLASSES = 128
# Finding the blocks and computing them cannot be interrupted, so each may take at most this long.
MOST_SETUP_SECONDS = 3.0
# A symmetric solve steps for this long between two reports.
SECONDS_AT_ONCE = 0.4


class Finish(NamedTuple):
    seconds: float
    begin: Callable[[Run], InteriorPoint]


def symmetric_finish(program: Program, settings: Settings) -> Finish | None:
    """A solve with one variable for each class of entries, if the classes are few."""
    random = np.random.default_rng(0)
    ordered_classes = (
        None if program.cuts else coherent_closure(program, _most_classes(program.order), random)
    )
    if ordered_classes is None:
        return None
    classes, bases = symmetric_classes(ordered_classes), block_bases(ordered_classes, random)
    orders = np.array([basis.shape[1] for basis in bases])
    variables = int(np.count_nonzero(np.bincount(classes[~program.zero_entries])))
    setup_seconds = 2e-9 * program.order**2 * int(orders.sum())
    if setup_seconds > MOST_SETUP_SECONDS and orders.sum() > ALWAYS_FEW_CLASSES:
        return None
    schur_flops = float(variables**2 * (orders**2).sum() + 8 * variables * (orders**3).sum())
    step_seconds = _step_seconds(int(orders.sum()), variables) + SECONDS_PER_FLOP * schur_flops
    at_once = max(int(SECONDS_AT_ONCE / step_seconds), 1)
    return Finish(
        setup_seconds + COLD_STEPS * step_seconds,
        lambda run: ThoroughInteriorPoint(
            program, settings, run, ClassForm(program, classes, bases), at_once
        ),
    )


def warm_finish(program: Program, settings: Settings, start: Iterate, gap: float) -> Finish | None:
    """A solve from `start`, in the smaller of the two forms, if that is small enough."""
    candidates = [WorkingSet(program, form) for form in (MultiplierForm, EntryForm)]
    fitting = [each for each in candidates if each.room >= 0 and each.guess(start)]
    if not fitting:
        return None
    chosen = min(fitting, key=lambda working_set: working_set.size)
    # A cut takes two products with W in the multiplier form, and an update of rank one in the entry form.
    if chosen.form is MultiplierForm:
        entries = sum(len(cut.support) ** 2 for cut in program.cuts)
        cut_flops = sum(4 * program.order**2 * (len(cut.support) + 10) + 20 * entries for cut in program.cuts)
    else:
        cut_flops = len(program.cuts) * chosen.size**2
    step_seconds = _step_seconds(program.order, chosen.size) + SECONDS_PER_FLOP * cut_flops
    steps = WARM_STEPS if chosen.is_complete else GROWING_STEPS
    return Finish(steps * step_seconds, lambda run: GrowingInteriorPoint(settings, run, chosen, start, gap))


def relaxed_finish(program: Program, settings: Settings) -> Finish | None:
    """A solve without the signs of the entries. For θ′ that is θ, so θ′ is then never reported above it."""
    working_set = WorkingSet(program, MultiplierForm)
    is_theta_prime = program.normalisation == "trace" and program.nonnegative and not program.cuts
    if not is_theta_prime or working_set.room < 0:
        return None
    seconds = COLD_STEPS * _step_seconds(program.order, working_set.size)
    return Finish(seconds, lambda run: InteriorPoint(program, settings, run, working_set.lmi()))


def least_finish_seconds(program: Program) -> float:
    """A cost that no warm or relaxed finish is under. It is quicker to find than theirs."""
    free_pairs = (int(np.count_nonzero(program.free)) - program.order) // 2
    zero_pairs = 0 if program.nonpositive else program.order * (program.order - 1) // 2 - free_pairs
    variables = min(zero_pairs, program.order + (0 if program.nonnegative else free_pairs))
    return WARM_STEPS * _step_seconds(program.order, variables)


def _most_classes(order: int) -> int:
    most = min(order**2 // LEAST_MEAN_CLASS_SIZE, MOST_CLASSES)
    # Finding the blocks takes about 30·order² flops for each class, up to `order` of them.
    affordable = int(MOST_SETUP_SECONDS / (SECONDS_PER_FLOP * 30 * order**2))
    return most if affordable >= order else min(most, max(affordable, ALWAYS_FEW_CLASSES))


def _step_seconds(order: int, variables: int) -> float:
    """Python's overhead, the work on matrices of this order, and the work on the Schur complement."""
    matrix_flops = 50 * order**3 + 2000 * order**2
    schur_flops = variables**3 / 4 + 200 * variables**2
    return 1.5e-3 + SECONDS_PER_FLOP * (matrix_flops + schur_flops)
