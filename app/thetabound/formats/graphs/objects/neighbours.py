"""Graphs given as the neighbours of each vertex."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from thetabound.formats.graphs.assembly import LabelledEdges, assemble_neighbours
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph
from thetabound.model.labels import is_plain_integer, plain


def is_collection(value: Any) -> bool:
    """Whether `value` holds several things, as a list, a set, a dict or an array does and a text does not."""
    return (
        isinstance(value, Collection) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0
    )


def checked_label(value: Any, owner: str) -> Hashable:
    """`owner` says where the value stood, as "edge 3" does."""
    label: Hashable = plain(value)
    try:
        hash(label)
    except TypeError:
        raise InputError(f"{owner} has a vertex that is not hashable: {shown(label)}") from None
    if is_missing(label):
        raise InputError(f"{owner} lacks a vertex: it has {shown(label)}")
    return label


def is_missing(value: Any) -> bool:
    """None, NaN, or one of pandas' missing values, which have no truth value."""
    return (
        value is None
        or type(value).__name__ in ("NAType", "NaTType")
        or (isinstance(value, Real) and value != value)
    )


def graph_from_neighbours(items: Iterable[tuple[Any, Any]]) -> Graph:
    """Each item is a vertex and a collection of its neighbours. Those may come with weights."""
    lists = {checked_label(vertex, "the adjacency list"): neighbours for vertex, neighbours in items}
    for vertex, neighbours in lists.items():
        if not is_collection(neighbours):
            raise InputError(f"the neighbours of {shown(vertex)} must be a list; got {shown(neighbours)}")
    lists = _with_integer_keys(lists)
    is_matrix = all(
        isinstance(row, Mapping) and row.keys() >= lists.keys() - {vertex} for vertex, row in lists.items()
    )
    edges, has_weights = LabelledEdges(), False
    for vertex in lists:
        edges.declare(vertex)
    for vertex, neighbours in lists.items():
        owner = f"the list of {shown(vertex)}"
        for neighbour, data in _with_edge_data(neighbours, lists, owner):
            label = checked_label(neighbour, owner)
            is_zero = is_missing(data) or (isinstance(data, Real) and data == 0)
            if is_zero and (is_matrix or data is not None):
                if not is_matrix and label != vertex:
                    raise InputError(
                        f"{owner} gives {shown(label)} the value {shown(data)}, which may mean no edge;"
                        " leave it out, or give it a weight"
                    )
                continue
            edges.add(vertex, label)
            has_weights = has_weights or (
                "weight" in data if isinstance(data, Mapping) else data not in (None, 1)
            )
    return replace(assemble_neighbours(*edges.finish(), edge_weights=has_weights), format="adjlist")


def mirrored_numbering(rows: Sequence[Any]) -> int | None:
    """0 or 1, if row i lists the neighbours of the vertex i or i + 1, and each edge is at both its ends."""
    for base in (0, 1):
        if any(map(len, rows)) and all(_is_listed_back(rows, place, base) for place in range(len(rows))):
            return base
    return None


def _is_listed_back(rows: Sequence[Any], place: int, base: int) -> bool:
    row = [plain(item) for item in rows[place]]
    if not all(type(item) is int and base <= item < len(rows) + base for item in row):
        return False
    return place + base not in row and all(place + base in list(rows[item - base]) for item in row)


def _with_integer_keys(lists: dict[Hashable, Any]) -> dict[Hashable, Any]:
    """JSON writes the key 1 as "1", but leaves the neighbour 1 as it is."""
    if not all(isinstance(vertex, str) and is_plain_integer(vertex) for vertex in lists):
        return lists
    firsts = [item[0] if isinstance(item, list) and item else item for row in lists.values() for item in row]
    if any(type(item) is int for item in firsts):
        return {int(str(vertex)): row for vertex, row in lists.items()}
    return lists


def _with_edge_data(neighbours: Any, vertices: Mapping[Hashable, Any], owner: str) -> list[tuple[Any, Any]]:
    """Each neighbour with its weight or attributes."""
    if isinstance(neighbours, Mapping):
        if not all(
            data is None or isinstance(data, Mapping | Real) for data in map(plain, neighbours.values())
        ):
            raise InputError(
                f"{owner} must map neighbours to weights or to attributes; got {shown(neighbours)}"
            )
        return [(neighbour, plain(data)) for neighbour, data in neighbours.items()]
    pairs: list[tuple[Any, Any]] = []
    for item in neighbours:
        if not isinstance(item, tuple | list) or (isinstance(item, tuple) and _is_key(item, vertices)):
            pairs.append((item, {}))
        elif len(item) == 2 and _is_key(item[0], vertices) and isinstance(plain(item[1]), Real | Mapping):
            pairs.append((item[0], item[1] if isinstance(item[1], Mapping) else {"weight": item[1]}))
        else:
            raise InputError(
                f"{owner} holds {shown(item)}, which is neither a vertex nor a vertex and a weight"
            )
    return pairs


def _is_key(value: Any, mapping: Mapping[Hashable, Any]) -> bool:
    try:
        return value in mapping
    except TypeError:
        return False
