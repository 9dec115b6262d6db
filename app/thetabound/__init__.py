"""Proven bounds on maximum cliques, stable sets and quadratic programs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from thetabound.model.errors import InputError as InputError
from thetabound.model.errors import UnfinishedCheckError as UnfinishedCheckError
from thetabound.model.version import __version__ as __version__

if TYPE_CHECKING:
    from thetabound.library.checking import verify as verify
    from thetabound.library.cliques import clique as clique
    from thetabound.library.cliques import motzkin_straus as motzkin_straus
    from thetabound.library.cliques import read_graph as read_graph
    from thetabound.library.cliques import stable_set as stable_set
    from thetabound.library.many_graphs import clique_many as clique_many
    from thetabound.library.many_graphs import stable_set_many as stable_set_many
    from thetabound.library.quadratic_programs import frontier as frontier
    from thetabound.library.quadratic_programs import portfolio as portfolio
    from thetabound.library.quadratic_programs import qp as qp
    from thetabound.library.quadratic_programs import stqp as stqp
    from thetabound.model.result import Result as Result

# The module of each name. It is imported on first use, so that the command starts without NumPy.
_MODULES = {
    "Result": "model.result",
    "clique": "library.cliques",
    "clique_many": "library.many_graphs",
    "frontier": "library.quadratic_programs",
    "motzkin_straus": "library.cliques",
    "portfolio": "library.quadratic_programs",
    "qp": "library.quadratic_programs",
    "read_graph": "library.cliques",
    "stable_set": "library.cliques",
    "stable_set_many": "library.many_graphs",
    "stqp": "library.quadratic_programs",
    "verify": "library.checking",
}
__all__ = ["InputError", "UnfinishedCheckError", "__version__"]
__all__ += _MODULES


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'thetabound' has no attribute {name!r}")
    return getattr(import_module(f"thetabound.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
