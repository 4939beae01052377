"""Webhooks that wait to be delivered. The script that ends a job puts it here, so none is missed."""

from dataclasses import dataclass, field
from typing import Literal

from heatplan.jobs.database import Database, scope_of
from heatplan.jobs.job import Job
from heatplan.jobs.records import read_job

Result = Literal["delivered", "retried", "abandoned"]


@dataclass(frozen=True)
class Delivery:
    job: Job
    url: str = field(repr=False)  # may hold a token
    secret: str = field(repr=False)
    tries: int  # including this one


class Outbox:
    def __init__(self, database: Database) -> None:
        self._database = database

    def take(self, lease_seconds: float) -> Delivery | None:
        """A delivery that is not settled within the lease is handed out again."""
        if not (taken := self._database.run("take_webhook", round(lease_seconds * 1000))):
            return None
        record, url, secret, tries = taken
        return Delivery(read_job(record), url.decode(), secret.decode(), tries)

    def settle(self, delivery: Delivery, result: Result, retry_seconds: float = 0) -> None:
        job = delivery.job
        self._database.run("settle_webhook", job.id, scope_of(job.plant), result, round(retry_seconds * 1000))
