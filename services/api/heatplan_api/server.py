"""Serves the application with gunicorn."""

import socket

from flask import Flask
from gunicorn.app.base import BaseApplication

from heatplan.jobs.bell import Bell
from heatplan.jobs.store import JobStore
from heatplan.limits import Limits
from heatplan.settings import Settings
from heatplan_api.app import create_app
from heatplan_api.context import Service

THREADS = 4  # of each process


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Flask, options: dict[str, object]) -> None:
        self._app = app
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:  # older releases have no control socket
                self.cfg.set(name, value)

    def load(self) -> Flask:
        return self._app


def run_api(settings: Settings, limits: Limits, listener: socket.socket, *, processes: int) -> None:
    """Serve until SIGTERM or SIGINT."""
    # Nothing connects to Redis before the first request, so the processes that are forked share no connection.
    app = create_app(Service(JobStore.connect(settings), Bell(settings), limits))
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": processes,
        "worker_class": "gthread",
        "threads": THREADS,
        "graceful_timeout": 5,
        "loglevel": "warning",
        "control_socket_disable": True,
    }
    _Gunicorn(app, options).run()
