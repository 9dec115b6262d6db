import pytest

from thetabound.formats.graphs.graph_files import read_one_graph
from thetabound.model.options import Options


class Reading:
    """A graph in plain terms."""

    def __init__(self, graph):
        self.labels, self.format, self.warnings = list(graph.labels), graph.format, "; ".join(graph.warnings)
        self.columns = graph.columns
        self.edges = {frozenset((self.labels[u], self.labels[v])) for u, v in graph.edges.tolist()}
        self.weights = None if graph.weights is None else dict(zip(self.labels, graph.weights, strict=True))

    def __str__(self):
        """Such as `1-2 2-3 +4`, where 4 has no edge."""
        alone = set(self.labels).difference(*self.edges)
        pairs = sorted("-".join(sorted(map(str, edge))) for edge in self.edges)
        return " ".join([*pairs, *sorted(f"+{label}" for label in alone)])


@pytest.fixture(scope="session")
def read():
    def read(content, name=None, **options):
        data = content.encode() if isinstance(content, str) else content
        return Reading(read_one_graph(data, Options(**options), name))

    return read
