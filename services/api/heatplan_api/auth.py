"""Who is calling, and which jobs they may see. Every route needs a key unless its blueprint is marked `keyless`."""

from typing import cast
from weakref import WeakSet

from flask import Blueprint, Flask, current_app, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from heatplan.jobs.job import Job
from heatplan.jobs.plants import KEY_PREFIX, Plants
from heatplan.jobs.store import JobStore
from heatplan_api.context import service
from heatplan_api.origins import refuse_foreign_request

_POLL = "jobs.get_job"  # admitted by `polled_job`
_UNKNOWN_KEY = "The API key is not known. It may have been rotated, or its plant removed."

_keyless: WeakSet[Blueprint] = WeakSet()


def keyless(blueprint: Blueprint) -> Blueprint:
    """Open a blueprint's routes to everyone. They can then reach no job."""
    _keyless.add(blueprint)
    return blueprint


def is_keyless(app: Flask, endpoint: str) -> bool:
    return app.blueprints.get(endpoint.rpartition(".")[0]) in _keyless


def admit() -> None:
    """Runs before every route, and so before any body is read.

    Whether a key is needed is settled when the API starts and never by what Redis holds, so lost data locks it.
    """
    if not (access := service().access).needs_key:
        refuse_foreign_request(access.hosts)
    endpoint = request.endpoint
    if endpoint is None or endpoint == _POLL or is_keyless(current_app, endpoint):
        return
    key = _presented_key()
    g.plant = key and Plants(service().database).owner_of(key)
    if key and g.plant is None:
        raise _refusal(_UNKNOWN_KEY)


def polled_job(job_id: str) -> Job:
    """Polls are most of all calls, so their key is checked in the same round trip that reads the job."""
    store, key = JobStore(service().database), _presented_key()
    if (job := store.poll(job_id, key) if key else store.get(job_id)) is None:
        raise _refusal(_UNKNOWN_KEY)
    return job


def calling_plant() -> str | None:
    """The plant whose key was sent. None where no key is needed and none was sent."""
    return cast(str | None, g.plant)


def visible_jobs() -> JobStore:
    return JobStore(service().database, only=calling_plant())


def _presented_key() -> str | None:
    """None only where no key is needed."""
    scheme, _, key = request.environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    key = key.strip() if scheme.lower() == "bearer" else ""
    if not (key.startswith(KEY_PREFIX) or service().access.needs_key):
        return None  # any other token is a proxy's business
    if not key:
        raise _refusal("Send your plant's API key as `Authorization: Bearer KEY`. `heatplan plants add` makes one.")
    return str(key)


def _refusal(detail: str) -> Unauthorized:
    return Unauthorized(detail, www_authenticate=WWWAuthenticate("bearer", {"realm": "heatplan"}))
