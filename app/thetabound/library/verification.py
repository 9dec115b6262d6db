"""Checking a certificate."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from thetabound.certificate.writing import Certificate
from thetabound.formats.objects import graph_from_object
from thetabound.formats.problems import graph_problem
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.options import Options
from thetabound.model.problem import Problem
from thetabound.model.result import Result, Verification
from thetabound.pipeline.verification import verify_within
from thetabound.runtime.run import Run


def verify(input: Any, certificate: Any, **options: Any) -> Verification:
    """Check a certificate, given as itself, its path or its bytes, against the input that it was made for.

    >>> import thetabound
    >>> path = [(1, 2), (2, 3)]
    >>> certificate = thetabound.clique(path).certificate
    >>> verify(path, certificate).upper_bound, verify([*path, (1, 3)], certificate).valid
    (2, False)
    """

    def read(kind: str, parsed: Options) -> Problem:
        if kind in GRAPH_KINDS:
            return graph_problem(kind, graph_from_object(input, parsed), parsed)
        from thetabound.formats.quadratic.objects import quadratic_from_object

        return quadratic_from_object(kind, input, parsed)

    return verify_within(Run(), read, _source(certificate), options)


def _source(certificate: Any) -> bytes | Path:
    if isinstance(certificate, Result):
        return certificate.certificate.to_bytes()
    if isinstance(certificate, Certificate):
        return certificate.to_bytes()
    if isinstance(certificate, bytes | bytearray):
        return bytes(certificate)
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        return certificate.encode(errors="replace")
    if isinstance(certificate, str | os.PathLike):
        return Path(certificate)
    if isinstance(certificate, Mapping):
        return json.dumps(certificate, default=repr, skipkeys=True).encode()
    return b""
