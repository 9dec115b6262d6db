"""The proof of a bound on a problem, from the proofs of that bound on its parts."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from thetabound.bounding.certified import CertifiedBound
from thetabound.certificate.writing import encode
from thetabound.graphs.reductions.lifted_matrix import Decomposition


def combined_relaxation(decomposition: Decomposition, bounds: Sequence[CertifiedBound]) -> CertifiedBound:
    """A relaxation's tree is short, so its records stand in its claim."""
    values = [bound.value for bound in bounds]
    head = decomposition.record(values)
    records: list[Mapping[str, Any]] = [head] if head else []
    for bound in bounds:
        records += _records_in_claim(bound)
    cuts = sum(bound.cuts or 0 for bound in bounds)
    return CertifiedBound(decomposition.combine(values), {"method": "tree", "records": records}, cuts=cuts)


def combined_branch(decomposition: Decomposition, bounds: Sequence[CertifiedBound]) -> CertifiedBound:
    """The tree of branch may be long, so its records follow the certificate's head, a line each."""
    # With whole weights the checker rounds a leaf's bound down. A tree's value it takes as it stands.
    values = [
        math.floor(bound.value) if part.integral and bound.proof["method"] != "tree" else bound.value
        for part, bound in zip(decomposition.parts, bounds, strict=True)
    ]
    lines = _Lines(decomposition.record(values), bounds)
    return CertifiedBound(decomposition.combine(values), {"method": "tree"}, records=lines)


def _records_in_claim(bound: CertifiedBound) -> list[Mapping[str, Any]]:
    if bound.proof["method"] == "tree":
        return list(bound.proof["records"])
    return [{**bound.proof, "value": bound.value}]


@dataclass(frozen=True)
class _Lines(Iterable[bytes]):
    """Records that are encoded only when a certificate is written, since most are never read."""

    head: Mapping[str, Any] | None
    bounds: Sequence[CertifiedBound]

    def __iter__(self) -> Iterator[bytes]:
        if self.head:
            yield encode(self.head)
        for bound in self.bounds:
            if bound.proof["method"] == "tree" and "records" not in bound.proof:
                yield from bound.records
            else:
                yield from map(encode, _records_in_claim(bound))
