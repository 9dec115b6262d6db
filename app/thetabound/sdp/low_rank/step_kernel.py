"""The loops of the low-rank solver.

The rows are divided into tiles: tile t has the rows from tiles[t] up to tiles[t + 1]. A call works on the
tiles from `first` up to `last`, and writes only to their rows and sums. So threads can share the work, and
the result does not depend on how they do.

`store` holds arrays of the shape of `vectors`, each flattened, in single precision: the gradients, and the
steps and changes of gradient that L-BFGS remembers. Its row i is in units of scales[i].
"""

import math

import numpy as np
from numpy.typing import NDArray

from thetabound.model.arrays import Floats, Ints
from thetabound.runtime.jit import kernel

Singles = NDArray[np.float32]
# The columns of `sums`. The products of the gradient with the store's arrays follow.
VALUE, INFEASIBILITY, CHANGE_SQUARED, PRODUCTS = range(4)
# The rows of `terms`, which has a column for each arc.
MULTIPLIER, PENALTY, CAP, PRODUCT = range(4)
_FAST = {"reassoc", "contract", "nsz"}


@kernel(_nrt=False, fastmath=_FAST, error_model="numpy")
def move(
    first: int,
    last: int,
    tiles: Ints,
    vectors: Floats,
    moved: Floats,
    scales: Floats,
    store: Singles,
    coefficients: Singles,
    step_slot: int,
) -> None:
    """Store the step Σ_k coefficients[k] · store[k], take it, and put each vector back on its sphere."""
    rank = vectors.shape[1]
    for tile in range(first, last):
        start, end = tiles[tile] * rank, tiles[tile + 1] * rank
        step = store[step_slot, start:end]
        for k in range(len(step)):
            step[k] = 0
        for slot in range(len(coefficients)):
            coefficient, stored = coefficients[slot], store[slot, start:end]
            if coefficient != 0:
                for k in range(len(step)):
                    step[k] += coefficient * stored[k]

        for row in range(tiles[tile], tiles[tile + 1]):
            old, new, scale = vectors[row], moved[row], scales[row]
            own_step = store[step_slot, row * rank : (row + 1) * rank]
            squares = 0.0
            for k in range(rank):
                new[k] = old[k] + scale * own_step[k]
                squares += new[k] * new[k]
            # The sphere has centre e/2 and radius 1/2, and ‖v − e/2‖² = ‖v‖² − v_0 + 1/4.
            shrink = 0.5 / math.sqrt(squares - new[0] + 0.25)
            for k in range(rank):
                new[k] *= shrink
            new[0] += 0.5 * (1 - shrink)


@kernel(_nrt=False, fastmath=_FAST, error_model="numpy")
def evaluate(
    first: int,
    last: int,
    tiles: Ints,
    vectors: Floats,
    weights: Floats,
    arc_starts: Ints,
    heads: Ints,
    terms: Floats,
    scales: Floats,
    normals: Floats,
    store: Singles,
    slots: Ints,
    scratch: Floats,
    sums: Floats,
) -> None:
    """The augmented Lagrangian, its gradient along the spheres, and that gradient's products with the store.

    An arc from i to j has the product p = min(⟨v_i, v_j⟩, cap), and adds half of yp + ρp²/2 to the value.
    So the gradient at v_i is G = −w_i e + Σ_j (y + ρp) v_j. With the sphere's normal u = 2v_i − e, the
    multiplier of the sphere is λ = −⟨G, u⟩, which goes to `normals`, and the gradient along it is G + λu.
    `slots` says where the new gradient goes, where the old one is, and where their difference goes.
    """
    rank = vectors.shape[1]
    for tile in range(first, last):
        value, pull = 0.0, scratch[tile]
        for row in range(tiles[tile], tiles[tile + 1]):
            own = vectors[row]
            for k in range(rank):
                pull[k] = 0.0
            pull[0] = -weights[row]
            value -= weights[row] * own[0]
            arc, end = arc_starts[row], arc_starts[row + 1]
            # Four arcs at a time read `own` and write `pull` a quarter as often.
            while arc + 4 <= end:
                v0, v1 = vectors[heads[arc]], vectors[heads[arc + 1]]
                v2, v3 = vectors[heads[arc + 2]], vectors[heads[arc + 3]]
                p0 = p1 = p2 = p3 = 0.0
                for k in range(rank):
                    p0 += own[k] * v0[k]
                    p1 += own[k] * v1[k]
                    p2 += own[k] * v2[k]
                    p3 += own[k] * v3[k]
                f0, f1 = _force(terms, arc, p0), _force(terms, arc + 1, p1)
                f2, f3 = _force(terms, arc + 2, p2), _force(terms, arc + 3, p3)
                for k in range(rank):
                    pull[k] += f0 * v0[k] + f1 * v1[k] + f2 * v2[k] + f3 * v3[k]
                arc += 4
            while arc < end:
                v0, p0 = vectors[heads[arc]], 0.0
                for k in range(rank):
                    p0 += own[k] * v0[k]
                f0 = _force(terms, arc, p0)
                for k in range(rank):
                    pull[k] += f0 * v0[k]
                arc += 1

            along = 0.0
            for k in range(rank):
                along += pull[k] * own[k]
            normal, scale = pull[0] - 2 * along, scales[row]
            normals[row] = normal
            pull[0] -= normal
            own_gradient = store[slots[0], row * rank : (row + 1) * rank]
            for k in range(rank):
                own_gradient[k] = scale * (pull[k] + 2 * normal * own[k])
        infeasibility = 0.0
        for arc in range(arc_starts[tiles[tile]], arc_starts[tiles[tile + 1]]):
            capped = min(terms[PRODUCT, arc], terms[CAP, arc])
            value += terms[MULTIPLIER, arc] * capped / 2
            infeasibility += terms[PENALTY, arc] * capped * capped / 4
        sums[tile, VALUE], sums[tile, INFEASIBILITY] = value + infeasibility, infeasibility

        start, end = tiles[tile] * rank, tiles[tile + 1] * rank
        gradient, old, change = (
            store[slots[0], start:end],
            store[slots[1], start:end],
            store[slots[2], start:end],
        )
        total = np.float32(0)
        for k in range(len(gradient)):
            change[k] = gradient[k] - old[k]
            total += change[k] * change[k]
        sums[tile, CHANGE_SQUARED] = total
        for slot in range(len(store)):
            stored, total = store[slot, start:end], np.float32(0)
            for k in range(len(gradient)):
                total += gradient[k] * stored[k]
            sums[tile, PRODUCTS + slot] = total


@kernel(_nrt=False, fastmath=_FAST)
def _force(terms: Floats, arc: int, product: float) -> float:
    """Note the arc's product, and return y + ρp."""
    terms[PRODUCT, arc] = product
    return terms[MULTIPLIER, arc] + terms[PENALTY, arc] * min(product, terms[CAP, arc])  # type: ignore[no-any-return]


@kernel(_nrt=False, fastmath=_FAST, error_model="numpy")
def lanczos(
    arc_starts: Ints, heads: Ints, entries: Floats, basis: Floats, tridiagonal: Floats, first: int, last: int
) -> int:
    """Lanczos steps `first` up to `last` on a sparse symmetric matrix. Returns how many are then done.

    Step k's unit vector is basis[k % 2], and the one before it is in the other row.
    The diagonal goes to tridiagonal[0, k], and the entry that couples k and k + 1 to tridiagonal[1, k].
    """
    for step in range(first, last):
        current, other = basis[step % 2], basis[1 - step % 2]
        coupling = tridiagonal[1, step - 1] if step else 0.0
        diagonal = 0.0
        for row in range(len(current)):
            total = -coupling * other[row]
            for arc in range(np.uint64(arc_starts[row]), np.uint64(arc_starts[row + 1])):
                total += entries[arc] * current[heads[arc]]
            other[row] = total
            diagonal += total * current[row]
        squares = 0.0
        for row in range(len(current)):
            other[row] -= diagonal * current[row]
            squares += other[row] * other[row]
        tridiagonal[0, step], tridiagonal[1, step] = diagonal, math.sqrt(squares)
        if squares < 1e-26:
            # The vectors span an invariant subspace.
            return step + 1
        for row in range(len(current)):
            other[row] *= 1 / tridiagonal[1, step]
    return last
