"""Checks a certificate against an input. Nothing in the certificate is trusted."""

import io
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from thetabound.certificate.reading import Rejected, field, floats, require
from thetabound.certificate.writing import FORMAT_NAME, READABLE_VERSIONS, checksum
from thetabound.checker.graph_claims import check_graph_claims
from thetabound.checker.supervision import Supervision
from thetabound.model.bounds import KINDS
from thetabound.model.errors import InputError
from thetabound.model.graph_problem import GraphProblem
from thetabound.model.options import INPUT_OPTIONS, Options
from thetabound.model.problem import Problem
from thetabound.model.result import Verification, json_ready

# A certificate's `weights` are an array, which is checked with its claims.
_READING_OPTIONS = set(INPUT_OPTIONS) - {"weights"}


def verify(
    read: Callable[[str, Options], Problem],
    certificate: bytes | Path,
    given: Mapping[str, Any] | None = None,
    supervision: Supervision = Supervision(),  # noqa: B008
) -> Verification:
    """`read` builds the problem from the input, with the options that the certificate names or are `given`.

    A bad certificate is an invalid verification. Bad input raises InputError.
    """
    given = {name: value for name, value in (given or {}).items() if value is not None}
    with _opened(certificate) as file:
        kind = None
        try:
            head = _head(file)
            kind = head["problem"]
            problem = _problem(read, head, given)
            supervision.poll()
            start = file.tell()
            verification = _check(problem, head, _records(file, supervision.on_progress), supervision)
            file.seek(start)
            _require_unchanged(head, _records(file))
        except Rejected as rejection:
            return Verification(False, str(rejection), kind)
    return replace(verification, options=_chosen_options(problem, head, given))


def _opened(certificate: bytes | Path) -> IO[bytes]:
    if isinstance(certificate, bytes):
        return io.BytesIO(certificate)
    try:
        file = certificate.open("rb")
        if file.seekable():
            return file
        with file:
            return io.BytesIO(file.read())
    except OSError as error:
        raise InputError(f"cannot read the certificate {certificate}: {error.strerror}") from None


def _head(file: IO[bytes]) -> dict[str, Any]:
    """The first line, or the whole file if a JSON tool has spread it over many lines."""
    line = file.readline()
    try:
        head = json.loads(line + file.read() if line.strip() == b"{" else line)
    except (ValueError, RecursionError):
        raise Rejected("the certificate is not JSON, or is cut short") from None
    require(
        isinstance(head, dict) and head.get("format") == FORMAT_NAME, "this is not a thetabound certificate"
    )
    version = field(head, "version")
    require(
        type(version) is int and version in READABLE_VERSIONS, "this release cannot read that format version"
    )
    require(field(head, "problem") in KINDS, "the certificate names an unknown problem")
    require(isinstance(field(head, "options"), dict), "options is not an object")
    return dict(head)


def _problem(
    read: Callable[[str, Options], Problem], head: dict[str, Any], given: Mapping[str, Any]
) -> Problem:
    kind = head["problem"]
    try:
        return read(kind, Options.parse(kind, _reading_options(head, given)))
    except InputError as error:
        # The fault is the certificate's if the input can be read in some way that it does not name.
        check_input(read, given, kind)
        raise Rejected(f"the input is not the {kind} problem that the certificate names: {error}") from None


def _reading_options(head: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The options to read the input with: the caller's, and otherwise the certificate's."""
    named = {name: value for name, value in head["options"].items() if name in _READING_OPTIONS}
    if "weights" in given:
        named.pop("weight_attribute", None)
    return {**named, **given}


def check_input(
    read: Callable[[str, Options], Problem], given: Mapping[str, Any], first: str = "clique"
) -> None:
    """Raise InputError, as for the kind `first`, unless the input is a problem of some kind."""
    errors = []
    for kind in dict.fromkeys((first, *KINDS)):
        needed = {"risk_aversion": 1} if kind == "portfolio" else {}
        try:
            read(kind, Options.parse(kind, {**needed, **given}))
        except InputError as error:
            errors.append(error)
        else:
            return
    raise errors[0]


def _check(
    problem: Problem, head: dict[str, Any], records: Iterator[bytes], supervision: Supervision
) -> Verification:
    if isinstance(problem, GraphProblem):
        return check_graph_claims(problem, head, records, supervision)
    from thetabound.checker.quadratic.claims import check_quadratic_claims

    return check_quadratic_claims(problem, head, records, supervision)


def _chosen_options(problem: Problem, head: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The options of the problem that was checked. Its weights are in the order of the vertices."""
    used = _reading_options(head, given)
    chosen = {name: json_ready(value) for name, value in used.items() if name in _READING_OPTIONS}
    if not isinstance(problem, GraphProblem):
        return chosen | problem.input_options()
    if "weights" in head["options"]:
        chosen["weights"] = floats(head["options"], "weights", (problem.order,)).tolist()
    return chosen


def _records(file: IO[bytes], on_progress: Callable[[float], None] = lambda share: None) -> Iterator[bytes]:
    """The lines that are left in the file, but for blank ones."""
    start = file.tell()
    size = file.seek(0, io.SEEK_END) - start
    file.seek(start)
    done = 0
    for line in file:
        on_progress(done / max(size, done + 1))
        done += len(line)
        if record := line.strip():
            yield record


def _require_unchanged(head: dict[str, Any], records: Iterator[bytes]) -> None:
    stated = field(head, "checksum")
    try:
        actual = checksum({name: part for name, part in head.items() if name != "checksum"}, records)
    except (ValueError, RecursionError):
        actual = None
    require(stated == actual is not None, "the certificate was altered: its checksum does not match")
