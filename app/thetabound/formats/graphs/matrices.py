"""Adjacency matrices, dense or sparse: any entry but zero is an edge."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetabound.formats.graphs.assembly import assemble
from thetabound.formats.source import limits
from thetabound.model.arrays import Ints
from thetabound.model.errors import InputError
from thetabound.model.graph import Graph

MISSING_ENTRIES = "missing entries were read as no edge"


def graph_from_matrix(matrix: NDArray[Any], labels: Sequence[Hashable] | None = None) -> Graph:
    check_square(matrix.shape)
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers; this one holds {matrix.dtype}")
    limits.EDGES.check(int(np.count_nonzero(matrix)) // 2)
    rows, columns = np.nonzero(matrix)
    return graph_from_entries(
        range(len(matrix)) if labels is None else labels, rows, columns, matrix[rows, columns]
    )


def graph_from_entries(labels: Sequence[Hashable], rows: Ints, columns: Ints, values: NDArray[Any]) -> Graph:
    """The graph of a whole matrix's entries. An entry and its mirror image are one edge, not a duplicate."""
    if not np.isfinite(values).all():
        bad = int(np.argmin(np.isfinite(values)))
        place = f"row {labels[rows[bad]]}, column {labels[columns[bad]]}"
        raise InputError(f"the adjacency matrix holds {values[bad]} in {place}")
    rows, columns, values = rows[values != 0].astype(np.int64), columns[values != 0], values[values != 0]
    upper = (rows << 32 | columns)[rows < columns]
    lower = (columns.astype(np.int64) << 32 | rows)[rows > columns]
    upper.sort()
    lower.sort()
    symmetric = np.array_equal(upper, lower)
    unmatched = lower[:0] if symmetric else lower[~np.isin(lower, upper)]
    keys = np.concatenate([upper, unmatched, (rows << 32 | rows)[rows == columns]])
    notes = [] if symmetric else ["the matrix is not symmetric, so directed edges were made undirected"]
    if np.any(values[rows != columns] < 0):
        notes.append("negative entries were read as edges")
    pairs = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
    return assemble(labels, pairs, notes, edge_weights=bool(np.any(values[rows != columns] != 1)))


def graph_from_sparse(matrix: Any) -> Graph:
    """The graph of a SciPy sparse matrix."""
    check_square(matrix.shape)
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers; this one holds {matrix.dtype}")
    entries = matrix.tocoo(copy=True)
    with np.errstate(over="ignore", invalid="ignore"):
        entries.sum_duplicates()
    return graph_from_entries(range(matrix.shape[0]), entries.row, entries.col, entries.data)


def is_undirected(matrix: NDArray[Any]) -> bool:
    """Whether a square matrix is symmetric with a zero diagonal, as that of a simple graph is."""
    return np.array_equal(matrix, matrix.T) and not matrix.diagonal().any()


def is_binary(matrix: NDArray[Any]) -> bool:
    return bool(((matrix == 0) | (matrix == 1)).all())


def check_square(shape: tuple[int, ...], line: int | None = None) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        size = " × ".join(map(str, shape)) or "a single value"
        raise InputError(f"an adjacency matrix must be square; this one is {size}", line)
    limits.VERTICES.check(shape[0], line)
