"""The routes under /v1/jobs."""

from typing import get_args

from flask import Blueprint, Response, request, url_for
from marshmallow import Schema, fields, validate
from werkzeug.exceptions import Conflict

from heatplan.formats.fields import Choice, Id, Whole
from heatplan.formats.json_text import dump_json
from heatplan.formats.request import RequestSchema, dump_request, load_request
from heatplan.formats.schedule import ScheduleSchema
from heatplan.formats.schema import StrictSchema, about
from heatplan.jobs.documents import EventSchema, JobSchema, dump_job
from heatplan.jobs.job import Job, State
from heatplan_api.context import answer, read_body, read_query, service
from heatplan_api.errors import ErrorSchema
from heatplan_api.openapi import documented

routes = Blueprint("jobs", __name__, url_prefix="/v1/jobs")

POLL_SECONDS = 1
PAGE_SIZE = 50


class CreateQuerySchema(StrictSchema):
    dry_run = fields.Boolean(
        error_messages={"invalid": "must be true or false"}, metadata=about("Check the request and queue nothing.")
    )


class ListQuerySchema(StrictSchema):
    state = Choice(get_args(State), metadata=about("Only the jobs in this state."))
    plant = Id(metadata=about("Only this plant's jobs."))
    limit = Whole(minimum=1, maximum=1_000, metadata=about("Jobs to a page.", default=PAGE_SIZE))
    cursor = fields.String(
        validate=validate.Regexp(r"^[0-9]{1,15}$", error="must be the `next_cursor` of a page"),
        metadata=about("The `next_cursor` of the page before."),
    )


class ScheduleQuerySchema(StrictSchema):
    format = Choice(("json",), metadata=about("The form of the answer.", default="json"))


class DryRunSchema(Schema):
    request = fields.Nested(RequestSchema, required=True, metadata=about("As it would be solved, with its defaults."))
    notes = fields.List(fields.String(), required=True, metadata=about("Remarks on how the input was read."))


class JobPageSchema(Schema):
    jobs = fields.List(fields.Nested(JobSchema), required=True, metadata=about("Newest first."))
    next_cursor = fields.String(required=True, allow_none=True, metadata=about("Null on the last page."))


class HistorySchema(Schema):
    events = fields.List(fields.Nested(EventSchema), required=True, metadata=about("In time order; thinned if long."))


@routes.post("")
@documented(
    {202: ("The job is stored and queued.", JobSchema), 200: ("With `dry_run`: the request is valid.", DryRunSchema)},
    body=RequestSchema,
    query=CreateQuerySchema,
    headers={202: ("Location", "Retry-After")},
)
def create_job() -> Response:
    """Post a request to be solved."""
    dry_run = read_query(CreateQuerySchema()).get("dry_run")
    posted = load_request(read_body(), service().limits)
    document = dump_request(posted)
    if dry_run:
        return answer({"request": document, "notes": []})
    job = service().store.create(dump_json(document).encode(), plant=posted.plant, name=posted.name)
    service().bell.ring()
    response = _answer_job(job, 202)
    response.location = url_for(".get_job", job_id=job.id)
    return response


@routes.get("")
@documented({200: ("One page of jobs.", JobPageSchema)}, query=ListQuerySchema)
def list_jobs() -> Response:
    """List jobs, newest first."""
    query = read_query(ListQuerySchema())
    page = service().store.page(limit=query.pop("limit", PAGE_SIZE), **query)
    return answer({"jobs": [dump_job(job) for job in page.jobs], "next_cursor": page.next_cursor})


@routes.get("/<job_id>")
@documented(
    {200: ("The job.", JobSchema), 304: ("It still matches If-None-Match.", None)},
    headers={200: ("ETag", "Retry-After")},
)
def get_job(job_id: str) -> Response:
    """Poll a job."""
    response = _answer_job(service().store.get(job_id))
    response.add_etag()
    response.cache_control.no_cache = True
    response.make_conditional(request)
    return response


@routes.get("/<job_id>/schedule")
@documented(
    {200: ("The best schedule so far.", ScheduleSchema), 409: ("The job has no schedule.", ErrorSchema)},
    query=ScheduleQuerySchema,
)
def get_schedule(job_id: str) -> Response:
    """Fetch the best schedule so far, also while the job runs or after a cancel."""
    read_query(ScheduleQuerySchema())
    job, schedule = service().store.schedule(job_id)
    if schedule is not None:
        return answer(schedule)
    if job.error:
        raise Conflict(f"The job failed without a schedule. {job.error.message}")
    if job.is_finished:
        raise Conflict("The job was cancelled before it had a schedule.")
    raise Conflict(f"The job is {job.state}, and has no schedule yet.")


@routes.get("/<job_id>/progress")
@documented({200: ("How the objective and the bound have moved.", HistorySchema)})
def get_progress(job_id: str) -> Response:
    """Fetch the history of the objective and the bound."""
    return answer(b'{"events":[' + b",".join(service().store.events(job_id)) + b"]}")


@routes.get("/<job_id>/request")
@documented({200: ("The request, with its defaults filled in.", RequestSchema)})
def get_request(job_id: str) -> Response:
    """Fetch the request that is being solved."""
    return answer(service().store.request(job_id))


@routes.post("/<job_id>/cancel")
@documented({200: ("The job has ended.", JobSchema), 202: ("Its worker is stopping it.", JobSchema)})
def cancel_job(job_id: str) -> Response:
    """Stop a job and keep its best schedule. Harmless to repeat."""
    job = service().store.cancel(job_id)
    return _answer_job(job, 200 if job.is_finished else 202)


@routes.delete("/<job_id>")
@documented({204: ("The job is gone.", None)})
def delete_job(job_id: str) -> Response:
    """Stop a job and remove all of it."""
    service().store.delete(job_id)
    return Response(status=204)


def _answer_job(job: Job, status: int = 200) -> Response:
    response = answer(dump_job(job), status)
    if not job.is_finished:
        response.headers["Retry-After"] = str(POLL_SECONDS)
    return response
