"""Closes a candidate set by exact search if that is estimated to be quick, after reducing it if that pays."""

from fractions import Fraction

import numpy as np

from thetabound.graphs.branch.compiled_search import CompiledSearch
from thetabound.graphs.branch.plain_search import search_plainly
from thetabound.graphs.branch.search_attempt import SearchAttempt, stated
from thetabound.graphs.reductions.conflicts import plain_problem
from thetabound.graphs.reductions.partition import Partition, partition
from thetabound.graphs.reductions.reduction import Reduction, reduce
from thetabound.model.arrays import Floats, Ints, Mask
from thetabound.model.graph_problem import GraphProblem
from thetabound.runtime.run import Run

# All in nominal seconds. A longer search is better split: each branch gets an order of its own, and a core.
LONGEST_SEARCH = 0.3
# A search that was underestimated is given up after this much.
MOST_SEARCH_WORK = 1.5
# Reductions are tried where the search would take this many times as long as they do.
SEARCH_WORTH_REDUCING = 15
WORK_TO_REDUCE = 1.5e-3
WORK_TO_REDUCE_PER_CONFLICT = 1e-6


def search_leaf(
    compatible: Mask,
    weights: Floats,
    budget: Fraction,
    plain_nodes: int,
    run: Run,
    class_order: Ints | None = None,
) -> SearchAttempt:
    """Try to show that no clique weighs over `budget`, or to find the heaviest.

    The plain search goes first, for up to `plain_nodes`.
    """
    if len(weights) == 0:
        return SearchAttempt(bound=0.0, records=[{"method": "total"}])
    plain = SearchAttempt()
    if plain_nodes:
        plain = search_plainly(compatible, weights, budget, plain_nodes, run)
        if plain.records or run.interruption():
            return plain
    attempt = _search_or_reduce(compatible, weights, budget, run, class_order)
    attempt.work += plain.work
    attempt.clique = _heavier(weights, attempt.clique, plain.clique)
    return attempt


def _search_or_reduce(
    compatible: Mask, weights: Floats, budget: Fraction, run: Run, class_order: Ints | None
) -> SearchAttempt:
    search = CompiledSearch(compatible, weights, run, class_order)
    estimate = search.start(budget)
    order = len(weights)
    conflict_count = (order * (order - 1) - np.count_nonzero(compatible)) // 2
    work_to_reduce = WORK_TO_REDUCE + WORK_TO_REDUCE_PER_CONFLICT * int(conflict_count)
    if estimate < SEARCH_WORTH_REDUCING * work_to_reduce or run.interruption():
        return _finish_if_quick(search, estimate)

    problem = plain_problem("stable-set", np.argwhere(np.triu(~compatible, 1)).astype(np.int32), weights)
    attempt = _search_reduced(problem, budget, estimate, run)
    if not attempt.records and attempt.estimate >= estimate:
        wasted_work = attempt.work
        attempt = _finish_if_quick(search, estimate)
        attempt.work += wasted_work
    else:
        attempt.work += search.work
    attempt.work += work_to_reduce
    return attempt


def _finish_if_quick(search: CompiledSearch, estimate: float) -> SearchAttempt:
    is_quick = estimate <= LONGEST_SEARCH
    attempt = search.finish(MOST_SEARCH_WORK if is_quick else 0.0)
    attempt.estimate = max(estimate, 2 * MOST_SEARCH_WORK) if is_quick else estimate
    return attempt


def _search_reduced(problem: GraphProblem, budget: Fraction, to_beat: float, run: Run) -> SearchAttempt:
    """Search what the reductions leave, unless that is estimated to take `to_beat` or more."""
    reduction = reduce(problem, keep_theta=False, must_stop=run.interruption)
    kernel = reduction.kernel if reduction else problem
    # The reductions' own clique may be over the budget already.
    kernel_budget = budget - Fraction(reduction.offset if reduction else 0)
    attempt = SearchAttempt(estimate=to_beat)
    if kernel.order == 0:
        attempt = SearchAttempt(bound=0.0, records=[{"method": "total"}])
    elif (groups := partition(kernel)) and groups.rule == "sum":
        attempt = _search_apart(groups, run)
        attempt.estimate = to_beat
    if reduction and not attempt.records:
        search = CompiledSearch(_compatible(kernel), kernel.weights, run)
        estimate = search.start(max(kernel_budget, Fraction(0)))
        search_of_groups = attempt.work
        attempt = _finish_if_quick(search, estimate) if estimate < to_beat else search.finish(0.0)
        attempt.estimate = max(attempt.estimate, estimate)
        attempt.work += search_of_groups
    if attempt.clique is None and kernel_budget < 0:
        attempt.clique = np.zeros(0, dtype=np.int64)
    return _lifted(attempt, reduction) if reduction else attempt


def _search_apart(groups: Partition, run: Run) -> SearchAttempt:
    """Find the optimum of each group. The work of their searches adds up, where it would have multiplied."""
    total = SearchAttempt()
    values, cliques, records = [], [], []
    for part in groups.parts:
        search = CompiledSearch(_compatible(part), part.weights, run)
        search.start(Fraction(0))
        attempt = search.finish(max(0.0, LONGEST_SEARCH - total.work))
        total.work += attempt.work
        if not attempt.records:
            return total
        assert attempt.clique is not None
        values.append(attempt.bound)
        cliques.append(attempt.clique)
        records += attempt.records
    total.bound, total.clique = groups.combine(values), groups.lift(cliques)
    total.records = [groups.record(values), *records]
    return total


def _lifted(attempt: SearchAttempt, reduction: Reduction) -> SearchAttempt:
    """An attempt on the kernel, as one on the graph that was reduced."""
    if attempt.records:
        attempt.bound = stated(Fraction(reduction.offset) + Fraction(attempt.bound))
        attempt.records.insert(0, reduction.record())
    if attempt.clique is not None:
        attempt.clique = reduction.lift([attempt.clique])
    if attempt.branching_order is not None:
        # It now lacks the vertices that were reduced away, so no branch can inherit it.
        attempt.branching_order, attempt.is_class_order = reduction.kept[attempt.branching_order], False
    return attempt


def _compatible(problem: GraphProblem) -> Mask:
    return problem.compatible(np.arange(problem.order))


def _heavier(weights: Floats, first: Ints | None, second: Ints | None) -> Ints | None:
    if first is None or second is None:
        return second if first is None else first
    return first if weights[first].sum() >= weights[second].sum() else second
