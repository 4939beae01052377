"""What the parts share."""

import time
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from heatplan.formats.json_text import dump_json
from heatplan.jobs.job import Report
from heatplan.jobs.store import JobStore
from heatplan.numbers import ZERO
from tests.e2e.service import Api

Table = list[Sequence[object]]

DRAIN_SECONDS = 180


def seconds_of(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def moment(timestamp: str) -> float:
    return datetime.fromisoformat(timestamp).timestamp()


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def drain(api: Api, pause: float = 0.25) -> None:
    """Wait until every job has ended, asking seldom so as to leave the cores to the workers."""
    deadline = time.monotonic() + DRAIN_SECONDS
    while api.metric("jobs_accepted_total") > api.metric("jobs_finished_total"):
        if time.monotonic() > deadline:
            raise SystemExit(f"Some jobs had not ended after {DRAIN_SECONDS} s")
        time.sleep(pause)


def solve(api: Api, request: dict[str, Any]) -> dict[str, Any]:
    job: dict[str, Any] = api.wait_for_end(api.post(request))
    if job["state"] != "succeeded":
        raise SystemExit(f"A job did not succeed: {job}")
    return job


def finish_next(store: JobStore, loads: int) -> None:
    """End the next job with a made-up schedule of this size. It is for the store to hold, and is never read."""
    claim = store.claim()
    assert claim
    load = {"start": 0, "end": 21, "weight": 140, "items": [{"product": "P1", "quantity": 10}]}
    furnaces = dump_json([{"id": "F1", "loads": [load] * loads}]).encode()
    store.report(claim, 1, Report(objective=ZERO, best_bound=ZERO, gap=0, summary=b"{}", furnaces=furnaces))
    store.finish(claim, 1, "optimal")
