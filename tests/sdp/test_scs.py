"""SCS in a child process: the same answers, and a stop that does not wait for its set-up."""

import cvxpy
import numpy as np
import pytest

from tests.runs import CountedRun
from thetabound.runtime.run import Run
from thetabound.sdp.scs.child import ScsChild


def largest_eigenvalue_problem(objective):
    matrix = cvxpy.Variable(objective.shape, symmetric=True)
    constraints = [cvxpy.trace(matrix) == 1, matrix >> 0]
    return cvxpy.Problem(cvxpy.Maximize(cvxpy.sum(cvxpy.multiply(objective, matrix))), constraints)


def test_a_child_brings_back_primal_and_dual_values():
    objective = np.diag([1.0, 3.0, 2.0])
    problem = largest_eigenvalue_problem(objective)
    assert ScsChild(problem, Run()).solve(1e-8, np.inf)
    assert problem.variables()[0].value == pytest.approx(np.diag([0, 1, 0]), abs=1e-6)
    assert problem.constraints[0].dual_value == pytest.approx(3, abs=1e-6)
    assert problem.constraints[1].dual_value == pytest.approx(3 * np.eye(3) - objective, abs=1e-6)


def test_a_child_is_abandoned_when_the_run_must_stop():
    problem = largest_eigenvalue_problem(np.eye(300))
    assert not ScsChild(problem, CountedRun(0)).solve(1e-8, np.inf)
    assert problem.variables()[0].value is None
