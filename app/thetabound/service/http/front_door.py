"""What every request passes through: the proxy's path prefix, a safety header, and the metrics."""

import re
import time
from http import HTTPMethod

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from thetabound.service.http.operations import Metrics
from thetabound.service.settings import PATH_PREFIX


class FrontDoor:
    """A proxy may strip the prefix or leave it on. Without a setting, X-Forwarded-Prefix names it."""

    def __init__(self, app: ASGIApp, root_path: str, metrics: Metrics) -> None:
        self._app, self._root_path, self._metrics = app, root_path, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        prefix = self._root_path or Headers(scope=scope).get("x-forwarded-prefix", "").rstrip("/")
        if prefix and re.fullmatch(PATH_PREFIX, prefix):
            rest = (
                scope["path"].removeprefix(prefix)
                if f"{scope['path']}/".startswith(f"{prefix}/")
                else scope["path"]
            )
            scope.update(root_path=prefix, path=prefix + (rest or "/"))
        started = time.monotonic()

        async def counted(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), (b"x-content-type-options", b"nosniff")]
                # Labels come from fixed sets, so that callers cannot make the metrics grow.
                method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
                route = getattr(scope.get("route"), "path", "other")
                self._metrics.requests.labels(method, route, message["status"]).observe(
                    time.monotonic() - started
                )
            await send(message)

        await self._app(scope, receive, counted)
