"""Keeps the low-rank solver to edges whose factorisation fits, and proves its dual points."""

import math
from collections.abc import Callable

import numpy as np

from thetabound.bounding.certified import CertifiedBound
from thetabound.graphs.sparse_plan import most_factorisation_bytes
from thetabound.graphs.sparse_proof.blocks import edges_within_blocks
from thetabound.graphs.sparse_proof.ordering import Factorisation, plan_factorisation
from thetabound.graphs.sparse_proof.writing import upper_proof
from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.low_rank.dual import DualPoint
from thetabound.sdp.low_rank.solver import LowRankSolver

# Steps on the whole graph that show which edges matter, before it is cut into blocks.
STEPS_BEFORE_CUTTING = 64


class SparseProver:
    """Z may be nonzero on the edges with the indices `kept_edges`, for which `factorisation` is planned."""

    def __init__(
        self, edges: Ints, weights: Floats, kept_edges: Ints, most_seconds: float, poll: Callable[[], None]
    ) -> None:
        self.edges, self.weights, self.kept_edges = edges, weights, kept_edges
        self._most_seconds, self._most_bytes = most_seconds, most_factorisation_bytes()
        self.factorisation = self._plan(edges[kept_edges], poll)
        # The nominal seconds of the latest proof, or of the first.
        self.seconds = self.factorisation.seconds

    @property
    def is_whole(self) -> bool:
        return len(self.kept_edges) == len(self.edges)

    def fits(self, factorisation: Factorisation) -> bool:
        return factorisation.memory <= self._most_bytes and factorisation.seconds <= self._most_seconds

    def fits_any_pairs(self) -> bool:
        """Whether there is room for a factorisation that is full."""
        return self.is_whole and self.fits(Factorisation.full(len(self.weights)))

    def shortfall(self) -> str:
        """Why the planned factorisation does not fit, in words."""
        if self.factorisation.memory > self._most_bytes:
            needed, allowed = self.factorisation.memory / 2**20, self._most_bytes / 2**20
            return f"about {math.ceil(needed):,} MiB of memory, and {int(allowed):,} MiB are set aside for it"
        return f"about {math.ceil(self.factorisation.seconds):,} s, which the time allowed does not leave"

    def cut_into_blocks(self, solver: LowRankSolver, poll: Callable[[], None]) -> None:
        solver.run_steps(STEPS_BEFORE_CUTTING, poll)
        edges = self.edges[self.kept_edges]
        strengths = np.abs(solver.lagrangian.multipliers[: len(edges)])
        kept = edges_within_blocks(
            len(self.weights), edges, strengths, lambda some: self.fits(self._plan(some, poll)), poll
        )
        self.factorisation = self._plan(edges[kept], poll)
        self.kept_edges, self.seconds = self.kept_edges[kept], self.factorisation.seconds
        solver.keep_edges(kept)

    def prove(self, dual: DualPoint, solver_weights: Floats, poll: Callable[[], None]) -> CertifiedBound:
        factorisation = self.factorisation
        if len(dual.constraints) > dual.constraints.edge_count:
            factorisation = self._plan(dual.constraints.pairs[dual.entries != 0], poll)
        self.seconds = factorisation.seconds
        return upper_proof(
            self.edges, self.weights, self.kept_edges, dual, solver_weights, factorisation, poll
        )

    def _plan(self, pairs: Ints, poll: Callable[[], None]) -> Factorisation:
        return plan_factorisation(len(self.weights), pairs, self._most_bytes, poll)
