"""A quadratic program from its named parts, as a JSON object holds them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thetabound.formats.quadratic.labelled_parts import aligned
from thetabound.formats.quadratic.real_arrays import as_matrix, as_square, as_vector, is_symmetric
from thetabound.model import option_values
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown
from thetabound.model.options import Options, specs_for
from thetabound.model.quadratic import Domain, Hull, L1Ball, Polytope, QuadraticProblem, Simplex

# The matrix comes first, then the linear term.
PARTS = {
    "stqp": ("Q", "c"),
    "qp": ("C", "c", "vertices", "l1_radius", "A", "b"),
    "portfolio": ("covariance", "mean"),
}
# The square of the radius must be an ordinary double.
_RADIUS_RANGE = (1e-120, 1e120)


def problem_from_parts(
    kind: str, given: Mapping[Any, Any], options: Options, warnings: tuple[str, ...] = ()
) -> QuadraticProblem:
    for key in given:
        if key not in PARTS[kind]:
            advice = "it is an option, so give it as one" if key in specs_for(kind) else _expected(kind)
            raise InputError(f"unknown field for {kind}: {shown(key)}; {advice}")
    parts = {key: value for key, value in given.items() if value is not None}
    matrix_name, linear_name = PARTS[kind][:2]
    for name in PARTS[kind][: 2 if kind == "portfolio" else 1]:
        if name not in parts:
            raise InputError(f"{name} is missing; {_expected(kind)}")
    parts, alignment_warnings = aligned(parts, matrix_name)
    warnings += tuple(alignment_warnings)
    matrix = as_square(parts[matrix_name], matrix_name)
    linear: Floats = np.zeros(len(matrix))
    if linear_name in parts:
        linear = as_vector(parts[linear_name], linear_name, len(matrix), f"row of {matrix_name}")
    if not (symmetric := is_symmetric(matrix)):
        warnings += (f"{matrix_name} is not symmetric, so it was symmetrised; the objective is the same",)
    domain = _polytope(parts, len(matrix)) if kind == "qp" else Simplex()
    if kind != "portfolio":
        return QuadraticProblem(kind, matrix, linear, domain, symmetric, options.maximize, warnings=warnings)
    return QuadraticProblem(kind, matrix, linear, domain, symmetric, True, _risk_aversion(options), warnings)


def _risk_aversion(options: Options) -> float:
    """For a frontier, that of its first point."""
    if options.risk_aversions is not None:
        if options.risk_aversion is not None:
            raise InputError("give risk_aversion or risk_aversions, not both")
        return options.risk_aversions[0]
    if options.risk_aversion is None:
        raise InputError("a portfolio needs the option risk_aversion: β in max meanᵀx − β xᵀCx")
    return options.risk_aversion


def _polytope(parts: Mapping[str, Any], variables: int) -> Domain:
    named = [name for name in PARTS["qp"][2:] if name in parts]
    if named == ["vertices"]:
        if isinstance(parts["vertices"], list | tuple) and not parts["vertices"]:
            raise InputError("the polytope is empty: it has no vertices")
        return Hull(_with_columns(parts, "vertices", variables))
    if named == ["l1_radius"]:
        return L1Ball(_radius(parts["l1_radius"]))
    if named == ["A", "b"]:
        rows = _with_columns(parts, "A", variables)
        return Polytope(rows, as_vector(parts["b"], "b", len(rows), "row of A"))
    got = " and ".join(named) or "none of them (a file gives them as JSON fields beside C)"
    raise InputError(f"qp needs one polytope: vertices, or l1_radius, or A and b; got {got}")


def _with_columns(parts: Mapping[str, Any], name: str, variables: int) -> Any:
    matrix = as_matrix(parts[name], name)
    if matrix.shape[1] != variables:
        raise InputError(
            f"each row of {name} must have one entry for each row of C: {variables}, not {matrix.shape[1]}"
        )
    return matrix


def _radius(value: Any) -> float:
    try:
        radius = option_values.exact_number(value)
    except InputError as error:
        raise InputError(f"l1_radius {error}; got {shown(value)}") from None
    if radius < 0:
        raise InputError("the polytope is empty: l1_radius is negative")
    if radius and not _RADIUS_RANGE[0] <= radius <= _RADIUS_RANGE[1]:
        raise InputError("l1_radius must be 0, or between {:g} and {:g}".format(*_RADIUS_RANGE))
    return radius


def _expected(kind: str) -> str:
    return f"the fields are {', '.join(PARTS[kind])}"
