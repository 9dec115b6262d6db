"""The command line's grammar. It imports nothing heavy, so that --help is quick."""

import argparse
import re
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from thetabound.cli.service_flags import SERVE_FLAGS, WORKER_FLAGS
from thetabound.model import option_values
from thetabound.model.bounds import KINDS, bound_names
from thetabound.model.errors import InputError
from thetabound.model.options import (
    GRAPH_INPUT_OPTIONS,
    INPUT_OPTIONS,
    OPTION_SPECS,
    specs_for,
)
from thetabound.model.version import __version__

OUTPUTS = ("table", "json", "csv")

_SUMMARIES = {
    "clique": "Bound the maximum (weight) clique of a graph.",
    "stable-set": "Bound the maximum (weight) stable set of a graph.",
    "stqp": "Bound min x'Qx + 2c'x on the simplex.",
    "qp": "Bound min y'Cy + 2c'y on a polytope.",
    "portfolio": "Bound the best Markowitz portfolio, or trace the frontier.",
    "verify": "Check a certificate against its input.",
    "info": "Show how a graph file is read.",
    "serve": "Start the service, with its page and its workers.",
    "worker": "Start a worker alone.",
}
_EPILOGUE = """\
example:
  thetabound clique graph.clq --certificate graph.cert
  thetabound verify graph.clq graph.cert

A variable such as THETABOUND_TIME_LIMIT gives its flag a default.
Exit codes: 0 an answer, 1 a rejected certificate, 2 bad input, 3 another failure, 130 Ctrl-C."""
_PLACEHOLDERS = {
    "columns": "A,B",
    "cuts": "FILE",
    "initial_witness": "LIST",
    "time_limit": "SECONDS",
    "weights": "FILE",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Once(argparse.Action):
    """Stores a flag's value, or `const` if it takes none, and refuses a second one."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        _: str | None = None,
    ) -> None:
        if getattr(namespace, self.dest) is not None:
            parser.error(f"{flag(self.dest)} is given twice")
        setattr(namespace, self.dest, self.const if self.nargs == 0 else values)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The `command` and its arguments. A flag that is not given is None. Bad words raise InputError."""
    parser = _Parser(
        prog="thetabound",
        description="Proven bounds on maximum cliques, stable sets and quadratic programs.",
        epilog=_EPILOGUE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"thetabound {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands", required=True)
    commands = {
        name: subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        for name, summary in _SUMMARIES.items()
    }
    for kind in KINDS:
        _describe_solve(commands[kind], kind)
    _describe_verify(commands["verify"])
    _describe_info(commands["info"])
    for name, flags in (("serve", SERVE_FLAGS), ("worker", WORKER_FLAGS)):
        for setting, summary in flags.items():
            commands[name].add_argument(flag(setting), action=_Once, help=summary)

    words = _attach_negative_values(words or ["--help"])
    if words[0] in commands:
        # Only a parser without subcommands lets files stand on both sides of a flag.
        command = commands[words[0]]
        read = command.parse_args if "--" in words else command.parse_intermixed_args
        return read(words[1:], argparse.Namespace(command=words[0]))
    return parser.parse_args(words)


def _describe_solve(parser: argparse.ArgumentParser, kind: str) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="An input, or - for standard input.")
    _add_options(parser, specs_for(kind))
    _add_output(parser, OUTPUTS)
    parser.add_argument(
        "--certificate",
        action=_Once,
        metavar="OUT",
        help="Save the proof in this file; for several results, in this folder.",
    )
    _add_server(parser)
    parser.epilog = f"Bounds: {', '.join(bound_names(kind))}."


def _describe_verify(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="The input, or - for standard input.")
    parser.add_argument("certificate", metavar="CERTIFICATE", help="The proof, or - for standard input.")
    _add_options(parser, (*INPUT_OPTIONS, "threads"))
    parser.add_argument(
        "--time-limit",
        action=_Once,
        metavar="SECONDS",
        help="Seconds for the check (none). Running out gives no verdict, and exit code 3.",
    )
    _add_output(parser, ("table", "json"))
    _add_server(parser)
    parser.epilog = "Options that are not given are taken from the certificate."


def _describe_info(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="A graph file, or - for standard input.")
    _add_options(parser, GRAPH_INPUT_OPTIONS)
    _add_output(parser, OUTPUTS)


def _add_options(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    for name in names:
        spec = OPTION_SPECS[name]
        summary = spec.help.replace("%", "%%")
        if spec.convert is option_values.boolean:
            parser.add_argument(flag(name), action=_Once, nargs=0, const=True, help=summary)
        else:
            parser.add_argument(flag(name), action=_Once, metavar=_PLACEHOLDERS.get(name), help=summary)


def _add_output(parser: argparse.ArgumentParser, outputs: Sequence[str]) -> None:
    parser.add_argument("--output", action=_Once, choices=outputs, help="How to print (table).")
    parser.add_argument("--json", action=_Once, nargs=0, const=True, help="The same as --output json.")
    parser.set_defaults(outputs=outputs)


def _add_server(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--server", action=_Once, metavar="URL", help="Let this service do the work.")
    parser.add_argument("--api-key", action=_Once, metavar="KEY", help="The service's key, if it has one.")


def _attach_negative_values(words: Sequence[str]) -> list[str]:
    """argparse takes -1e-3 for a flag, unless it is written as --target=-1e-3."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
