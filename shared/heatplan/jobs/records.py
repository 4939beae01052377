"""Reads what the scripts store."""

import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import cast

from heatplan.errors import HeatplanError
from heatplan.formats.json_text import dump_json, parse_json
from heatplan.jobs.job import ErrorCode, Failure, Job, JobProgress, State
from heatplan.schedule import StopReason

# Stored in every record. Raise it with a change that an earlier release would misread, and keep reading the old ones.
FORMAT = 1

_EPOCH = datetime.fromtimestamp(0, UTC)


class NewerFormatError(HeatplanError):
    """A later release stored this job."""


def read_job(text: bytes) -> Job:
    """Read a record from its fields as JSON. An empty value is an absent one."""
    record = {field: value for field, value in json.loads(text).items() if value}
    if int(record["format"]) > FORMAT:
        raise NewerFormatError(f"Job {record['id']} was stored by a later release of heatplan. Upgrade to read it.")
    return Job(
        id=record["id"],
        plant=record.get("plant"),
        name=record.get("name"),
        parent=record.get("parent"),
        state=cast(State, record["state"]),
        created_at=_time(record["created_at"]),
        started_at=_time(record["started_at"]) if "started_at" in record else None,
        finished_at=_time(record["finished_at"]) if "finished_at" in record else None,
        attempts=int(record["attempts"]),
        jobs_ahead=int(record["jobs_ahead"]) if "jobs_ahead" in record else None,
        progress=JobProgress(
            objective=Decimal(record["objective"]) if "objective" in record else None,
            best_bound=Decimal(record["best_bound"]) if "best_bound" in record else None,
            gap=float(record["gap"]) if "gap" in record else None,
            elapsed_seconds=float(record["elapsed_seconds"]) if "elapsed_seconds" in record else None,
        ),
        stop_reason=cast(StopReason | None, record.get("stop_reason")),
        error=(
            Failure(cast(ErrorCode, record["error_code"]), record.get("error_message", ""))
            if "error_code" in record
            else None
        ),
    )


def read_schedule(job: Job, summary: bytes | None, furnaces: bytes | None) -> bytes | None:
    """Put a stored schedule together as JSON. Its loads, which may be many, are not parsed."""
    if not summary or not furnaces:
        return None
    # The record has the last word on these, because a job may end without another report from its solver.
    head = parse_json(summary) | {"stop_reason": job.stop_reason, "solve_seconds": job.progress.elapsed_seconds}
    return dump_json(head).encode().rstrip().removesuffix(b"}") + b',"furnaces":' + furnaces + b"}"


def _time(milliseconds: str) -> datetime:
    return _EPOCH + timedelta(milliseconds=int(milliseconds))
