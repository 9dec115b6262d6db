"""How the caller of a long check stays in charge of it. Nothing here can make a check pass."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Supervision:
    """The cores that a check may use, and the functions that it calls as it goes."""

    threads: int = 1
    # Called at least a few times a second, from any thread. It abandons the check by raising an exception.
    poll: Callable[[], None] = lambda: None
    # Called with the share of the certificate's records that has been checked, from 0 to 1.
    on_progress: Callable[[float], None] = lambda share: None


class Threads:
    """Runs checks side by side. Leaving the `with` block waits for them all, and raises what any raised."""

    def __init__(self, supervision: Supervision) -> None:
        self._supervision = supervision
        self._pool = ThreadPoolExecutor(supervision.threads, "thetabound-check")
        self._unfinished: set[Future[None]] = set()
        self._abandoned = False

    def poll(self) -> None:
        """The supervision's `poll`, which also ends a check once another has failed."""
        if self._abandoned:
            raise CancelledError
        self._supervision.poll()

    def run(self, check: Callable[[], None]) -> None:
        if self._supervision.threads == 1:
            check()
            return
        # A few checks wait their turn, so that no thread idles and little memory is held.
        self._wait_until_left(4 * self._supervision.threads)
        self._unfinished.add(self._pool.submit(check))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type is None:
                self._wait_until_left(0)
        finally:
            self._abandoned = True
            self._pool.shutdown(cancel_futures=True)

    def _wait_until_left(self, most: int) -> None:
        while len(self._unfinished) > most:
            finished, self._unfinished = wait(self._unfinished, return_when=FIRST_COMPLETED)
            for check in finished:
                check.result()
