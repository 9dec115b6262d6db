"""The tree as it grows. At any moment it can be written as a proof of its worst leaf's bound."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from thetabound.certificate.reading import indices
from thetabound.certificate.writing import encode
from thetabound.checker.rounding import float_up, sum_up
from thetabound.checker.subgraphs import Split, Subgraphs
from thetabound.model.arrays import Ints

_TOTAL = encode({"method": "total"})


@dataclass(eq=False, slots=True)
class Node:
    """The cliques made of the pivots `taken`, which weigh `base`, and vertices of `part`.

    `record` proves that they weigh at most `bound`. A node is `examined` once bound_leaf has seen it.
    `light` bounds the branches of its `split` that have no node.
    """

    part: Ints
    taken: tuple[int, ...]
    base: Fraction
    cuts: bool
    bound: float = math.inf
    record: bytes = _TOTAL
    examined: bool = False
    exact: bool = False
    split: bytes = b""
    light: float = 0.0
    children: list["Node"] = field(default_factory=list)


class Tree:
    def __init__(self, subgraphs: Subgraphs, part: Ints) -> None:
        self._subgraphs, self._problem = subgraphs, subgraphs.problem
        self.root = self._node(part, (), Fraction(0), cuts=True)
        self.stored_bytes = 0

    def improve(self, node: Node, bound: float, record: bytes) -> None:
        """Take a proof that the node's part has no clique over `bound`."""
        total = node.base + Fraction(bound)
        if (
            record
            and (rounded := float_up(Fraction(math.floor(total)) if self._problem.integral else total))
            < node.bound
        ):
            node.bound, node.record = rounded, record
            self.stored_bytes += len(record)

    def divide(self, node: Node, split: Split, listed: Ints) -> None:
        """Give the node a child for each listed branch, and one for the rest."""
        node.split = encode({"method": "split", "pivots": split.pivots, "listed": listed})
        node.light = float_up(node.base + Fraction(np.delete(split.totals, listed).max(initial=0)))
        for index in listed.tolist():
            pivot = int(node.part[split.pivots[index]])
            base = node.base + Fraction(self._problem.weights[pivot])
            node.children.append(self._node(split.branch(index), (*node.taken, pivot), base, node.cuts))
        node.children.append(self._node(split.rest, node.taken, node.base, node.cuts))
        self.stored_bytes += len(node.split) + split.members.nbytes + 500 * len(node.children)

    def nodes(self) -> Iterator[tuple[Node, float]]:
        """Every node in pre-order, with the least bound among it and its ancestors."""
        pending = [(self.root, self.root.bound)]
        while pending:
            node, bound = pending.pop()
            yield node, min(bound, node.bound)
            pending += [(child, min(bound, node.bound)) for child in reversed(node.children)]

    def records(self, value: float) -> Iterator[bytes]:
        """The proof of `value`. It goes no deeper than it must, and stays valid as the tree grows."""
        pending = [self.root]
        while pending:
            node = pending.pop()
            if node.bound <= value:
                yield node.record
            else:
                yield node.split
                pending += reversed(node.children)

    def dump(self) -> bytes:
        return b"\n".join(
            line
            for node, _ in self.nodes()
            for line in (encode([node.bound, node.examined, node.exact, node.cuts]), node.record, node.split)
        )

    def load(self, dump: bytes) -> None:
        lines = iter(dump.split(b"\n"))
        for node, _ in self.nodes():
            node.bound, node.examined, node.exact, node.cuts = json.loads(next(lines))
            node.record = next(lines)
            self.stored_bytes += len(node.record)
            if line := next(lines):
                record = json.loads(line)
                pivots, listed = (indices(record, name, len(node.part)) for name in ("pivots", "listed"))
                self.divide(node, self._subgraphs.split(node.part, pivots), listed)

    def _node(self, part: Ints, taken: tuple[int, ...], base: Fraction, cuts: bool) -> Node:
        total = base + Fraction(sum_up(self._problem.weights[part].tolist()))
        return Node(part, taken, base, cuts, float_up(total))


@dataclass(frozen=True)
class Records:
    """A tree's records, made when they are read."""

    tree: Tree
    value: float

    def __iter__(self) -> Iterator[bytes]:
        return self.tree.records(self.value)
