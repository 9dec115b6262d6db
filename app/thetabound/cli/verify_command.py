"""The command that checks a certificate."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from thetabound.cli import exit_codes
from thetabound.cli.inputs import STANDARD_INPUT, name_hint, named_inputs, read_input
from thetabound.cli.printing import print_json
from thetabound.cli.progress import CheckProgress
from thetabound.cli.settings import given_options, output_style, setting
from thetabound.formats.problems import read_problem
from thetabound.model import wording
from thetabound.model.errors import InputError
from thetabound.model.figures import Fields
from thetabound.model.options import INPUT_OPTIONS, Options
from thetabound.model.problem import Problem
from thetabound.pipeline.verification import verify_within
from thetabound.runtime.run import Run


def verify(arguments: Namespace) -> int:
    style = output_style(arguments)
    named_inputs(arguments)
    # The certificate names its own options, and a check has no time limit. Only a flag changes either:
    # the variables of those names are meant for solving.
    given = given_options(arguments, _flagged(arguments, *INPUT_OPTIONS))
    limits = given_options(arguments, [*_flagged(arguments, "time_limit"), "threads"])
    parsed_limits = Options.parse("clique", {"time_limit": None} | limits)
    run = Run(parsed_limits.time_limit)

    data, name = read_input(arguments.file), name_hint(arguments.file)
    certificate = _certificate(arguments.certificate)
    if server := setting(arguments, "server"):
        from thetabound.cli.remote import verify_there

        # The service has its own cores, so only a flag is passed on.
        stated = given | {name: limits[name] for name in _flagged(arguments, "time_limit", "threads")}
        verdict = verify_there(server, setting(arguments, "api_key"), data, name, certificate, stated)
    else:
        verdict = _verify_here(run, data, name, certificate, given, parsed_limits.threads)

    if style == "json":
        print_json(verdict)
    else:
        print(wording.verdict_as_text(verdict))
    return exit_codes.ANSWERED if verdict["valid"] else exit_codes.REJECTED


def _flagged(arguments: Namespace, *names: str) -> list[str]:
    return [name for name in names if getattr(arguments, name) is not None]


def _certificate(path: str) -> bytes | Path:
    """A file stays on disk, since a branching tree may be larger than any input."""
    if path == STANDARD_INPUT:
        return read_input(path)
    try:
        with open(path, "rb") as file:
            return Path(path) if file.seekable() else file.read()
    except OSError as error:
        raise InputError(f"cannot read the certificate {path}: {error.strerror}") from None


def _verify_here(
    run: Run,
    data: bytes,
    name: str | None,
    certificate: bytes | Path,
    given: dict[str, Any],
    threads: int | None,
) -> Fields:
    def read(kind: str, options: Options) -> Problem:
        return read_problem(kind, data, options, name)

    with CheckProgress() as progress:
        return verify_within(run, read, certificate, given, threads, progress.update).to_dict()
