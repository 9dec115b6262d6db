"""Text formats that are not read. They are recognised, since as tables they would give a wrong graph."""

import re
from itertools import pairwise

from thetabound.formats.source.input_file import Source
from thetabound.model.errors import InputError

_CELL = r"[^\s,;]+[ \t,;]"
# Each pattern is tried at the start of the first lines that are no comments.
_SIGNATURES = {
    "UCINET's DL": r"(?i)dl(\n|[ ,]+n\w?\s*=|[ ,]+n \d)",
    "LEDA's graph format": r"LEDA\.GRAPH",
    "the Harwell-Boeing or Rutherford-Boeing format": r"(.*\n){1,2}(?i:[rcpi][suhzr][ae])( +\d+){3,4}\n\(",
    "nauty's digraph6": r"(>>digraph6<<)?&[?-~]+\n",
    "TSPLIB's format": r"(?i)(name|type|comment|dimension) *:(.*\n){1,12}\w+_section",
    "GUESS's GDF": r"(?i)nodedef>",
    "NetDraw's VNA": r"(?i)\*(node|tie) data",
    "Tulip's TLP": r"\(tlp\s",
    "a Mermaid diagram": r"(graph|flowchart) (TD|TB|BT|LR|RL);?\n",
    "YAML": r"(---\n)?(\w+:.*\n)*\w+:\n- ",
    "RDF in Turtle": r"@(prefix|base) ",
    "AMPL or MiniZinc data": r"(?i)(data;|param +\w+ *:?=|set +\w+ *:=|\w+ *= *\d+ *;)",
    "igraph's printed summary": r"IGRAPH ",
    "the output of nauty's showg -e": r"Graph \d+, order \d+\.\n\d+ \d+\n",
    "networkx's multiline adjacency list": rf"({_CELL}0\n)*{_CELL}[1-9]\d*\n{_CELL}\{{('.*)?\}}\n",
}
_WITH_ATTRIBUTES = re.compile(r"([^\s,;|\"'(]+ ){3,}\{('.*)?\}")
_OPENING_CHARACTERS = 20_000


def refuse_rare_formats(source: Source) -> None:
    start = "".join(line[:200] + "\n" for line in source.head[:20])
    name = next((name for name, signature in _SIGNATURES.items() if re.match(signature, start)), None)
    if name is None and _is_tgf(source.text):
        name = "the Trivial Graph Format (TGF)"
    if name is None and (source.suffix == ".lgl" or _is_lgl(source.text)):
        name = "the Large Graph Layout format (LGL)"
    if name is None and "\n# GMT " in source.text[:1000] and re.fullmatch(r"(\S+ 0\n)+", start):
        name = "networkx's multiline adjacency list"
    if name:
        raise InputError(
            f"this looks like {name}, which is not read; save the graph as an edge list, GraphML or DIMACS,"
            " or give format=edgelist if it is an edge list"
        )
    if not source.options.columns and any(map(_WITH_ATTRIBUTES.fullmatch, source.head)):
        raise InputError(
            "this looks like a networkx edge list whose labels have spaces, so they cannot be told apart;"
            ' write it with delimiter=",", or give format=edgelist to read the first two words'
        )


def _is_tgf(text: str) -> bool:
    """A line for each node, then a line with # alone, then edges between those nodes."""
    if (divide := text.find("\n#\n")) < 0:
        return False
    nodes = [line.split()[0] for line in text[:divide].split("\n") if line.strip()]
    edges = [line.split()[:2] for line in text[divide + 3 : divide + _OPENING_CHARACTERS].split("\n")[:-1]]
    ids = set(nodes)
    has_comments = any(node.startswith(("#", "%")) for node in nodes)
    return 0 < len(ids) == len(nodes) and not has_comments and all(map(ids.issuperset, edges))


def _is_lgl(text: str) -> bool:
    """A line `# vertex`, then a line for each neighbour, perhaps with a weight, and so on."""
    lines = [line.split() for line in text[:_OPENING_CHARACTERS].split("\n")[:-1] if line.strip()]
    if not lines or lines[0][0] != "#" or not all(len(words) == 2 for words in lines if words[0] == "#"):
        return False
    blocks = [(above[1], below) for above, below in pairwise(lines) if above[0] == "#" != below[0]]
    if (
        not blocks
        or any(len(words) > 2 for words in lines)
        or any(vertex in below[:1] for vertex, below in blocks)
    ):
        return False
    neighbours = {words[0] for words in lines if words[0] != "#"}
    if len(blocks) > 1:
        return all(vertex.isdigit() for vertex, _ in blocks) or any(
            vertex in neighbours for vertex, _ in blocks
        )
    # A lone comment with a number in it is more often a count of the rows or the vertices.
    centre = blocks[0][0]
    counts = {str(len(lines) - 1), str(len({word for words in lines[1:] for word in words}))}
    return centre.isdigit() and centre not in counts | neighbours and len(neighbours) == len(lines) - 1
