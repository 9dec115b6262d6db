"""Ctrl-C and SIGTERM ask a solve to stop, so that the bounds proven so far are still printed."""

import signal
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, Self

# Wrappers such as timeout(1) deliver one signal twice in a row, which is not impatience.
REPEAT_SECONDS = 0.5


class Interrupts:
    """While it is entered, a first signal calls `stop`, and a later one raises KeyboardInterrupt."""

    def __init__(self, stop: Callable[[], None] | None = None) -> None:
        self.received: int | None = None
        self._stop = stop
        self._received_at = 0.0
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM):
            self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _handle(self, number: int, _: FrameType | None) -> None:
        if self.received is None:
            self.received, self._received_at = number, time.monotonic()
            if self._stop:
                self._stop()
        elif time.monotonic() - self._received_at > REPEAT_SECONDS:
            raise KeyboardInterrupt
