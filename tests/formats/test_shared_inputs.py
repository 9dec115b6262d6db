"""The public collection of inputs in the shapes that users bring, with their true graphs."""

import runpy

import networkx as nx
import pytest

import thetabound
from tests.truth import table_rows
from thetabound import InputError, read_graph


def figures(graph):
    cliques = nx.find_cliques(nx.Graph(graph.edges.tolist()))
    return graph.order, len(graph.edges), max(map(len, cliques))


@pytest.mark.parametrize("row", table_rows("inputs/expected.tsv"), ids=lambda row: row["file"])
def test_files(data, row):
    path = data / "inputs" / row["file"]
    for source in (path, path.read_bytes()):
        try:
            graph = read_graph(source)
        except InputError:
            assert row["need"] != "read"
        else:
            assert figures(graph) == (int(row["vertices"]), int(row["edges"]), int(row["clique_number"]))


def test_objects_and_calls(data):
    shapes = runpy.run_path(str(data / "inputs/objects.py"))
    for name, (make, *truth) in shapes["CASES"].items():
        options = {"format": "adjlist"} if name == "neighbour_lists_cubic" else {}
        assert figures(read_graph(make(), **options)) == tuple(truth), name
    for name, (call, lower_bound) in shapes["CALLS"].items():
        assert call(thetabound).lower_bound == pytest.approx(lower_bound, rel=1e-5), name
