"""A symmetric program as an LMI with one variable for each class of entries that may be nonzero.

With A_k the 0-1 matrix of class k divided by its norm, X = Σ y_k A_k. F_k is the block diagonal matrix
with one copy of each block of A_k. So F(y) is far smaller than X, and semidefinite just when X is.
"""

from itertools import groupby

import numpy as np

from thetabound.model.arrays import Floats, Ints
from thetabound.sdp.interior.lmi import Inequalities, Lmi, Point, with_centred_slacks
from thetabound.sdp.program import Program
from thetabound.sdp.solution import Iterate

# The blocks are computed from pieces of this many numbers.
PIECE_ENTRIES = 2**22


class ClassForm(Lmi):
    """`classes` is symmetric, and `bases` holds the Q of each block."""

    equation: Floats

    def __init__(self, program: Program, classes: Ints, bases: list[Floats]) -> None:
        self._program, self._classes = program, classes
        self._norms = np.sqrt(np.bincount(classes.ravel()))
        self._used = np.bincount(classes[~program.zero_entries], minlength=len(self._norms)) > 0
        self.objective, self.equation = self._in_classes(program.objective), self._in_classes(program.normal)
        signs = np.sign(self._in_classes(program.signs))
        self.inequalities = Inequalities(np.flatnonzero(signs), signs[signs != 0], np.zeros((0, len(signs))))

        # Row k of `_images` holds the blocks of A_k one after another, and `_places` their places in F_k.
        bases = sorted(bases, key=lambda basis: basis.shape[1])
        self._block_orders = [basis.shape[1] for basis in bases]
        self._images = _blocks_of_classes(classes, bases) / self._norms[:, None]
        owners = np.repeat(np.arange(len(bases)), self._block_orders)
        self._places = np.nonzero(owners == owners[:, None])
        self._used_images = self._images[self._used]
        self.constant = np.zeros((len(owners),) * 2)

    def apply(self, variables: Floats) -> Floats:
        half = np.zeros_like(self.constant)
        half[self._places] = variables @ self._used_images / 2
        return half + half.T

    def adjoint(self, matrix: Floats) -> Floats:
        return self._used_images @ matrix[self._places]

    def schur_complement(self, scaling: Floats, dtype: type) -> Floats:
        scaling_blocks: Floats = scaling[self._places].astype(dtype)
        images: Floats = self._used_images.astype(dtype)
        products, end = np.empty_like(images), 0
        for order, equal in groupby(self._block_orders):
            start, end = end, end + len(list(equal)) * order**2
            blocks = scaling_blocks[start:end].reshape(-1, order, order)
            stack = images[:, start:end].reshape(len(images), -1, order, order)
            products[:, start:end] = (blocks @ stack @ blocks).reshape(len(images), -1)
        # The blocks are symmetric, so their upper triangles are enough.
        rows, columns = self._places
        upper = rows <= columns
        counts: Floats = np.where(rows == columns, 1, 2).astype(dtype)
        schur: Floats = (products * counts)[:, upper] @ images[:, upper].T
        return schur

    def cold_start(self) -> Point:
        program, small_order = self._program, len(self.constant)
        variables = self._in_classes(np.eye(program.order)) / program.order
        slacks = self._norms[self._used][self.inequalities.signed] / program.order
        # Each block of Z stands for all of its copies.
        dual_matrix = program.crude_upper_bound * program.order / small_order * np.eye(small_order)
        return with_centred_slacks(
            variables, self.apply(variables), slacks, dual_matrix, program.crude_upper_bound
        )

    def as_iterate(self, point: Point) -> Iterate:
        primal = np.zeros(len(self._norms))
        primal[self._used] = point.variables
        # The dual slack is the matrix of the algebra whose product with each A_k is F_k • Z.
        slack = self._images @ point.dual_matrix[self._places]
        return Iterate(
            primal=(primal / self._norms)[self._classes],
            slack=(slack / self._norms)[self._classes],
            cuts=np.zeros(0),
            scale=self._program.row_scale,
            dual_objective=point.equation_multiplier,
        )

    def _in_classes(self, matrix: Floats) -> Floats:
        """A_k • matrix, for each class that has a variable."""
        products: Floats = np.bincount(self._classes.ravel(), matrix.ravel()) / self._norms
        return products[self._used]


def _blocks_of_classes(classes: Ints, bases: list[Floats]) -> Floats:
    """Row k holds QᵀAQ for each Q, flattened, where A is the 0-1 matrix of class k."""
    from scipy.sparse import csr_array

    order, count = len(classes), int(classes.max()) + 1
    # All the 0-1 matrices, one under another.
    rows = (classes * order + np.arange(order)[:, None]).ravel()
    stacked = csr_array((np.ones(order**2), (rows, np.tile(np.arange(order), order))), (count * order, order))
    blocks = []
    for basis in bases:
        pieces = np.array_split(basis, 1 + basis.size * count // PIECE_ENTRIES, axis=1)
        parts = [basis.T @ (stacked @ piece).reshape(count, order, -1) for piece in pieces if piece.size]
        blocks.append(np.concatenate(parts, axis=2).reshape(count, -1))
    return np.hstack(blocks)
