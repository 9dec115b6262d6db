"""A feasible point X of a problem's relaxation, put together from those of its parts.

With s = √w, each X here has trace 1, and is worth sᵀXs.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from thetabound.graphs.reductions.local_rules import MERGE
from thetabound.graphs.reductions.partition import Partition
from thetabound.graphs.reductions.reduction import Reduction
from thetabound.graphs.reductions.restriction import Restriction
from thetabound.model.arrays import Floats, Ints
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.result import MatrixSource

# One way of turning a problem into smaller ones.
Decomposition: TypeAlias = Reduction | Partition | Restriction
# Some vertices of a problem, and a matrix on them.
Block: TypeAlias = tuple[Ints, Floats]


def witness_matrix(problem: GraphProblem, witness: Ints) -> Floats:
    """A clique as a feasible point of every relaxation."""
    return _sum_of_blocks(problem, [_witness_block(problem, witness)])


def lifted_matrix(decomposition: Decomposition, sources: Sequence[MatrixSource]) -> Floats | None:
    """The point that a point of each part gives. A reduction must be one that keeps θ."""
    built = [source() if callable(source) else source for source in sources]
    matrices = [matrix for matrix in built if matrix is not None]
    if len(matrices) < len(built):
        return None
    problem = decomposition.problem
    if isinstance(decomposition, Restriction):
        return _sum_of_blocks(problem, [(problem.positive_vertices, matrices[0])])
    if isinstance(decomposition, Reduction):
        taken = decomposition.lift([np.zeros(0, dtype=np.int64)])
        blocks = [_witness_block(problem, taken), _kernel_block(decomposition, matrices[0])]
        return _sum_of_blocks(problem, blocks)
    blocks = [
        (problem.positive_vertices[members], matrices[part])
        for part, members in zip(decomposition.part_of_group, decomposition.members, strict=True)
    ]
    if decomposition.rule == "max":
        blocks = [max(blocks, key=lambda block: _worth(_sqrt_weights(problem)[block[0]], block[1]))]
    return _sum_of_blocks(problem, blocks)


def _witness_block(problem: GraphProblem, witness: Ints) -> Block:
    """X = xxᵀ, where x is s on the clique, scaled to unit length."""
    sqrt_weights = _sqrt_weights(problem)[witness]
    return witness, np.outer(sqrt_weights, sqrt_weights) / (sqrt_weights @ sqrt_weights or 1.0)


def _kernel_block(reduction: Reduction, matrix: Floats) -> Block:
    """Twins share the row of the vertex k that they were merged into: X_uv = X_kl √(w_u/w_k) √(w_v/w_l)."""
    problem, steps = reduction.problem, reduction.steps
    in_kernel = np.full(len(problem.positive_vertices), -1)
    in_kernel[reduction.kept] = np.arange(len(reduction.kept))
    starts = (steps.sizes.cumsum() - steps.sizes)[steps.kinds == MERGE]
    for start in reversed(starts.tolist()):
        kept, gone = steps.vertices[start : start + 2]
        in_kernel[gone] = in_kernel[kept]
    vertices, rows = problem.positive_vertices[in_kernel >= 0], in_kernel[in_kernel >= 0]
    weights = problem.weights[vertices]
    shares = np.sqrt(weights / np.bincount(rows, weights)[rows])
    return vertices, matrix[np.ix_(rows, rows)] * np.outer(shares, shares)


def _sum_of_blocks(problem: GraphProblem, blocks: Sequence[Block]) -> Floats:
    """Blocks that are compatible with each other, as one point that is worth the sum T of their worths t_k.

    Block k becomes X_k t_k / T. Between blocks k and l stands (X_k s)(X_l s)ᵀ / T.
    """
    sqrt_weights = _sqrt_weights(problem)
    products = np.zeros(problem.order)
    for vertices, block in blocks:
        products[vertices] = block @ sqrt_weights[vertices]
    matrix = np.outer(products, products)
    for vertices, block in blocks:
        matrix[np.ix_(vertices, vertices)] = _worth(sqrt_weights[vertices], block) * block
    matrix /= float(products @ sqrt_weights) or 1.0
    return matrix


def _worth(sqrt_weights: Floats, matrix: Floats) -> float:
    return float(sqrt_weights @ matrix @ sqrt_weights)


def _sqrt_weights(problem: GraphProblem) -> Floats:
    """s, scaled to keep its products in range."""
    weights = np.maximum(problem.weights, 0)
    return np.sqrt(weights / (weights.max(initial=0) or 1.0))
