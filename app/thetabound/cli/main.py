"""The command's entry point: it picks the subcommand, and turns every failure into a line and a code."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from thetabound.cli import exit_codes, streams
from thetabound.cli.arguments import parse
from thetabound.cli.service_flags import SERVE_FLAGS, WORKER_FLAGS
from thetabound.model.errors import InputError, UnfinishedCheckError


def main(words: Sequence[str] | None = None) -> int:
    streams.prepare()
    try:
        code = _run(parse(sys.argv[1:] if words is None else words))
        sys.stdout.flush()
    except InputError as error:
        streams.complain(str(error))
        return exit_codes.BAD_INPUT
    except KeyboardInterrupt:
        streams.complain("interrupted")
        return exit_codes.INTERRUPTED
    except BrokenPipeError:
        streams.flush_or_abandon_output()
        return exit_codes.BROKEN_PIPE
    except MemoryError:
        streams.complain("the problem is too large for the memory that is free")
        return exit_codes.BAD_INPUT
    except (exit_codes.CommandError, UnfinishedCheckError, OSError) as error:
        streams.complain(str(error))
        streams.flush_or_abandon_output()
        return exit_codes.FAILED
    except Exception as error:
        if os.environ.get("THETABOUND_DEBUG"):
            raise
        streams.complain(f"internal error: {error!r}; THETABOUND_DEBUG=1 shows where")
        return exit_codes.FAILED
    return code


def _run(arguments: Namespace) -> int:
    """Each subcommand imports only what it needs."""
    match arguments.command:
        case "serve":
            from thetabound.service.http.serve import serve

            serve(**{name: getattr(arguments, name) for name in SERVE_FLAGS})
        case "worker":
            from thetabound.service.jobs.worker import work

            work(**{name: getattr(arguments, name) for name in WORKER_FLAGS})
        case "info":
            from thetabound.cli.info_command import info

            return info(arguments)
        case "verify":
            from thetabound.cli.verify_command import verify

            return verify(arguments)
        case _:
            from thetabound.cli.solve_command import solve

            return solve(arguments)
    return exit_codes.ANSWERED
