"""Weights, matrices and portfolios as spreadsheets and data frames hold them."""

import io
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import scipy.io
import scipy.sparse

from tests.formats.conftest import Reading
from tests.formats.test_binary_files import saved
from thetabound import InputError, read_graph
from thetabound.formats.problems import read_problem
from thetabound.formats.quadratic.program_objects import quadratic_from_object
from thetabound.model.options import Options

MATRIX = [[1200.5, -2], [-2, 0]]
MEAN, COVARIANCE = [0.1, 0.2], [[0.04, 0.01], [0.01, 0.09]]
PAST_DOUBLES = 2**53 + 1


def weights_of(text):
    return Reading(read_graph([("a", "b")], weights=io.StringIO(text))).weights


def problem_of(kind, content):
    data = content.encode() if isinstance(content, str) else content
    return read_problem(kind, data, Options(risk_aversion=1))


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


@pytest.mark.parametrize(
    "text",
    [
        'a,"1,200.5"\nb,3000\n',
        'a,"1,200.5"\nb,"3,000"\n',
        "a;1.200,5\nb;3.000\n",
        "a\t1 200,5\nb\t3\u00a0000\n",
        "a;1'200.5\nb;3'000\n",
        'Sizes in 2024\n\nnode,weight,\na,1200.5,\nb,3000,\nTotal,"4,200.5",\n',
        "Sizes in 2024\nSite;Size (kg)\na;1200,5\nb;3000\n;4200,5\n",
        ",0\na,1200.5\nb,3000\n",
        '"node" "weight"\n"1" "a" 1200.5\n"2" "b" 3000\n',
    ],
)
def test_weights(text):
    assert weights_of(text) == {"a": 1200.5, "b": 3000}


def test_a_vertex_may_be_called_total():
    graph = read_graph([("a", "Total")], weights=io.StringIO("a 2\nTotal 2\n"))
    assert graph.weights.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,weight\na,1,200.5\n", "line 2: .*quote"),
        ('a,"1,200"\nb,3\n', "line 1: .*thousands"),
        ("a 1\nb 2\nTotal 7\n", "sum"),
        ("a\nb 2\n", "line 1"),
        *((f"a {PAST_DOUBLES}{ending}\n", "cannot hold exactly") for ending in ("", ".0", "0e-1")),
        (f'{{"a": {PAST_DOUBLES}.0}}', "cannot hold exactly"),
        ('{"a": 9.007199254740993e15}', "cannot hold exactly"),
    ],
)
def test_weights_that_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        weights_of(text)


def test_a_huge_weight_is_exact_or_has_a_warning(read):
    exact, inexact = read(f"p edge 1 0\nn 1 {2**70}\n"), read("p edge 1 0\nn 1 1e23\n")
    assert (exact.weights, exact.warnings) == ({1: 2**70}, "")
    assert "past 2^53" in inexact.warnings


@pytest.mark.parametrize(
    "content",
    [
        "1200.5,-2,\n-2,0,\n",
        ",,\n,1200.5,-2\n,,\n,-2,0\n,,\n",
        "sep=;\n1200,5;-2\n-2;0\n",
        "Matrix Q, 2024, draft\n\n1200.5,-2\n-2,0\n\nSource: survey\n",
        "My matrix;;\n;x;y\nx;1.200,5;-2\ny;-2;0\n",
        '"1,200.5",-2\n-2,0\n',
        "\tx\ty\nx\t1200,5\t-2\ny\t-2\t0\n",
        ",y,x\nx,-2,1200.5\ny,0,-2\n",
        "x,1200.5,-2\ny,-2,0\n",
        "0,1\n1200.5,-2\n-2,0\n",
        ",0,1\n0,1200.5,-2\n1,-2,0\n",
        '"V1" "V2"\n"1" 1200.5 -2\n"2" -2 0\n',
        '{"Q": {"x": {"x": 1200.5, "y": -2}, "y": {"y": 0, "x": -2}}}',
        workbook([["Q"], [None, "x", "y"], ["x", 1200.5, -2], ["y", -2, 0]]),
        saved(np.savez, Q=MATRIX, c=[0, 0]),
        saved(scipy.io.savemat, {"H": MATRIX}),
    ],
    ids=range(16),
)
def test_a_matrix(content):
    assert problem_of("stqp", content).matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    "text",
    [
        "asset,mean,A,B\nA,0.1,0.04,0.01\nB,0.2,0.01,0.09\n",
        "Portfolio\n;B;A;Expected return\nA;0,01;0,04;10%\nB;0,09;0,01;20 %\n",
        ",A,B\nmean,0.1,0.2\nA,0.04,0.01\nB,0.01,0.09\n",
        "mu,A,B\n0.1,0.04,0.01\n0.2,0.01,0.09\n",
        "A,B\n0.1,0.2\n0.04,0.01\n0.01,0.09\n",
        "0.04,0.01,0.1\n0.01,0.09,0.2\n",
    ],
)
def test_a_portfolio(text):
    problem = problem_of("portfolio", text)
    assert (problem.linear.tolist(), problem.matrix.tolist()) == (MEAN, COVARIANCE)


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        ("stqp", ",x,y\nx,1,2\nz,2,1\n", "same labels"),
        ("stqp", "1,2\n2,1\nTotal,3,3\n", "line 3"),
        ("stqp", "1,2,3\n2,,1\n3,1,0\n", "line 2: .*empty cell"),
        ("stqp", "x,1,2\n2,1,0\n3,1,0\n", "line 1"),
        ("stqp", '"1,200",2\n2,1\n', "thousands"),
        ("portfolio", "0.04,0.01\n0.01,0.09\n", "named mean"),
        ("portfolio", "A,B\n" + "0.1,0.2\n0.3,0.1\n" * 3, "returns over time"),
        ("portfolio", ",sd,A,B\nA,0.2,1,0.1\nB,0.3,0.1,1\n", "none so named"),
        ("portfolio", "1,1,1\n1,1,1\n", "first or last"),
        *(
            ("stqp", f"{form}\n".format(PAST_DOUBLES), "cannot hold exactly")
            for form in ("{}", "[[{}]]", "[[{}.0]]")
        ),
        ("stqp", f"%%MatrixMarket matrix array integer general\n1 1\n{PAST_DOUBLES}\n", "line 3: .*exactly"),
        ("stqp", f"%%MatrixMarket matrix coordinate integer general\n1 1 2\n1 1 {2**53}\n1 1 1\n", "exactly"),
        ("stqp", saved(np.save, [[PAST_DOUBLES]]), "exactly"),
        ("qp", f'{{"C": [[1]], "l1_radius": {PAST_DOUBLES}}}', "exactly"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_program_is_refused(kind, content, cause):
    with pytest.raises(InputError, match=cause):
        problem_of(kind, content)


@pytest.mark.parametrize(
    "matrix",
    [
        [[0.5, PAST_DOUBLES], [0, 0]],
        [[Decimal(-PAST_DOUBLES)]],
        np.array([[2**64 - 1]], dtype=np.uint64),
        scipy.sparse.csr_array([[PAST_DOUBLES]]),
        pd.DataFrame({"x": [0.5, 0], "y": [PAST_DOUBLES, 0]}),
        pl.DataFrame({"x": [0.5, 0.0], "y": [PAST_DOUBLES, 0]}),
    ],
    ids=lambda value: type(value).__name__,
)
def test_an_integer_is_never_rounded(matrix):
    with pytest.raises(InputError, match="cannot hold exactly"):
        quadratic_from_object("stqp", matrix, Options())


def test_an_integer_that_is_a_double_is_taken():
    assert quadratic_from_object("stqp", np.array([[2**60]]), Options()).matrix.tolist() == [[2**60]]


def test_labelled_parts_are_aligned():
    matrix = pd.DataFrame([[2, 1, 3], [4, 2, 5], [5, 3, 6]], index=list("xyz"), columns=list("yxz"))
    parts = {
        "c": pd.Series({"z": 3, "x": 1, "y": 2}),
        "A": pd.DataFrame([[3, 2, 1], [6, 5, 4]], index=["first", "second"], columns=list("zyx")),
        "b": pd.Series({"second": 20, "first": 10}),
    }
    problem = quadratic_from_object("qp", matrix, Options(), **parts)
    assert problem.matrix.tolist() == [[1, 2, 3], [2, 4, 5], [3, 5, 6]]
    assert problem.linear.tolist() == [1, 2, 3]
    assert (problem.domain.rows.tolist(), problem.domain.sides.tolist()) == ([[1, 2, 3], [4, 5, 6]], [10, 20])
    assert "order of C: 'x', 'y', 'z'" in problem.warnings[0]
    assert quadratic_from_object("stqp", matrix, Options(), c=pd.Series([3, 2, 1])).linear.tolist() == [
        3,
        2,
        1,
    ]
    with pytest.raises(InputError, match="only one has 'w'"):
        quadratic_from_object("stqp", matrix, Options(), c=pd.Series({"x": 1, "y": 2, "w": 3}))
