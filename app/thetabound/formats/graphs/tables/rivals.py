"""The signs in a table's cells that its first two columns are not the ends of its edges."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from thetabound.formats.graphs.tables import column_names as words
from thetabound.formats.graphs.tables.column_contents import (
    Column,
    is_ordered,
    is_sorted_edge_list,
    overlap,
    simple_share,
)
from thetabound.formats.graphs.tables.column_names import Pair

# A pattern in fewer rows than this may well be chance.
FEW_ROWS = 3
MANY_ROWS = 8
# Two columns of numbers look like vertices if they share this much, and this many rows are new edges.
CLEAR_OVERLAP = 0.3
NEARLY_ALL = 0.9
# The relations that Cytoscape's manual lists for SIF files, and what stands between the ends in plain text.
_KNOWN_RELATIONS = {
    *("pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "ppi", "interacts", "interacts with", "interacts-with"),
    *("-", "--", "---", "->", "-->", "<-", "<->", "<-->", "=>", "<=>", "→", "↔", "–", "—", "~"),
}


class Rival(NamedTuple):
    """Two columns that look more like the ends than the first two. If `is_sure`, nothing else fits."""

    columns: Pair
    reason: str
    is_sure: bool = False


def find_rival(columns: list[Column], names: Sequence[str] = ()) -> Rival | None:
    """What the cells say against taking the first two columns for the ends."""
    if len(columns) < 3:
        return None
    first, second, third = columns[:3]
    if first.kind == second.kind == third.kind == "integer":
        return _rival_among_integers(first, second, third, names)
    if overlap(first, second):
        return None
    if rival := _rival_of_unlike_columns(columns, names):
        return rival
    for places in combinations(range(len(columns)), 2):
        u, v = columns[places[0]], columns[places[1]]
        if u.kind == v.kind == "text" and overlap(u, v) and simple_share(u, v) > 0.5:
            return Rival(places, "only those share labels")
    return None


def _rival_of_unlike_columns(columns: list[Column], names: Sequence[str]) -> Rival | None:
    """For first two columns that share no label. That is right for a bipartite graph, and otherwise wrong."""
    first, second, third = columns[:3]
    fourth_is_alike = len(columns) > 3 and columns[3].kind == third.kind != "text" and not names
    if first.kind == third.kind != "real" and not third.is_constant:
        is_named_relation = len(names) > 1 and bool(words.RELATION.fullmatch(names[1]))
        if is_named_relation or holds_relations(first, second, third):
            more_vertices = any(overlap(other, first) or overlap(other, second) for other in columns[3:])
            return Rival((0, 2), "column 2 looks like a relation", not (more_vertices or fourth_is_alike))
        if second.kind == "real" or (second.kind == "integer" and overlap(first, third)):
            return Rival((0, 2), "column 2 looks like weights", is_sure=overlap(first, third) > 0)
        is_star = second.is_constant and first.kind == "integer" and not overlap(first, third)
        if second.kind == "text" and _has_few_values(second, third) and not is_star:
            return Rival((0, 2), "column 2 holds the same few values throughout")
    if second.kind != third.kind or second.kind == "real":
        return None
    if first.kind == "real":
        return Rival((1, 2), "column 1 looks like weights")
    are_alike = overlap(second, third) > 0 and simple_share(second, third) > 0.5
    if first.counts_rows and second.kind == "text" and (are_alike or first.kind == "integer"):
        return Rival((1, 2), "column 1 counts the rows", is_sure=are_alike)
    if second.kind == "text":
        is_id = first.kind == "integer" and first.is_distinct and are_alike
        return Rival((1, 2), "column 1 numbers the rows", is_sure=True) if is_id else None
    if _look_like_numbered_vertices(second, third) or (first.is_constant and not second.is_distinct):
        return Rival((1, 2), "those look more like vertices")
    return None


def _has_few_values(column: Column, other: Column) -> bool:
    """Whether `column` is constant, or nearly so beside `other`."""
    return column.is_constant or MANY_ROWS * len(column.values) <= len(other.values)


def _rival_among_integers(first: Column, second: Column, third: Column, names: Sequence[str]) -> Rival | None:
    """Tells rows of (id, u, v) from rows of (u, v, weight), which are far more common."""
    rows = len(first.cells)
    if rows < FEW_ROWS or (len(names) > 2 and words.MEASURE.fullmatch(names[2])):
        return None
    taken, rival = overlap(first, second), overlap(second, third)
    if simple_share(first, second) < simple_share(second, third) >= NEARLY_ALL:
        if first.counts_rows:
            return Rival((1, 2), "column 1 counts the rows")
        if first.is_constant:
            return Rival((1, 2), "column 1 is constant")
    is_walk = first.cells[1:] == second.cells[:-1] or first.cells[:-1] == second.cells[1:]
    is_star = first.is_constant or second.is_constant
    if second.is_constant and simple_share(first, second) < simple_share(first, third) >= NEARLY_ALL:
        return Rival((0, 2), "column 2 is constant")
    if is_walk or is_star or taken == 1 or third.is_constant or simple_share(second, third) < NEARLY_ALL:
        return None
    if first.counts_rows:
        # A tree is often listed as each vertex in turn, with its parent, which has a smaller number.
        is_tree = taken > 0 and is_ordered(first, second) and not is_sorted_edge_list(second, third)
        if rival > taken or (rival >= taken / 2 and not is_tree):
            return Rival((1, 2), "column 1 counts the rows")
    elif rows >= MANY_ROWS and rival >= CLEAR_OVERLAP and rival > (1 if first.is_distinct else 3) * taken:
        return Rival((1, 2), "those look more like vertices")
    return None


def _look_like_numbered_vertices(first: Column, second: Column) -> bool:
    is_long_enough = len(first.cells) >= FEW_ROWS
    return (
        is_long_enough
        and overlap(first, second) >= CLEAR_OVERLAP
        and simple_share(first, second) >= NEARLY_ALL
    )


def holds_relations(first: Column, middle: Column, last: Column) -> bool:
    """Whether rows read as `a relation b`, as in SIF, with a word between an edge's ends."""
    if middle.kind != "text" or overlap(middle, first) or overlap(middle, last) or not middle.values:
        return False
    if {value.strip("()").lower() for value in middle.values} <= _KNOWN_RELATIONS:
        return True
    # Weights share some numbers with numbered vertices by chance, but names do not.
    if first.kind == "integer":
        return middle.is_constant and overlap(first, last) >= CLEAR_OVERLAP
    is_varied = 3 * len(middle.values) > len(middle.cells)
    are_words = all(value.islower() and not any(map(str.isdigit, value)) for value in middle.values)
    if middle.is_constant:
        return overlap(first, last) > 0
    return overlap(first, last) >= CLEAR_OVERLAP and are_words and not is_varied
