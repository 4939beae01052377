"""Redis, the API and a worker, as the children of one process."""

import os
import socket
import sys
from collections.abc import Callable
from pathlib import Path

from heatplan.client import Client
from heatplan.hosting.embedded_redis import EmbeddedRedis
from heatplan.hosting.listening import url_of
from heatplan.hosting.supervisor import Program, Supervisor
from heatplan.jobs.store import JobStore, StoreUnavailableError
from heatplan.limits import Limits
from heatplan.settings import Settings

_HEATPLAN = (sys.executable, "-P", "-m", "heatplan")


def run_service(
    listener: socket.socket, *, workers: int, data_dir: Path, log_level: str, on_ready: Callable[[str], None]
) -> None:
    """Run until a signal asks to stop."""
    Limits.from_env()  # a bad setting is told once, here, and not by each child
    redis_url, redis = os.environ.get("HEATPLAN_REDIS_URL", "").strip(), None
    if not redis_url:
        redis = EmbeddedRedis.prepare(data_dir)
        redis_url = redis.url
    env = {"HEATPLAN_REDIS_URL": redis_url, "HEATPLAN_LOG_LEVEL": log_level}
    store = JobStore.connect(Settings.from_env({**os.environ, **env}))

    with Supervisor() as supervisor:
        if redis:
            supervisor.start(redis.program)
            supervisor.wait_until(lambda: _answers(store), "Redis")
        else:
            store.ping()
        fd = listener.fileno()
        supervisor.start(Program("The worker", [*_HEATPLAN, "worker", "--concurrency", str(workers)], env))
        supervisor.start(Program("The API", [*_HEATPLAN, "api", "--no-auth", "--fd", str(fd)], env, [fd]))
        supervisor.wait_until(Client(url_of(listener, connectable=True), use_proxy=False).is_ready, "The API")
        on_ready(url_of(listener))
        supervisor.keep_running()


def _answers(store: JobStore) -> bool:
    try:
        store.ping()
    except StoreUnavailableError:
        return False
    return True
