"""Reads what is posted, within the limit on its size."""

from typing import Any

from flask import request
from werkzeug.exceptions import RequestEntityTooLarge, UnsupportedMediaType

from heatplan.formats.json_text import parse_json
from heatplan.formats.request import load_request
from heatplan.request import Request
from heatplan_api.context import service


def read_request() -> tuple[Request, list[str]]:
    """The request that is posted as a job, and notes on how it was read."""
    return load_request(read_json(), service().limits), []


def read_json() -> Any:
    """The body as a JSON document, whatever it is labelled: `curl -d` calls everything a form."""
    if request.mimetype.startswith("multipart/"):
        raise UnsupportedMediaType("Send the request itself as the body, in JSON.")
    return parse_json(read_bytes())


def read_bytes() -> bytes:
    limits = service().limits
    limit = limits.body_bytes
    too_large = RequestEntityTooLarge(f"The body's size in bytes is past {limits.describe('body_bytes')}.")
    if (request.content_length or 0) > limit:
        raise too_large
    # A chunked body is cut off at the maximum without a word, so one byte more shows that it was too long.
    request.max_content_length = limit + 1
    if len(body := request.get_data(cache=False)) > limit:
        raise too_large
    return body
