"""Grows the tree at its worst leaf, so that the proven bound falls steadily."""

import heapq
import math
from collections.abc import Callable
from fractions import Fraction
from itertools import count

import numpy as np

from thetabound.checker.rounding import float_down, sum_down
from thetabound.checker.subgraphs import DENSE_ORDER, Split, Subgraphs
from thetabound.graphs.branch.dispatch import Dispatch
from thetabound.graphs.branch.leaf import Outcome, Task, bound_leaf
from thetabound.graphs.branch.ordering import degeneracy_order, sparse_order
from thetabound.graphs.branch.tree import Node, Tree
from thetabound.model.arrays import Ints
from thetabound.runtime.run import Run
from thetabound.sdp.solver import memory_needed

# A split takes this share of a part's vertices as pivots: one pivot would barely lower the rest's bound.
PIVOT_SHARE = 0.08
# Other cores join after this long, since they take a moment to start. Parts this small never leave.
SECONDS_ALONE = 0.5
SMALL_PART = 40
# A clique is sought greedily in this many branches of a sparse split, before the light ones are pruned.
SCOUTED_BRANCHES = 40
LARGEST_TREE_BYTES = 2**30


class Search:
    """Bounds the cliques inside `part`. `clique` is the heaviest known, and `weight` is its weight.

    Leaves are closed at the clique's weight, or at `floor` if that is more, with this relative `slack`.
    """

    def __init__(self, subgraphs: Subgraphs, part: Ints, clique: Ints, floor: float, slack: float) -> None:
        self._subgraphs, self._problem = subgraphs, subgraphs.problem
        self._floor, self._slack = floor, slack
        self.tree = Tree(subgraphs, part)
        self.clique, self.weight = clique, sum_down(self._problem.weights[clique].tolist())
        self._open: list[tuple[float, int, Node]] = []
        self._ticket = count()
        self._closed = 0.0
        self._in_hand: list[tuple[float, Node]] = []
        self._dispatch: Dispatch | None = None
        self._largest_sdp = 0

    def standing(self) -> tuple[float, int]:
        """The proven bound, and the number of open leaves."""
        away = [*self._in_hand, *(leaf for batch in self._batches() for leaf in batch)]
        bounds = [self._closed, *(bound for bound, _ in away), *(-entry[0] for entry in self._open[:1])]
        return max(bounds), len(self._open) + len(away)

    def run(self, run: Run, cores: int, memory: int, tick: Callable[[], bool]) -> None:
        """Work until every leaf is closed, the tree fills its memory, or `tick` returns true."""
        self._largest_sdp = min(DENSE_ORDER, math.isqrt(memory // (cores + 1) // memory_needed(1, "native")))
        for node, bound in self.tree.nodes():
            if node.children:
                self._closed = max(self._closed, min(bound, node.light))
            else:
                self._push(node, bound)
        helped_from = run.elapsed + SECONDS_ALONE if cores > 1 or run.pool else math.inf
        local = run.dependent(tick)
        try:
            while (self._open or self._batches()) and not local.interruption():
                if self.tree.stored_bytes > min(LARGEST_TREE_BYTES, memory // 4):
                    break
                if self._dispatch is None and run.elapsed >= helped_from:
                    self._dispatch = Dispatch(run, cores)
                self._step(local)
        finally:
            if self._dispatch:
                self._dispatch.close()

    def _step(self, run: Run) -> None:
        dispatch = self._dispatch
        wanted = dispatch.wanted(len(self._open)) if dispatch else 1
        if dispatch and not (wanted and self._open):
            for bound, node, outcome in dispatch.receive():
                self._absorb(node, bound, outcome)
            return
        batch: list[tuple[float, Node]] = []
        self._in_hand = batch
        while self._open and len(batch) < wanted:
            negated, _, node = heapq.heappop(self._open)
            if node.exact or -negated <= self._low_enough():
                self._closed = max(self._closed, -negated)
            elif node.examined or len(node.part) > DENSE_ORDER:
                self._split(node, -negated)
                break
            elif dispatch and len(node.part) > SMALL_PART:
                batch.append((-negated, node))
            else:
                self._in_hand = [*batch, (-negated, node)]
                self._absorb(node, -negated, bound_leaf(self._task(node), run))
                break
        if dispatch and batch:
            dispatch.send(batch, [self._task(node) for _, node in batch])
        self._in_hand = []

    def _task(self, node: Node) -> Task:
        enough = float_down(Fraction(max(self.weight, self._floor)) - node.base)
        goal = float_down(Fraction(self._low_enough()) + self._problem.integral - node.base)
        compatible, weights = self._subgraphs.compatible(node.part), self._problem.weights[node.part]
        return Task(compatible, weights, max(enough, 0.0), goal, node.cuts, self._largest_sdp)

    def _absorb(self, node: Node, inherited: float, outcome: Outcome) -> None:
        self._offer(node.taken, node.part[outcome.clique])
        self.tree.improve(node, outcome.bound, outcome.record)
        node.examined, node.exact, node.cuts = True, outcome.exact, outcome.cuts
        self._push(node, inherited)

    def _split(self, node: Node, bound: float) -> None:
        part, weights = node.part, self._problem.weights[node.part]
        if len(part) > DENSE_ORDER and self._problem.kind == "clique":
            split = self._subgraphs.split(part, sparse_order(*self._subgraphs.edges(part), weights))
            self._scout(node, split)
        else:
            pivots = degeneracy_order(
                self._subgraphs.compatible(part), weights, math.ceil(PIVOT_SHARE * len(part))
            )
            split = self._subgraphs.split(part, pivots)
        room = float_down(Fraction(self._low_enough()) - node.base)
        self.tree.divide(node, split, np.flatnonzero(split.totals > room))
        self._closed = max(self._closed, min(bound, node.light))
        for child in node.children:
            self._push(child, bound)

    def _scout(self, node: Node, split: Split) -> None:
        for index in np.argsort(-split.totals)[:SCOUTED_BRANCHES].tolist():
            branch = split.branch(index)[:DENSE_ORDER]
            if len(branch) and node.base + Fraction(split.totals[index]) > self.weight:
                compatible, weights = self._subgraphs.compatible(branch), self._problem.weights[branch]
                members, open_ = [], np.ones(len(branch), dtype=np.bool_)
                for place in degeneracy_order(compatible, weights, len(branch))[::-1].tolist():
                    if open_[place]:
                        members.append(place)
                        open_ &= compatible[place]
                self._offer((*node.taken, int(node.part[split.pivots[index]])), branch[members])

    def _offer(self, taken: tuple[int, ...], more: Ints) -> None:
        clique = np.array([*taken, *more.tolist()], dtype=np.int64)
        if (weight := sum_down(self._problem.weights[clique].tolist())) > self.weight:
            self.clique, self.weight = clique, weight

    def _push(self, node: Node, inherited: float) -> None:
        if not len(node.part):
            self._offer(node.taken, node.part)
            node.exact = True
        heapq.heappush(self._open, (-min(inherited, node.bound), next(self._ticket), node))

    def _low_enough(self) -> float:
        return max(self.weight * (1 + self._slack), self._floor)

    def _batches(self) -> list[list[tuple[float, Node]]]:
        return list(self._dispatch.under_way.values()) if self._dispatch else []
