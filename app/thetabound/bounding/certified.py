"""The two things that a solver may report: a bound with its proof, and a solution."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from thetabound.model.arrays import Floats
from thetabound.model.result import MatrixSource, StopReason, Vectors


class LowerEnd(NamedTuple):
    """A proven lower bound on a relaxation's own value, which the option two_sided asks for."""

    value: float
    proof: Mapping[str, Any]


@dataclass(frozen=True)
class CertifiedBound:
    """A bound on the optimum, and what the checker needs to confirm it."""

    # A float, or an int where a whole number is too large for a float to hold exactly.
    value: float
    proof: Mapping[str, Any]
    # A value that the relaxation is known to reach. The gap is measured from it.
    primal_value: float | None = None
    # None while the bound is unfinished.
    stop_reason: StopReason | None = None
    seconds: float = 0.0
    # How many cuts the proof uses.
    cuts: int | None = None
    # The relaxation's solution X, and the function that turns X into an orthonormal representation.
    matrix: MatrixSource = None
    vectors_from: Callable[[Floats], Vectors] | None = None
    # The lines of a branching tree, where the proof is one.
    records: Iterable[bytes] = ()
    lower_end: LowerEnd | None = None


@dataclass(frozen=True)
class Witness:
    """A solution, which limits the optimum from the other side."""

    # Its objective value, rounded to the safe side.
    value: float
    # The solution in the caller's terms, and as the certificate holds it.
    solution: list[Any]
    proof: Any
    # The size to which the tolerance is relative, if the bound's value is smaller. It is 0 for a graph.
    scale: float = 0.0
    # For a point that is feasible only up to rounding, and so proves nothing: the warning that says so.
    caveat: str | None = None
