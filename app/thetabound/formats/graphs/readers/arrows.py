"""Edges written with arrows or dashes, such as a -- b, a -> b, 1-2, or Mathematica's {1 <-> 2, 2 <-> 3}."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from thetabound.formats.graphs.assembly import LabelledEdges, assemble
from thetabound.formats.source.input_file import Source
from thetabound.formats.source.numerals import is_number
from thetabound.formats.source.text import numbered_lines
from thetabound.model.errors import InputError, shown
from thetabound.model.graph import Graph

_ARROWS = r"<-+>|<=>|↔|\\\[UndirectedEdge\]|-+>|<-+|=>|→|\\\[DirectedEdge\]|--+|—|–|(?<=\s)-(?=\s)"
_DIRECTED = re.compile(r"-+>|<-+|=>|→|\\\[DirectedEdge\]")
# What may stand around the list, and DOT's attributes after an edge.
_WRAPPING = re.compile(r"^(Graph\[)?[{\[](?!\d+\] )|^\[\d+\] |\s\[\w+\s*=[^\]]*\]|\}\]?[;.]?$|(?<!Edge)\]$")


def detect(source: Source) -> bool:
    lines = source.head
    if not lines or not re.search("[-—–→↔]|=>|Edge]", "".join(lines[:2])[:1000]):
        return False
    try:
        chains = _chains(enumerate(lines), _arrow_pattern(lines))
    except InputError:
        return False
    # With two to each line, they may be labels such as a->b, which are the ends of an edge.
    has_two_a_line = len(chains) == 2 * len(lines) > 2 and not lines[0].endswith((",", ";"))
    return bool(chains) and not has_two_a_line


def read(source: Source) -> Iterator[Graph]:
    lines = ((line, text) for line, text in numbered_lines(source.text) if text and text[0] not in "#%")
    edges = LabelledEdges()
    for chain in _chains(lines, _arrow_pattern(source.head)):
        for first, second in pairwise(chain):
            edges.add(first, second)
    arrows = set(re.findall(_ARROWS, source.text))
    yield assemble(*edges.finish(from_text=True), directed=any(map(_DIRECTED.fullmatch, arrows)))


def _arrow_pattern(lines: list[str]) -> str:
    """A hyphen without spaces is an arrow only if there is no other, and it cannot be part of a name."""
    if re.search(_ARROWS, "\n".join(lines)):
        return _ARROWS
    has_one_a_line = all(re.fullmatch(r"\w+-\w+[,;]?", line) for line in lines)
    is_list = len(lines) == 1 and re.fullmatch(r"\w+-\w+([,;\s]+\w+-\w+){2,}[,;]?", lines[0])
    return "-" if has_one_a_line or is_list else _ARROWS


def _chains(lines: Iterable[tuple[int, str]], arrow: str) -> list[list[str]]:
    """The labels of each edge, or of each longer chain such as a -> b -> c."""
    token = re.compile(rf'"([^"]*)"|({arrow})|([,;])|((?:(?!{arrow})[^\s,;"])+)|\S')
    chains: list[tuple[int, list[list[str]]]] = []
    for line, text in lines:
        content = _WRAPPING.sub("", re.sub(r"\s(#|//)\s.*", "", text))
        # Where no arrow has a space beside it, as in 0--1 0--2, a space ends an edge.
        space_ends_edge = all(re.search(rf"\S(?:{arrow})\S", word) for word in content.split())
        chain: list[list[str]] = [[]]
        for match in token.finditer(content + ","):
            quoted, is_arrow, is_end, word = match.groups()
            if is_end or (space_ends_edge and chain[-1] and not is_arrow):
                if chain != [[]]:
                    if len(chain) < 2 or not all(chain):
                        raise InputError(f"expected edges such as a -- b; got {shown(text)}", line)
                    chains.append((line, chain))
                chain = [[]]
            if is_arrow:
                chain.append([])
            elif word or quoted:
                chain[-1].append(word or quoted)
            elif not is_end:
                raise InputError(f"a quotation is empty or never closed: {shown(text)}", line)
    _refuse_stray_words(chains)
    return [[" ".join(words) for words in chain] for _, chain in chains]


def _refuse_stray_words(chains: list[tuple[int, list[list[str]]]]) -> None:
    """A label may have spaces, but not if its words look like weights, notes or further vertices."""
    one_word_labels = {words[0] for _, chain in chains for words in chain if len(words) == 1}
    spaces_on_the_left = any(len(chain[0]) > 1 for _, chain in chains)
    spaces_on_the_right = all(len(chain[-1]) > 1 for _, chain in chains)
    for line, chain in chains:
        for place, words in enumerate(chain):
            if len(words) == 1:
                continue
            is_last = place == len(chain) - 1
            has_a_label = words[0].rstrip(":") in one_word_labels or all(map(is_number, words))
            has_a_number = is_number(words[-1] if is_last else words[0].rstrip(".:)"))
            has_a_note = is_last and not spaces_on_the_left and (spaces_on_the_right or has_a_number)
            is_numbered = place == 0 and has_a_number and len(chain[-1]) < len(words)
            has_a_weight = is_last and has_a_number and len(words) > len(chain[0]) and spaces_on_the_right
            if has_a_label or has_a_note or is_numbered or has_a_weight:
                raise InputError(
                    f"{shown(' '.join(words))} may be one label or more; quote a label with spaces", line
                )
