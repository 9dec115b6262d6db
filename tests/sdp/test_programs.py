"""Every kind of program, against a second solver."""

from itertools import pairwise

import cvxpy
import networkx as nx
import numpy as np
import pytest

from thetabound.graphs.theta_program import theta_program
from thetabound.runtime.run import Run
from thetabound.sdp.cone import with_kernel_terms
from thetabound.sdp.program import Program
from thetabound.sdp.settings import Settings
from thetabound.sdp.solver import solve_program


@pytest.mark.parametrize("solver", ["native", "scs"])
def test_theta_plus_agrees_with_clarabel(solver):
    compatible = nx.to_numpy_array(nx.gnp_random_graph(25, 0.6, seed=0)) > 0
    matrix = cvxpy.Variable((25, 25), PSD=True)
    constraints = [cvxpy.trace(matrix) == 1, matrix[np.nonzero(np.triu(~compatible, 1))] <= 0]
    truth = cvxpy.Problem(cvxpy.Maximize(cvxpy.sum(matrix)), constraints).solve("CLARABEL")

    plus, plain = (
        solve_program(program, Settings(1e-6, solver), Run(), lambda _: None)[0]
        for program in (theta_program(compatible, np.ones(25), False, nonpositive=n) for n in (True, False))
    )
    assert (plus.lower, plus.upper) == pytest.approx((truth, truth), rel=2e-6)
    assert plus.lower > plain.upper


@pytest.mark.parametrize("seed", range(4))
def test_with_a_kernel_both_ends_belong_to_the_same_multipliers(seed):
    random = np.random.default_rng(seed)
    objective = random.normal(size=(12, 12))
    rows = random.normal(size=(12, 3)) * 10 ** random.uniform(-2, 2, size=(12, 1))
    kernel = np.linalg.qr(rows - rows.mean(axis=0))[0]
    program = Program(objective + objective.T, np.ones((12, 12), bool), True, "sum", kernel=kernel)
    seen = []
    solve_program(program, Settings(1e-7, max_steps=600), Run(), seen.append)

    solutions = list(dict.fromkeys(filter(None, seen)))
    assert all(later.upper <= earlier.upper for earlier, later in pairwise(solutions))
    for solution in solutions:
        objective = with_kernel_terms(program.objective, kernel, solution.dual.kernel_multipliers)
        assert solution.lower == pytest.approx(np.vdot(objective, solution.matrix), abs=1e-9)
        assert solution.gap >= 0
