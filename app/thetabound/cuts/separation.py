"""Runs the separators on one fractional point, and picks the cuts that are worth adding."""

from collections.abc import Sequence

import numpy as np

from thetabound.certificate.reading import Rejected
from thetabound.checker.cuts import checked_cuts, written_cuts
from thetabound.cuts import antiholes, blowups, holes, subsets, whole
from thetabound.cuts.fractional_point import Candidate, FractionalPoint, Separator
from thetabound.model.cut import Cut
from thetabound.runtime.run import Run

# To add a separator, write one file and name it here. Those whose cuts are sparse, and so cheap, come first.
SEPARATORS: tuple[Separator, ...] = (
    whole.candidates,
    subsets.candidates,
    antiholes.candidates,
    holes.candidates,
    blowups.candidates,
)

# Later separators are skipped once there is a new cut for every so many rows.
ROWS_PER_CUT = 12
# A round takes at most this many cuts through one row, and none with under this share of the best violation.
CUTS_PER_ROW = 6
LEAST_SHARE_OF_BEST = 0.1


def separate(
    point: FractionalPoint,
    known: Sequence[Cut],
    least_violation: float,
    random: np.random.Generator,
    run: Run,
    separators: Sequence[Separator] = SEPARATORS,
) -> list[Cut]:
    """New, valid cuts that are violated by at least `least_violation`, the most violated first."""
    seen = {_identity(cut) for cut in known}
    found: list[Candidate] = []
    for separator in separators:
        for candidate in separator(point, random):
            if run.interruption():
                return []
            if candidate.violation >= least_violation and (identity := _identity(candidate.cut)) not in seen:
                seen.add(identity)
                found.append(candidate)
        if ROWS_PER_CUT * len(found) >= len(point.rows):
            break
    return _spread_over_rows(found, order=int(point.rows.max()) + 1)


def _spread_over_rows(candidates: list[Candidate], order: int) -> list[Cut]:
    ranked = sorted(candidates, key=lambda candidate: -candidate.violation)
    chosen, cuts_through_row = [], np.zeros(order)
    for violation, cut in ranked:
        if violation < LEAST_SHARE_OF_BEST * ranked[0].violation:
            break
        if cuts_through_row[cut.support].mean() < CUTS_PER_ROW and _is_valid(cut, order):
            cuts_through_row[cut.support] += 1
            chosen.append(cut)
    return chosen


def _is_valid(cut: Cut, order: int) -> bool:
    """Whether the checker accepts it, so that a faulty separator cannot spoil a bound."""
    written = {"cuts": written_cuts([cut], [1.0])}
    try:
        return all(np.array_equal(read.pattern, cut.pattern) for read, _ in checked_cuts(written, order))
    except Rejected:
        return False


def _identity(cut: Cut) -> tuple[int, bytes, bytes, bytes]:
    return cut.k, cut.pattern.tobytes(), cut.support.tobytes(), np.round(cut.factor, 4).tobytes()
