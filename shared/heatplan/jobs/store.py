"""The job store. Every change of state is one Lua script, and no operation grows with the number of stored jobs."""

import hashlib
import json
import uuid
from decimal import Decimal
from typing import Any, Literal, cast

from heatplan.errors import Fault, HeatplanError, InvalidInputError
from heatplan.formats.json_text import dump_json
from heatplan.jobs.database import Database, scope_of
from heatplan.jobs.job import Claim, Failure, Idempotency, Job, Page, Report, State
from heatplan.jobs.plants import digest_of_key
from heatplan.jobs.records import FORMAT, read_job, read_schedule
from heatplan.numbers import plain
from heatplan.schedule import StopReason

# Where an attempt stands. It is revoked once its job is deleted or has been taken back.
Standing = Literal["held", "cancelling", "revoked"]


class UnknownJobError(HeatplanError):
    def __init__(self) -> None:
        super().__init__("There is no such job. It may have been deleted, or have passed its retention.")


class QueueFullError(HeatplanError):
    def __init__(self, max_queued: int) -> None:
        super().__init__(f"The plant's queue is at its limit of {max_queued:,} (max_queued). Try again later.")


class JobStore:
    def __init__(self, database: Database, *, only: str | None = None) -> None:
        """With `only`, that plant's jobs are all that clients can read, list, cancel or delete."""
        self._run = database.run
        self._lease = database.lease_milliseconds
        self._scope = "all" if only is None else scope_of(only)

    # For clients

    def create(
        self,
        request: bytes,
        *,
        plant: str | None = None,
        name: str | None = None,
        parent: str | None = None,
        hint: bytes | None = None,
        idempotency: Idempotency | None = None,
    ) -> Job:
        """Store and queue a job. A repeat returns the job that the first call made, as it is now."""
        digests = (_digest(idempotency.key.encode()), _digest(idempotency.content)) if idempotency else ("", "")
        fields = ("format", FORMAT, "plant", plant or "", "name", name or "", "parent", parent or "")
        result, reply = self._run("create", uuid.uuid4().hex, scope_of(plant), request, hint or "", *digests, *fields)
        if result == b"full":
            raise QueueFullError(int(reply))
        return _repeated(reply, idempotency) if idempotency and result == b"repeated" else read_job(reply)

    def recall(self, plant: str | None, idempotency: Idempotency) -> Job | None:
        """The job that an earlier `create` made with this key."""
        record = self._run("recall", scope_of(plant), _digest(idempotency.key.encode()))
        return _repeated(record, idempotency) if record else None

    def get(self, job_id: str) -> Job:
        return read_job(self._run_on("get", job_id))

    def poll(self, job_id: str, api_key: str) -> Job | None:
        """As `get` for the key's plant, in one round trip. None if the key is not known."""
        record = self._run("poll", job_id if _is_id(job_id) else "", digest_of_key(api_key))
        if record is None:
            raise UnknownJobError
        return read_job(record) if record else None

    def page(
        self, *, plant: str | None = None, state: State | None = None, limit: int, cursor: str | None = None
    ) -> Page:
        scope = self._scope if plant is None else scope_of(plant)
        if self._scope not in ("all", scope):
            return Page((), None)
        below = "+inf" if cursor is None else f"({int(cursor)}"
        next_cursor, records = self._run("list", scope, state or "any", below, limit)
        # An expired job has no record, and stays in the indexes until it is reaped.
        jobs = tuple(read_job(record) for record in records if record)
        return Page(jobs, next_cursor.decode() if next_cursor else None)

    def request(self, job_id: str) -> bytes:
        return cast(bytes, self._get_part(job_id, "request")[1])

    def schedule(self, job_id: str) -> tuple[Job, bytes | None]:
        """The job and its best schedule so far as JSON, both as of one moment."""
        job, parts = self._get_part(job_id, "schedule")
        return job, read_schedule(job, *parts)

    def events(self, job_id: str) -> list[bytes]:
        """The history of objective and bound, each event as JSON."""
        return cast(list[bytes], self._get_part(job_id, "events")[1])

    def cancel(self, job_id: str) -> Job:
        return read_job(self._run_on("cancel", job_id))

    def delete(self, job_id: str) -> None:
        self._run_on("delete", job_id)

    def _get_part(self, job_id: str, part: str) -> tuple[Job, Any]:
        record, content = self._run_on("get", job_id, part)
        return read_job(record), content

    def _run_on(self, script: str, job_id: str, *arguments: str) -> Any:
        if _is_id(job_id) and (reply := self._run(script, job_id, self._scope, *arguments)):
            return reply
        raise UnknownJobError

    # For workers. A write under a claim that has been revoked changes nothing.

    def attend(self, worker: str, slots: int) -> bool:
        """Count this worker as alive for another lease, and return whether a job is waiting that may start."""
        return bool(self._run("attend", f"{worker} {slots}", self._lease))

    def leave(self, worker: str, slots: int) -> None:
        self._run("attend", f"{worker} {slots}", 0)

    def claim(self, worker: str = "") -> Claim | None:
        if not (claimed := self._run("claim", self._lease, worker, FORMAT)):
            return None
        record, request, hint, parts = claimed
        job = read_job(record)
        return Claim(job=job, request=request, schedule=read_schedule(job, *parts), hint=hint or None)

    def heartbeat(self, claim: Claim, elapsed: float) -> Standing:
        return cast(Standing, self._run("heartbeat", *_fence(claim), self._lease, round(elapsed, 3)).decode())

    def report(self, claim: Claim, elapsed: float, report: Report) -> None:
        elapsed = round(elapsed, 3)
        event = dump_json({"elapsed_seconds": elapsed, "objective": report.objective, "best_bound": report.best_bound})
        figures = (elapsed, _text(report.objective), _text(report.best_bound), _text(report.gap), int(report.fell_back))
        self._run("report", *_fence(claim), *figures, event, report.summary or "", report.furnaces or "")

    def finish(self, claim: Claim, elapsed: float, outcome: StopReason | Failure) -> bool:
        """Return whether the claim still held."""
        ending: tuple[str, ...]
        if isinstance(outcome, Failure):
            ending = ("failed", "", outcome.code, outcome.message)
        else:
            ending = ("cancelled" if outcome == "cancelled" else "succeeded", outcome)
        return bool(self._run("finish", *_fence(claim), round(elapsed, 3), *ending))

    def release(self, claim: Claim, elapsed: float, *, lost: bool) -> bool:
        """Hand a job back to the queue. Its third loss fails it instead. Return whether the claim still held."""
        return bool(self._run("release", *_fence(claim), round(elapsed, 3), int(lost)))

    def reap(self) -> list[Job]:
        """Take back the jobs of workers that have gone silent, and return them."""
        return [read_job(record) for record in self._run("reap")]


def _is_id(text: str) -> bool:
    """Ids come from URLs, and one such as `ID:request` must not become a key."""
    return text.isascii() and text.isalnum()


def _digest(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=16).hexdigest()


def _repeated(record: bytes, idempotency: Idempotency) -> Job:
    if json.loads(record)["fingerprint"] != _digest(idempotency.content):
        raise InvalidInputError([Fault("", "This Idempotency-Key was used before with another request.")])
    return read_job(record)


def _fence(claim: Claim) -> tuple[str, int]:
    return claim.job.id, claim.job.attempts


def _text(number: Decimal | float | None) -> str:
    if number is None:
        return ""
    return plain(number) if isinstance(number, Decimal) else repr(number)
