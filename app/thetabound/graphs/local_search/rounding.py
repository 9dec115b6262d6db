"""Cliques grown along the rows of a relaxation's matrix X, several at once."""

import numpy as np

from thetabound.model.arrays import Floats, Mask


def grow_cliques(compatible: Mask, appeal: Floats, pull: Floats | None = None) -> Mask:
    """One maximal clique for each row of `appeal`, which always takes its most appealing candidate.

    Taking v adds `pull[v]` to the appeal. With X as the pull, a clique follows one optimum that X mixes.
    Row k of the result marks the members of clique k.
    """
    appeal = appeal.copy()
    members = np.zeros(appeal.shape, dtype=np.bool_)
    candidates = np.ones(appeal.shape, dtype=np.bool_)
    growing = np.arange(len(appeal))
    while len(growing):
        chosen = np.where(candidates, appeal, -np.inf)[growing].argmax(axis=1)
        members[growing, chosen] = True
        candidates[growing] &= compatible[chosen]
        if pull is not None:
            appeal[growing] += pull[chosen]
        growing = np.flatnonzero(candidates.any(axis=1))
    return members


def noisy_scores(scores: Floats, count: int, random: np.random.Generator) -> Floats:
    """`count` rows of appeal, in each of which another of the highest scores comes first."""
    appeal = scores * (1 + random.random((count, len(scores))))
    appeal[np.arange(count), np.argsort(-appeal[0])[:count]] = np.inf
    return appeal
