"""Graphs as programs print them and people type them, and the formats that are refused by name."""

import pickle

import pytest

from thetabound import InputError

TRIANGLE = "0-1 0-2 1-2"
PATH = "a-b b-c"


@pytest.mark.parametrize(
    ("text", "graph", "format"),
    [
        ("(0, 1),\n(0, 2),\n(1, 2),\n", TRIANGLE, "printed"),
        ("(0,1) (0,2) (1,2)", TRIANGLE, "printed"),
        ("(0, 1), (0, 2),\n(1, 2)\n", TRIANGLE, "printed"),
        ("{0, 1}\n{0, 2}\n{1, 2}\n", TRIANGLE, "printed"),
        ("{{0, 1}, {0, 2}, {1, 2}}", TRIANGLE, "printed"),
        ("edges = [\n  (0, 1),  # first\n  (0, 2),\n  (1, 2),\n]\n", TRIANGLE, "printed"),
        ("[(np.int64(0), np.int64(1)), (np.int64(0), np.int64(2)), (1, 2)]", TRIANGLE, "printed"),
        ("EdgeDataView([('a', 'b', {'weight': 2}), ('b', \"c\", {})])", PATH, "printed"),
        ("tensor([[0, 0, 1, 2],\n        [1, 2, 2, 0]])", TRIANGLE, "printed"),
        (
            "array([[0., 1., 1.],\n       [1., 0., 1.],\n       [1., 1., 0.]], dtype=float32)",
            TRIANGLE,
            "printed",
        ),
        ("A = [0 1 1; 1 0 1; 1 1 0];", TRIANGLE, "printed"),
        ("[0 1 1]\n[1 0 1]\n[1 1 0]\n", TRIANGLE, "printed"),
        ("G.add_edge('a', 'b', weight=3)\nG.add_edge('b', 'c')\n", PATH, "printed"),
        ("edge(a,b). edge(b,c).\n", PATH, "printed"),
        ("{'a': {'b'}, 'b': {'c'}, 'd': set()}", PATH + " +d", "printed"),
        ("{0: [(1, 0.5), (2, 3)], 1: [(2, 1)], 2: []}", TRIANGLE, "printed"),
        ("[((0, 0), (0, 1))]", "(0, 0)-(0, 1)", "printed"),
        ("(1, 2)", "1-2", "printed"),
        ('["a", "b"]\n["b", "c"]\n', PATH, "printed"),
        ('{"from": "a", "to": "b"}\n{"from": "b", "to": "c"}\n', PATH, "printed"),
        ("a -- b\nb -- c\n", PATH, "arrows"),
        ("a->b;\nb->c;\n", PATH, "arrows"),
        ("a → b → c", PATH, "arrows"),
        ("a -- b [color=red];\nb -- c;\n", PATH, "arrows"),
        ('New York - Boston\nBoston - "Rome, NY"\n', "Boston-New York Boston-Rome, NY", "arrows"),
        ("0-1\n0-2\n1-2\n", TRIANGLE, "arrows"),
        ("0-1, 0-2, 1-2", TRIANGLE, "arrows"),
        ("[1] 0--1 0--2 1--2", TRIANGLE, "arrows"),
        ("Graph[{0 <-> 1, 0 <-> 2,\n 1 \\[UndirectedEdge] 2}]", TRIANGLE, "arrows"),
        ("0 -> 1 2\n1 -> 2\n", TRIANGLE, "sif"),
        ("0: 1 2\n1: 2\n2:\n", TRIANGLE, "adjlist"),
        ("0:1,2\n1:0,2\n2:0,1\n", TRIANGLE, "adjlist"),
        ("a: [b]\nb: [a, c]\nd: []\n", PATH + " +d", "adjlist"),
        ("New York: Old York, Rome\nRome: New York\n", "New York-Old York New York-Rome", "adjlist"),
        ("\nGraph 1, order 3.\n  0 : 1\n    2;\n  1 : 0 2;\n  2 : 0 1;\n", TRIANGLE, "adjlist"),
        ("011\n101\n110\n", TRIANGLE, "matrix"),
        ("3\n010\n100\n000\n", "0-1 +2", "matrix"),
        ("p 3 1\ne 1 2\n", "1-2 +3", "dimacs"),
        ("c note\n3 1\ne 1 2\n", "1-2 +3", "dimacs"),
        (b"11\np edge 3 9\n\x00\x80\x40", "1-2 2-3", "dimacs-binary"),
        ("graph{a--b--c}", PATH, "dot"),
        (
            '/**/ strict digraph "G" {\ngraph [dpi=9]\na:n -> "b" [label="a -> z"] // z\n b -> c; d }',
            PATH + " +d",
            "dot",
        ),
        (
            "graph { size=3; node [shape=box]; subgraph s { a c } -- b; b [label=<<b>x -- y</b>>] }",
            PATH,
            "dot",
        ),
        ("graph {\n0 -- {1 2}\n1, 1 -- 2\n}", TRIANGLE, "dot"),
        ("digraph { -1 -> 2.5 }", "-1-2.5", "dot"),
        ('{"0": [1, 2], "1": [2]}', TRIANGLE, "json"),
        ('{"a": {"b": 2}, "b": {"c": {"weight": 1}}}', PATH, "json"),
        ('{"a": {"a": 0, "b": 1}, "b": {"a": 1, "b": 0}}', "a-b", "json"),
        ('{"source": ["a", "b"], "target": ["b", "c"]}', PATH, "json"),
        ('{"source": ["a"], "a": ["target"], "target": ["a"]}', "a-source a-target", "json"),
        ('{"edges": [{"from": "a", "to": "b"}], "vertices": ["a", "b", "c"]}', "a-b +c", "json"),
        (
            '{"graph": {"nodes": {"a": {}, "b": {}, "c": {}}, "edges": [{"source": "a", "target": "b"}]}}',
            "a-b +c",
            "json",
        ),
        (
            '[{"data": {"id": "a"}}, {"data": {"id": "c"}}, {"data": {"source": "a", "target": "b"}}]',
            "a-b +c",
            "json",
        ),
        ('{"matrix": [[0, 1, 0], [1, 0, 0], [0, 0, 0]]}', "0-1 +2", "json"),
        ('[{"id": "a", "neighbors": ["b"]}, {"id": "c", "neighbors": []}]', "a-b +c", "json"),
        ("[[1], [0, 2], [1], []]", "0-1 1-2 +3", "json"),
    ],
)
def test_reading(read, text, graph, format):
    reading = read(text)
    assert (str(reading), reading.format) == (graph, format)
    assert str(read(text, format=format)) == graph


def test_dot_has_node_attributes(read):
    text = "graph { node [mass=2]; a -- b; b [mass=3.5]; { node [mass=7]; c } d }"
    assert read(text, weight_attribute="mass").weights == {"a": 2, "b": 3.5, "c": 7, "d": 2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[(0, 1),\n (0, 2),\n", "line 1: .*cut short"),
        ("[(0, 1), (0, 2]]", "no partner"),
        ("[[0 1]\n [0 2]\n ...\n [8 9]]", "shortened"),
        ("[(New York, Boston)]", "quote"),
        ("edge(1,2).\nweight(1,5).\n", "mixes"),
        ("[(0, 1), 2]", "edge 2"),
        ("{'a': ['b'], 'a': ['c']}", "twice"),
        ("[[1, 3], [0, 2], [1, 3], [0, 2]]", "format=edgelist or format=adjlist"),
        ('{"p": [1, 2, 3], "q": [2, 3, 4]}', "columns or format=adjlist"),
        ('{"a": {"b": 0, "c": 1}, "b": {}, "c": {}}', "may mean no edge"),
        ('{"edge": [[1, 2]]}', "edges"),
        ("a -- b\nb --\n", "line 2|arrow"),
        ("a -> b, c\nb -> c\n", "arrow|columns|format"),
        ("1: 2 0.5\n2: 1 0.5\n", "line 1: .*weight"),
        ("1: (2, 5)\n2: (3, 5) (1, 5)\n", "weight"),
        ("1: 2 3\n2: 1\n\n1: 2\n", "line 4: .*second row"),
        ("Graph 1, order 3.\n0 : 1;\n1 : 0;\n", "cut short"),
        ("0110\n1010\n1100\n", "cut short"),
        ("graph {\n a -- b;\n b --", "line 3: .*cut short"),
        ("graph { a -- ; }", "expected a name"),
        ("graph {" + "{" * 500, "nested"),
        ("DL n=3\nformat=edgelist1\ndata:\n1 2\n", "UCINET"),
        ("LEDA.GRAPH\nvoid\nvoid\n-2\n", "LEDA"),
        ("1 a\n2 b\n#\n1 2\n", "TGF"),
        ("# a\nb 1\nc 2\n# b\nc 1\n", "LGL"),
        ("a 2\nb {}\nc {}\nb 0\n", "multiline"),
        ("old a old b {}\n", "labels have spaces"),
        ("&B?o\n", "digraph6"),
        ("NAME : x\nTYPE : HCP\nEDGE_DATA_SECTION\n1 2\n", "TSPLIB"),
        ("nodedef>name\na\nedgedef>node1,node2\na,b\n", "GDF"),
        ("graph TD\nA --> B\n", "Mermaid"),
        ("edges:\n  - [1, 2]\n", "YAML"),
        (pickle.dumps([(1, 2)]), "pickle"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM", "-v7"),
    ],
)
def test_refusal(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
