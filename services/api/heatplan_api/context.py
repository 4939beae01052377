"""What the routes share: the service's parts, the query, and answers in JSON."""

from dataclasses import dataclass
from typing import Any, cast

from flask import Response, current_app, request

from heatplan.formats.faults import refuse
from heatplan.formats.json_text import dump_json
from heatplan.formats.schema import StrictSchema
from heatplan.jobs.bell import Bell
from heatplan.jobs.database import Database
from heatplan.limits import Limits


@dataclass(frozen=True, kw_only=True)
class Access:
    needs_key: bool
    # Where no key is needed: the names, besides loopback's, that a request may be addressed to. None allows any.
    hosts: frozenset[str] | None = frozenset()


@dataclass(frozen=True)
class Service:
    database: Database  # routes reach jobs through `auth.visible_jobs`
    bell: Bell
    limits: Limits
    access: Access


def service() -> Service:
    return cast(Service, current_app.extensions["heatplan"])


def read_query(schema: StrictSchema) -> dict[str, Any]:
    """An unknown parameter is refused, so that a misspelt `dry_run` queues nothing. An empty one is absent."""
    values, faults = schema.read({name: value or None for name, value in request.args.items()}, service().limits)
    refuse(faults)
    return values


def answer(document: Any, status: int = 200, mimetype: str = "application/json") -> Response:
    """Bytes are taken to be JSON already."""
    body = document if isinstance(document, bytes) else dump_json(document).encode()
    return Response(body + b"\n", status, mimetype=mimetype)
