"""A child process and its parent, exchanging Python objects through pipes.

A child is a fresh interpreter, so nothing is forked and the caller's script is not run again. It ends when
its parent does, however that happens, because its pipe closes.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO, Any

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Sender:
    def __init__(self, pipe: IO[bytes]) -> None:
        self._outgoing = pipe
        self._sending = threading.Lock()

    def send(self, message: Any) -> None:
        """If the other side has died, nothing happens here: the receiving end notices."""
        data = pickle.dumps(message)
        with self._sending, suppress(OSError, ValueError):
            self._outgoing.write(data)
            self._outgoing.flush()


class Child(_Sender):
    """Runs `main`, a function at the top of a module, with these extra environment variables."""

    def __init__(self, main: Callable[[], None], environment: Mapping[str, str]) -> None:
        program = (
            f"import sys; sys.path[:] = sys.argv[1:]; import {main.__module__} as m; m.{main.__name__}()"
        )
        # With the child in a group of its own, Ctrl-C reaches only the parent, which decides what happens.
        # A new session would do that too, but Linux then ignores the child's niceness.
        self.process = subprocess.Popen(
            [sys.executable, "-c", program, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **environment},
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self.process.stdin
        assert self.process.stdout
        super().__init__(self.process.stdin)
        self._incoming = self.process.stdout

    def receive(self) -> Any:
        try:
            return pickle.load(self._incoming)
        except (EOFError, pickle.UnpicklingError):
            raise ChildProcessError(f"a child process ended with status {self.process.wait()}") from None

    def hang_up(self) -> None:
        """Make the child think that its parent has gone."""
        with suppress(OSError):
            self._outgoing.close()

    def release(self) -> None:
        self.hang_up()
        self._incoming.close()
        self.process.wait()


class Parent(_Sender):
    """The child's side. A thread gives each message to `on_message`, and at the end calls `on_hang_up`."""

    def __init__(
        self, on_message: Callable[[Any], None], on_hang_up: Callable[[], None] = lambda: os._exit(0)
    ) -> None:
        # The pipes move off the standard streams, where a library's stray output would corrupt them.
        incoming = os.fdopen(os.dup(0), "rb")
        super().__init__(os.fdopen(os.dup(1), "wb"))
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(nowhere, 1)

        def listen() -> None:
            try:
                while True:
                    on_message(pickle.load(incoming))
            except (EOFError, OSError, pickle.UnpicklingError):
                pass
            finally:
                on_hang_up()

        threading.Thread(target=listen, daemon=True).start()
