"""When the low-rank solver is the better one for a stable set problem, and what it will take."""

import math

from thetabound.runtime.machine import usable_memory

# θ′ looks at all n² products again and again, and its pairs fill the factorisation in. Above this it gets θ.
LARGEST_NONNEGATIVE_ORDER = 6000
# θ′ constrains at most this many pairs for each vertex, besides the edges.
PAIRS_PER_VERTEX = 300
# The solver's bytes for each coordinate of a vector, for each constrained pair, and for each vertex.
COORDINATE_BYTES, PAIR_BYTES, VERTEX_BYTES = 170, 400, 500
# The vectors and the factorisation may each take this share of the usable memory.
MEMORY_SHARE = 1 / 3
# A larger factorisation could not be interrupted within a second, and would ask much of whoever verifies.
MOST_FACTORISATION_BYTES = 2**31
LEAST_RANK, MOST_RANK = 8, 512

# The dense solver is quicker below this order, or above this share of the pairs as edges.
LEAST_ORDER = {"theta": 300, "theta_prime": 600}
MOST_DENSITY = {"theta": 0.08, "theta_prime": 0.05}
# The low-rank solver gains digits slowly. Under this tolerance it is chosen only from this order.
FINE_TOLERANCE, LEAST_ORDER_IF_FINE = 1e-6, 1000


def prefers_low_rank(order: int, edge_count: int, name: str, tolerance: float) -> bool:
    """Whether it is expected to reach the bound `name` sooner than the dense solver. It cannot do θ⁺."""
    if name == "theta_plus":
        return False
    relaxation = "theta" if name in ("theta", "branch") else "theta_prime"
    if order < (LEAST_ORDER_IF_FINE if tolerance < FINE_TOLERANCE else LEAST_ORDER[relaxation]):
        return False
    return edge_count <= MOST_DENSITY[relaxation] * order * (order - 1) / 2


def low_rank_memory(order: int, edge_count: int, name: str = "theta") -> int:
    """An estimate of the peak bytes of a solve and its proof. Rank and fill are held to what fits."""
    rank = min(_likely_rank(order, edge_count), most_rank(order))
    pairs = edge_count
    if name not in ("theta", "branch") and order <= LARGEST_NONNEGATIVE_ORDER:
        pairs += PAIRS_PER_VERTEX * order // 4
    factorisation = min(most_factorisation_bytes(), 8 * order * min(order, edge_count))
    return order * (COORDINATE_BYTES * rank + VERTEX_BYTES) + PAIR_BYTES * pairs + factorisation


def low_rank_work(order: int, edge_count: int, name: str = "theta", tolerance: float = 1e-4) -> float:
    """A rough estimate of the nominal seconds of one core. Graphs of one size differ tenfold."""
    steps = 500 * (1e-4 / tolerance) ** 0.25
    step_seconds = 1.5e-4 + 6e-10 * (2 * edge_count + 24 * order) * _likely_rank(order, edge_count)
    return float(steps * step_seconds * (1 if name in ("theta", "branch") else 6))


def most_rank(order: int) -> int:
    affordable = int(MEMORY_SHARE * usable_memory()) // (COORDINATE_BYTES * order)
    return max(LEAST_RANK, min(MOST_RANK, affordable - affordable % LEAST_RANK))


def most_factorisation_bytes() -> int:
    return min(MOST_FACTORISATION_BYTES, int(MEMORY_SHARE * usable_memory()))


def _likely_rank(order: int, edge_count: int) -> int:
    """Random graphs end near 0.7 √m. Graphs of low degree stay far below that, however large they are."""
    return LEAST_RANK + int(min(0.7 * math.sqrt(edge_count), 16 * 2 * edge_count / order))
