"""Tells the other processes that a queue or a job has changed, ahead of their next poll.

Postgres carries a notification itself. With SQLite it goes down the pipes between the service and its own
workers. A notification may be lost, so whoever listens also polls.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psycopg
import sqlalchemy as sa

# It is called in any thread, with a topic: the name of a queue or the id of a job.
Listener = Callable[[str], None]

_CHANNEL = "thetabound"
_RECONNECT_SECONDS = 1


class Notifications:
    def __init__(self, postgres: sa.Engine | None) -> None:
        self._postgres = postgres
        self._listeners: list[Listener] = []
        # Each of these sends a topic to another process.
        self.pipes: list[Listener] = []

    def listen(self, listener: Listener) -> None:
        self._listeners.append(listener)
        if self._postgres is not None:
            url = self._postgres.url.set(drivername="postgresql").render_as_string(hide_password=False)
            threading.Thread(target=_listen_to_postgres, args=(url, listener), daemon=True).start()

    def notify(self, topic: str) -> None:
        if self._postgres is None:
            self.pass_on(topic)
            return
        with suppress(sa.exc.SQLAlchemyError), self._postgres.begin() as connection:
            connection.execute(sa.select(sa.func.pg_notify(_CHANNEL, topic)))

    def pass_on(self, topic: str, source: Listener | None = None) -> None:
        """Tell this process, and those at the end of every pipe but `source`."""
        for pipe in tuple(self.pipes):
            if pipe != source:
                pipe(topic)
        self.tell_listeners(topic)

    def tell_listeners(self, topic: str) -> None:
        for listener in self._listeners:
            listener(topic)


def _listen_to_postgres(url: str, listener: Listener) -> None:
    while True:
        with suppress(psycopg.Error), psycopg.connect(url, autocommit=True) as connection:
            connection.execute(f"LISTEN {_CHANNEL}")
            for notice in connection.notifies():
                listener(notice.payload)
        time.sleep(_RECONNECT_SECONDS)
