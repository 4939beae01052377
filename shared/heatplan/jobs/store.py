"""The job store. Every change of state is one Lua script, and no operation grows with the number of stored jobs."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from importlib.resources import files
from typing import Any, Literal, Self, cast
from urllib.parse import quote

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from heatplan.errors import HeatplanError
from heatplan.formats.json_text import dump_json
from heatplan.jobs.job import Claim, Failure, Job, Page, Report, State
from heatplan.jobs.records import FORMAT, read_job, read_schedule
from heatplan.numbers import plain
from heatplan.schedule import StopReason
from heatplan.settings import Settings

SOCKET_TIMEOUT = 5

# Where an attempt stands. It is revoked once its job is deleted or has been taken back.
Standing = Literal["held", "cancelling", "revoked"]


class StoreUnavailableError(HeatplanError):
    """Redis cannot be reached, or refuses the command."""


class UnknownJobError(HeatplanError):
    def __init__(self) -> None:
        super().__init__("There is no such job. It may have been deleted, or have passed its retention.")


class JobStore:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self._redis = redis
        self._lease = round(settings.lease_seconds * 1000)
        self._retention = round(settings.retention_days * 86_400_000)
        sources = {
            file.name.removesuffix(".lua"): file.read_text("utf-8")
            for file in (files("heatplan.jobs") / "scripts").iterdir()
            if file.name.endswith(".lua")
        }
        layout = sources.pop("layout")
        self._scripts = {name: redis.register_script(layout + source) for name, source in sources.items()}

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

    def ping(self) -> None:
        with _reaching_redis():
            self._redis.ping()

    # For clients

    def create(self, request: bytes, *, plant: str | None = None, name: str | None = None) -> Job:
        fields = ("format", FORMAT, "plant", plant or "", "name", name or "")
        return read_job(self._run("create", uuid.uuid4().hex, _scope(plant), request, *fields))

    def get(self, job_id: str) -> Job:
        return _found(self._run("get", _checked(job_id)))

    def page(
        self, *, plant: str | None = None, state: State | None = None, limit: int, cursor: str | None = None
    ) -> Page:
        scope = "all" if plant is None else _scope(plant)
        below = "+inf" if cursor is None else f"({int(cursor)}"
        next_cursor, records = self._run("list", scope, state or "any", below, limit)
        # An expired job has no record, and stays in the indexes until it is reaped.
        jobs = tuple(read_job(record) for record in records if record)
        return Page(jobs, next_cursor.decode() if next_cursor else None)

    def request(self, job_id: str) -> bytes:
        record, request = self._run("get", _checked(job_id), "request")
        _found(record)
        return cast(bytes, request)

    def schedule(self, job_id: str) -> tuple[Job, bytes | None]:
        """The job and its best schedule so far as JSON, both as of one moment."""
        record, parts = self._run("get", _checked(job_id), "schedule")
        job = _found(record)
        return job, read_schedule(job, *parts)

    def events(self, job_id: str) -> list[bytes]:
        """The history of objective and bound, each event as JSON."""
        record, events = self._run("get", _checked(job_id), "events")
        _found(record)
        return cast(list[bytes], events)

    def cancel(self, job_id: str) -> Job:
        return _found(self._run("cancel", _checked(job_id)))

    def delete(self, job_id: str) -> None:
        if not self._run("delete", _checked(job_id)):
            raise UnknownJobError

    # For workers. A write under a claim that has been revoked changes nothing.

    def claim(self) -> Claim | None:
        if not (claimed := self._run("claim", self._lease)):
            return None
        record, request, parts = claimed
        job = read_job(record)
        return Claim(job=job, request=request, schedule=read_schedule(job, *parts))

    def heartbeat(self, claim: Claim, elapsed: float) -> Standing:
        return cast(Standing, self._run("heartbeat", *_fence(claim), self._lease, round(elapsed, 3)).decode())

    def report(self, claim: Claim, elapsed: float, report: Report) -> None:
        elapsed = round(elapsed, 3)
        event = dump_json({"elapsed_seconds": elapsed, "objective": report.objective, "best_bound": report.best_bound})
        figures = (elapsed, _text(report.objective), _text(report.best_bound), _text(report.gap))
        self._run("report", *_fence(claim), *figures, event, report.summary or "", report.furnaces or "")

    def finish(self, claim: Claim, elapsed: float, outcome: StopReason | Failure) -> None:
        ending: tuple[str, ...]
        if isinstance(outcome, Failure):
            ending = ("failed", "", outcome.code, outcome.message)
        else:
            ending = ("cancelled" if outcome == "cancelled" else "succeeded", outcome)
        self._run("finish", *_fence(claim), round(elapsed, 3), *ending)

    def release(self, claim: Claim, elapsed: float, *, lost: bool) -> None:
        """Hand a job back to the queue. Its third loss fails it instead."""
        self._run("release", *_fence(claim), round(elapsed, 3), int(lost))

    def reap(self) -> list[str]:
        """Take back the jobs of workers that have gone silent, and return their ids."""
        return [job_id.decode() for job_id in self._run("reap")]

    def count_queued(self) -> int:
        return cast(int, self._run("count", "all", "queued"))

    def _run(self, script: str, *arguments: bytes | str | float) -> Any:
        with _reaching_redis():
            return self._scripts[script](args=(self._retention, *arguments))


@contextmanager
def _reaching_redis() -> Iterator[None]:
    try:
        yield
    except RedisError as error:
        raise StoreUnavailableError(f"Redis is unavailable: {error}") from error


def _checked(job_id: str) -> str:
    """Ids come from URLs, and one such as `ID:request` must not become a key."""
    if not (job_id.isascii() and job_id.isalnum()):
        raise UnknownJobError
    return job_id


def _found(record: list[bytes]) -> Job:
    if not record:
        raise UnknownJobError
    return read_job(record)


def _scope(plant: str | None) -> str:
    return "plant=" + quote(plant or "", safe="")


def _fence(claim: Claim) -> tuple[str, int]:
    return claim.job.id, claim.job.attempts


def _text(number: Decimal | float | None) -> str:
    if number is None:
        return ""
    return plain(number) if isinstance(number, Decimal) else repr(number)
