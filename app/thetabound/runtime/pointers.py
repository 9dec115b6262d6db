"""Lets plain Python that `jit.compile_module` may compile pass its arrays around cheaply."""

from typing import TypeVar

Arrays = TypeVar("Arrays")


def as_pointers(arrays: Arrays) -> Arrays:
    """A named tuple of flat arrays, which from here on are only indexed, and never from the end.

    In Python this does nothing. Compiled, each array becomes one address in place of seven numbers.
    That makes functions that pass many arrays to each other far quicker to compile.
    """
    return arrays
