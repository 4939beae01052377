"""What the routes share: the service's parts, and JSON in and out."""

from dataclasses import dataclass
from typing import Any, cast

from flask import Response, current_app, request
from werkzeug.exceptions import RequestEntityTooLarge, UnsupportedMediaType

from heatplan.formats.faults import refuse
from heatplan.formats.json_text import dump_json, parse_json
from heatplan.formats.schema import StrictSchema
from heatplan.jobs.bell import Bell
from heatplan.jobs.store import JobStore
from heatplan.limits import Limits


@dataclass(frozen=True)
class Service:
    store: JobStore
    bell: Bell
    limits: Limits


def service() -> Service:
    return cast(Service, current_app.extensions["heatplan"])


def read_body() -> Any:
    """The body as a JSON document, whatever it is labelled: `curl -d` calls everything a form."""
    if request.mimetype.startswith("multipart/"):
        raise UnsupportedMediaType("Send the request itself as the body, in JSON.")
    limits = service().limits
    limit = limits.body_bytes
    too_large = RequestEntityTooLarge(f"The body's size in bytes is past {limits.describe('body_bytes')}.")
    if (request.content_length or 0) > limit:
        raise too_large
    # A chunked body is cut off at the maximum without a word, so one byte more shows that it was too long.
    request.max_content_length = limit + 1
    if len(body := request.get_data(cache=False)) > limit:
        raise too_large
    return parse_json(body)


def read_query(schema: StrictSchema) -> dict[str, Any]:
    """An unknown parameter is refused, so that a misspelt `dry_run` queues nothing. An empty one is absent."""
    values, faults = schema.read({name: value or None for name, value in request.args.items()}, service().limits)
    refuse(faults)
    return values


def answer(document: Any, status: int = 200, mimetype: str = "application/json") -> Response:
    """Bytes are taken to be JSON already."""
    body = document if isinstance(document, bytes) else dump_json(document).encode()
    return Response(body + b"\n", status, mimetype=mimetype)
