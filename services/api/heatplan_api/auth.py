"""Who is calling, and which jobs they may see. Every route needs a key unless its blueprint is marked `keyless`."""

from typing import cast
from weakref import WeakSet

from flask import Blueprint, Flask, current_app, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from heatplan.jobs.plants import KEY_PREFIX, Plants
from heatplan.jobs.store import JobStore
from heatplan_api.context import service
from heatplan_api.origins import refuse_foreign_request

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
    parts = service()
    if not parts.access.needs_key:
        refuse_foreign_request(parts.access.hosts)
    if request.endpoint is None or is_keyless(current_app, request.endpoint):
        return
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    key = key.strip() if scheme.lower() == "bearer" else ""
    if not (parts.access.needs_key or key.startswith(KEY_PREFIX)):  # any other token is a proxy's business
        g.plant = None
    elif not key:
        raise _refusal("Send your plant's API key as `Authorization: Bearer KEY`. `heatplan plants add` makes one.")
    elif (plant := Plants(parts.database).owner_of(key)) is None:
        raise _refusal("The API key is not known. It may have been rotated, or its plant removed.")
    else:
        g.plant = plant


def calling_plant() -> str | None:
    """The plant whose key was sent. None where no key is needed and none was sent."""
    return cast(str | None, g.plant)


def visible_jobs() -> JobStore:
    return JobStore(service().database, only=calling_plant())


def _refusal(detail: str) -> Unauthorized:
    return Unauthorized(detail, www_authenticate=WWWAuthenticate("bearer", {"realm": "heatplan"}))
