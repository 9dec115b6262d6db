"""Tabu search in plain NumPy, for small graphs: many searches move in step, as the rows of one array."""

import numpy as np

from thetabound.graphs.local_search.rounding import grow_cliques, noisy_scores
from thetabound.model.arrays import Floats, Ints, Mask

SEARCHES = 36
# An evicted vertex stays out for a random number of moves in this range.
TENURE = (3, 12)
# Every so many moves, each search is perturbed by a random vertex.
PERTURBATION_INTERVAL = 40
# Ties are broken by a window that slides over this many more rows of noise.
NOISE_WINDOWS = 64
# A move costs a fixed time in NumPy calls, and more for each vertex.
SECONDS_PER_MOVE, SECONDS_PER_VERTEX = 4e-5, 3e-7
MOVES_PER_TURN = 20
# The search rests after order² / PATIENCE_DIVISOR moves without a better clique: it has very likely found the
# optimum. Guidance wakes it for GUIDED_MOVES_PER_VERTEX × order moves.
PATIENCE_DIVISOR = 40
GUIDED_MOVES_PER_VERTEX = 0.08
LEAST_MOVES = 4
FOR_EVER = np.iinfo(np.int32).max


class TabuSearch:
    """A move adds one vertex and evicts its non-neighbours. Weights are positive integers."""

    def __init__(self, compatible: Mask, weights: Ints, seed: int) -> None:
        order = len(weights)
        self._compatible, self._exact_weights = compatible, weights
        self._random = np.random.default_rng(seed)
        self._weights = (weights / weights.max()).astype(np.float32)
        self._conflicts = ~compatible
        np.fill_diagonal(self._conflicts, False)
        # _costs[u, v] is what adding v loses if u is in the clique.
        self._costs = self._conflicts * self._weights[:, None]
        self._rows = np.arange(min(SEARCHES, order))
        noise = self._random.random((len(self._rows) + NOISE_WINDOWS, order), dtype=np.float32)
        self._noise = noise * (self._weights.mean() / 50)
        self._moves = self._rest_at = self._best_weight = 0
        self._move_seconds = SECONDS_PER_MOVE + SECONDS_PER_VERTEX * order
        self._patience = max(LEAST_MOVES, order * order // PATIENCE_DIVISOR)
        appeal = self._noise[: len(self._rows)] * (compatible @ self._weights + self._weights) ** 2
        appeal[self._rows, self._random.permutation(order)[: len(self._rows)]] = np.inf
        self._restart(grow_cliques(compatible, appeal))

    @property
    def resting(self) -> bool:
        return self._moves >= self._rest_at

    def offer(self, solution: Ints) -> None:
        """Make a clique maximal, and keep it if it is the heaviest."""
        members, candidates = solution.tolist(), self._compatible[solution].all(axis=0)
        while candidates.any():
            members.append(int(np.argmax(self._exact_weights * candidates)))
            candidates &= self._compatible[members[-1]]
        weight = int(self._exact_weights[members].sum())
        if weight > self._best_weight:
            self.best: Ints = np.array(sorted(members))
            self._best_weight = weight
            self._rest_at = self._moves + self._patience

    def take_turn(self, work: float) -> float:
        """Make a few moves. Returns the work done."""
        moves = min(MOVES_PER_TURN, self._rest_at - self._moves, int(work / self._move_seconds) + 1)
        self._walk(moves)
        return moves * self._move_seconds

    def round_from(self, scores: Floats, matrix: Floats | None) -> float:
        """Every other search starts again from the guidance. The rest go on, in case it misleads."""
        members = self._members
        appeal = noisy_scores(scores, len(members[::2]), self._random)
        members[::2] = grow_cliques(self._compatible, appeal, matrix)
        self._restart(members)
        guided_moves = max(LEAST_MOVES, int(GUIDED_MOVES_PER_VERTEX * len(scores)))
        self._rest_at = max(self._rest_at, self._moves + guided_moves)
        return self._move_seconds * len(self.best)

    def _restart(self, members: Mask) -> None:
        self._members = members
        self._gains = self._weights - members @ self._costs
        self._tabu_until = np.where(members, FOR_EVER, 0).astype(np.int32)
        self._keep_heaviest()

    def _keep_heaviest(self) -> None:
        totals = self._members @ self._exact_weights
        if totals.max() > self._best_weight:
            self.offer(np.flatnonzero(self._members[totals.argmax()]))

    def _walk(self, moves: int) -> None:
        count, order = self._members.shape
        windows = self._random.integers(NOISE_WINDOWS, size=moves).tolist()
        tenures = self._random.integers(*TENURE, size=moves).tolist()
        for window, tenure in zip(windows, tenures, strict=True):
            self._moves += 1
            if self._moves % PERTURBATION_INTERVAL:
                scores = self._gains + self._noise[window : window + count]
                np.putmask(scores, self._tabu_until > self._moves, -np.inf)
                chosen = scores.argmax(axis=1)
            else:
                chosen = self._random.integers(order, size=count)
            self._add(chosen, tenure)
            self._keep_heaviest()

    def _add(self, chosen: Ints, tenure: int) -> None:
        """Add one vertex to each search's clique."""
        is_new = ~self._members[self._rows, chosen]
        evicted = self._members & self._conflicts[chosen]
        self._members ^= evicted
        self._members[self._rows, chosen] = True
        np.putmask(self._tabu_until, evicted, self._moves + tenure)
        self._tabu_until[self._rows, chosen] = FOR_EVER
        columns = np.flatnonzero(evicted.any(axis=0))
        self._gains += evicted[:, columns].astype(np.float32) @ self._costs[columns]
        self._gains -= self._costs[chosen] * is_new[:, None]
