"""The connection to Redis, and the scripts that run in it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from typing import Any, Self, cast
from urllib.parse import quote

from redis import Redis, RedisError, ResponseError
from redis.backoff import NoBackoff
from redis.exceptions import OutOfMemoryError
from redis.retry import Retry

from heatplan.errors import HeatplanError
from heatplan.settings import Settings

SOCKET_TIMEOUT = 5

logger = logging.getLogger(__name__)


class StoreUnavailableError(HeatplanError):
    """Redis cannot be reached, or refuses the command."""


class StoreFullError(StoreUnavailableError):
    """Redis is at its `maxmemory`."""


class Database:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self.lease_milliseconds = round(settings.lease_seconds * 1000)
        self._redis = redis
        self._retention = round(settings.retention_days * 86_400_000)
        sources = {
            file.name.removesuffix(".lua"): file.read_text("utf-8")
            for file in (files("heatplan.jobs") / "scripts").iterdir()
            if file.name.endswith(".lua")
        }
        prelude = sources.pop("layout") + sources.pop("steps")
        self._scripts = {name: redis.register_script(prelude + source) for name, source in sources.items()}

    @classmethod
    def connect(cls, settings: Settings) -> Self:
        """Connections are made when needed, so Redis may come and go."""
        redis = Redis.from_url(
            settings.redis_url,
            socket_timeout=SOCKET_TIMEOUT,
            socket_connect_timeout=SOCKET_TIMEOUT,
            retry=Retry(NoBackoff(), 0),
        )
        return cls(redis, settings)

    def run(self, script: str, *arguments: bytes | str | float) -> Any:
        with _reaching_redis():
            return self._scripts[script](args=(self._retention, *arguments))

    def read_field(self, key: str, field: str) -> bytes | None:
        with _reaching_redis():
            return cast(bytes | None, self._redis.hget(key, field))

    def ping(self) -> None:
        with _reaching_redis():
            self._redis.ping()

    def answers(self) -> bool:
        try:
            self.ping()
        except StoreUnavailableError:
            return False
        return True

    def warn_of_risks(self) -> None:
        """Log each setting by which Redis may lose a job. Hosted servers often refuse CONFIG, and some INFO."""
        facts: dict[Any, Any] = {}
        with _reaching_redis(), suppress(ResponseError):
            facts |= self._redis.info()
            facts |= cast(dict[str, Any], self._redis.config_get("appendfsync"))
        if not facts:
            logger.warning("Redis does not show its settings. Check that it persists, and that it evicts nothing.")
        if (policy := facts.get("maxmemory_policy", "noeviction")) != "noeviction":
            logger.warning("Redis may evict jobs: its maxmemory-policy is %s. Set it to noeviction.", policy)
        if facts.get("aof_enabled") == 0:
            logger.warning("Redis does not persist every job, so a restart loses some. Set appendonly to yes.")
        elif (sync := facts.get("appendfsync", "always")) != "always":
            logger.warning("A power cut may lose the latest jobs: Redis's appendfsync is %s. Set it to always.", sync)


def scope_of(plant: str | None) -> str:
    """A plant's name as it stands in keys."""
    return "plant=" + quote(plant or "", safe="")


@contextmanager
def _reaching_redis() -> Iterator[None]:
    try:
        yield
    except OutOfMemoryError as error:
        raise StoreFullError("Redis is full. Raise its maxmemory, delete jobs or shorten the retention.") from error
    except RedisError as error:
        raise StoreUnavailableError(f"Redis is unavailable: {error}") from error
