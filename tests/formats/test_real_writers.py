"""Random graphs as other libraries write them, with their usual options. Each comes back or is refused."""

import io
import json
import random
import tempfile
from functools import cache, partial
from itertools import product
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from tests.formats.conftest import Reading
from thetabound import InputError, read_graph

NAMES = ["ash", "birch", "cedar", "elm", "fir", "hazel", "larch", "oak"]
NAMES += ["pine", "rowan", "teak", "willow", "yew", "alder", "beech", "lime"]
LABELLINGS = {
    "from 0": lambda vertex: vertex,
    "from 1": lambda vertex: vertex + 1,
    "scattered": lambda vertex: (vertex * 37 + 11) % 101,
    "names": NAMES.__getitem__,
    "codes": lambda vertex: f"n{vertex}",
    "with spaces": lambda vertex: f"{NAMES[vertex % 4].title()} {NAMES[4 + vertex // 4].title()}",
}
SHAPES = [
    lambda order, seed: nx.gnp_random_graph(order, 0.5, seed),
    lambda order, seed: nx.gnm_random_graph(order, order + 1, seed),
    lambda order, seed: nx.random_labeled_tree(order, seed=seed),
    lambda order, seed: nx.random_regular_graph(3, order + order % 2, seed),
    lambda order, seed: [nx.cycle_graph, nx.path_graph, nx.star_graph, nx.complete_graph][seed % 4](order),
]


@cache
def random_graph(seed):
    rng = random.Random(seed)
    graph = rng.choice(SHAPES)(rng.randint(5, 14), seed)
    graph.add_edges_from([(0, 1), (1, 2), (2, 3), (3, 4)] if graph.size() < 4 else [])
    weight = rng.choice([rng.random, lambda: rng.randint(1, 9), lambda: rng.randint(20, 900)])
    nx.set_edge_attributes(graph, {edge: weight() for edge in graph.edges}, "weight")
    return nx.relabel_nodes(graph, LABELLINGS[rng.choice(list(LABELLINGS))])


def by_networkx(graph, write, **options):
    write(graph, file := io.BytesIO(), **options)
    return file.getvalue()


def by_igraph(graph, method):
    named = igraph.Graph.from_networkx(graph)
    names = list(map(str, graph))
    allows_spaces = method not in ("write_ncol", "write_lgl")
    named.vs["name"] = names if allows_spaces or " " not in names[0] else list(map(str, range(len(graph))))
    del named.vs["_nx_name"]
    with tempfile.TemporaryDirectory() as folder:
        getattr(named, method)(f"{folder}/graph")
        return Path(folder, "graph").read_bytes()


def saved(graph, convert, write, **options):
    write(file := io.BytesIO(), convert(graph), **options)
    return file.getvalue()


def printed(graph, convert, show, **options):
    return show(convert(graph), **options)


def edge_frame(graph, names=("source", "target", "weight")):
    return pd.DataFrame([edge[: len(names)] for edge in graph.edges(data="weight")], columns=names)


def edge_array(graph):
    return np.array(nx.convert_node_labels_to_integers(graph).edges)


def edge_index(graph):
    return edge_array(graph).T


def save_mat(file, matrix, **options):
    scipy.io.savemat(file, {"A": matrix, "order": matrix.shape[0], "title": "G"}, **options)


# Each of these yields a writer, and whether what it writes must be read.


def networkx_writers():
    for delimiter, data in product(" ,\t;", (True, False, ["weight"])):
        yield partial(by_networkx, write=nx.write_edgelist, delimiter=delimiter, data=data), delimiter != " "
    for delimiter in " ,":
        yield partial(by_networkx, write=nx.write_adjlist, delimiter=delimiter), delimiter != " "
        yield partial(by_networkx, write=nx.write_multiline_adjlist, delimiter=delimiter), False
    yield partial(printed, convert=partial(nx.generate_adjlist, delimiter=";"), show="\n".join), False
    for convert in (partial(nx.node_link_data, edges="edges"), nx.adjacency_data, nx.cytoscape_data):
        yield partial(printed, convert=convert, show=json.dumps), True
    for convert, show in product((nx.to_dict_of_lists, nx.to_dict_of_dicts), (json.dumps, repr)):
        yield partial(printed, convert=convert, show=show), True
    for convert in (nx.edges, lambda graph: list(graph.edges(data=True))):
        yield partial(printed, convert=convert, show=repr), True


def pandas_writers():
    to_csv, to_json = pd.DataFrame.to_csv, pd.DataFrame.to_json
    pairs = [("source", "target"), ("node1", "node2"), ("u", "v"), ("user", "friend")]
    for pair, more in product(pairs, ((), ("weight",))):
        write = partial(printed, convert=partial(edge_frame, names=pair + more), show=to_csv)
        for index, sep in product((False, True), ",\t "):
            yield partial(write, index=index, sep=sep), sep != " "
        for options in ({"header": False}, {"index_label": False}, {"index_label": "id"}):
            yield partial(write, **options), False
    yield partial(printed, convert=edge_frame, show=str), False
    for orient in ("columns", "records", "index", "split", "values", "table"):
        yield partial(printed, convert=edge_frame, show=to_json, orient=orient), orient != "values"
    for orient in ("columns", "index", "split", "values"):
        yield partial(printed, convert=nx.to_pandas_adjacency, show=to_json, orient=orient), True
    for index, header, sep in product((False, True), (False, True), ",\t"):
        write = partial(printed, show=to_csv, index=index, header=header, sep=sep)
        with_gaps = partial(nx.to_pandas_adjacency, nonedge=np.nan)
        yield partial(write, convert=nx.to_pandas_adjacency), True
        yield partial(write, convert=with_gaps, na_rep="NA"), True
        yield partial(write, convert=with_gaps), index and header


def igraph_writers():
    for name in ("edgelist", "adjacency", "dot", "gml", "graphml", "pajek"):
        yield partial(by_igraph, method=f"write_{name}"), True
    for name in ("ncol", "lgl", "leda", "pickle"):
        yield partial(by_igraph, method=f"write_{name}"), False


def numpy_writers():
    for convert in (nx.to_numpy_array, edge_array, edge_index):
        for options in ({}, {"fmt": "%g", "delimiter": ","}, {"fmt": "%g", "header": "a graph"}):
            yield partial(saved, convert=convert, write=np.savetxt, **options), convert is not edge_index
        for write in (np.save, np.savez, np.savez_compressed):
            yield partial(saved, convert=convert, write=write), True
        for show in (str, repr):
            yield partial(printed, convert=convert, show=show), True


def scipy_writers():
    for layout in ("csr", "csc", "coo"):
        convert = partial(nx.to_scipy_sparse_array, format=layout)
        yield partial(saved, convert=convert, write=scipy.sparse.save_npz), True
    for convert in (nx.to_numpy_array, nx.to_scipy_sparse_array):
        yield partial(saved, convert=convert, write=scipy.io.mmwrite), True
        for compressed in (False, True):
            yield partial(saved, convert=convert, write=save_mat, do_compression=compressed), True
    yield partial(printed, convert=nx.to_scipy_sparse_array, show=str), False


LIBRARIES = [networkx_writers, pandas_writers, igraph_writers, numpy_writers, scipy_writers]


def is_same(reading, graph):
    """Labels must be the graph's own, unless the format has numbered the vertices in their order."""
    edges = {frozenset(str(label) for label in edge) for edge in reading.edges}
    labels = {str(label) for label in reading.labels}
    if all(label.endswith(("e+00", "e+01")) for label in labels):
        edges = {frozenset(str(int(float(label))) for label in edge) for edge in edges}
        labels = {str(int(float(label))) for label in labels}
    for names in (
        {v: str(v) for v in graph},
        *(
            {v: f"{prefix}{i}" for i, v in enumerate(graph, base)}
            for prefix, base in (("", 0), ("", 1), ("n", 0))
        ),
    ):
        joined = {names[vertex] for edge in graph.edges for vertex in edge}
        if edges == {frozenset(map(names.get, edge)) for edge in graph.edges} and labels in (
            joined,
            set(names.values()),
        ):
            return True
    # Row numbers before a star cannot be told from a star with weights, but both are the same star.
    return all(
        sorted(dict(nx.Graph(map(tuple, pairs)).degree).values())[:-1] == [1] * graph.size()
        for pairs in (edges, graph.edges)
    )


@pytest.mark.parametrize("graphs_each", [4, pytest.param(30, marks=pytest.mark.slow)])
@pytest.mark.parametrize("writers", LIBRARIES)
def test_a_graph_comes_back_the_same_or_is_refused(writers, graphs_each):
    rng = random.Random(graphs_each)
    for write, must_be_read in writers():
        for graph in map(random_graph, rng.sample(range(300), graphs_each)):
            content = write(graph)
            try:
                reading = Reading(read_graph(content if isinstance(content, bytes) else io.StringIO(content)))
            except InputError as refusal:
                if must_be_read:
                    pytest.fail(f"{refusal}: {content!r}")
            else:
                assert is_same(reading, graph), content
