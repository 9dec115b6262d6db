"""The child process in which inputs are read, so that no input can make the API large or slow.

Its parent sends ("part", name, bytes) for each part of each file, and then ("task", function, argument).
It sends ("ready",) once. For each task it sends the parts of the files returned, and then ("done", value),
("refused", InputError) or ("out of memory",). Any other error ends it.
"""

import io
from collections import defaultdict
from collections.abc import Callable
from importlib import import_module
from queue import SimpleQueue
from typing import Any

from thetabound.model.errors import InputError
from thetabound.runtime.pipes import Parent
from thetabound.service.process_handle import Message, be_first_to_end_without_memory
from thetabound.service.spool import parts_of


def read_for_parent() -> None:
    be_first_to_end_without_memory()
    inbox: SimpleQueue[Message] = SimpleQueue()
    parent = Parent(inbox.put)
    import_module("thetabound.service.intake.reading_tasks")
    parent.send(("ready",))
    while True:
        try:
            parent.send(("done", _run_task(parent, *_receive_task(inbox))))
        except InputError as error:
            parent.send(("refused", error))
        except MemoryError:
            parent.send(("out of memory",))


def _receive_task(inbox: SimpleQueue[Message]) -> tuple[Callable[..., Any], Any, dict[str, bytes]]:
    parts: dict[str, list[bytes]] = defaultdict(list)
    while (message := inbox.get())[0] == "part":
        _, name, data = message
        parts[name].append(data)
    _, task, argument = message
    return task, argument, {name: b"".join(pieces) for name, pieces in parts.items()}


def _run_task(parent: Parent, task: Callable[..., Any], argument: Any, files: dict[str, bytes]) -> Any:
    value, returned = task(argument, files)
    for name, data in returned.items():
        for part in parts_of(io.BytesIO(data)):
            parent.send(("part", name, part))
    return value
