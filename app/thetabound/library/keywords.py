"""What the public functions share: the types of their keywords, and how those become options.

Each function lists its keywords, so that help() and editors show them. It also takes `**unknown`, so that a
misspelt keyword raises InputError with a suggestion. Its type is Never, so that a type checker objects too.
"""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from thetabound.formats.graphs.weight_files import with_weight_file_read
from thetabound.model.options import OPTION_SPECS
from thetabound.runtime.run import Progress

FilePath: TypeAlias = str | os.PathLike[str]
Weights: TypeAlias = Mapping[Any, Any] | ArrayLike | FilePath
Columns: TypeAlias = Iterable[str | int]
EdgeLists: TypeAlias = Iterable[Iterable[Any]]
OnProgress: TypeAlias = Callable[[Progress], bool | None]

Function = TypeVar("Function", bound=Callable[..., Any])

# An entry under a docstring's "Options:": an indented name and a colon, then any lines indented further.
_ENTRY = re.compile(r"^    (\w+): .*(?:\n {8}.*)*", re.MULTILINE)


def given_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The options among a public function's `locals()`, with every keyword that it does not list."""
    listed = {name: value for name, value in arguments.items() if name in OPTION_SPECS}
    return with_weight_file_read({**listed, **arguments["unknown"]})


def options_described_in(model: Callable[..., Any]) -> Callable[[Function], Function]:
    """Add to a function's docstring what the docstring of `model` says about the keywords that both have."""

    def describe(function: Function) -> Function:
        # Python's -OO strips all docstrings.
        if model.__doc__ and function.__doc__:
            keywords = inspect.signature(function).parameters
            section = inspect.cleandoc(model.__doc__).partition("Options:")[2]
            entries = [entry[0] for entry in _ENTRY.finditer(section) if entry[1] in keywords]
            function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__), "", "Options:", *entries])
        return function

    return describe
