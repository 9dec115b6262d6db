"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import math
import sys
import threading
import time
from typing import TYPE_CHECKING, Self

from thetabound.model.figures import Fields, interval
from thetabound.model.wording import plain

if TYPE_CHECKING:
    from rich.progress import Progress

# The bar appears after this long, so that a quick solve shows nothing.
QUIET_SECONDS = 0.5
# A log gets its first line after this long. The pauses then double, up to the longest.
FIRST_LOG_SECONDS = 2.0
LONGEST_PAUSE_SECONDS = 60.0
REDRAW_SECONDS = 0.2


class ProgressBar:
    """The bar is the share of `time_limit` that is used."""

    def __init__(self, time_limit: float | None) -> None:
        self._time_limit = time_limit
        self._on_terminal = sys.stderr.isatty()
        self._started = time.monotonic()
        self._due = QUIET_SECONDS if self._on_terminal else FIRST_LOG_SECONDS
        self._bar: Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def show(self, progress: Fields) -> None:
        text = f"{progress['bound']}: the optimum is {interval(progress)}"
        if progress.get("leaves") is not None:
            text += f", {progress['leaves']} leaves left"
        self.say(text, progress["elapsed"])

    def say(self, text: str, elapsed: float) -> None:
        waited = time.monotonic() - self._started
        if waited < self._due:
            return
        if self._on_terminal:
            self._draw(plain(text), elapsed)
        else:
            print(f"{elapsed:.0f} s: {plain(text)}", file=sys.stderr)
            self._due = waited + min(waited, LONGEST_PAUSE_SECONDS)

    def make_room(self) -> None:
        """Leave the terminal to standard output, if they share it."""
        if self._bar and sys.stdout.isatty():
            self.clear()

    def clear(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None
            self._due = time.monotonic() - self._started + QUIET_SECONDS

    def _draw(self, text: str, elapsed: float) -> None:
        if self._bar is None:
            self._bar = _new_bar()
            self._bar.add_task(text, total=self._time_limit)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=text, completed=elapsed)


class CheckProgress:
    """The progress of `verify`. It has a thread of its own, since one proof may take long and not report."""

    def __init__(self) -> None:
        self._share = 0.0
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show_until_finished, daemon=True)

    def update(self, share: float) -> None:
        """Note the share of the branching tree that is checked. Any thread may call this."""
        self._share = share

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        self._thread.join()

    def _show_until_finished(self) -> None:
        started = time.monotonic()
        with ProgressBar(None) as bar:
            while not self._finished.wait(REDRAW_SECONDS):
                done = f": {math.floor(100 * self._share)}% of its tree" if self._share else ""
                bar.say(f"checking the certificate{done}", time.monotonic() - started)


def _new_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    return Progress(
        SpinnerColumn("line"),
        BarColumn(bar_width=12),
        TextColumn("{task.completed:.0f} s"),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        refresh_per_second=1 / REDRAW_SECONDS,
        transient=True,
        redirect_stdout=False,
    )
