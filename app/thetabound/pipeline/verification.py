"""Runs the checker under a run's clock, for the library, the command and the service."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from thetabound.checker.supervision import Supervision
from thetabound.checker.verify import verify
from thetabound.model.errors import UnfinishedCheckError
from thetabound.model.options import Options
from thetabound.model.problem import Problem
from thetabound.model.result import Verification
from thetabound.runtime.machine import usable_cores
from thetabound.runtime.run import Run


def verify_within(
    run: Run,
    read: Callable[[str, Options], Problem],
    certificate: bytes | Path,
    given: Mapping[str, Any],
    threads: int | None = None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Verification:
    """The checker's verdict. If the run stops first there is none, and UnfinishedCheckError is raised."""

    def poll() -> None:
        reason = run.interruption()
        if reason == "time_limit":
            raise UnfinishedCheckError("the time limit ran out before the certificate was checked")
        if reason:
            raise UnfinishedCheckError("the check of the certificate was cancelled")

    return verify(read, certificate, given, Supervision(usable_cores(threads), poll, on_progress))
