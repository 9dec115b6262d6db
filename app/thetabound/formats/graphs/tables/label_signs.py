"""The signs among a table's labels that its text was split in the wrong places, or is not all there."""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal

import numpy as np

from thetabound.formats.graphs.tables.column_names import Pair
from thetabound.formats.graphs.tables.counted import Listing
from thetabound.formats.source.numerals import MISSING, is_number
from thetabound.formats.source.rows import Row
from thetabound.model.errors import InputError, shown

_PLAINLY = "format=edgelist reads the labels as they stand"
_ARROW = r"(?:<?-+>|<-+|--+|<?=>|→|↔)"
_LOOSE_ARROW = re.compile(rf"^(?:{_ARROW}|(?:<?-+>|→).*|.*(?:--|->|→))$", re.MULTILINE)
_INNER_ARROW = re.compile(rf"^.+?{_ARROW}.+$", re.MULTILINE)
_ELLIPSIS = {"...", "..", "…"}
_BRACKETED_PAIR = re.compile(r"[(\[][^,]+,[^,]+[)\]]:?")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,29})(\.[0-9]{0,30})?([eE][-+]?[0-9]{1,2})?")


def refuse_split_brackets(rows: list[Row], ends: Pair) -> None:
    """`rows` is a sample of the table."""
    pairs = [(row, row.cells[ends[0]], row.cells[ends[1]]) for row in rows if len(row.cells) > max(ends)]
    if not re.search(r"[()\[\]{}]", "".join(first + second for _, first, second in pairs)):
        return
    broken = [(row, label) for row, *labels in pairs for label in labels if _open_brackets(label)]
    for row, label in broken:
        closes_in_its_row = _open_brackets(label) > 0 and not _open_brackets("".join(row.cells))
        if closes_in_its_row or 2 * len(broken) >= len(pairs):
            raise InputError(
                f"the label {shown(label)} has an unbalanced bracket, so this looks like a printed list of"
                f" pairs; quote such labels, or give format=printed for a list; {_PLAINLY}",
                row.line,
            )
    if all(_BRACKETED_PAIR.fullmatch(first) and is_number(second) for _, first, second in pairs):
        raise InputError(
            f"each row is a pair in brackets and a number, as in a printed sparse matrix; save it as Matrix"
            f" Market, or keep only the pairs; {_PLAINLY}",
            rows[0].line,
        )


def _open_brackets(text: str) -> int:
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


def with_checked_labels(listing: Listing, *, has_header: bool) -> Listing:
    """Refuse labels that are plainly no vertices, and merge those that spell one whole number."""
    if not listing.labels or not isinstance(listing.labels[0], str):
        return listing
    labels = [str(label) for label in listing.labels]
    known, text = set(labels), "\n".join(labels)
    if known & _ELLIPSIS:
        raise InputError(f"the table was shortened with ... when it was printed; {_PLAINLY}")
    refuse_arrows(labels)
    for stray in re.findall(r"(?m)^.+[,;:]$", text) if re.search(r"[,;:]\n", text + "\n") else ():
        if stray[:-1] in known:
            raise InputError(
                f"{shown(stray)} and {shown(stray[:-1])} would be two vertices; use one separator throughout,"
                f" or give format=adjlist for an adjacency list; {_PLAINLY}"
            )
    words = [label for label in labels[:1000] if not _DECIMAL.fullmatch(label)]
    if len(words) == 1 and len(labels) > 2 and words[0].lower() in MISSING:
        # Once and with no header it may be a slip, of which label_warnings speaks.
        uses = np.count_nonzero(listing.pairs == labels.index(words[0]))
        if has_header or uses > 1:
            raise InputError(
                f"{shown(words[0])} among numbered vertices looks like a missing value; {_PLAINLY}"
            )
    return _with_numbers_merged(listing, labels, known) if "." in text else listing


def refuse_arrows(labels: list[str]) -> None:
    """An arrow inside a few labels, as in Smith--Jones, is part of their names."""
    text = "\n".join(labels)
    if not any(arrow in text for arrow in ("--", "->", "<-", "=>", "→", "↔")):
        return
    loose, inner = _LOOSE_ARROW.findall(text), _INNER_ARROW.findall(text)
    if loose or 2 * len(inner) >= len(labels):
        raise InputError(
            f"the label {shown((loose or inner)[0])} holds an arrow, so this looks like DOT or arrow pairs"
            f" such as a -- b; give format=dot or format=arrows, or columns; {_PLAINLY}"
        )


def _with_numbers_merged(listing: Listing, labels: Sequence[str], known: set[str]) -> Listing:
    """pandas writes a column of integers as 2.0 once it has held a missing value."""
    spelt_twice = (
        (label, str(int(value)))
        for label in labels
        if "." in label and _DECIMAL.fullmatch(label) and (value := Decimal(label)) == int(value)
    )
    twins = next((pair for pair in spelt_twice if pair[1] in known), None)
    if twins is None:
        return listing
    if not all(_DECIMAL.fullmatch(label) and Decimal(label) == int(Decimal(label)) for label in labels):
        raise InputError(f"{shown(twins[1])} and {shown(twins[0])} may be one vertex or two; {_PLAINLY}")
    numbers = [int(Decimal(label)) for label in labels]
    merged: list[Hashable] = [*sorted(set(numbers))]
    position = {label: place for place, label in enumerate(merged)}
    pairs = np.array([position[value] for value in numbers])[listing.pairs]
    note = f"{shown(twins[1])} and {shown(twins[0])} were read as one vertex; {_PLAINLY}"
    return listing._replace(labels=merged, pairs=pairs, warnings=(*listing.warnings, note))
