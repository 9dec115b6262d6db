from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import thetabound
from thetabound.model import figures, wording


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_figures_are_rounded_outward_and_not_far(value):
    low, high = Fraction(figures.at_least(value)), Fraction(figures.at_most(value))
    assert low <= Fraction(value) <= high
    assert high - low <= abs(Fraction(value)) / 10**6


@pytest.mark.parametrize(("lower", "upper", "figure"), [(0, 1 / 3, "0.33333334"), (1 / 3, 1, "0.33333333")])
def test_a_bound_is_rounded_away_from_the_optimum(lower, upper, figure):
    assert figures.bound_figure(1 / 3, {"lower_bound": lower, "upper_bound": upper}) == figure


@pytest.mark.parametrize(
    ("problem", "weighted", "ends", "line"),
    [
        ("clique", False, (48, 48), "The largest clique has 48 vertices: proven."),
        ("clique", False, (1, 1), "The largest clique has 1 vertex: proven."),
        ("stable-set", False, (21, 27), "The largest stable set has between 21 and 27 vertices: proven."),
        ("clique", True, (2.5, 8 / 3), "The heaviest clique weighs between 2.5 and 2.6666667: proven."),
        ("stqp", False, (-1 / 3, 0.0), "The minimum is between -0.33333334 and 0: proven."),
    ],
)
def test_the_headline(problem, weighted, ends, line):
    result = {"problem": problem, "graph": {"weighted": weighted}, "options": {"maximize": False}}
    assert wording.headline(result | {"lower_bound": ends[0], "upper_bound": ends[1]}) == line


def test_a_notebook_shows_a_small_table_in_which_labels_stay_text():
    label = "<img src=x onerror=alert(1)>"
    page = ElementTree.fromstring(thetabound.clique([(label, "b")], bounds="theta,cved")._repr_html_())
    assert [row[0].text for row in page.iter("tr")] == ["bound", "theta", "cved"]
    assert page.find(".//img") is None
    assert label in "".join(page.itertext())


def test_a_whole_weight_past_the_doubles_is_written_in_full():
    assert figures.interval({"lower_bound": 2**60 + 1, "upper_bound": 2**60 + 1}) == "1152921504606846977"


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ({"tolerance": 1e-4}, "[2.2360679, 2.236068]"),
        ({"tolerance": 1e-10}, "[2.23606797749, 2.23606797751]"),
        ({}, "[2.23606797749879, 2.2360679775008]"),
    ],
)
def test_an_enclosure_is_rounded_outward_to_the_digits_that_were_asked_for(options, shown):
    ends = [2.236067977498795, 2.236067977500791]
    answer = {"options": options, "bounds": {"theta": {"enclosure": ends}}}
    assert figures.enclosure_figure(ends, answer) == shown
