"""What a list of edges says about its own size: in opening counts, or in SNAP's and KONECT's comments."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from thetabound.formats.graphs.assembly import check_edge_count, numbered
from thetabound.formats.source import limits
from thetabound.formats.source.numerals import is_count
from thetabound.formats.source.rows import Row
from thetabound.model.arrays import Ints
from thetabound.model.errors import InputError

# With this many rows under it, a first line that fits as counts is unlikely to do so by chance.
CONVINCING_ROWS = 8
_COMMENT_CHARACTERS = 4096
_KONECT = re.compile(r"\s*% *(sym|asym|bip)\b[^\n]*\n(?:% *(\d{1,18}) +(\d{1,18}) +(\d{1,18})\s)?")
_SNAP = re.compile(r"^# *Nodes: *(\d{1,18}),? +Edges: *(\d{1,18})", re.MULTILINE | re.IGNORECASE)


class Listing(NamedTuple):
    """`pairs` are positions in `labels`, one for each row."""

    labels: Sequence[Hashable]
    pairs: Ints
    warnings: tuple[str, ...] = ()
    directed: bool = False
    counted: bool = False


def opening_counts(rows: list[Row]) -> list[Row]:
    """The first rows, if they could be `n m`, `n n m`, `n`, or `n` and then `m`."""
    if not rows or not all(map(is_count, first := rows[0].cells)):
        return []
    if len(first) == 1:
        return rows[:2] if rows[1:] and len(rows[1].cells) == 1 and is_count(rows[1].cells[0]) else rows[:1]
    square = len(first) == 3 and first[0] == first[1] and len(rows[-1].cells) == 2
    numbers = all(is_count(cell) for row in rows for cell in row.cells[:2])
    return (
        rows[:1]
        if numbers and (square or len(first) == 2) and all(cell == str(int(cell)) for cell in first)
        else []
    )


def with_counts(listing: Listing, counts: list[Row], body: list[Row], *, forced: bool) -> Listing:
    """Number the vertices as the counts say, unless their line reads better as one more edge."""
    numbers = [int(cell) for row in counts for cell in row.cells]
    line, order, found = counts[0].line, numbers[0], len(listing.pairs)
    size = numbers[-1] if len(numbers) > 1 else found
    ends = _integers(listing)
    low, high = (int(ends.min()), int(ends.max())) if ends is not None and found else (1, min(order, 1))
    fits = ends is not None and low >= 0 and high <= order - (low == 0)
    notes: list[str] = []
    if not forced and len(counts[0].cells) == 2:
        wider = bool(body) and all(len(row.cells) > 2 for row in body)
        agrees = size == found or (
            size > order and found >= CONVINCING_ROWS and size in (2 * found, found / 2)
        )
        if not (fits and (wider or (agrees and found))):
            return _with_first_edge(listing, numbers, line, suspect=fits and found < size)
        if not wider:
            notes.append("the first line was read as counts; format=edgelist reads it as an edge")
    limits.VERTICES.check(order, line)
    if ends is None or (found and not fits):
        raise InputError(f"the file declares {order} vertices, but its edges name others", line)
    notes += check_edge_count(size, found, line)
    if len(numbers) == 1 and not found and not forced:
        raise InputError("expected two vertices, or counts followed by edges", line)
    base = min(low, 1)
    if base and found and high < order:
        notes.append("vertices were taken to be numbered from 1")
    return Listing(range(base, order + base), ends - base, (*listing.warnings, *notes), counted=True)


def declares_edges(text: str) -> bool:
    """Whether the opening comments are those of KONECT or SNAP, whose rows start with an edge's ends."""
    comments = text[:_COMMENT_CHARACTERS]
    return bool(_KONECT.match(comments) or _SNAP.search(comments))


def with_remarks(listing: Listing, text: str) -> Listing:
    comments = text[:_COMMENT_CHARACTERS]
    if konect := _KONECT.match(comments):
        return _as_konect(listing, konect)
    notes = list(listing.warnings)
    if snap := _SNAP.search(comments):
        notes += check_edge_count(int(snap[2]), len(listing.pairs), comments.count("\n", 0, snap.start()) + 1)
        if int(snap[1]) != len(listing.labels):
            notes.append(f"the file declares {snap[1]} nodes, but its edges name {len(listing.labels)}")
    directed = re.search(r"^# *Directed graph", comments, re.MULTILINE) is not None
    return listing._replace(warnings=tuple(notes), directed=directed)


def _as_konect(listing: Listing, header: re.Match[str]) -> Listing:
    notes = [
        *listing.warnings,
        *check_edge_count(int(header[2] or len(listing.pairs)), len(listing.pairs), 2),
    ]
    labels, pairs, ends, order = listing.labels, listing.pairs, _integers(listing), int(header[3] or 0)
    if header[1] == "bip":
        if ends is None or ends.min(initial=1) < 1:
            raise InputError("a bipartite KONECT file must number each side from 1")
        left = max(order, int(ends[:, 0].max(initial=0)))
        ends, order = ends + np.array([0, left]), left + int(header[4]) if header[4] else 0
        labels, pairs = numbered(ends)
        notes.append(f"the graph is bipartite, so {left} was added to the numbers of its second side")
    if ends is not None and 1 <= ends.min(initial=1) <= ends.max(initial=1) <= order:
        limits.VERTICES.check(order, 2)
        labels, pairs = range(1, order + 1), ends - 1
    return Listing(labels, pairs, tuple(notes), header[1] == "asym")


def _with_first_edge(listing: Listing, edge: list[int], line: int, *, suspect: bool) -> Listing:
    """`suspect` says that the line would fit as counts if the file were longer."""
    notes, found = listing.warnings, len(listing.pairs)
    if suspect and found and edge[1] > edge[0]:
        if found >= CONVINCING_ROWS:
            raise InputError(
                f"the file is cut short: it declares {edge[1]} edges but lists {found};"
                " if this line is an edge, give format=edgelist",
                line,
            )
        notes += ("the first line was read as an edge; if it holds counts, the file is cut short",)
    ends = _integers(listing)
    if ends is not None and max(edge) < 2**62:
        return Listing(*numbered(np.vstack([edge, ends])), notes)
    added: list[Hashable] = [*map(str, edge)] if isinstance(next(iter(listing.labels), 0), str) else [*edge]
    places = {label: place for place, label in enumerate(dict.fromkeys([*listing.labels, *added]))}
    return Listing(list(places), np.vstack([[places[label] for label in added], listing.pairs]), notes)


def _integers(listing: Listing) -> Ints | None:
    """The pairs as the integers that the file has, if it has only integers of ordinary size."""
    labels = listing.labels
    if isinstance(labels, range):
        return listing.pairs.astype(np.int64) + labels.start
    if all(type(label) is int and abs(label) < 2**62 for label in labels):
        return np.array(labels, dtype=np.int64)[listing.pairs]
    return None
