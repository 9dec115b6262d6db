"""Runs the searches on one solution, and picks the cuts that are worth adding."""

from collections.abc import Sequence

import numpy as np

from thetabound.certificate.reading import Rejected
from thetabound.checker.cuts import checked_cuts, written_cuts
from thetabound.cuts import antiholes, blowups, holes, subsets, whole
from thetabound.cuts.view import Search, View, Violation
from thetabound.model.cut import Cut
from thetabound.runtime.run import Run

# To add a search, write one file and name it here. Those whose cuts are sparse, and so cheap, come first.
SEARCHES: tuple[Search, ...] = (whole.search, subsets.search, antiholes.search, holes.search, blowups.search)

# Later searches are skipped once there is a new cut for every so many rows.
ROWS_PER_CUT = 12
# A round takes at most this many cuts through one row, and none much shallower than its deepest.
CUTS_PER_ROW = 6
SHALLOWEST_SHARE = 0.1


def separate(
    view: View, known: Sequence[Cut], least_depth: float, random: np.random.Generator, run: Run
) -> list[Cut]:
    """New cuts that are violated by at least `least_depth`, deepest first."""
    seen = {_identity(cut) for cut in known}
    found: list[Violation] = []
    for search in SEARCHES:
        for violation in search(view, random):
            if run.interruption():
                return []
            if violation.depth >= least_depth and (identity := _identity(violation.cut)) not in seen:
                seen.add(identity)
                found.append(violation)
        if ROWS_PER_CUT * len(found) >= len(view.rows):
            break
    found.sort(key=lambda violation: -violation.depth)
    chosen, load = [], np.zeros(view.rows.max() + 1)
    for depth, cut in found:
        wanted = depth >= SHALLOWEST_SHARE * found[0].depth and load[cut.support].mean() < CUTS_PER_ROW
        if wanted and _is_valid(cut, len(load)):
            load[cut.support] += 1
            chosen.append(cut)
    return chosen


def _is_valid(cut: Cut, order: int) -> bool:
    """Whether the checker accepts it, so that a faulty search cannot spoil a bound."""
    written = written_cuts([cut], [1.0])
    try:
        return all(
            np.array_equal(read.pattern, cut.pattern) for read, _ in checked_cuts({"cuts": written}, order)
        )
    except Rejected:
        return False


def _identity(cut: Cut) -> tuple[bytes, ...]:
    return cut.pattern.tobytes(), cut.support.tobytes(), np.round(cut.factor, 4).tobytes()
