"""Certificates that are altered and given a fresh checksum, so that only the mathematics can reject them."""

import copy
import json
from pathlib import Path

import thetabound
from thetabound.certificate.writing import Certificate, checksum, encode

JUNK = (None, "x", -1, 0, 10**400, 1e308, -1e308, [], {}, [[1]], True)


def forged(honest, alter):
    """`alter(claims, records)` changes copies in place. The records are dictionaries.

    `honest` is a result, whose claims hold NumPy arrays, or the path of a certificate.
    """
    if isinstance(honest, Path):
        claims, *records = map(json.loads, honest.read_bytes().splitlines())
        del claims["checksum"]
    else:
        claims = copy.deepcopy(honest.certificate.claims)
        records = [json.loads(record) for record in honest.certificate.records]
    alter(claims, records)
    return Certificate(claims, [encode(record) for record in records]).to_bytes()


def rejection(source, certificate):
    verdict = thetabound.verify(source, certificate)
    assert not verdict.valid
    assert (verdict.upper_bound, verdict.bounds) == (None, {})
    return verdict.reason


def assert_junk_proves_nothing_false(source, result):
    """Junk anywhere in the certificate is never an error. Where it is harmless, the claims are still true."""
    bounds_are_upper = result.problem not in ("stqp", "qp") or result.options["maximize"]
    rejected = 0
    for certificate in with_junk(result, sealed=True):
        verdict = thetabound.verify(source, certificate)
        if not verdict.valid:
            assert "checksum" not in verdict.reason
            rejected += 1
            continue
        assert verdict.lower_bound <= result.upper_bound, certificate
        assert verdict.upper_bound >= result.lower_bound, certificate
        for name, bound in verdict.bounds.items():
            if bounds_are_upper:
                assert bound.value >= result.lower_bound, certificate
            else:
                assert bound.value <= result.upper_bound, certificate
            assert bound.enclosure is None or bound.enclosure[0] <= result.bounds[name].value, certificate
    assert rejected > 0


def with_junk(result, *, sealed=False):
    """The certificate with each value in turn replaced by each of several wrong ones, and sealed again."""
    lines = [json.loads(line) for line in result.certificate.lines()]
    del lines[0]["checksum"]
    for *parents, last in _paths(lines):
        for junk in JUNK:
            holder = changed = copy.deepcopy(lines)
            for key in parents:
                holder = holder[key]
            holder[last] = junk
            records = [encode(record) for record in changed[1:]]
            yield _sealed(changed[0], records) if sealed else b"\n".join([encode(changed[0]), *records])


def _paths(node, path=()):
    """The path of every value in a JSON document."""
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield (*path, key)
            yield from _paths(child, (*path, key))


def _sealed(head, records):
    if isinstance(head, dict):
        head = {**head, "checksum": checksum(head, records)}
    return b"\n".join([encode(head), *records])
