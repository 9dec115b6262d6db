"""Runs the service: the API in this process, and its workers beside it."""

import signal
import socket
from types import FrameType
from typing import Any

import uvicorn

from thetabound.model.errors import InputError
from thetabound.service.http.app import create_app
from thetabound.service.http.context import Service
from thetabound.service.jobs.supervisor import Supervisor
from thetabound.service.logs import log, start_logging
from thetabound.service.settings import ServiceSettings
from thetabound.service.storage.database import Database

CLOSING_SECONDS = 3
KEEP_ALIVE_SECONDS = 75


class _Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        config = uvicorn.Config(
            create_app(service),
            log_config=None,
            access_log=False,
            timeout_graceful_shutdown=CLOSING_SECONDS,
            timeout_keep_alive=KEEP_ALIVE_SECONDS,
        )
        super().__init__(config)
        self._service = service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Requests that wait on a job answer at once, so that their clients have its id."""
        self._service.watcher.closing = True
        super().handle_exit(sig, frame)


def serve(**flags: Any) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    settings = ServiceSettings.read(flags)
    start_logging()
    database = Database.open(settings, durable=True)
    with _listener(settings.host, settings.port) as listener:
        supervisor = Supervisor(settings, database.notifications)
        try:
            service = Service(settings, database)
            server = _Server(service)
            # uvicorn raises the signal again once it has closed, and the workers must still be stopped.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, server.handle_exit)
            host, port = listener.getsockname()[:2]
            log.info(
                "serving on http://%s:%d%s", f"[{host}]" if ":" in host else host, port, settings.root_path
            )
            if service.keys.is_empty and not host.startswith(("127.", "::1")):
                log.warning("no API keys are set, so whoever reaches this address can see and start jobs")
            server.run([listener])
        finally:
            supervisor.stop()


def _listener(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
        )
    except OSError as error:
        raise InputError(
            f"cannot listen on {host}:{port}: {error.strerror}; choose another --host or --port"
        ) from None
    # Connections inherit this. Without it a small response waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
