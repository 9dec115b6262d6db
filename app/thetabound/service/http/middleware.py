"""What every request passes through: the check of Host, a proxy's path prefix, and the metrics."""

import re
import time
from http import HTTPMethod

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from thetabound.service.http.hosts import HostPolicy
from thetabound.service.http.metrics import Metrics
from thetabound.service.http.problem_documents import problem
from thetabound.service.settings import PATH_PREFIX, ServiceSettings


class Middleware:
    def __init__(self, app: ASGIApp, settings: ServiceSettings, metrics: Metrics) -> None:
        self._app = app
        self._root_path = settings.root_path
        self._hosts = HostPolicy(settings)
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started = time.monotonic()

        async def send_and_count(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), (b"x-content-type-options", b"nosniff")]
                self._count(scope, message["status"], time.monotonic() - started)
            await send(message)

        headers = Headers(scope=scope)
        if not self._hosts.allows(headers.get("host", "")):
            refusal = problem(403, "this host name is not among those in THETABOUND_ALLOWED_HOSTS")
            await refusal(scope, receive, send_and_count)
            return
        _apply_prefix(scope, self._root_path or headers.get("x-forwarded-prefix", "").rstrip("/"))
        await self._app(scope, receive, send_and_count)

    def _count(self, scope: Scope, status: int, seconds: float) -> None:
        """Labels come from fixed sets, so that callers cannot make the metrics grow."""
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.requests.labels(method, route, status).observe(seconds)


def _apply_prefix(scope: Scope, prefix: str) -> None:
    """A proxy may strip the prefix or leave it on. Afterwards the path has it once."""
    if not prefix or not re.fullmatch(PATH_PREFIX, prefix):
        return
    path = scope["path"]
    if f"{path}/".startswith(f"{prefix}/"):
        path = path.removeprefix(prefix)
    scope.update(root_path=prefix, path=prefix + (path or "/"))
