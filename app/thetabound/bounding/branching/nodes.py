"""The branching tree as it grows. At any moment it can be written as a proof of its worst leaf's bound.

Bounds here are upper bounds on a maximum. A minimisation negates its values.
"""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from thetabound.certificate.writing import encode

Subproblem = TypeVar("Subproblem")


@dataclass(eq=False, slots=True)
class Node(Generic[Subproblem]):
    """A subproblem, and what is proven about it."""

    subproblem: Subproblem
    # `record` proves `bound` for this subproblem. A record may be several lines of a certificate.
    bound: float = math.inf
    record: bytes = b""
    # What the problem remembers about the node, such as which methods it has tried. Checkpoints keep it,
    # so it holds plain JSON values only.
    notes: dict[str, Any] = field(default_factory=dict)
    # Once the node is split: the parts of its Division.
    split_record: bytes = b""
    children: list["Node[Subproblem]"] = field(default_factory=list)
    pruned_bound: float = -math.inf


class Division(NamedTuple, Generic[Subproblem]):
    """A split of a node. In a certificate, the children's records follow `record`, in order."""

    record: bytes
    children: list[Node[Subproblem]]
    # A bound on the branches that the record itself disposes of, and that therefore have no child.
    pruned_bound: float = -math.inf
    # Roughly the memory that the children's subproblems take, and the nominal seconds that the split took.
    size_in_bytes: int = 0
    work: float = 0.0


def attach(node: Node[Subproblem], division: Division[Subproblem]) -> None:
    node.split_record = division.record
    node.children = division.children
    node.pruned_bound = division.pruned_bound


def walk(root: Node[Subproblem]) -> Iterator[tuple[Node[Subproblem], float]]:
    """Every node in pre-order, with the least bound among its ancestors."""
    pending = [(root, math.inf)]
    while pending:
        node, inherited = pending.pop()
        yield node, inherited
        pending += [(child, min(inherited, node.bound)) for child in reversed(node.children)]


@dataclass(frozen=True)
class Records:
    """The lines that prove `value`, made when they are read.

    They go no deeper into the tree than they must, and they stay valid as it grows.
    """

    root: Node[Any]
    value: float

    def __iter__(self) -> Iterator[bytes]:
        pending = [self.root]
        while pending:
            node = pending.pop()
            if node.bound <= self.value:
                yield from node.record.split(b"\n")
            else:
                yield from node.split_record.split(b"\n")
                pending += reversed(node.children)


def dump_tree(root: Node[Any]) -> bytes:
    """One line of JSON for each node, in pre-order."""
    lines = []
    for node, _ in walk(root):
        bound = None if node.bound == math.inf else node.bound
        lines.append(encode([bound, node.record.decode(), node.notes, node.split_record.decode()]))
    return b"\n".join(lines)


def load_tree(
    root: Node[Subproblem],
    dump: bytes,
    split_again: Callable[[Node[Subproblem], bytes], Division[Subproblem]],
) -> int:
    """Regrow a dumped tree from its bare root. Returns the bytes that its subproblems take."""
    size_in_bytes = 0
    for (node, _), line in zip(walk(root), dump.split(b"\n"), strict=True):
        bound, record, node.notes, split_record = json.loads(line)
        if bound is not None and bound < node.bound:
            node.bound, node.record = bound, record.encode()
        if split_record:
            division = split_again(node, split_record.encode())
            attach(node, division)
            size_in_bytes += division.size_in_bytes
    return size_in_bytes
