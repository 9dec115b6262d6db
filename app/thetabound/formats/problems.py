"""Bytes or a graph, with the options that shape the input, as a problem."""

from dataclasses import replace

from thetabound.formats.graphs.graph_files import read_one_graph
from thetabound.formats.graphs.weight_values import with_given_weights
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.graph import Graph
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import Options
from thetabound.model.problem import Problem


def graph_problem(kind: str, graph: Graph, options: Options) -> GraphProblem:
    if options.weights is None:
        return GraphProblem(kind, graph)
    weighted = with_given_weights(graph, options.weights)
    return GraphProblem(kind, replace(graph, warnings=weighted.warnings), weighted.weights)


def read_problem(kind: str, data: bytes, options: Options, name: str | None = None) -> Problem:
    if kind in GRAPH_KINDS:
        return graph_problem(kind, read_one_graph(data, options, name), options)
    from thetabound.formats.quadratic.program_files import read_quadratic

    return read_quadratic(kind, data, options, name)
