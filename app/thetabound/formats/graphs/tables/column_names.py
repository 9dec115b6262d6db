"""What the names in a header say about their columns. Names here are in plain lower case."""

import re
from collections.abc import Sequence

Pair = tuple[int, int]

_FILLER = r"(?:node|vertex|id|name|label|index|idx)*"
_END_NAMES = [
    (re.compile(_FILLER + first + _FILLER), re.compile(_FILLER + second + _FILLER))
    for first, second in [
        ("source", "target"),
        ("from", "to"),
        ("(?:src|source)", "(?:dst|dest|destination|tgt|trg)"),
    ]
]
# These could be labels too, or name something other than the ends.
_USUAL_PAIRS = [
    *[("start", "end"), ("head", "tail"), ("origin", "destination"), ("parent", "child")],
    *[("subject", "object"), ("sender", "receiver"), ("sender", "recipient"), ("follower", "followee")],
    *[("row", "col"), ("row", "column"), ("ego", "alter"), ("bait", "prey"), ("first", "second")],
    *[("u", "v"), ("i", "j"), ("a", "b"), ("x", "y"), ("s", "t")],
]
# The two names of a pair such as gene1, gene2 differ in these, and a longer series goes on to the third.
_SERIES = [tuple(tags) for tags in ("123", "abc", "012", "xyz", "ijk", "uvw")]

ROW_NUMBERS = re.compile(r"|unnamed\d*|index")
EDGE_ID = re.compile(r"(edge|link|interaction|row)?(id|no|nr|num|number|key|idx)|edge|link|x|1")
RELATION = re.compile(r"(edge|link)?(type|kind)|(interaction|relation|relationship)(type)?|predicate|rel")
MEASURE = re.compile(r"weights?|values?|w|score|cost|count|distance|length|time(stamp)?|date|year")
NEIGHBOURS = re.compile(r"(neighbou?rs|adjacent|adjacency|adj|friends|connections|targets)(list|nodes|ids)?")
VERTEX = re.compile(r"(node|vertex)?(id|name|label)|node|vertex")
ATTRIBUTE = re.compile(
    r"(node|vertex)?(label|name|weight|value|group|type|class|category|colou?r|size|degree|community|cluster)"
    r"|x|lat(itude)?|lon(gitude)?"
)
# Words for the things that a network joins.
ENTITY = re.compile(
    r"(node|vertex|gene|protein|person|user|friend|author|coauthor|actor|character|member|student|employee"
    r"|player|team|city|country|airport|station|item|product|word|term|paper|partner|neighbou?r|name)"
    r"s?(id|name)?"
)


def named_ends(names: Sequence[str]) -> Pair | None:
    """The columns under names that can only mean an edge's ends, such as source and target.

    >>> named_ends(["id", "targetnode", "sourcenode"])
    (2, 1)
    """
    for patterns in _END_NAMES:
        firsts, seconds = (
            [place for place, name in enumerate(names) if end.fullmatch(name)] for end in patterns
        )
        if firsts and seconds:
            return firsts[0], seconds[0]
    return None


def paired_names(names: Sequence[str]) -> Pair | None:
    """The first two columns whose names go together, as those of an edge's ends often do.

    >>> paired_names(["id", "gene1", "gene2"]), paired_names(["node", "friend1", "friend2", "friend3"])
    ((1, 2), None)
    """
    places = {name: place for place, name in reversed(list(enumerate(names)))}
    for place, name in enumerate(names):
        for partner in _partners(name, places):
            if places.get(partner, -1) > place:
                return place, places[partner]
    return None


def _partners(name: str, names: dict[str, int]) -> list[str]:
    partners = [pair[1 - pair.index(name)] for pair in _USUAL_PAIRS if name in pair]
    # The name gene1id has the stem gene, the tag 1 and the rest id.
    rest = next((ending for ending in ("id", "name", "symbol") if name.endswith(ending)), "")
    stem, tag = name.removesuffix(rest)[:-1], name.removesuffix(rest)[-1:]
    for first, second, third in _SERIES:
        is_long_enough = len(stem) > (0 if first.isdigit() else 1)
        if tag == first and is_long_enough and stem + third + rest not in names:
            partners.append(stem + second + rest)
    # In a series from 0, the second and third are no pair either.
    return [] if tag == "1" and stem + "0" + rest in names else partners
