"""The options of a request: one table for Python, the command and HTTP."""

import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple, Self

from thetabound.model import option_values as values
from thetabound.model.bounds import GRAPH_KINDS, KINDS, bound_names
from thetabound.model.errors import InputError

# The options that change which problem an input is.
GRAPH_INPUT_OPTIONS = ("format", "weights", "weight_attribute", "columns")
INPUT_OPTIONS = (*GRAPH_INPUT_OPTIONS, "maximize", "risk_aversion")

DEFAULT_TIME_LIMIT = 600.0


class OptionSpec(NamedTuple):
    kinds: tuple[str, ...]
    convert: Callable[[Any], Any]
    help: str


OPTION_SPECS = {
    "bounds": OptionSpec(KINDS, values.items, "The bounds to compute, comma-separated."),
    "tolerance": OptionSpec(
        KINDS, values.fraction, "Relative gap at which a bound has converged: 1e-6 to order 100, 1e-4 above."
    ),
    "time_limit": OptionSpec(KINDS, values.seconds, "Seconds for the whole request (600), or none."),
    "solver": OptionSpec(KINDS, values.choice("native", "scs"), "native (the default) or scs."),
    "cuts": OptionSpec(KINDS, values.edge_lists, "Triangle-free edge lists that cved uses, as JSON."),
    "weights": OptionSpec(GRAPH_KINDS, values.weights, "Vertex weights, in place of those in the input."),
    "weight_attribute": OptionSpec(GRAPH_KINDS, values.text, "The node attribute that holds the weights."),
    "initial_witness": OptionSpec(KINDS, values.items, "A known solution to start from."),
    "target": OptionSpec(KINDS, values.number, "Stop once the optimum is proven to be on one side of this."),
    "maximize": OptionSpec(("stqp", "qp"), values.boolean, "Maximise instead of minimising."),
    "risk_aversion": OptionSpec(("portfolio",), values.nonnegative, "β in max meanᵀx − β xᵀCx."),
    "risk_aversions": OptionSpec(
        ("portfolio",), values.nonnegatives, "Several values of β, comma-separated: traces the frontier."
    ),
    "seed": OptionSpec(KINDS, values.integer(0, 2**63 - 1), "Seed of the randomised searches (0)."),
    "threads": OptionSpec(KINDS, values.integer(1, 4096), "Cores to use (all that the process may use)."),
    "format": OptionSpec(KINDS, values.text, "The file's format (detected)."),
    "columns": OptionSpec(
        GRAPH_KINDS, values.two_columns, "The two columns with an edge's ends, by name or by number from 1."
    ),
    "two_sided": OptionSpec(
        GRAPH_KINDS, values.boolean, "Also prove a lower end for theta, theta_prime and theta_plus."
    ),
}


@dataclass(frozen=True)
class Options:
    """Checked options. None means that the default depends on the problem or the machine."""

    bounds: tuple[str, ...] | None = None
    tolerance: float | None = None
    time_limit: float | None = DEFAULT_TIME_LIMIT
    solver: str = "native"
    cuts: tuple[tuple[tuple[Any, Any], ...], ...] | None = None
    weights: Mapping[Any, Any] | tuple[Any, ...] | None = None
    weight_attribute: str | None = None
    initial_witness: tuple[Any, ...] | None = None
    target: float | None = None
    maximize: bool = False
    risk_aversion: float | None = None
    risk_aversions: tuple[float, ...] | None = None
    seed: int = 0
    threads: int | None = None
    format: str | None = None
    columns: tuple[str | int, str | int] | None = None
    two_sided: bool = False

    @classmethod
    def parse(cls, kind: str, given: Mapping[str, Any]) -> Self:
        """Check the options of a `kind` of problem. None leaves an option unset, but lifts `time_limit`.

        >>> Options.parse("clique", {"bounds": "theta,cved", "seed": "3"}).bounds
        ('theta', 'cved')
        """
        specs = specs_for(kind)
        parsed = {}
        for name, value in given.items():
            if name not in specs:
                raise _unknown(f"option for {kind}", name, tuple(specs))
            if value is not None or name == "time_limit":
                try:
                    parsed[name] = specs[name].convert(value)
                except InputError as error:
                    raise InputError(f"{name} {error}; got {reprlib.repr(value)}") from None
        if "bounds" in parsed:
            parsed["bounds"] = _checked_bounds(kind, parsed["bounds"])
        if "weights" in parsed and "weight_attribute" in parsed:
            raise InputError("give weights or weight_attribute, not both")
        return cls(**parsed)

    def tolerance_for(self, order: int) -> float:
        """The tolerance for a matrix of this order."""
        return self.tolerance or (1e-6 if order <= 100 else 1e-4)


def specs_for(kind: str) -> dict[str, OptionSpec]:
    return {name: spec for name, spec in OPTION_SPECS.items() if kind in spec.kinds}


def _checked_bounds(kind: str, names: tuple[Any, ...]) -> tuple[str, ...]:
    known = bound_names(kind)
    if not names:
        raise InputError(f"bounds is empty; choose from {', '.join(known)}")
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise _unknown(f"bound for {kind}", name, known)
    return tuple(dict.fromkeys(names))


def _unknown(what: str, name: Any, known: tuple[str, ...]) -> InputError:
    close = get_close_matches(str(name)[:40], known, n=1)
    advice = f"did you mean {close[0]}? " if close else ""
    return InputError(f"unknown {what}: {reprlib.repr(name)}; {advice}choose from {', '.join(known)}")
