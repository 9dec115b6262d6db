"""The public graphs as matrices, on the clique side."""

import csv
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

import thetabound
from benchmarks.harness import DATA


class Instance(NamedTuple):
    name: str
    compatible: np.ndarray
    weights: np.ndarray
    optimum: str

    def solve(self, **options) -> thetabound.Result:
        weights = dict(enumerate(self.weights.tolist())) if np.ptp(self.weights) else None
        return thetabound.clique(self.compatible, weights=weights, **options)

    def shuffled(self) -> "Instance":
        order = np.random.default_rng(0).permutation(len(self.weights))
        return self._replace(compatible=self.compatible[np.ix_(order, order)], weights=self.weights[order])


def table_of(name: str) -> list[dict[str, str]]:
    """The lines of one of the data's tables."""
    return list(csv.DictReader((DATA / name).read_text().splitlines(), delimiter="\t"))


def instances(*starts: str, orders: range = range(2000)) -> Iterator[Instance]:
    """The graphs of reference.tsv whose paths start with one of `starts`."""
    for row in table_of("reference.tsv"):
        if (
            row["file"].startswith(starts)
            and (graph := thetabound.read_graph(DATA / row["file"])).order in orders
        ):
            compatible = graph.adjacency() == (row["problem"] == "clique")
            np.fill_diagonal(compatible, False)
            name = PurePath(row["file"]).name.removesuffix(".clq").removesuffix(".dimacs")
            yield Instance(name, compatible, graph.vertex_weights, row["optimum"])


def random_graph(order: int, density: float = 0.5) -> np.ndarray:
    upper = np.triu(np.random.default_rng(0).random((order, order), np.float32) < density, 1)
    return upper | upper.T
