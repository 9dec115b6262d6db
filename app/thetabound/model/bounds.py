"""The one table of bounds: where each applies, what its proof also proves, and what it costs.

The checker does not use what this table says is implied. It keeps its own list of what each name allows.
"""

from typing import Literal, NamedTuple, TypeAlias

GRAPH_KINDS = ("clique", "stable-set")
QUADRATIC_KINDS = ("stqp", "qp", "portfolio")
KINDS = GRAPH_KINDS + QUADRATIC_KINDS

# A formula; linear programs; one SDP; one SDP that only SCS solves; a series of SDPs; a branching tree.
Cost: TypeAlias = Literal["closed_form", "lp", "sdp", "scs", "cutting_planes", "tree"]


class BoundSpec(NamedTuple):
    """One bound on one family of problems."""

    # The kinds of problem that have this bound.
    kinds: tuple[str, ...]
    cost: Cost
    # The bounds that are at least as tight, so that a proof of this one is a proof of theirs.
    also_proves: tuple[str, ...] = ()
    # Whether its result counts the cuts that it used.
    has_cuts: bool = False
    # Whether the option two_sided encloses its exact value.
    two_sided: bool = False


# Each table is in the order in which its bounds are computed: the weakest comes first.
GRAPH_BOUNDS = {
    "theta_plus": BoundSpec(GRAPH_KINDS, "sdp", ("branch",), two_sided=True),
    "theta": BoundSpec(GRAPH_KINDS, "sdp", ("theta_prime", "cved_cycle", "cved", "branch"), two_sided=True),
    "theta_prime": BoundSpec(GRAPH_KINDS, "sdp", ("cved_cycle", "cved", "branch"), two_sided=True),
    "cved_cycle": BoundSpec(GRAPH_KINDS, "sdp", ("cved", "branch"), has_cuts=True),
    "cved": BoundSpec(GRAPH_KINDS, "cutting_planes", ("branch",), has_cuts=True),
    "branch": BoundSpec(GRAPH_KINDS, "tree"),
}

_TIGHTER_THAN_COP = ("cop_dual", "cved_cycle", "cved", "branch")
QUADRATIC_BOUNDS = {
    "nesterov": BoundSpec(QUADRATIC_KINDS, "closed_form"),
    "min_entry": BoundSpec(QUADRATIC_KINDS, "closed_form"),
    "refined": BoundSpec(QUADRATIC_KINDS, "closed_form"),
    "concave": BoundSpec(("qp",), "lp"),
    "nesterov_l1": BoundSpec(("qp",), "scs"),
    "dcd": BoundSpec(QUADRATIC_KINDS, "scs", ("cop", *_TIGHTER_THAN_COP)),
    "nowak": BoundSpec(QUADRATIC_KINDS, "scs", ("cop", *_TIGHTER_THAN_COP)),
    "cop": BoundSpec(QUADRATIC_KINDS, "sdp", _TIGHTER_THAN_COP),
    "cop_dual": BoundSpec(("qp",), "sdp"),
    "cved_cycle": BoundSpec(QUADRATIC_KINDS, "sdp", ("branch",), has_cuts=True),
    "cved": BoundSpec(QUADRATIC_KINDS, "cutting_planes", ("branch",), has_cuts=True),
    "branch": BoundSpec(QUADRATIC_KINDS, "tree"),
}


def bound_specs(kind: str) -> dict[str, BoundSpec]:
    """The bounds that this kind of problem has, by name."""
    table = GRAPH_BOUNDS if kind in GRAPH_KINDS else QUADRATIC_BOUNDS
    return {name: spec for name, spec in table.items() if kind in spec.kinds}


def bound_names(kind: str) -> tuple[str, ...]:
    return tuple(bound_specs(kind))
