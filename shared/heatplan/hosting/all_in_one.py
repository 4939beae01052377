"""Redis, the API and a worker, as the children of one process."""

import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from heatplan.client import Client, ServiceError
from heatplan.hosting.embedded_redis import EmbeddedRedis, url_of_running_server
from heatplan.hosting.listening import url_of
from heatplan.hosting.supervisor import Program, Supervisor
from heatplan.jobs.database import Database
from heatplan.limits import Limits
from heatplan.settings import Settings

_HEATPLAN = (sys.executable, "-P", "-m", "heatplan")


def run_service(
    listener: socket.socket,
    *,
    needs_key: bool,
    workers: int,
    data_dir: Path,
    log_level: str,
    on_ready: Callable[[str], None],
) -> None:
    """Run until a signal asks to stop."""
    Limits.from_env()  # a bad setting is told once, here, and not by each child
    with Supervisor() as supervisor:
        redis_url = _configured_url() or _start_redis(supervisor, data_dir)
        _connect(redis_url).ping()
        env, fd = {"HEATPLAN_REDIS_URL": redis_url, "HEATPLAN_LOG_LEVEL": log_level}, listener.fileno()
        api = [*_HEATPLAN, "api", "--fd", str(fd), *(() if needs_key else ("--no-auth",))]
        supervisor.start(Program("The worker", [*_HEATPLAN, "worker", "--concurrency", str(workers)], env))
        supervisor.start(Program("The API", api, env, [fd]))
        client = Client(url_of(listener, connectable=True), api_key="", retry_seconds=0, use_proxy=False)
        supervisor.wait_until(lambda: _answers(client), "The API")
        on_ready(url_of(listener))
        supervisor.keep_running()


@contextmanager
def service_database(data_dir: Path, on_embedded: Callable[[Path], None]) -> Iterator[Database]:
    """The Redis that `run_service` uses. An embedded one that is not running is started for the while."""
    if url := _configured_url():
        yield _connect(url)
        return
    on_embedded(data_dir)
    with Supervisor() as supervisor:
        yield _connect(url_of_running_server(data_dir) or _start_redis(supervisor, data_dir))
        return
    raise KeyboardInterrupt  # the supervisor took the signal, and has stopped the server


def _configured_url() -> str:
    return os.environ.get("HEATPLAN_REDIS_URL", "").strip()


def _start_redis(supervisor: Supervisor, data_dir: Path) -> str:
    redis = EmbeddedRedis.prepare(data_dir)
    database = _connect(redis.url)
    supervisor.start(redis.program)
    supervisor.wait_until(database.answers, "Redis")
    return redis.url


def _connect(url: str) -> Database:
    return Database.connect(Settings.from_env({**os.environ, "HEATPLAN_REDIS_URL": url}))


def _answers(client: Client) -> bool:
    try:
        client.ping(timeout=1)
    except ServiceError as error:
        return error.status is not None
    return True
