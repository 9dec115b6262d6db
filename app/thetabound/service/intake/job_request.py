"""What a job was asked to do, as it is stored, and the problems that it stands for."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Self

from thetabound.formats.graphs.graph_files import read_graphs
from thetabound.formats.graphs.weight_files import read_weights
from thetabound.formats.problems import graph_problem, read_problem
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.errors import InputError
from thetabound.model.options import INPUT_OPTIONS, Options
from thetabound.model.problem import Problem

VERIFY = "verify"
# Those of verify's options that say how to check, and not how to read the input.
CHECKING_OPTIONS = ("time_limit", "threads")
VERIFY_OPTIONS = (*INPUT_OPTIONS, *CHECKING_OPTIONS)


@dataclass(frozen=True)
class JobRequest:
    kind: str
    # The options, as JSON or as text.
    given: Mapping[str, Any]
    filename: str | None
    # `file`, and perhaps `weights` and `certificate`.
    files: Mapping[str, bytes]
    # For verify: which of the file's several graphs the certificate is about.
    index: int | None = None

    def stored(self) -> dict[str, bytes]:
        head: dict[str, Any] = {"kind": self.kind, "options": self.given, "filename": self.filename}
        if self.index is not None:
            head["index"] = self.index
        return {"request": json.dumps(head, sort_keys=True).encode(), **self.files}

    @classmethod
    def from_stored(cls, stored: Mapping[str, bytes]) -> Self:
        head = json.loads(stored["request"])
        files = {name: data for name, data in stored.items() if name != "request"}
        return cls(head["kind"], head["options"], head["filename"], files, head.get("index"))

    @cached_property
    def options(self) -> Options:
        """For verify, only the options that say how to check. It has no time limit unless one is given."""
        if self.kind != VERIFY:
            return Options.parse(self.kind, self._given_with_weights)
        return Options.parse("clique", {name: self.given.get(name) for name in CHECKING_OPTIONS})

    @property
    def option_names(self) -> list[str]:
        return sorted({*self.given, *({"weights"} & set(self.files))})

    @property
    def input_options(self) -> dict[str, Any]:
        """The options given that say which problem the input is."""
        return {name: value for name, value in self._given_with_weights.items() if name in INPUT_OPTIONS}

    def problems(self) -> Iterator[Problem]:
        if self.kind not in GRAPH_KINDS:
            yield self.read_as(self.kind, self.options)
            return
        for graph in read_graphs(self.files["file"], self.options, self.filename):
            yield graph_problem(self.kind, graph, self.options)

    def read_as(self, kind: str, options: Options) -> Problem:
        """The input as one problem of this kind."""
        if self.index is None or kind not in GRAPH_KINDS:
            return read_problem(kind, self.files["file"], options, self.filename)
        graphs = read_graphs(self.files["file"], options, self.filename)
        graph = next(islice(graphs, self.index, None), None)
        if graph is None:
            raise InputError(f"the file has no graph at the index {self.index}")
        return graph_problem(kind, graph, options)

    @cached_property
    def _given_with_weights(self) -> dict[str, Any]:
        if "weights" not in self.files:
            return dict(self.given)
        try:
            return {**self.given, "weights": read_weights(self.files["weights"])}
        except InputError as error:
            raise type(error)(f"weights: {error}") from None
