"""The interior-point method: its two forms against each other and Clarabel, and degenerate graphs."""

import cvxpy
import networkx as nx
import numpy as np
import pytest

from tests.runs import CountedRun, solve_in
from tests.truth import assert_verifies
from thetabound import clique, stable_set
from thetabound.graphs.theta_program import theta_program
from thetabound.model.cut import Cut
from thetabound.runtime.run import Run
from thetabound.sdp.interior.cholesky import LARGEST_WHOLE_ORDER, Interrupted, factorise_in_place
from thetabound.sdp.interior.entry_form import EntryForm
from thetabound.sdp.interior.finishes import relaxed_finish
from thetabound.sdp.interior.methods import GrowingInteriorPoint, InteriorPoint
from thetabound.sdp.interior.multiplier_form import MultiplierForm
from thetabound.sdp.interior.working_set import WorkingSet
from thetabound.sdp.loop import run_method
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.splitting.douglas_rachford import Splitting

FINE = Settings(1e-9)
forms = pytest.mark.parametrize("form", [MultiplierForm, EntryForm])


def random_graph(order, density, seed=0):
    return nx.to_numpy_array(nx.gnp_random_graph(order, density, seed)) > 0


def finished(method):
    return run_method(method, FINE, lambda _: None, residual_is_gap=True)


def small_program(kind):
    compatible = random_graph(14, 0.5) & ~np.pad(np.ones((5, 5), bool), (0, 9))
    sqrt_weights = np.linspace(1, 0.6, 14)
    pentagon = Cut.cycle(sqrt_weights[:5])
    compatible[:5, :5] = pentagon.pattern
    if kind == "cop":
        noise = np.random.default_rng(0).random((14, 14))
        return Program(-(noise + noise.T + np.eye(14)), np.ones((14, 14), bool), True, "sum", (pentagon,))
    cuts = (pentagon, Cut.cycle(sqrt_weights)) if kind == "cved" else ()
    nonnegative = kind in ("theta_prime", "cved")
    return theta_program(compatible, sqrt_weights, nonnegative, cuts, nonpositive=kind == "theta_plus")


def by_clarabel(program):
    matrix = cvxpy.Variable((program.order,) * 2, PSD=True)
    constraints = [
        cvxpy.trace(program.normal @ matrix) == 1,
        cvxpy.multiply(program.zero_entries, matrix) == 0,
        cvxpy.multiply(program.signs, matrix) >= 0,
        *(cvxpy.trace(cut.block() @ matrix[np.ix_(cut.support, cut.support)]) >= 0 for cut in program.cuts),
    ]
    return cvxpy.Problem(cvxpy.Maximize(cvxpy.trace(program.objective @ matrix)), constraints).solve(
        "CLARABEL"
    )


@forms
@pytest.mark.parametrize("kind", ["theta", "theta_prime", "theta_plus", "cved", "cop"])
def test_each_form_agrees_with_clarabel(kind, form):
    program = small_program(kind)
    solution = finished(InteriorPoint(program, FINE, Run(), form(program, program.signs != 0)))
    assert solution.stop_reason == "tolerance"
    assert solution.upper == pytest.approx(by_clarabel(program), rel=1e-6)


@pytest.mark.parametrize(("form", "density"), [(MultiplierForm, 0.93), (EntryForm, 0.07)])
def test_a_working_set_from_a_poor_start_grows_until_it_is_right(form, density):
    nonnegative = form is MultiplierForm
    program = theta_program(random_graph(55, density), np.ones(55), nonnegative, nonpositive=not nonnegative)
    splitting = Splitting(program, FINE)
    rough = run_method(splitting, Settings(1e-9, max_steps=20), lambda _: None)
    working_set = WorkingSet(program, form)
    assert working_set.guess(splitting.iterate())
    guessed = working_set.size
    solution = finished(GrowingInteriorPoint(FINE, Run(), working_set, splitting.iterate(), rough.gap))
    assert solution.stop_reason == "tolerance"
    assert working_set.size > guessed
    assert not working_set.is_complete


def test_the_relaxed_finish_brings_theta_prime_down_to_theta():
    compatible = random_graph(45, 0.9)
    theta, theta_prime = (
        theta_program(compatible, np.ones(45), nonnegative) for nonnegative in (False, True)
    )
    exact = finished(InteriorPoint(theta, FINE, Run(), MultiplierForm(theta, theta.signs != 0)))
    assert finished(relaxed_finish(theta_prime, FINE).begin(Run())).upper <= exact.upper * (1 + 1e-9)


@pytest.mark.parametrize("name", ["theta", "theta_prime", "theta_plus"])
def test_a_degenerate_graph_is_enclosed_to_nine_digits(name):
    graph = nx.gnp_random_graph(80, 0.88, seed=1)
    result = stable_set(graph, bounds=name, tolerance=1e-9, two_sided=True)
    low, high = result.bounds[name].enclosure
    assert high - low <= 1e-9 * high
    assert_verifies(result, graph)


@pytest.mark.parametrize("name", ["theta", "theta_prime"])
def test_a_long_odd_cycle_is_enclosed_to_ten_digits(name):
    result = stable_set(nx.cycle_graph(301), bounds=name, tolerance=1e-10, two_sided=True)
    low, high = result.bounds[name].enclosure
    assert low <= 301 / (1 + 1 / np.cos(np.pi / 301)) <= high <= low * (1 + 1e-10)


def test_a_finish_repeats_and_is_safe_to_cut_off():
    graph, options = nx.gnp_random_graph(60, 0.15, seed=0), {"bounds": "theta", "tolerance": 1e-9}
    whole = solve_in(run := CountedRun(10**9), graph, **options)
    assert whole.certificate.to_bytes() == clique(graph, threads=1, **options).certificate.to_bytes()
    for missing in (3, 6, 9):
        result = solve_in(CountedRun(run.asked - missing), graph, **options)
        assert result.bounds["theta"].value >= whole.bounds["theta"].value - whole.bounds["theta"].gap
        assert_verifies(result, graph)


def test_a_large_factorisation_is_right_and_can_be_interrupted():
    order, random = LARGEST_WHOLE_ORDER + 1, np.random.default_rng(0)
    thin, vector = random.normal(size=(order, 20)).astype(np.float32), random.normal(size=order)
    matrix = np.tril(thin @ thin.T + 100 * np.eye(order, dtype=np.float32))
    with pytest.raises(Interrupted):
        factorise_in_place(matrix.copy(), CountedRun(0))
    assert factorise_in_place(matrix, Run())
    lower = np.tril(matrix)
    assert lower @ (vector @ lower) == pytest.approx(thin @ (vector @ thin) + 100 * vector, abs=0.05)
