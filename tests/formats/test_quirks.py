"""Small files with the quirks that public ones have."""

import pytest

from tests.truth import table_rows
from thetabound import InputError
from thetabound.formats.graphs.graph_files import read_graphs
from thetabound.formats.graphs.weight_files import read_weights
from thetabound.model.options import Options

LONG_PATH = "".join(f"{v} {v + 1}\n" for v in range(1, 12))
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">%s</graphml>'


@pytest.mark.parametrize(
    ("text", "graph", "warning"),
    [
        ("p edge 0 0", "", ""),
        ("c hi\np col 3 1\ne 1 2", "1-2 +3", ""),
        ("P EDGE 2 1\nE 1 2\n", "1-2", ""),
        ("p edges 2 1\ne 1 2\nf 1 2 3\n", "1-2", "type f"),
        ("p band 2 2\ne 1 1 9\ne 1 2 5\n", "1-2", "edge weights"),
        ("p col 3 2\np 1 2\np 2 3", "1-2 2-3", ""),
        ("p td 3 1\nc x\n1 2\n", "1-2 +3", ""),
        ("p sp 2 2\na 1 2 7\na 2 1 7\n", "1-2", "directed"),
        ("p edge 3 4\ne 1 2\ne 2 3\n", "1-2 2-3", "twice"),
        ("p edge 2 1\ne 1 2\ne 2 1\n", "1-2", "duplicate"),
        (b"11\np edge 3 2\n\x00\x80\x40", "1-2 2-3", ""),
        ("1 2\n2 3\n3 1\n", "1-2 1-3 2-3", ""),
        ("2 1\n", "1-2", ""),
        ("2 0\n\n", "0-2", ""),
        ("3 0\n\n\n\n", "+1 +2 +3", "METIS"),
        ("1 2\n2 007\n", "007-2 1-2", ""),
        ("p q\nc e\n", "c-e p-q", ""),
        ("007 7\nNA null\n", "007-7 NA-null", ""),
        ("a b {}\nb c {'weight': 2, 'x': 1}\n", "a-b b-c", "edge weights"),
        ("(0, 0) (0, 1) {}\n", "(0, 0)-(0, 1)", ""),
        ('"New York" Boston # far\n', "Boston-New York", ""),
        ("1 2 0,5\n2 3 1,5\n", "1-2 2-3", "edge weights"),
        ("1 2\t7\n2 3\t8\n", "1-2 2-3", "edge weights"),
        ("1 2 5\n2 3 1\n1 3 2\n", "1-2 1-3 2-3", "format=matrix"),
        ("# Directed graph\n# Nodes: 2 Edges: 1\n5\t9\n", "5-9", "directed"),
        ("% sym unweighted\n% 1 3 3\n1 2\n", "1-2 +3", ""),
        ("% bip unweighted\n1 1\n2 1\n", "1-3 2-3", "bipartite"),
        ("3\n1\n1 3\n", "1-3 +2", ""),
        ("3\n2\n0,1\n1,0\n", "0-1 +2", "duplicate"),
        ("4 2\n1 4 1\n2 4 -1\n", "1-4 2-4 +3", "edge weights"),
        ("5 2\n1 5\n2 5\n", "1-5 2-5 +3 +4", "format=edgelist"),
        ("My network\n\nID;TARGET;Source;Weight\n1;a;b;0,5\n;;;\n2;c;b;1\n", "a-b b-c", "edge weights"),
        ('sep=;\nfrom;to\n"a;1";"say ""b"""\n', 'a;1-say "b"', ""),
        ('from,to\n"two\nlines",b\nc,\nb,d\n', "b-d b-two\nlines +c", "one vertex"),
        ("Node 1,Node 2\nx,y\n", "x-y", "Node 1"),
        ("node1,node2\nnode2,node3\n", "node1-node2 node2-node3", ""),
        (",p,q\n0,x,y\n1,y,z\n", "x-y y-z", "read from line 2"),
        ("left,right\n1,2\n2,3\n", "1-2 2-3", "read from line 2"),
        ("cat,dog\nx,y\ny,z\n", "cat-dog x-y y-z", "not a header"),
        ("source a\na target\nsource target\n", "a-source a-target source-target", ""),
        ("#one,#two\n#two,x\n", "#one-#two #two-x", ""),
        ("Source,Target,Type\na,b,Directed\n", "a-b", "directed"),
        ("0 1 0\n1 0 1\n0 1 0\n", "0-1 1-2", ""),
        ("0;2,5;0\n2,5;0;0\n0;0;0\n", "0-1 +2", "edge weights"),
        ("0,1,0\n0,0,1\n0,0,0\n", "0-1 1-2", "not symmetric"),
        ('"","a","b"\n"a",0,1\n"b",1,0\n', "a-b", ""),
        ("Friends\n,c,a,b\na,,,1\nb,1,1,\nc,,,1\n", "a-b b-c", ""),
        ("a b c\na 0 1 0\nb 1 0 0\nc 0 0 0\n", "a-b +c", ""),
        ("a,b,c\n0,1,0\n1,0,0\n0,0,0\n", "a-b +c", ""),
        ("a,b,,c\n0,1,a,0\n1,0,b,0\n0,0,c,0\n", "a-b +c", ""),
        ("c,b,a,\n0,1,0,a\n0,0,1,b\n0,0,0,c\n", "a-b +c", ""),
        ("c,b,a,name\n0,1,0,a\n0,0,1,b\n0,0,0,c\n", "a-b +c", ""),
        ("Zoë José\n".encode() + "Zoë Bo\n".encode("cp1252"), "Bo-Zoë José-Zoë", "line 2"),
        ("0,1,2\n0,1,0\n1,0,0\n0,0,0\n", "0-1 +2", ""),
        (",a,b,c\na,0,1,0\nb,1,0,0\nc,0,0,0\nTotal,1,1,0\n", "a-b +c", "line 5, which starts with 'Total'"),
        ("from,to,w\na,b,2\nTotal,,2\n", "a-b", "Total"),
        ("```text\n1 2\n```\n", "1-2", ""),
        ("Ann Bob\nANN Bob\n", "ANN-Bob Ann-Bob", "look alike"),
        ("1 2\n2 3\n3 4\nNaN 4\n", "1-2 2-3 3-4 4-NaN", "not an integer"),
        ("@", "+0", ""),
        ("?", "", ""),
        ("Bw\r\n", "0-1 0-2 1-2", ""),
        (">>sparse6<<:An", "0-1", ""),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n%\n3 3 1\n2 1\n", "1-2 +3", ""),
        ("%MatrixMarket matrix coordinate pattern symmetric\n% 3 3 1\n2 1\n", "1-2 +3", ""),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n2 1 -1\n3 1 0.0\n", "1-2 +3", "stored zero"),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n", "1-2", ""),
        ("% c\n4 2\n2 4\n1\n\n1\n", "1-2 1-4 +3", ""),
        ("3 2\n\n2\n\n1 3\n2\n\n", "1-2 2-3", ""),
        ("3 1 1\n2 9\n1 9\n\n", "1-2 +3", "edge weights"),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "1-2 1-4 2-3 3-4", "METIS"),
        ('Creator "x"\ngraph\n[ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]', "1-2", ""),
        ('graph [ node [ id 1 label "a&amp;b" ] node [ id 2 label "]" ] ]', "+] +a&b", ""),
        ('*Network n\n*vertices 3\n1 "a b"\n2 c\n3 d\n*Arcslist\n1 2 3\n', "a b-c a b-d", "directed"),
        ("*Vertices 2\n*Matrix\n0 1\n1 0\n*Partition p\n*Vertices 2\n1\n1\n", "1-2", "partition"),
        (GRAPHML % '<graph><edge source="a" target="b"/><node id="a"/></graph>', "a-b", "only edges name"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}', "a-b", ""),
        ('{"nodes": [{"id": 1, "weight": 2}], "edges": []}', "+1", "weight_attribute"),
        ('{"edges": [], "vertices": ["a"]}', "+a", ""),
        ("[[1, 2]]", "1-2", ""),
    ],
)
def test_reading(read, text, graph, warning):
    reading = read(text)
    assert str(reading) == graph
    assert warning in reading.warnings if warning else not reading.warnings


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("p edge 2 1\ne 1 2\nn 2 2,5\n", {1: 1, 2: 2.5}),
        ("2 1 10\n7 2\n8 1\n", {1: 7, 2: 8}),
        ("2 1 010 2\n7 1 2\n8 1 1\n", {1: 7, 2: 8}),
        ("3\n4 5 6\n0 1 0\n1 0 0\n0 0 0\n", {0: 4, 1: 5, 2: 6}),
        ('{"edges": [[1, 2]], "weights": {"1": 2.5}}', {1: 2.5, 2: 1}),
    ],
)
def test_weights_that_a_file_carries(read, text, weights):
    assert read(text).weights == weights


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        ("# only this\n", "no data"),
        (b"\x00\x01\x02\x03\xff", "text"),
        ("p edge 3 3\ne 1 2\n", "line 1: .*cut short"),
        ("p edge 3 1\ne 0 2\n", "line 2: vertex 0"),
        ("p edge 3 1\ne 1\n", "line 2"),
        ("p edge 3 0\nn 1 nan\n", "line 2: .*finite"),
        ("p edge 3 0\nn 1 1e999\n", "line 2: .*finite"),
        ("p edge 3 0\nn 1 2\nn 1 3\n", "line 3: .*two different"),
        ("p edge 1 0\np edge 1 0\n", "line 2: a second p"),
        ("p cnf 2 1\n1 2 0\n", "line 1"),
        ("e 1 2\ne 2 3\n", "p edge"),
        (b"11\np edge 3 2\n\x00\x80", "cut short"),
        ("1 2\n3\n", "line 2: expected two"),
        ("New York Boston\nRome Paris\nOslo Bern\n", "line 2: .*quote"),
        ("1 2 3 4\n2 1\n3 1\n4 1\n1 5\n", "format=adjlist.*format=edgelist"),
        ("12 20\n" + LONG_PATH, "cut short.*format=edgelist"),
        ("4 3\n1 2 1\n", "cut short"),
        ("4\n3\n1 2\n", "cut short"),
        ("2\n1\n1 3\n", "declares 2 vertices"),
        ("# Nodes: 3 Edges: 3\n1 2\n", "cut short"),
        ("from,to\na,b\nc,", "line 3"),
        ('from,to\n"a,b\n', "line 2: .*cut short"),
        ("0 1 0 1\n1 0 1 0\n0 1 0 1\n", "cut short"),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", "cut short"),
        (",a,b\na,0,x\nb,1,0\n", "line 2: .*'x'"),
        ("a,b,,c\n0,1,x,0\n1,0,y,0\n0,0,z,0\n", "not a square"),
        ("0 1 0 0\n1 0 n/a 0\n0 1 0 0\n0 0 0 0\n", "line 2: .*n/a"),
        ("1,2\n#N/A,3\n", "line 2: .*#N/A"),
        ("source,target\n", "no edges"),
        ("C", "cut short"),
        ("B!", "line 1"),
        ("Bw\nBw\n", "several graphs"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 0\n", "square"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n", "cut short"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 nan\n", "line 3"),
        ("graph [ node [ id 1 ]", "cut short"),
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: .*twice"),
        ('*Vertices 3\n1 "a"\n', "cut short"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
        (GRAPHML % "<graph>\n<node/></graph>", "line 2: .*no id"),
        (GRAPHML % "<graph><hyperedge/></graph>", "hyperedge"),
        ("<gexf><graph>\n<nodes>", "cut short"),
        ("<!DOCTYPE html>\n<p>Not found</p>", "HTML"),
        ('{"edges": [[1, 2]', "cut short"),
        ('{"edges": [[1, "1"]]}', "both"),
        ('{"edges": [[1.5, 2]]}', "label"),
        ('{"edges": [], "weight": {}}', "weight"),
        ('{"edges": [[1, 2]], "weights": {"1": NaN}}', "finite"),
    ],
)
def test_refusal(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "format", "graph"),
    [
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "edgelist", "1-3 2-4"),
        ("5 2\n1 5\n2 5\n", "edgelist", "1-5 2-5"),
        ("left,right\n1,2\n2,3\n", "edgelist", "1-2 2-3 left-right"),
        ("1 2 5\n2 3 0\n1 0 2\n", "matrix", "0-1 0-2"),
        ("3 0\n", "counted-edgelist", "+1 +2 +3"),
    ],
)
def test_the_format_option_settles_a_doubt(read, text, format, graph):
    assert str(read(text, format=format)) == graph


def test_labels_are_integers_only_if_all_are(read):
    assert (read("10 -2\n").labels, read("10 02\n").labels) == ([-2, 10], ["10", "02"])


@pytest.mark.parametrize(
    "text",
    [
        "a 2.5\nb 3\n",
        "a;2,5\nb;3\n",
        "vertex,mass\na,2.5\nb,3\n",
        "Title\nNote,Weight,Id\nx,2.5,a\ny,3,b\n",
        "n a 2.5\nn b 3\n",
        '{"a": 2.5, "b": 3}',
    ],
)
def test_a_file_of_weights(text):
    assert read_weights(text.encode()) == {"a": 2.5, "b": 3}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a 1\na 2\n", "line 2: .*twice"),
        ("a nan\n", "line 1"),
        ("1\n2\n", "line 1"),
        ("a;1,234\n", "thousands"),
    ],
)
def test_a_bad_file_of_weights(text, cause):
    with pytest.raises(InputError, match=cause):
        read_weights(text.encode())


@pytest.mark.parametrize("row", table_rows("formats/expected.tsv"), ids=lambda row: row["file"])
@pytest.mark.parametrize("named", [True, False])
def test_public_files(data, row, named):
    graphs = list(read_graphs((data / "formats" / row["file"]).read_bytes(), Options(), row["file"] * named))
    assert (graphs[0].order, len(graphs[0].edges)) == (int(row["vertices"]), int(row["edges"]))
    assert len(graphs) == (15 if row["file"].endswith(".g6") else 1)


def test_binary_dimacs_is_the_same_graph_as_the_text(data, read):
    path = data / "dimacs/keller4.clq"
    assert read(path.with_suffix(".clq.b").read_bytes()).edges == read(path.read_bytes()).edges
