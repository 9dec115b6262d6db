"""What a request answers."""

import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

from thetabound.model import wording
from thetabound.model.arrays import Floats
from thetabound.model.version import __version__

StopReason: TypeAlias = Literal[
    "tolerance", "exact", "witness", "target", "stalled", "time_limit", "cancelled"
]


class _Fields:
    """Lets code written against the JSON result read the Python one: `bound["value"]` is `bound.value`."""

    def __getitem__(self, name: str) -> Any:
        try:
            return getattr(self, name)
        except AttributeError:
            raise KeyError(name) from None


class CertificateFile(Protocol):
    """The proof of a result: a head of `claims`, and the `records` of a branching tree."""

    @property
    def claims(self) -> Mapping[str, Any]: ...

    @property
    def records(self) -> Iterable[bytes]: ...

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate to a file."""

    def to_bytes(self) -> bytes:
        """The bytes of that file."""

    def lines(self) -> Iterator[bytes]:
        """The same bytes, a line at a time."""


class Vectors(NamedTuple):
    """An orthonormal representation. Two vertices that cannot be chosen together have orthogonal vectors."""

    # A unit vector u_i for each vertex, as the rows of a matrix.
    vertices: Floats
    # The unit vector c for which Σ w_i ⟨c, u_i⟩² is the bound.
    handle: Floats


# A matrix, or a function that builds it. The function must pickle, since results pass between processes.
MatrixSource: TypeAlias = Floats | Callable[[], Floats | None] | None


@dataclass(frozen=True)
class Bound(_Fields):
    """One proven bound. With the option two_sided, the relaxation's exact value lies in `enclosure`."""

    value: float
    gap: float | None
    converged: bool
    stop_reason: StopReason
    seconds: float
    cuts: int | None = None
    enclosure: list[float] | None = None
    _matrix: MatrixSource = field(default=None, repr=False, compare=False)
    _vectors_from: Callable[[Floats], Vectors] | None = field(default=None, repr=False, compare=False)

    @cached_property
    def matrix(self) -> Floats | None:
        """The relaxation's solution X, built when it is first read."""
        return self._matrix() if callable(self._matrix) else self._matrix

    @cached_property
    def vectors(self) -> Vectors | None:
        """The orthonormal representation behind a θ bound, built when it is first read."""
        if self._vectors_from is None or self.matrix is None:
            return None
        return self._vectors_from(self.matrix)

    def to_dict(self) -> dict[str, Any]:
        always = {name: self[name] for name in ("value", "gap", "converged", "stop_reason", "seconds")}
        return always | {name: self[name] for name in ("cuts", "enclosure") if self[name] is not None}


@dataclass(frozen=True)
class GraphSummary(_Fields):
    vertices: int
    edges: int
    weighted: bool


@dataclass(frozen=True)
class Result(_Fields):
    """The optimum lies between `lower_bound` and `upper_bound`, and `witness` attains one of them."""

    problem: str
    graph: GraphSummary | None
    lower_bound: float
    witness: list[Any]
    upper_bound: float
    optimal: bool
    bounds: Mapping[str, Bound]
    warnings: list[str]
    options: Mapping[str, Any]
    certificate: CertificateFile = field(repr=False, compare=False)
    version: str = __version__
    # False if the witness meets Ay = b only up to rounding. Its end of the interval is then not proven.
    witness_proven: bool = True

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON holds it."""
        return {
            "problem": self.problem,
            **({} if self.graph is None else {"graph": dict(vars(self.graph))}),
            "lower_bound": self.lower_bound,
            "witness": json_ready(self.witness),
            **({} if self.witness_proven else {"witness_proven": False}),
            "upper_bound": self.upper_bound,
            "optimal": self.optimal,
            "bounds": {name: bound.to_dict() for name, bound in self.bounds.items()},
            "warnings": list(self.warnings),
            "options": json_ready(self.options),
            "version": self.version,
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    def __str__(self) -> str:
        return wording.as_text(self.to_dict())

    def _repr_html_(self) -> str:
        return wording.as_html(self.to_dict())


@dataclass(frozen=True)
class ProvenBound(_Fields):
    """A value that `verify` has proven, and both ends around it where the certificate proves them."""

    value: float
    enclosure: list[float] | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"value": self.value} | ({} if self.enclosure is None else {"enclosure": self.enclosure})


@dataclass(frozen=True)
class Verification(_Fields):
    """What a certificate proves about an input. An invalid one proves nothing, and `reason` says why."""

    valid: bool
    reason: str | None
    problem: str | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    bounds: Mapping[str, ProvenBound] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # Everything that the certificate chose about the problem, such as `maximize` or `weights`.
    options: Mapping[str, Any] = field(default_factory=dict)
    # As in a Result. JSON holds it only where it is false.
    witness_proven: bool = True

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        fields = asdict(self) | {"bounds": {name: bound.to_dict() for name, bound in self.bounds.items()}}
        if self.witness_proven:
            del fields["witness_proven"]
        return fields


def json_ready(value: Any) -> Any:
    """`value` in JSON's types. A label that JSON cannot hold becomes its text."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return str(value)
