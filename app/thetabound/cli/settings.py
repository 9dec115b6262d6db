"""What was asked for: a flag if it is given, or else its THETABOUND_* variable."""

import os
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from thetabound.cli.inputs import read_input
from thetabound.formats.graphs.weight_files import read_weights
from thetabound.formats.source.text import decode_text
from thetabound.model.errors import InputError
from thetabound.model.options import OPTION_SPECS, Options


def setting(arguments: Namespace, name: str) -> Any:
    given = getattr(arguments, name)
    if given is not None:
        return given
    # An empty variable counts as unset.
    return os.environ.get(_variable(name)) or None


def given_options(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The options among `names` that are set, unchecked, with those that name a file read from it."""
    given = {name: value for name in names if (value := setting(arguments, name)) is not None}
    for name, value in given.items():
        try:
            if name == "weights":
                given[name] = read_weights(read_input(value), value)
            elif name == "cuts":
                given[name] = decode_text(read_input(value))[0]
            elif getattr(arguments, name) is None:
                # A variable is checked here, so that the error can name it.
                Options.parse(_kind_with(name, arguments.command), {name: value})
        except InputError as error:
            source = _variable(name) if getattr(arguments, name) is None else f"--{name}"
            raise InputError(f"{source}: {error}") from None
    return given


def output_style(arguments: Namespace) -> str:
    if arguments.json and arguments.output not in (None, "json"):
        raise InputError(f"--json contradicts --output {arguments.output}")
    if arguments.json:
        return "json"
    style: str = setting(arguments, "output") or "table"
    if style not in arguments.outputs:
        raise InputError(f"{_variable('output')} must be one of {', '.join(arguments.outputs)}")
    return style


def _variable(name: str) -> str:
    return f"THETABOUND_{name.upper()}"


def _kind_with(option: str, command: str) -> str:
    """A kind of problem that has this option: the command's own, if it is one."""
    kinds = OPTION_SPECS[option].kinds
    return command if command in kinds else kinds[0]
