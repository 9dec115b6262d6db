"""What a job was asked to do, as it is stored, and the problems that it stands for."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

from thetabound.checker import verify as checker
from thetabound.formats.graphs.graph_files import read_graphs
from thetabound.formats.graphs.weight_files import read_weights
from thetabound.formats.problems import graph_problem, read_problem
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.errors import InputError, TooLargeError
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import INPUT_OPTIONS, OPTION_SPECS, Options
from thetabound.model.problem import Problem
from thetabound.model.result import Verification
from thetabound.pipeline.solve import make_plan

VERIFY = "verify"
MOST_RESULTS = 100_000
# The fast lane takes jobs whose matrices have this order in all, and less for the bounds that can run long.
SMALL_ORDER = 200
SMALL_SLOW_ORDER = 60
SMALL_VERIFY_BYTES = 2**20
# Checking a certificate takes about this much memory for each of its bytes.
VERIFY_EXPANSION = 20


class Estimate(NamedTuple):
    """`total` counts the results of a job that has a list of them. `reading` says how a graph was read."""

    memory: int
    total: int | None
    small: bool
    reading: dict[str, Any] | None


@dataclass(frozen=True)
class Request:
    """`given` holds the options as JSON. `files` holds `file`, and perhaps `weights` and `certificate`."""

    kind: str
    given: Mapping[str, Any]
    filename: str | None
    files: Mapping[str, bytes]

    def stored(self) -> dict[str, bytes]:
        head = {"kind": self.kind, "options": self.given, "filename": self.filename}
        return {"request": json.dumps(head, sort_keys=True).encode(), **self.files}

    @classmethod
    def from_stored(cls, files: Mapping[str, bytes]) -> Self:
        head = json.loads(files["request"])
        return cls(
            head["kind"],
            head["options"],
            head["filename"],
            {name: data for name, data in files.items() if name != "request"},
        )

    @cached_property
    def options(self) -> Options:
        return Options.parse(self.kind, self._with_weights)

    def problems(self) -> Iterator[Problem]:
        if self.kind in GRAPH_KINDS:
            for graph in read_graphs(self.files["file"], self.options, self.filename):
                yield graph_problem(self.kind, graph, self.options)
        else:
            yield self._read(self.kind, self.options)

    def verification(self) -> Verification:
        return checker.verify(self._read, self.files["certificate"], self._with_weights)

    def estimate(self) -> Estimate:
        """Raises InputError for whatever the job would refuse."""
        if self.kind == VERIFY:
            return self._estimate_verification()
        memory = count = entries = 0
        reading = None
        for count, problem in enumerate(self.problems(), 1):
            if count > MOST_RESULTS:
                raise TooLargeError(f"a job may hold at most {MOST_RESULTS:,} graphs")
            memory = max(memory, make_plan(problem, self.options).memory)
            entries += max(problem.order, 20) ** 2
            if isinstance(problem, GraphProblem) and count == 1:
                reading = problem.reading()
        options = self.options
        total = len(options.risk_aversions) if options.risk_aversions else count if count > 1 else None
        slow = {"branch", "dcd", "nowak"} & set(options.bounds or ()) or (options.tolerance or 1) < 1e-6
        largest = SMALL_SLOW_ORDER if slow or options.solver == "scs" else SMALL_ORDER
        return Estimate(memory, total, entries * len(options.risk_aversions or [0]) <= largest**2, reading)

    def _read(self, kind: str, options: Options) -> Problem:
        return read_problem(kind, self.files["file"], options, self.filename)

    def _estimate_verification(self) -> Estimate:
        for name, value in self._with_weights.items():
            if name not in INPUT_OPTIONS:
                raise InputError(
                    f"unknown option for verify: {name[:40]!r}; choose from {', '.join(INPUT_OPTIONS)}"
                )
            Options.parse(OPTION_SPECS[name].kinds[0], {name: value})
        checker.check_input(self._read, self._with_weights)
        size = sum(map(len, self.files.values()))
        return Estimate(VERIFY_EXPANSION * size, None, size <= SMALL_VERIFY_BYTES, None)

    @cached_property
    def _with_weights(self) -> dict[str, Any]:
        if "weights" not in self.files:
            return dict(self.given)
        try:
            return {**self.given, "weights": read_weights(self.files["weights"])}
        except InputError as error:
            raise InputError(f"weights: {error}") from None
