"""The five commands that bound a problem."""

from argparse import Namespace

from thetabound.cli import exit_codes
from thetabound.cli.answers import Answers
from thetabound.cli.certificates import CertificateStore
from thetabound.cli.inputs import Inputs, named_inputs
from thetabound.cli.progress import ProgressBar
from thetabound.cli.settings import given_options, output_style, setting
from thetabound.model.options import Options, specs_for


def solve(arguments: Namespace) -> int:
    kind = arguments.command
    style = output_style(arguments)
    paths = named_inputs(arguments)
    given = given_options(arguments, specs_for(kind))
    options = Options.parse(kind, given)
    store = None if arguments.certificate is None else CertificateStore(arguments.certificate, paths)

    with ProgressBar(options.time_limit) as bar:
        inputs = Inputs(arguments.files, bar.clear)
        answers = Answers(style, options, store, bar)
        if len(arguments.files) > 1 or "risk_aversions" in given:
            answers.expect_several()
        if server := setting(arguments, "server"):
            from thetabound.cli.remote import solve_there

            signal = solve_there(server, setting(arguments, "api_key"), kind, inputs, given, answers, bar)
        else:
            from thetabound.cli.local import solve_here

            signal = solve_here(kind, inputs, options, answers, bar)

    if signal:
        return exit_codes.SIGNALLED + signal
    return exit_codes.BAD_INPUT if inputs.refused else exit_codes.ANSWERED
