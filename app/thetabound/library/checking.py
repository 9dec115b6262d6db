"""Checking a certificate, from Python."""

# Annotations stay as they are written, which is how help() shows them.
from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Never

from thetabound.certificate.writing import Certificate
from thetabound.formats.graphs.graph_objects import graph_from_object
from thetabound.formats.problems import graph_problem
from thetabound.library.keywords import Columns, FilePath, Weights, given_options
from thetabound.model.bounds import GRAPH_KINDS
from thetabound.model.options import Options
from thetabound.model.problem import Problem
from thetabound.model.result import CertificateFile, Result, Verification
from thetabound.pipeline.verification import verify_within
from thetabound.runtime.run import Run


def verify(
    input: Any,
    certificate: Result | CertificateFile | FilePath | bytes | Mapping[str, Any],
    *,
    weights: Weights | None = None,
    weight_attribute: str | None = None,
    format: str | None = None,
    columns: Columns | None = None,
    maximize: bool | None = None,
    risk_aversion: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    on_progress: Callable[[float], bool | None] | None = None,
    **unknown: Never,
) -> Verification:
    """Check a certificate, given as itself, its path or its bytes, against the input that it was made for.

    A wrong certificate gives `valid=False` and a `reason`. Bad input raises InputError. What the options
    leave open about the problem is taken from the certificate, and is reported in the answer's `options`.

    >>> import thetabound
    >>> path = [(1, 2), (2, 3)]
    >>> certificate = thetabound.clique(path).certificate
    >>> verify(path, certificate).upper_bound, verify([*path, (1, 3)], certificate).valid
    (2, False)

    Options:
        weights: The vertex weights that the certificate must be about, in any form that `clique` takes.
        weight_attribute: The node attribute that holds the weights.
        format: The format of the input's file.
        columns: The two columns of a table that hold an edge's ends, by name or by number from 1.
        maximize: Whether the certificate must be about a quadratic program's maximum, or its minimum.
        risk_aversion: The risk aversion that a portfolio's certificate must be about.
        time_limit: Seconds for the check. Running out raises UnfinishedCheckError, and is no verdict.
        threads: How many cores to use. By default all that the process may use.
        on_progress: Called with the share of a branching tree that is checked, from 0 to 1, perhaps from
            another thread. Returning true cancels the check, which raises UnfinishedCheckError.
    """
    given = given_options(locals())
    limits = Options.parse("clique", {name: given.pop(name) for name in ("time_limit", "threads")})
    run = Run(limits.time_limit)

    def report(share: float) -> None:
        if on_progress and on_progress(share):
            run.cancel()

    def read(kind: str, parsed: Options) -> Problem:
        if kind in GRAPH_KINDS:
            return graph_problem(kind, graph_from_object(input, parsed), parsed)
        # Imported only now, so that the check of a graph starts sooner.
        from thetabound.formats.quadratic.program_objects import quadratic_from_object

        return quadratic_from_object(kind, input, parsed)

    return verify_within(run, read, _bytes_or_path(certificate), given, limits.threads, report)


def _bytes_or_path(certificate: Any) -> bytes | Path:
    """Whatever is no certificate at all becomes empty, for the checker to reject."""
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
