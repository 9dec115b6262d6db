"""Matrices and vectors whose rows and columns have labels, and lining them up by those."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from thetabound.formats.quadratic.real_arrays import as_array
from thetabound.formats.source.foreign_objects import is_instance, is_sparse
from thetabound.model.arrays import Floats
from thetabound.model.errors import InputError, shown

Labels = Sequence[str]


class Labelled(NamedTuple):
    """An array with the labels of its rows and its columns, where it has any. A vector has only rows."""

    values: Any
    rows: Labels | None = None
    columns: Labels | None = None


def aligned(parts: Mapping[str, Any], matrix_name: str) -> tuple[dict[str, Any], list[str]]:
    """The parts without their labels, and any warnings. The variables keep the order of the matrix's rows."""
    given = {name: _labelled(part, name) for name, part in parts.items()}
    plain = {name: part.values for name, part in given.items()}
    moved: list[str] = []

    def line_up(name: str, axis: int, labels: Labels | None, wanted: Labels | None, reference: str) -> None:
        order = _order(
            labels,
            wanted,
            f"{name} and {reference}" if name != reference else f"the rows and columns of {name}",
        )
        if order is not None:
            plain[name] = np.take(plain[name], order, axis=axis)
            moved.append(name)

    matrix = given[matrix_name]
    variables, reference = matrix.rows, matrix_name
    if (
        _is_numbering(variables)
        and not _is_numbering(matrix.columns)
        and set(variables or ()) != set(matrix.columns or ())
    ):
        variables = matrix.columns
    elif not set(matrix.rows or ()).isdisjoint(matrix.columns or ()):
        # Where they have no label in common, as when R has rewritten the columns', their places count.
        line_up(matrix_name, 1, matrix.columns, variables, matrix_name)
    for name, part in given.items():
        if name in ("c", "mean", "vertices", "A"):
            axis = 0 if name in ("c", "mean") else 1
            labels = part.columns if axis else part.rows
            line_up(name, axis, labels, variables, reference)
            if (
                _is_numbering(variables)
                and not _is_numbering(labels)
                and set(labels or ()) != set(variables or ())
            ):
                variables, reference = labels, name
    if "A" in given and "b" in given:
        line_up("b", 0, given["b"].rows, given["A"].rows, "A")
    if not moved:
        return plain, []
    order = ", ".join(map(shown, (variables or ())[:3]))
    witness = f"; the witness is in the order of {reference}: {order} and so on" if order else ""
    return plain, [f"{' and '.join(moved)} had labels in another order, and were matched by label{witness}"]


def _order(labels: Labels | None, wanted: Labels | None, subject: str) -> list[int] | None:
    """Where each wanted label stands among `labels`, or None if their places are to stay."""
    if labels is None or wanted is None or list(labels) == list(wanted) or len(labels) != len(wanted):
        return None
    if set(labels) != set(wanted):
        if _is_numbering(labels) or _is_numbering(wanted):
            return None
        odd = min(set(labels) ^ set(wanted))
        raise InputError(
            f"{subject} must have the same labels, but only one has {shown(odd)}; to go by place,"
            " remove the labels"
        )
    if len(set(labels)) < len(labels):
        raise InputError(f"{subject} cannot be matched by label, since a label is given twice")
    place = {label: index for index, label in enumerate(labels)}
    return [place[label] for label in wanted]


def _is_numbering(labels: Labels | None) -> bool:
    """Whether there are no labels but 0, 1, 2 and so on, which pandas gives where there are none."""
    return labels is None or all(label == str(place) for place, label in enumerate(labels))


def _labelled(part: Any, name: str) -> Labelled:
    """Labels are compared as text, since pandas reads a header as text and an index as numbers."""
    if isinstance(part, Labelled):
        return part
    is_vector = name in ("c", "mean", "b")
    if is_instance(part, "pandas", "Series"):
        return Labelled(as_array(part, name), _texts(part.index))
    if is_instance(part, "pandas", "DataFrame"):
        table = _from_columns(
            _texts(part.columns), [column for _, column in part.items()], _texts(part.index), name
        )
    elif is_instance(part, "polars", "DataFrame"):
        names = None if part.columns == [f"column_{place}" for place in range(part.width)] else part.columns
        table = _from_columns(names, part.get_columns(), None, name)
    elif isinstance(part, Mapping) and not is_sparse(part) and name != "l1_radius" and part:
        if is_vector:
            return Labelled(as_array(list(part.values()), name), _texts(part))
        table = _from_mapping(part, name)
    else:
        return Labelled(part)
    if is_vector and len(table.values) == 1 and table.values.size > 1:
        return Labelled(table.values[0], table.columns)
    return Labelled(table.values, table.rows) if is_vector else table


def _from_columns(names: Labels | None, columns: list[Any], rows: Labels | None, name: str) -> Labelled:
    """Each column is converted alone, since a frame would round its integers to join them to its floats."""
    if len(columns) > 1 and len(columns[0]) and all(isinstance(cell, str) for cell in columns[0]):
        rows, names, columns = _texts(columns[0]), names and names[1:], columns[1:]
    values: Floats = (
        np.column_stack([as_array(column, name) for column in columns]) if columns else np.zeros((0, 0))
    )
    return Labelled(values, rows, names)


def _from_mapping(table: Mapping[Any, Any], name: str) -> Labelled:
    """A dict of columns, each a dict from the rows' labels, as pandas' to_dict and to_json write."""
    first = next(iter(table.values()))
    if not all(isinstance(column, Mapping) and column.keys() == first.keys() for column in table.values()):
        raise InputError(
            f"{name} must be a list of rows, or map each label to a mapping with the same labels"
        )
    columns = [[column[row] for row in first] for column in table.values()]
    return Labelled(as_array(columns, name).T, _texts(first), _texts(table))


def _texts(labels: Any) -> list[str]:
    return [str(label) for label in labels]
