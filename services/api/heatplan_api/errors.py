"""Turns every error into an RFC 9457 problem."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from flask import Flask, Response
from marshmallow import Schema, fields
from werkzeug.exceptions import HTTPException

from heatplan.errors import InvalidInputError
from heatplan.formats.json_text import BrokenJsonError
from heatplan.jobs.database import StoreFullError, StoreUnavailableError
from heatplan.jobs.records import NewerFormatError
from heatplan.jobs.store import QueueFullError, UnknownJobError
from heatplan_api.context import answer

PROBLEM_JSON = "application/problem+json"
RETRY_SECONDS = 2

logger = logging.getLogger(__name__)


class FaultSchema(Schema):
    pointer = fields.String(
        required=True, metadata={"description": "A JSON pointer into the body, or /NAME for a query parameter."}
    )
    detail = fields.String(required=True)


class ErrorSchema(Schema):
    type = fields.String(required=True)
    title = fields.String(required=True)
    status = fields.Integer(required=True)
    detail = fields.String(required=True)
    errors = fields.List(fields.Nested(FaultSchema), metadata={"description": "With 422: every fault found."})


def handle_errors(app: Flask) -> None:
    app.register_error_handler(BrokenJsonError, lambda error: _problem(400, str(error)))
    app.register_error_handler(UnknownJobError, lambda error: _problem(404, str(error)))
    app.register_error_handler(InvalidInputError, _invalid)
    app.register_error_handler(QueueFullError, lambda error: _problem(429, str(error), retry=True))
    app.register_error_handler(StoreUnavailableError, _unavailable)
    app.register_error_handler(NewerFormatError, lambda error: _problem(503, str(error), retry=True))
    app.register_error_handler(HTTPException, _http)  # Flask logs any other error, and passes it here as a 500


def _invalid(error: InvalidInputError) -> Response:
    first, *others = error.faults
    return _problem(422, f"{first} (and {len(others)} more)" if others else str(first), {"errors": error.faults})


def _unavailable(error: StoreUnavailableError) -> Response:
    logger.warning("%s", error)  # it names Redis's address, which is not for clients
    state = "full" if isinstance(error, StoreFullError) else "unavailable"
    return _problem(503, f"The job store is {state}. Try again shortly.", retry=True)


def _http(error: HTTPException) -> Response:
    response = _problem(error.code or 500, error.description or error.name)
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _problem(status: int, detail: str, more: Mapping[str, Any] | None = None, *, retry: bool = False) -> Response:
    problem = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    response = answer(ErrorSchema().dump({**problem, **(more or {})}), status, PROBLEM_JSON)
    if retry:
        response.headers["Retry-After"] = str(RETRY_SECONDS)
    return response
