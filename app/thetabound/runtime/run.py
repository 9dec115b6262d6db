"""A request while it runs: its clock, its progress, its cancellation and its checkpoints."""

import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from numpy.typing import NDArray

from thetabound.model.result import Result, StopReason

REPORT_SECONDS = 0.2

State: TypeAlias = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Progress:
    """Where a run stands. Both ends are proven. `gap` belongs to `bound`, the one being computed."""

    elapsed: float
    lower_bound: float
    upper_bound: float
    bound: str
    value: float
    gap: float | None
    leaves: int | None = None


Relay: TypeAlias = Callable[[Progress], None]


class CheckpointStore(Protocol):
    """Stores a run's work, so that it outlives the process."""

    def restore(self) -> State:
        """The last state stored, or an empty one."""

    def offer(self, result: Callable[[], Result], state: Callable[[], State]) -> None:
        """Called with each report. The store calls either function when it wants a fresh copy."""


class BatchPool(Protocol):
    """Runs self-contained batches of branching work on other cores or machines."""

    def capacity(self) -> int:
        """How many batches are worth having under way at once. It may change during a run."""

    def submit(self, batch: bytes) -> Future[bytes]:
        """Start one batch. Cancelling the future abandons it."""


class Run:
    """`on_progress` gets a report a few times a second, and cancels the run by returning true."""

    def __init__(
        self,
        time_limit: float | None = None,
        on_progress: Callable[[Progress], bool | None] | None = None,
        checkpoints: CheckpointStore | None = None,
        already_elapsed: float = 0.0,
        pool: BatchPool | None = None,
    ) -> None:
        self.pool = pool
        self._started = time.monotonic() - already_elapsed
        self._time_limit = math.inf if time_limit is None else time_limit
        self._on_progress = on_progress
        self._checkpoints = checkpoints
        self._restored = dict(checkpoints.restore()) if checkpoints else {}
        self._state_sources: dict[str, Callable[[], State]] = {}
        self._next_report = 0.0
        self._cancelled = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self._time_limit - self.elapsed)

    def cancel(self) -> None:
        """Ask the run to stop. Safe in a signal handler and from another thread."""
        self._cancelled = True

    def interruption(self) -> StopReason | None:
        """Why the run must stop now, if it must. Cheap enough for every step."""
        if self._cancelled:
            return "cancelled"
        return "time_limit" if self.elapsed >= self._time_limit else None

    def dependent(self, must_stop: Callable[[], bool]) -> "Run":
        """A run for a piece of this one's work. It asks `must_stop` at every step, and saves nothing."""
        return _DependentRun(self, must_stop)

    def for_part(
        self, key: Callable[[], str], stop_reason: Callable[[], StopReason | None], relay: "Relay"
    ) -> "Run":
        """A run for one part of this one's problem, on the same clock.

        It stops when `stop_reason` gives one. Its reports go to `relay`. Its checkpoints go under `key()`.
        """
        return _PartRun(self, key, stop_reason, relay)

    def wants_report(self) -> bool:
        return bool(self._on_progress or self._checkpoints) and self.elapsed >= self._next_report

    def report(self, progress: Progress, result: Callable[[], Result]) -> None:
        if self._on_progress and self._on_progress(progress):
            self.cancel()
        if self._checkpoints:
            self._checkpoints.offer(result, self._state)
        self._next_report = self.elapsed + REPORT_SECONDS

    def checkpoint(self, part: str, state: Callable[[], State]) -> None:
        """Include `state()` in later checkpoints, under the name `part`."""
        if self._checkpoints:
            self._state_sources[part] = state

    def restored(self, part: str) -> State:
        """What an earlier attempt saved under the name `part`: empty if nothing. It is handed out once."""
        keys = [key for key in self._restored if key.startswith(f"{part}.")]
        return {key.removeprefix(f"{part}."): self._restored.pop(key) for key in keys}

    def _state(self) -> State:
        sources = self._state_sources.items()
        fresh = {f"{part}.{key}": item for part, state in sources for key, item in state().items()}
        return self._restored | fresh


class _DependentRun(Run):
    def __init__(self, parent: Run, must_stop: Callable[[], bool]) -> None:
        super().__init__()
        self._parent, self._must_stop = parent, must_stop

    def interruption(self) -> StopReason | None:
        return self._parent.interruption() or ("cancelled" if self._must_stop() else None)


class _PartRun(Run):
    def __init__(
        self, parent: Run, key: Callable[[], str], stop_reason: Callable[[], StopReason | None], relay: Relay
    ) -> None:
        super().__init__(pool=parent.pool)
        self._started, self._time_limit = parent._started, parent._time_limit
        self._checkpoints = parent._checkpoints
        self._parent, self._key, self._stop_reason, self._relay = parent, key, stop_reason, relay

    def cancel(self) -> None:
        self._parent.cancel()

    def interruption(self) -> StopReason | None:
        return self._stop_reason()

    def wants_report(self) -> bool:
        return self._parent.wants_report()

    def report(self, progress: Progress, result: Callable[[], Result]) -> None:
        self._relay(progress)

    def checkpoint(self, part: str, state: Callable[[], State]) -> None:
        if self._checkpoints:
            self._parent.checkpoint(f"{self._key()}-{part}", state)

    def restored(self, part: str) -> State:
        return self._parent.restored(f"{self._key()}-{part}") if self._checkpoints else {}
