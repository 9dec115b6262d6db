"""Solves a problem through the parts that a decomposition leaves, and combines what they prove."""

import hashlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from thetabound.bounding.best_bounds import BestBounds
from thetabound.bounding.certified import CertifiedBound, Witness
from thetabound.graphs.reductions.lifted_matrix import Decomposition, lifted_matrix
from thetabound.graphs.reductions.partition import Partition
from thetabound.graphs.reductions.restriction import Restriction
from thetabound.graphs.witness import as_witness
from thetabound.model.arrays import Ints
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import StopReason
from thetabound.pipeline.parts.combined_proofs import combined_branch, combined_relaxation
from thetabound.pipeline.parts.part_solver import (
    PartSolver,
    add_bound,
    best_point,
    first_bounds,
    reason_not_to_branch,
)
from thetabound.runtime.run import Progress

# The whole stops for the first of these reasons that any part has.
_REASONS: tuple[StopReason, ...] = ("cancelled", "time_limit", "target", "stalled", "tolerance", "witness")
# Gathering the parts' bounds for a report may take this share of the time.
GATHERING_SHARE = 0.1
# A part gets at least this much work at a time, in nominal seconds.
SHORTEST_TURN = 0.005


class Combination:
    """A PartSolver. Each part has best bounds of its own, for the bounds `names`."""

    def __init__(
        self,
        decomposition: Decomposition,
        best_bounds: BestBounds,
        names: Sequence[str],
        solver_for: Callable[[GraphProblem, BestBounds], PartSolver],
    ) -> None:
        self.problem, self.best_bounds = decomposition.problem, best_bounds
        self._decomposition, self._unfinished = decomposition, list(names)
        self._is_sum = isinstance(decomposition, Partition) and decomposition.rule == "sum"
        self._parts = [
            solver_for(part, self._best_bounds_for(part, witness))
            for part, witness in zip(
                decomposition.parts, decomposition.project(best_bounds.witness.proof), strict=True
            )
        ]
        self._is_open = False
        self._witnesses_lifted: list[Witness] = []
        # Bounds that share their proof in every part share it in the whole, and it is written once.
        # The key is the identity of the parts' proofs, which the value keeps alive.
        self._by_proofs: dict[tuple[int, ...], tuple[list[CertifiedBound], CertifiedBound]] = {}
        self._next_gathering = 0.0

    def pieces(self) -> Iterator[GraphProblem]:
        for part in self._parts:
            yield from part.pieces()

    def add(self, name: str) -> None:
        if name not in self._unfinished:
            self._unfinished.append(name)
        add_bound(self.problem, self.best_bounds, name)
        for part in self._parts:
            part.add(name)
        self._gather()

    def open(self, name: str) -> None:
        if self._is_open:
            return
        self._is_open = True
        for part in self._parts_that_matter(name):
            part.open(name)
            part.best_bounds.report(name)
        self._gather()

    def relax(self, name: str) -> StopReason | None:
        self.open(name)
        reasons = {self.best_bounds.reason_to_stop(self.best_bounds.bounds[name].value)}
        if reasons == {None}:
            reasons = {part.relax(name) for part in self._parts_that_matter(name)}
            self._gather()
            reasons.add(self._stop_reason())
        self._unfinished.remove(name)
        return next((reason for reason in _REASONS if reason in reasons), "witness")

    def branch(self, work: float, work_left: float) -> float:
        self.open("branch")
        if reason_not_to_branch(self.best_bounds):
            return 0.0
        open_count = sum(not part.best_bounds.optimal() for part in self._parts)
        turn = max(work / max(open_count, 1), SHORTEST_TURN)
        done = sum(part.branch(turn, work_left) for part in self._parts_that_matter("branch"))
        self._gather()
        return done

    def close(self) -> None:
        for part in self._parts:
            part.close()
        self._gather()

    def _parts_that_matter(self, name: str) -> Iterator[PartSolver]:
        """The parts in the order to work on them, for as long as the run goes on.

        Of a sum the smallest come first. Of a maximum the one with the largest bound does, since a part
        whose bound is under what another reaches needs no work.
        """
        if self._is_sum:
            parts = sorted(self._parts, key=lambda part: part.problem.order)
        else:
            parts = sorted(self._parts, key=lambda part: -part.best_bounds.bounds[name].value)
        reached = self.best_bounds.witness.value if len(parts) > 1 and not self._is_sum else -math.inf
        for part in parts:
            if self._stop_reason():
                return
            bounds = part.best_bounds
            if (bounds.interval()[1] if name == "branch" else bounds.bounds[name].value) <= reached:
                continue
            yield part
            if not self._is_sum:
                relaxed = 0.0 if name == "branch" else bounds.bounds[name].primal_value or 0.0
                reached = max(reached, bounds.witness.value, relaxed)
            if self.best_bounds.options.target is not None:
                self._gather_if_due()

    def _best_bounds_for(self, part: GraphProblem, witness: Ints) -> BestBounds:
        whole = self.best_bounds
        # Only a restriction's lower ends are also the whole's.
        two_sided = whole.options.two_sided and isinstance(self._decomposition, Restriction)
        return BestBounds(
            {"problem": part.kind},
            replace(whole.options, target=self._target_for_parts(), two_sided=two_sided),
            whole.run.for_part(cache(partial(_fingerprint, part)), self._stop_reason, self._relay),
            maximize=True,
            tolerance=whole.tolerance,
            witness=as_witness(part, witness),
            bounds=first_bounds(part, self._unfinished),
            integral=part.integral,
        )

    def _target_for_parts(self) -> float | None:
        """The value that a part must reach for the whole to reach its target, if one part decides that."""
        target = self.best_bounds.options.target
        if target is None or self._is_sum or not self.problem.integral:
            return None
        return math.ceil(target) - self._decomposition.combine([0] * len(self._decomposition.parts))

    def _stop_reason(self) -> StopReason | None:
        return self.best_bounds.reason_to_stop_early(math.inf)

    def _relay(self, progress: Progress) -> None:
        """Turn a part's report into one about the whole."""
        self._gather_if_due()
        self.best_bounds.report(progress.bound, progress.leaves)

    def _gather_if_due(self) -> None:
        run = self.best_bounds.run
        if (started := run.elapsed) >= self._next_gathering:
            self._gather()
            self._next_gathering = started + (run.elapsed - started) / GATHERING_SHARE

    def _gather(self) -> None:
        """Bring the whole's best bounds up to date with those of the parts."""
        witnesses = [part.best_bounds.witness for part in self._parts]
        if list(map(id, witnesses)) != list(map(id, self._witnesses_lifted)):
            self._witnesses_lifted = witnesses
            lifted = self._decomposition.lift([witness.proof for witness in witnesses])
            self.best_bounds.update_witness(as_witness(self.problem, lifted))
        for part in self._parts:
            for warning in part.best_bounds.warnings:
                self.best_bounds.warn(warning)

        by_proofs, self._by_proofs = self._by_proofs, {}
        for name in self._unfinished:
            bounds = [part.best_bounds.bounds[name] for part in self._parts]
            if name == "branch":
                combined = combined_branch(self._decomposition, bounds)
            else:
                proofs = tuple(id(bound.proof) for bound in bounds)
                if proofs not in by_proofs:
                    by_proofs[proofs] = bounds, combined_relaxation(self._decomposition, bounds)
                self._by_proofs[proofs] = by_proofs[proofs]
                combined = self._with_best_point(name, by_proofs[proofs][1])
            self.best_bounds.update(name, combined)

    def _with_best_point(self, name: str, bound: CertifiedBound) -> CertifiedBound:
        points = [best_point(part.problem, part.best_bounds, name) for part in self._parts]
        return replace(
            bound,
            primal_value=self._decomposition.combine([worth for worth, _ in points]),
            matrix=partial(lifted_matrix, self._decomposition, [source for _, source in points]),
            lower_end=self._parts[0].best_bounds.bounds[name].lower_end,
        )


def _fingerprint(part: GraphProblem) -> str:
    """Names a part's checkpoints, so that a later attempt can never take them for another part's."""
    digest = hashlib.sha256(f"{part.kind} {part.order}".encode())
    digest.update(part.graph.edges.tobytes())
    digest.update(part.weights.tobytes())
    return digest.hexdigest()[:32]
