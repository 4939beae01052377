"""The OpenAPI document, made from the routes and the schemas that they use."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from flask import Blueprint, Flask, Response, current_app
from marshmallow import Schema

from heatplan_api.auth import is_keyless, keyless
from heatplan_api.context import answer
from heatplan_api.errors import PROBLEM_JSON, ErrorSchema

routes = keyless(Blueprint("openapi", __name__))

_View = TypeVar("_View", bound=Callable[..., Response])
_Answers = Mapping[int, tuple[str, type[Schema] | None]]

_HEADERS = {
    "Location": "Where to poll the job.",
    "ETag": "Send it back in If-None-Match.",
    "Retry-After": "Seconds to wait before asking again.",
}

_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "A repeat with the same key and body answers with the first job.",
    "schema": {"type": "string", "minLength": 1, "maxLength": 255},
}


@dataclass(frozen=True)
class _Operation:
    answers: _Answers
    body: type[Schema] | None
    query: type[Schema] | None
    headers: Mapping[int, tuple[str, ...]]
    uses_store: bool
    queues_job: bool
    form: type[Schema] | None
    downloads: tuple[str, ...]


_operations: dict[object, _Operation] = {}


def documented(
    answers: _Answers,
    *,
    body: type[Schema] | None = None,
    query: type[Schema] | None = None,
    headers: Mapping[int, tuple[str, ...]] | None = None,
    uses_store: bool = True,
    queues_job: bool = False,
    form: type[Schema] | None = None,
    downloads: tuple[str, ...] = (),
) -> Callable[[_View], _View]:
    """Describe a route. Its docstring is the summary, and the errors that follow from its inputs are added.

    `form` is a multipart body that it also takes, and `downloads` the media types of files that it may send.
    A route without this, such as a web page, is left out of the document.
    """

    def register(view: _View) -> _View:
        _operations[view] = _Operation(answers, body, query, headers or {}, uses_store, queues_job, form, downloads)
        return view

    return register


@routes.get("/openapi.json")
@documented({200: ("This document.", None)}, uses_store=False)
def get_openapi() -> Response:
    """Describe the API."""
    return answer(current_app.extensions["openapi"])


def describe_api(app: Flask) -> dict[str, Any]:
    spec = APISpec(
        title="heatplan",
        version=version("heatplan"),
        openapi_version="3.1.0",
        info={"description": "Schedules heat-treatment furnaces. Post a request, poll its job, fetch the schedule."},
        plugins=[MarshmallowPlugin()],
    )
    spec.components.security_scheme("key", {"type": "http", "scheme": "bearer", "description": "A plant's API key."})
    for rule in app.url_map.iter_rules():
        if (view := app.view_functions[rule.endpoint]) not in _operations:
            continue
        (method,) = (rule.methods or set()) - {"HEAD", "OPTIONS"}
        takes_key = not is_keyless(app, rule.endpoint)
        description = _describe(view, takes_id="job_id" in rule.arguments, takes_key=takes_key)
        spec.path(rule.rule.replace("<job_id>", "{id}"), operations={method.lower(): description})
    return spec.to_dict()


def _describe(view: Callable[..., Any], *, takes_id: bool, takes_key: bool) -> dict[str, Any]:
    operation = _operations[view]
    answers, headers = dict(operation.answers), dict(operation.headers)
    description: dict[str, Any] = {"operationId": view.__name__, "summary": inspect.getdoc(view), "parameters": []}
    if takes_id:
        description["parameters"].append({"name": "id", "in": "path", "required": True, "schema": {"type": "string"}})
        answers[404] = ("There is no such job, or it is another plant's.", ErrorSchema)
    if takes_key:
        description["security"] = [{"key": []}]
        answers[401] = ("The key is missing or wrong.", ErrorSchema)
    if operation.queues_job:
        description["parameters"].append(_IDEMPOTENCY_KEY)
        headers[202] = ("Location", "Retry-After")
        answers[429], headers[429] = ("The plant's queue is full.", ErrorSchema), ("Retry-After",)
    if operation.query:
        description["parameters"].append({"in": "query", "schema": operation.query})
    if operation.body:
        description["requestBody"] = {"required": True, "content": {"application/json": {"schema": operation.body}}}
        answers[400] = ("The body is not JSON.", ErrorSchema)
        answers[413] = ("The body is too large.", ErrorSchema)
    if operation.form:
        description["requestBody"]["content"]["multipart/form-data"] = {"schema": operation.form}
        answers[400] = ("The JSON or the form is broken.", ErrorSchema)
    if operation.query or operation.body:
        answers[422] = ("The input is invalid. `errors` locates every fault.", ErrorSchema)
    if operation.uses_store or takes_key:
        answers[503], headers[503] = ("Redis is unavailable.", ErrorSchema), ("Retry-After",)
    description["responses"] = {
        status: _response(*answers[status], headers.get(status, ())) for status in sorted(answers)
    }
    for media_type in operation.downloads:
        content = description["responses"][200].setdefault("content", {})
        content[media_type] = {"schema": {"type": "string", "format": "binary"}}
    return description


def _response(meaning: str, schema: type[Schema] | None, headers: tuple[str, ...]) -> dict[str, Any]:
    response: dict[str, Any] = {"description": meaning}
    if schema:
        response["content"] = {PROBLEM_JSON if schema is ErrorSchema else "application/json": {"schema": schema}}
    if headers:
        response["headers"] = {name: {"description": _HEADERS[name], "schema": {"type": "string"}} for name in headers}
    return response
