"""A result on its way from a solver to the database."""

from typing import NamedTuple


class Answer(NamedTuple):
    """One result as JSON text, and its certificate if it has one."""

    position: int
    json: str
    certificate: bytes | None
