"""How the caller of a long check stays in charge of it. Nothing here can make a check pass."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Supervision:
    """The cores that a check may use, and the functions that it calls as it goes."""

    threads: int = 1
    # Called at least a few times a second, from any thread. It abandons the check by raising an exception.
    poll: Callable[[], None] = lambda: None
    # Called with the share of the certificate's records that has been checked, from 0 to 1.
    on_progress: Callable[[float], None] = lambda share: None
