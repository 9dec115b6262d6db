"""Certificates that are altered and given a fresh checksum, so that only the mathematics can reject them."""

import copy
import json

import thetabound
from thetabound.certificate.writing import Certificate, encode


def forged(result, alter):
    """`alter(claims, records)` changes copies in place. The records are dictionaries."""
    claims = copy.deepcopy(result.certificate.claims)
    records = [json.loads(record) for record in result.certificate.records]
    alter(claims, records)
    return Certificate(claims, [encode(record) for record in records]).to_bytes()


def rejection(source, certificate):
    verdict = thetabound.verify(source, certificate)
    assert not verdict.valid
    assert (verdict.upper_bound, verdict.bounds) == (None, {})
    return verdict.reason


def replacements(node, path=()):
    """The path of every value in a JSON document."""
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from replacements(child, (*path, key))


def with_junk(result):
    """The certificate with each value in turn replaced by each of several wrong ones."""
    lines = [json.loads(line) for line in result.certificate.lines()]
    for *parents, last in replacements(lines):
        for junk in (None, "x", -1, 10**400, 1e308, [], {}, [[1]], True):
            holder = changed = copy.deepcopy(lines)
            for key in parents:
                holder = holder[key]
            holder[last] = junk
            yield b"\n".join(map(encode, changed))
