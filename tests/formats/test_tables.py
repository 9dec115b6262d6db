"""A table is read in a way that accounts for all of it, or is refused with the option that settles it."""

import io

import openpyxl
import pytest

from thetabound import InputError

PAW = "a-b a-c b-c c-d"
NUMBERED_PAW = "1-2 1-3 2-3 3-4"


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        # Row names and ids.
        ('"from" "to"\n"1" "a" "b"\n"2" "a" "c"\n"3" "b" "c"\n"4" "c" "d"\n', PAW),
        ('"V1" "V2"\n"1" 1 2\n"2" 1 3\n"3" 2 3\n"4" 3 4\n', NUMBERED_PAW),
        ("from\tto\tweight\n1\t1\t2\t.5\n2\t1\t3\t.1\n3\t2\t3\t.2\n4\t3\t4\t.9\n", NUMBERED_PAW),
        ('"from" "to"\n"7" "a" "b"\n"2" "a" "c"\n"30" "b" "c"\n"4" "c" "d"\n', PAW),
        ('"left" "right"\n"1" "a" "b"\n"2" "a" "c"\n"3" "b" "c"\n"4" "c" "d"\n', PAW),
        ("1,a,b\n2,a,c\n3,b,c\n4,c,d\n", PAW),
        ("e1 a b\ne2 a c\ne3 b c\ne4 c d\n", PAW),
        ("edge_id,u,v\n1,1,2\n2,1,3\n3,2,3\n4,3,4\n", NUMBERED_PAW),
        ("id,node1,node2\n1,2,3\n2,3,4\n3,4,1\n", "1-4 2-3 3-4"),
        ("# id u v\n1 1 2\n2 1 3\n3 2 3\n4 3 4\n", NUMBERED_PAW),
        (",Unnamed: 0,p,q\n0,0,1,2\n1,1,1,3\n2,2,2,3\n3,3,3,4\n", NUMBERED_PAW),
        ("weight,node_a,node_b\n3,1,2\n1,1,3\n1,2,3\n2,3,4\n", NUMBERED_PAW),
        ("year,team1,team2\n2020,a,b\n2020,a,c\n2021,b,c\n2021,c,d\n", PAW),
        # Headers.
        ("0,1\na,b\na,c\nb,c\nc,d\n", PAW),
        ("0,1,2\na,b,1\na,c,1\nb,c,2\nc,d,1\n", PAW),
        ("Person,Friend\na,b\na,c\nb,c\nc,d\n", PAW),
        ("who,whom,since\na,b,2020-01-01\na,c,2021-01-01\nb,c,2020-03-01\nc,d,2019-01-01\n", PAW),
        ("| source | target |\n|:--|--:|\n| a | b |\n| a | c |\n| b | c |\n| c | d |\n", PAW),
        (" src | dst\n-----+----\n 1 | 2\n 1 | 3\n 2 | 3\n 3 | 4\n(4 rows)\n", NUMBERED_PAW),
        ("  source target\n0 a b\n1 a c\n2 b c\n3 c d\n\n[4 rows x 2 columns]\n", PAW),
        ("u,v\n1,2.0\n1,3.0\n2,3.0\n3,4.0\n", NUMBERED_PAW),
        # A relation or a weight between the ends.
        ("a pp b\na pp c\nb pd c\nc pp d\n", PAW),
        ("1 pp 2\n1 pp 3\n2 pp 3\n3 pp 4\n", NUMBERED_PAW),
        ("a\tbinds\tb\tc\nb\tbinds\tc\nc\tbinds\td\ne\n", PAW + " +e"),
        ("a (pp) b\na (pp) c\nb (pp) c\nc (pp) d\n", PAW),
        ("a,0.5,b\na,0.1,c\nb,0.7,c\nc,0.2,d\n", PAW),
        ("head,relation,tail\na,r1,b\na,r2,c\nb,r3,c\nc,r4,d\n", PAW),
        ("a -- b 0.5\na -- c 1\nb -- c 2\nc -- d 1\n", PAW),
        # Adjacency lists.
        ("a b c\nb c\nc d\nd\ne\n", PAW + " +e"),
        ("1,2,3\n2,1,3\n3,1,2,4\n4,3\n", NUMBERED_PAW),
        ("1\t2,3\n2\t1,3\n3\t1,2,4\n4\t3\n", NUMBERED_PAW),
        ("a;b;c;;\nb;a;c;;\nc;a;b;d;\nd;c;;;\n", PAW),
        ("0 1\n1 2\n2\n", "0-1 1-2"),
        ("0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "0-1 0-3 1-2 2-3"),
        ("id,friends\na,\"['b', 'c']\"\nb,['c']\nc,['d']\nd,[]\n", PAW),
        ("name,knows\na,b c\nb,a c\nc,a b d\nd,c\n", PAW),
        # Matrices.
        (",a,b,c\na,NA,0.5,NaN\nb,0.5,NA,NA\nc,NaN,NA,NA\n", "a-b +c"),
        (",a,b,c\na,-,1,0\nb,1,-,0\nc,0,0,-\n", "a-b +c"),
        (",a,b,c\na,,x,\nb,x,,\nc,,,\n", "a-b +c"),
        ('"V1" "V2" "V3"\n"1" 0 1 0\n"2" 1 0 0\n"3" 0 0 0\n', "1-2 +3"),
        ("0,7,8,9\n7,0,0,0\n8,0,0,5\n9,0,5,0\n", "0-1 0-2 0-3 2-3"),
        (",0.5,\n0.5,,2\n,2,\n", "0-1 1-2"),
        ("0 0\n0 0\n", "+0 +1"),
    ],
)
def test_what_is_common_is_read(read, text, graph):

    assert str(read(text)) == graph


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("1 2\n2 3\n3 4\n4 1\n", "1-2 1-4 2-3 3-4"),
        ("1 2 3\n2 3 4\n3 4 1\n4 5 2\n5 1 3\n", "1-2 1-5 2-3 3-4 4-5"),
        ("0,1,3\n1,2,1\n2,3,4\n3,4,2\n", "0-1 1-2 2-3 3-4"),
        ("1 0 3\n2 0 1\n3 1 5\n4 1 2\n5 2 7\n", "0-1 0-2 1-3 1-4 2-5"),
        ("1 0 2\n2 0 3\n3 0 1\n4 0 2\n", "0-1 0-2 0-3 0-4"),
        ("0 1 2\n0 2 3\n0 3 1\n0 4 2\n", "0-1 0-2 0-3 0-4"),
        ("id,parent,weight\n2,1,3\n3,1,2\n4,2,1\n", "1-2 1-3 2-4"),
        ("source,target\n1,2,0.5\n2,3,0.1\n3,1,0.2\n", "1-2 1-3 2-3"),
        ("source,target\na,b,1\nb,c,2\nc,a,1\n", "a-b a-c b-c"),
        ("(0, 0) (0, 1)\n(0, 1) (1, 1)\n", "(0, 0)-(0, 1) (0, 1)-(1, 1)"),
        ("(0, 0)\t(0, 1)\t2\n", "(0, 0)-(0, 1)"),
        ('"(0, 0)","(0, 1)"\n', "(0, 0)-(0, 1)"),
        ("[Na+] [Cl-]\n[K+] [Cl-]\n", "[Cl-]-[K+] [Cl-]-[Na+]"),
        ("[Na+],[Cl-]\n", "[Cl-]-[Na+]"),
        ("C(=O)O CC\nf(x) CC\n", "C(=O)O-CC CC-f(x)"),
        (":) happy\nsad glad\nglad happy\n", ":)-happy glad-happy glad-sad"),
        ("Jon-Snow,Arya-Stark\nJon-Snow,Sam-Tarly\n", "Arya-Stark-Jon-Snow Jon-Snow-Sam-Tarly"),
        ("Smith--Jones b\nb c\nc d\n", "Smith--Jones-b b-c c-d"),
        ("GO:1 GO:2\nGO:2 GO:3\n", "GO:1-GO:2 GO:2-GO:3"),
        ("12:30 a\n13:45 a\n14:00 b\n", "12:30-a 13:45-a 14:00-b"),
        ("1.1 1.10\n1.10 1.2\n", "1.1-1.10 1.10-1.2"),
        ("-1 -2\n-2 3\n", "-1--2 -2-3"),
        ("ann 1\nann 2\nbob 1\n", "1-ann 1-bob 2-ann"),
        ("ann,film,5\nbob,film,3\nann,book,1\n", "ann-book ann-film bob-film"),
        ("a hub 1\nb hub 2\nc hub 3\n", "a-hub b-hub c-hub"),
        ("a,b,red\nb,c\nc,a,blue\n", "a-b a-c b-c"),
        ("a,b,a\nb,c,c\na,c,a\n", "a-b a-c b-c"),
        ("a,b,a->b\nb,c,b->c\n", "a-b b-c"),
        ("a,b,0\nb,c,1\nc,d,0\n", "a-b b-c c-d"),
        ("name,partner,score1,score2\na,b,1,2\nb,c,2,1\n", "a-b b-c"),
        ("1 2\n2 3\n#\n3 4\n", "1-2 2-3 3-4"),
        ("# 3\n1 2\n2 3\n3 4\n", "1-2 2-3 3-4"),
    ],
)
def test_a_plain_list_that_resembles_something_else_is_still_read(read, text, graph):
    assert str(read(text)) == graph


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 1 2\n2 1 3\n3 2 3\n4 3 4\n", "columns=1,2 or columns=2,3"),
        ("0,5,7\n1,5,9\n2,7,9\n3,9,4\n", "counts the rows"),
        ("1,ann,film\n2,bob,film\n3,ann,book\n", "columns=2,3"),
        ("edge a b\nedge a c\nedge b c\n", "columns=2,3"),
        ("7 1 2\n7 1 3\n7 2 3\n7 3 4\n", "constant"),
        ("0.5 1 2\n0.1 1 3\n", "weights"),
        ("".join(f"{900 + t // 2} {t % 5} {(t + 1 + t // 5) % 5}\n" for t in range(10)), "columns=2,3"),
        ("a,Apollo,b\nb,Gemini,c\nc,Skylab,a\n", "columns=1,3"),
        ("tf1 binds g1\ntf1 binds g2\ntf2 binds g1\n", "columns=1,3"),
        ("Ann Lee Bo Kim\nBo Kim Cy Day\nCy Day Ann Lee\n", "columns"),
        ("source target\nAnn Lee Bo Kim\n", "quote labels"),
        ("source target weight\nNew York San Diego 3\nSan Diego El Paso 2\n", "quote labels"),
        ("source target weight\nRoom 1 Room 2 3\nRoom 2 Room 3 1\n", "quote labels"),
        ("from to\n1 2 3\n2 3 4\n3 4 5\n", "one cell longer"),
        ("a b\nb c\nc d\nd e\n;{}\n", "line 5: .* no vertices"),
        ("a b c\nb c d\na c d\n", "hyperedges"),
        ("id,label\n1,a\n2,b\n", "table of nodes"),
        ("name,group\na,x\nb,x\nc,y\n", "table of nodes"),
        ("node,weight\n1,2\n2,3\n3,1\n", "table of nodes"),
        ("a 2.5\nb 3\n", "table of nodes"),
        ("1,a,red\n2,b,blue\n3,c,red\n", "columns"),
        (",m1,m2,m3\nu1,0,1,0\nu2,1,1,0\nu3,0,0,1\nu4,1,0,0\nu5,1,0,0\nu6,1,0,0\nu7,0,0,1\n", "not square"),
        (",0,1\n0,0,1\n1,1,2\n", "format=matrix or columns=2,3"),
        ("0 0 1 2\n1 2 2 3\n", "2 × m"),
        ("a,b,1\na,c,0\nb,c,1\n", "entry by entry"),
        ("u,v,connected\n1,2,TRUE\n3,4,FALSE\n", "entry by entry"),
        ("f(a,b),c\nc,d\n", "line 1: .*unbalanced bracket"),
        ("  (0, 1)\t1.0\n  (1, 2)\t1.0\n", "sparse matrix"),
        ("a->b,1\nb->c,1\nc->a,2\nb->a,1\n", "arrow"),
        ("a->b c->d\nc->d e->f\n", "arrow"),
        ("1 2,\n2 3,\n3 4\n4 5\n5 1\n", "'2,' and '2'"),
        ("2 2.0\n2.5 3\n", "one vertex or two"),
        ("from,to\n1,2\n3,NA\n", "missing value"),
        ("u v\n1 2\n... ...\n8 9\n", "shortened"),
        ("4\n0 1 2\n1 0 2\n2 0 1 3\n3 2\n", "number of its vertices"),
        ("1 2 2 3\n2 2 1 3\n3 3 1 2 4\n4 1 3\n", "adjacency list|format=adjlist"),
    ],
)
def test_a_table_that_is_not_accounted_for_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_doubt_in_the_first_rows_is_judged_on_more(read):
    rows = [f"u{user} film r{user % 50}" for user in range(300)] + [
        f"u{user} b{user} r1" for user in range(300)
    ]
    assert len(read("\n".join(rows)).edges) == 600


@pytest.mark.parametrize(
    ("text", "options", "graph", "columns"),
    [
        ("1 1 2\n2 1 3\n3 2 3\n", {"columns": (2, 3)}, "1-2 1-3 2-3", (2, 3)),
        ("1 1 2\n2 1 3\n3 2 3\n", {"columns": ("1", "2")}, "1-2 2-3", (1, 2)),
        ("1 1 2\n2 1 3\n3 2 3\n", {"format": "edgelist"}, "1-2 2-3", (1, 2)),
        ("Games\nDay,Home,Away\nx,a,b\ny,b,c\n", {"columns": ("home", "Away")}, "a-b b-c", ("Home", "Away")),
        ("source,target,via\na,b,c\nb,d,c\n", {"columns": (1, "via")}, "a-c b-c", ("source", "via")),
        ("p q\n1 a b\n2 b c\n", {"columns": ("p", "q")}, "a-b b-c", ("p", "q")),
        ("from to\n1 2 3\n2 3 4\n", {"columns": (2, 3)}, "2-3 3-4", (2, 3)),
        ("# t i j\n5 1 2\n6 2 3\n", {"columns": ("i", "j")}, "1-2 2-3", (2, 3)),
        ("e 1 2\ne 2 3\n", {"columns": (2, 3)}, "1-2 2-3", (2, 3)),
        ("id,label\n1,a\n2,b\n", {"columns": ("id", "label")}, "1-a 2-b", ("id", "label")),
        ("a,b,1\na,c,0\nb,c,1\n", {"columns": (1, 2)}, "a-b a-c b-c", (1, 2)),
        ("1 2.0\n2 3.0\n", {"format": "edgelist"}, "1-2.0 2-3.0", (1, 2)),
        ("(0, 1),\n(0, 2),\n", {"format": "edgelist"}, "(0-1) (0-2)", (1, 2)),
        ("a b c\nb c d\n", {"format": "adjlist"}, "a-b a-c b-c b-d", None),
        ("a Binds b\nc Blocks d e\n", {"format": "sif"}, "a-b c-d c-e", None),
        ("[[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]", {"format": "edgelist"}, "0-1 0-2 1-2", (1, 2)),
        ("[[1, 3], [0, 2], [1, 3], [0, 2]]", {"format": "adjlist"}, "0-1 0-3 1-2 2-3", None),
        ('[{"t": 1, "p": "a", "q": "b"}]', {"columns": ("p", "q")}, "a-b", ("p", "q")),
    ],
)
def test_an_option_settles_the_reading(read, text, options, graph, columns):
    reading = read(text, **options)
    assert (str(reading), reading.columns) == (graph, columns)


@pytest.mark.parametrize(
    ("text", "columns", "cause"),
    [
        ("from,to\na,b\n", ("from", "too"), "'too'.*'from', 'to'"),
        ("1 2\n2 3\n", (1, 3), "from 1 to 2"),
        ("1 2\n2 3\n", (0, 1), "from 1 to 2"),
        ("1 2\n2 3\n", (2, 2), "different"),
        ("p,q,q\na,b,c\n", ("p", "q"), "two such"),
        ("p edge 2 1\ne 1 2\n", (2, 3), "dimacs"),
    ],
)
def test_columns_that_are_not_there(read, text, columns, cause):
    with pytest.raises(InputError, match=cause):
        read(text, columns=columns)


@pytest.mark.parametrize("titles", [("Nodes", "Edges"), ("Sheet1", "Sheet2")])
def test_a_workbook_gives_its_edges_and_its_isolated_nodes(read, titles):
    book = openpyxl.Workbook()
    book.active.append(["About this network"])
    tables = [[["Id", "Label"], [1, "a"], [2, "b"], [3, "c"]], [["Source", "Target"], [1, 2]]]
    for title, rows in zip(titles, tables, strict=True):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    reading = read(file.getvalue())
    assert (str(reading), reading.labels) == ("1-2 +3", [1, 2, 3])
