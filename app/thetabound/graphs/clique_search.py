"""A seeded local search for heavy cliques: many tabu searches that move in step, as rows of one array."""

import numpy as np

from thetabound.model.arrays import Floats, Ints, Mask

WALKERS = 36
# A vertex that is pushed out stays out for a random number of moves in this range.
TENURE = (3, 12)
# Every so many moves each walker is pushed by a random vertex, to leave its basin.
KICK_INTERVAL = 40


class CliqueSearch:
    """A move adds one vertex and pushes out its non-neighbours. `best` is the heaviest clique seen."""

    def __init__(self, compatible: Mask, weights: Floats, seed: int) -> None:
        order = len(weights)
        self._compatible, self._exact_weights = compatible, weights
        self._random = np.random.default_rng(seed)
        self._weights = (weights / weights.max()).astype(np.float32)
        self._conflicts = ~compatible
        np.fill_diagonal(self._conflicts, False)
        self._costs = self._conflicts * self._weights[:, None]
        self._walkers = np.arange(min(WALKERS, order))
        shape = (len(self._walkers), order)
        self._members = np.zeros(shape, dtype=np.bool_)
        self._gains = np.tile(self._weights, (shape[0], 1))
        self._barred_until = np.zeros(shape, dtype=np.int32)
        # Ties are broken by a window that slides over this noise.
        self._noise = (
            self._random.random((shape[0] + 63, order), dtype=np.float32) * self._weights.mean() / 50
        )
        self._moves = 0
        self.best: Ints = np.array([np.argmax(weights)])

    def offer(self, clique: Ints) -> None:
        """Make a clique maximal, and keep it if it is the heaviest."""
        members, open_ = clique.tolist(), self._compatible[clique].all(axis=0)
        while open_.any():
            members.append(int(np.argmax(np.where(open_, self._exact_weights, -1.0))))
            open_ &= self._compatible[members[-1]]
        if self._exact_weights[members].sum() > self._exact_weights[self.best].sum():
            self.best = np.array(sorted(members))

    def restart(self, guide: Floats | None = None) -> None:
        """Grow each walker a new clique: at random, or along the rows of a relaxation's solution `guide`."""
        count, order = self._members.shape
        if guide is None:
            appeal = self._noise[:count] * (self._compatible @ self._weights + self._weights) ** 2
            chosen = self._random.choice(order, count, replace=False)
        else:
            appeal = guide.diagonal().astype(np.float32) * (
                1 + self._random.random((count, order), np.float32)
            )
            chosen = np.argsort(-appeal[0])[:count]
            # Every other walker ignores the guide, which hidden cliques mislead.
            appeal[1::2], chosen[1::2] = self._noise[1:count:2], self._random.integers(order, size=count // 2)
        open_ = np.ones_like(self._members)
        self._members[:] = False
        growing = self._walkers
        while len(growing):
            self._members[growing, chosen] = True
            open_[growing] &= self._compatible[chosen]
            if guide is not None:
                appeal[growing] += guide[chosen] * (growing % 2 == 0)[:, None]
            growing = np.flatnonzero(open_.any(axis=1))
            chosen = np.where(open_, appeal, -np.inf)[growing].argmax(axis=1)
        self._gains = self._weights - self._members @ self._costs
        self._barred_until = np.where(self._members, np.iinfo(np.int32).max, 0).astype(np.int32)
        self.offer(np.flatnonzero(self._members[np.argmax(self._members @ self._weights)]))

    def walk(self, moves: int) -> None:
        count, order = self._members.shape
        sizes = self._members @ self._weights
        record, holder = self._weights[self.best].sum() * (1 + 1e-6), None
        windows, tenures = self._random.integers(64, size=moves), self._random.integers(*TENURE, size=moves)
        for window, tenure in zip(windows.tolist(), tenures.tolist(), strict=True):
            self._moves += 1
            if self._moves % KICK_INTERVAL:
                scores = self._gains + self._noise[window : window + count]
                np.putmask(scores, self._barred_until > self._moves, -np.inf)
                chosen = scores.argmax(axis=1)
            else:
                chosen = self._random.integers(order, size=count)
            sizes += self._push(chosen, tenure)
            if sizes.max() > record:
                record, holder = sizes.max() * (1 + 1e-6), self._members[sizes.argmax()].copy()
        if holder is not None:
            self.offer(np.flatnonzero(holder))

    def _push(self, chosen: Ints, tenure: int) -> Floats:
        """Add a vertex to each walker, and return the changes in weight."""
        fresh = ~self._members[self._walkers, chosen]
        gained: Floats = self._gains[self._walkers, chosen] * fresh
        leaving = self._members & self._conflicts[chosen]
        self._members ^= leaving
        self._members[self._walkers, chosen] = True
        np.putmask(self._barred_until, leaving, self._moves + tenure)
        self._barred_until[self._walkers, chosen] = np.iinfo(np.int32).max
        left = np.flatnonzero(leaving.any(axis=0))
        self._gains += leaving[:, left].astype(np.float32) @ self._costs[left]
        self._gains -= self._costs[chosen] * fresh[:, None]
        return gained
