"""The names under which the service may be reached.

A page can point its own name at 127.0.0.1, and so read a local service as if it were its own (DNS rebinding).
Its requests then carry that name in Host.
"""

import re

from thetabound.service.logs import log
from thetabound.service.settings import ServiceSettings, split_list

# No page of another site has one of these names, and health checks use them.
_LOOPBACK = re.compile(r"localhost|127\.\d+\.\d+\.\d+|\[::1\]")


class HostPolicy:
    def __init__(self, settings: ServiceSettings) -> None:
        self._patterns = [_name_in(host) for host in split_list(settings.allowed_hosts)]
        self._has_warned = False

    def allows(self, host: str) -> bool:
        name = _name_in(host)
        if _LOOPBACK.fullmatch(name):
            return True
        if self._patterns:
            return any(_matches(name, pattern) for pattern in self._patterns)
        if name and not self._has_warned:
            self._has_warned = True
            log.warning(
                "a request named the host %r; set THETABOUND_ALLOWED_HOSTS to refuse names not your own",
                name[:100],
            )
        return True


def _matches(name: str, pattern: str) -> bool:
    return name.endswith(pattern[1:]) if pattern.startswith("*") else name == pattern


def _name_in(host: str) -> str:
    """Without its port or a last dot, and in lower case."""
    return re.sub(r"\.?(:[0-9]*)?$", "", host.lower(), count=1)
