"""Graphs and weights as Python programs hold them."""

import io
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx

import thetabound
from tests.formats.conftest import Reading
from thetabound import InputError, read_graph
from thetabound.model.options import Options

PAIRS = [("a", "b"), ("a", "c"), ("b", "c"), ("c", "d")]
NUMBERS = [(1, 2), (1, 3), (2, 3), (3, 4)]
PAW, NUMBERED_PAW = "a-b a-c b-c c-d", "1-2 1-3 2-3 3-4"
EDGES = pd.DataFrame(PAIRS, columns=["source", "target"])
ADJACENCY = nx.to_pandas_adjacency(nx.Graph(PAIRS))
NUMBERED_ADJACENCY = nx.to_pandas_adjacency(nx.Graph(NUMBERS))


def with_a_gap():
    graph = rustworkx.PyGraph()
    graph.add_nodes_from([None] * 5)
    graph.add_edges_from_no_data(NUMBERS)
    graph.remove_node(0)
    return graph


@pytest.mark.parametrize(
    ("source", "graph"),
    [
        (EDGES.assign(weight=0.5)[["weight", "target", "source"]], PAW),
        (EDGES.set_index("source"), PAW),
        (EDGES.assign(weight=1).set_index(["source", "target"]), PAW),
        (EDGES.astype("category").set_axis(["p", "q"], axis=1).reset_index(), PAW),
        (pd.DataFrame(PAIRS), PAW),
        (pd.DataFrame(NUMBERS, index=[0, 1, 5, 7], dtype=float), NUMBERED_PAW),
        (pd.DataFrame([(1, 2), (2, 3)], columns=["p", "q"]), "1-2 2-3"),
        (pd.DataFrame([(1, 2, 5), (2, 3, 4), (3, 4, 1)], columns=["p", "q", "r"]), "1-2 2-3 3-4"),
        (list(EDGES.itertuples()), PAW),
        (list(EDGES.itertuples(name=None)), PAW),
        (EDGES.to_records(), PAW),
        (EDGES.to_dict(), PAW),
        (ADJACENCY[["d", "a", "c", "b"]], PAW),
        (ADJACENCY.reset_index(), PAW),
        (ADJACENCY.reset_index(drop=True), PAW),
        (ADJACENCY.where(ADJACENCY > 0).astype("Float64"), PAW),
        (ADJACENCY > 0, PAW),
        (ADJACENCY.stack(), PAW),
        (ADJACENCY.to_dict(), PAW),
        (ADJACENCY.to_dict("list"), PAW),
        (NUMBERED_ADJACENCY.rename(columns=str)[["4", "3", "2", "1"]], NUMBERED_PAW),
        (pd.DataFrame(NUMBERED_ADJACENCY.to_numpy())[[3, 2, 1, 0]], "0-1 0-2 1-2 2-3"),
        (pd.crosstab(*map(list, zip(*NUMBERS, strict=True))), NUMBERED_PAW),
        (EDGES.groupby("source")["target"].apply(list), PAW),
        (pd.Series(NUMBERS), NUMBERED_PAW),
        (pl.DataFrame(PAIRS, schema=["from", "to"], orient="row").lazy(), PAW),
        (pl.DataFrame(ADJACENCY.to_dict("list")), PAW),
        (pl.DataFrame({"name": list("abcd"), **ADJACENCY[["d", "a", "c", "b"]].to_dict("list")}), PAW),
        (pl.DataFrame(NUMBERED_ADJACENCY.to_numpy()), "0-1 0-2 1-2 2-3"),
        (igraph.Graph.TupleList(PAIRS, directed=True), PAW),
        (igraph.Graph(n=3, edges=[(0, 1)]), "0-1 +2"),
        (rustworkx.networkx_converter(nx.Graph(PAIRS)), PAW),
        (with_a_gap(), NUMBERED_PAW),
        (nx.Graph(PAIRS).edges, PAW),
        (nx.MultiGraph(PAIRS).edges, PAW),
        (nx.Graph(PAIRS).adj, PAW),
        (list(nx.Graph(PAIRS).adjacency()), PAW),
        (nx.to_dict_of_lists(nx.grid_2d_graph(1, 2)), "(0, 0)-(0, 1)"),
        (nx.to_dict_of_dicts(nx.grid_2d_graph(1, 2)), "(0, 0)-(0, 1)"),
        ({"ann": ["film"], "bob": ["film", "book"]}, "ann-film bob-book bob-film"),
        ({"a": "b", "b": "c"}.items(), "a-b b-c"),
        (dict.fromkeys(PAIRS, 2).items(), PAW),
        ([((0, 0), (0, 1)), ((0, 1), (1, 1))], "(0, 0)-(0, 1) (0, 1)-(1, 1)"),
        ([(1, 2, 5), (2, 3, 4), (3, 4, 1)], "1-2 2-3 3-4"),
        ([("a", 1, 0.5), ("b", 2, 0.1), ("c", 3, 0.1)], "1-a 2-b 3-c"),
        ([("a", "knows", "b"), ("b", "knows", "c")], "a-b b-c"),
        ([namedtuple("Edge", "weight source target")(5, 1, 2)], "1-2"),
        ({frozenset(pair) for pair in PAIRS}, PAW),
        (np.array(NUMBERS, dtype=np.uint8).T, NUMBERED_PAW),
        (np.array([(*pair, 0.5) for pair in NUMBERS]), NUMBERED_PAW),
        (np.array(PAIRS).T, PAW),
        (np.ma.masked_equal([[0, 7, 2], [7, 0, 7], [2, 7, 0]], 7), "0-2 +1"),
        ("Bw", "0-1 0-2 1-2"),
        (nx.to_sparse6_bytes(nx.path_graph(3)), "0-1 1-2"),
        ("a b\nb c\n", "a-b b-c"),
        (io.BytesIO(b"a b\n"), "a-b"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_reading(source, graph):
    assert str(Reading(read_graph(source))) == graph


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (pd.DataFrame({"source": [1, 2], "target": [2, None]}), "edge 2 lacks a vertex"),
        (pd.DataFrame({"id": [1, 2], "label": ["a", "b"]}), "table of nodes"),
        (pd.DataFrame(np.eye(4), index=list("abcd"), columns=list("wxyz")), "different labels"),
        (pd.crosstab(["a", "b"], ["x", "y"]), "no label in common"),
        (ADJACENCY.rename(index={"a": "b"}, columns={"a": "b"}), "'b' twice"),
        (ADJACENCY.stack().reset_index(), "entry by entry"),
        ([sorted(nx.petersen_graph()[vertex]) for vertex in range(10)], "format=edgelist or format=adjlist"),
        ([(number, *pair) for number, pair in enumerate(NUMBERS, 1)], "columns=2,3"),
        ([(pair, 0.5) for pair in NUMBERS], r"dict\(rows\)"),
        ([{1, 2, 3}, {2, 3, 4}], "no order"),
        (np.array([(1, 2, 5), (2, 3, 4), (3, 4, 1)]), "format=edgelist or format=matrix"),
        (np.array([(0, 1, 2), (1, 2, 3)]), "2 × 3"),
        (np.array([(0, 1, 1), (1, 0, 1), (1, 1, 0), (0, 0, 1)]), "square"),
        (np.array([(0.5, 1), (1, 2), (2, 3)]), "whole"),
        (np.ma.masked_equal(NUMBERS, 4), "masked"),
        ("missing.txt", "cannot read"),
        ("graph", "cannot read"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_refusal(source, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(source)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (
            EDGES.assign(other="z").rename(columns={"source": "p", "other": "source"}),
            {"columns": ["p", "target"]},
        ),
        ([(9, 9, *pair) for pair in PAIRS], {"columns": (3, 4)}),
        (pd.DataFrame([(u, 9, v) for u, v in PAIRS]), {"columns": (0, 2)}),
    ],
)
def test_columns_of_an_object(source, options):
    assert str(Reading(read_graph(source, **options))) == PAW


def test_other_libraries_have_node_attributes():
    graph = nx.Graph(PAIRS)
    nx.set_node_attributes(graph, weights := {"a": 2, "b": 3, "c": 4, "d": 9}, "mass")
    for source in (
        igraph.Graph.from_networkx(graph),
        rustworkx.networkx_converter(graph, keep_attributes=True),
    ):
        assert Reading(read_graph(source, weight_attribute="mass")).weights == weights


def test_weights_in_every_form_land_on_their_vertices(tmp_path):
    (path := tmp_path / "weights.csv").write_text("node,weight\n4,9\n1,2\n2,3\n3,4\n")
    by_label = {4: 9, 1: 2, 2: 3, 3: 4}
    in_order = [2, 3, 4, 9]
    for weights in (pd.Series(by_label), np.array(in_order), pl.Series(in_order), in_order, path, str(path)):
        result = thetabound.clique(NUMBERED_ADJACENCY, weights=weights, bounds="theta")
        assert (result.lower_bound, sorted(result.witness)) == (13, [3, 4])
        assert thetabound.verify(NUMBERED_ADJACENCY, result, weights=weights).valid


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([1, 2], "each of the 3 vertices"),
        ([1, 2, 3], "dict"),
        (pd.Series([1, 2], index=[0, 0]), "twice"),
        ({1, 2, 3}, "must map"),
        ("missing.csv", "weights: cannot read"),
        *(
            ({0: value}, "cannot hold exactly")
            for value in (2**53 + 1, Decimal(2**53 + 1), Fraction(2**53 + 1))
        ),
        (np.array([2**53 + 1] * 3), "cannot hold exactly"),
    ],
)
def test_weights_that_are_refused(weights, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(nx.Graph([(2, 0), (0, 1)]), weights=weights)


def test_the_options_of_a_request_never_name_a_file(tmp_path):
    (path := tmp_path / "weights.json").write_text('{"a": 2}')
    with pytest.raises(InputError, match="valid JSON"):
        Options.parse("clique", {"weights": str(path)})


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1 1 2\n2 1 3\n3 2 3\n4 3 4\n", {"columns": "2,3"}),
        ("t,p,q\n1,a,b\n1,b,c\n", {"columns": ("p", "q")}),
        ("a b c\nb c d\n", {"format": "adjlist"}),
        ("graph { a -- b; a [mass=2] }", {"weight_attribute": "mass"}),
    ],
)
def test_a_certificate_remembers_how_its_file_was_read(text, options):
    file = io.StringIO(text)
    result = thetabound.clique(file, **options)
    verification = thetabound.verify(file, result.certificate.to_bytes())
    assert (verification.valid, verification.upper_bound) == (True, result.upper_bound)
    assert not thetabound.verify(io.StringIO("1 2 3\n"), result).valid
