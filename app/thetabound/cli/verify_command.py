"""The command that checks a certificate."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from thetabound.cli import exit_codes
from thetabound.cli.inputs import STANDARD_INPUT, name_hint, named_inputs, read_input
from thetabound.cli.printing import print_json
from thetabound.cli.settings import given_options, output_style, setting
from thetabound.model import wording
from thetabound.model.errors import InputError
from thetabound.model.options import INPUT_OPTIONS
from thetabound.model.wording import Fields


def verify(arguments: Namespace) -> int:
    style = output_style(arguments)
    named_inputs(arguments)
    # The certificate names its own options: only a flag overrides them, and no variable does.
    given = given_options(arguments, [name for name in INPUT_OPTIONS if getattr(arguments, name) is not None])
    data = read_input(arguments.file)
    certificate = _certificate(arguments.certificate)
    if server := setting(arguments, "server"):
        from thetabound.cli.remote import verify_there

        verdict = verify_there(
            server, setting(arguments, "api_key"), data, name_hint(arguments.file), certificate, given
        )
    else:
        verdict = _verify_here(data, name_hint(arguments.file), certificate, given)
    if style == "json":
        print_json(verdict)
    else:
        print("\n".join(map(wording.plain, _lines(verdict))))
    return exit_codes.ANSWERED if verdict["valid"] else exit_codes.REJECTED


def _certificate(path: str) -> bytes | Path:
    """A file stays on disk, since a branching tree may be larger than any input."""
    if path == STANDARD_INPUT:
        return read_input(path)
    try:
        with open(path, "rb") as file:
            return Path(path) if file.seekable() else file.read()
    except OSError as error:
        raise InputError(f"cannot read the certificate {path}: {error.strerror}") from None


def _verify_here(data: bytes, name: str | None, certificate: bytes | Path, given: dict[str, Any]) -> Fields:
    from thetabound.checker import verify as checker
    from thetabound.formats.problems import read_problem

    verdict = checker.verify(
        lambda kind, options: read_problem(kind, data, options, name), certificate, given
    )
    return verdict.to_dict()


def _lines(verdict: Fields) -> list[str]:
    warnings = [f"Warning: {warning}" for warning in verdict.get("warnings", ())]
    if not verdict["valid"]:
        return [f"The certificate is rejected: {verdict['reason']}", *warnings]
    rows = [
        (name, wording.bound_figure(bound["value"], verdict)) for name, bound in verdict["bounds"].items()
    ]
    return [
        f"The certificate is valid: the optimum of this {verdict['problem']} problem is "
        f"{wording.interval(verdict)}.",
        "",
        *wording.aligned([("bound", "value"), *rows]),
        *warnings,
    ]
