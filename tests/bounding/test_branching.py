"""The problem-independent branch and bound, on knapsacks."""

import itertools
import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.runs import MemoryStore
from thetabound.bounding.branching.best_first import BestFirstSearch
from thetabound.bounding.branching.nodes import Division, Node
from thetabound.bounding.branching.tasks import Outcome, Task, answer_batch, batch_kind
from thetabound.runtime.run import Run

_random = random.Random(1)
ITEMS = [(_random.randint(10, 40), _random.randint(10, 40)) for _ in range(12)]
CAPACITY = 130


def totals(choices):
    chosen = [item for item, taken in zip(ITEMS, choices, strict=False) if taken]
    return sum(value for value, _ in chosen), sum(size for _, size in chosen)


OPTIMUM = max(value for value, size in map(totals, itertools.product((0, 1), repeat=12)) if size <= CAPACITY)


def relaxed(choices):
    value, size = totals(choices)
    best_ratio = max((value / size for value, size in ITEMS[len(choices) :]), default=0)
    return value + int((CAPACITY - size) * best_ratio) if size <= CAPACITY else 0


class Knapsack:
    """A subproblem is the choices made for the first few items."""

    kind = "knapsack"

    def __init__(self, compiled=False):
        self.best, self.compiled = 0, compiled

    @staticmethod
    def run_task(fields, run):
        value, size = totals(fields["choices"])
        return Outcome(relaxed(fields["choices"]), b'"leaf"', 0.1, {"value": value * (size <= CAPACITY)})

    def prune_level(self):
        return self.best

    def task(self, node):
        return None if node.notes else Task({"choices": node.subproblem}, 0.1, self.compiled)

    def absorb(self, node, outcome):
        node.notes["bounded"] = True
        self.best = max(self.best, outcome.details["value"])
        return outcome.bound

    def split(self, node):
        return self.split_again(node, b'"split"')

    def split_again(self, node, record):
        return Division(record, [Node([*node.subproblem, choice]) for choice in (0, 1)])


class OtherMachines(ThreadPoolExecutor):
    batches = 0

    def capacity(self):
        return 3

    def submit(self, batch):
        assert batch_kind(batch) == "knapsack"
        self.batches += 1
        return super().submit(answer_batch, Knapsack.run_task, batch, Run())


def proven_by(records, choices=()):
    if json.loads(next(records)) == "leaf":
        return relaxed(choices)
    return max(proven_by(records, (*choices, choice)) for choice in (0, 1))


def history(run, cores, compiled=False):
    search, seen = BestFirstSearch(Knapsack(compiled), Node([]), run, cores), []
    while not search.finished:
        search.advance(lambda: False, 3.0)
        seen.append((search.bound(), search.work_done, list(search.records())))
    search.close()
    return seen


def test_the_records_prove_the_bound_as_it_falls_to_the_optimum():
    seen = history(Run(), 1)
    assert len(seen) > 3
    assert seen[-1][0] == OPTIMUM
    for bound, _, records in seen:
        assert OPTIMUM <= proven_by(iter(records)) <= bound


def test_threads_and_other_machines_change_nothing():
    with OtherMachines(3) as pool:
        assert history(Run(), 1) == history(Run(), 3, compiled=True) == history(Run(pool=pool), 1)
    assert pool.batches


def test_a_restart_goes_on_from_the_checkpoint():
    store = MemoryStore()
    first = BestFirstSearch(Knapsack(), Node([]), run := Run(checkpoints=store), 1, "knapsack")
    first.advance(lambda: False, 5.0)
    run.report(None, None)
    second = BestFirstSearch(Knapsack(), Node([]), Run(checkpoints=store), 1, "knapsack")
    assert list(second.records()) == list(first.records())
    assert second.work_done == pytest.approx(first.work_done)
    second.advance(lambda: False)
    assert second.bound() == OPTIMUM
