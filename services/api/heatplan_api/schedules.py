"""Sends a job's schedule."""

from flask import Blueprint, Response
from werkzeug.exceptions import Conflict

from heatplan.formats.fields import Choice
from heatplan.formats.json_text import parse_json
from heatplan.formats.plans import PLAN_FORMATS
from heatplan.formats.request import load_request
from heatplan.formats.schedule import ScheduleSchema, load_schedule
from heatplan.formats.schema import StrictSchema, about
from heatplan.jobs.job import Job
from heatplan.limits import Limits
from heatplan_api.attachments import attachment
from heatplan_api.auth import visible_jobs
from heatplan_api.context import answer, read_query
from heatplan_api.errors import ErrorSchema
from heatplan_api.openapi import documented

routes = Blueprint("schedules", __name__)


class ScheduleQuerySchema(StrictSchema):
    format = Choice(("json", *PLAN_FORMATS), metadata=about("Any but `json` is sent as an attachment.", default="json"))


@routes.get("/v1/jobs/<job_id>/schedule")
@documented(
    {200: ("The best schedule so far.", ScheduleSchema), 409: ("The job has no schedule.", ErrorSchema)},
    query=ScheduleQuerySchema,
    downloads=tuple(each.media_type for each in PLAN_FORMATS.values()),
)
def get_schedule(job_id: str) -> Response:
    """Fetch the best schedule so far, also while the job runs or after a cancel."""
    extension = read_query(ScheduleQuerySchema()).get("format", "json")
    job, schedule = visible_jobs().schedule(job_id)
    if schedule is None:
        raise Conflict(why_no_schedule(job))
    if extension == "json":
        return answer(schedule)
    request = load_request(parse_json(visible_jobs().request(job_id)), Limits.widest())
    media_type, write = PLAN_FORMATS[extension]
    content = write(request, load_schedule(parse_json(schedule)))
    return attachment(content, media_type, f"{job.name or job.id[:8]} plan", extension)


def why_no_schedule(job: Job) -> str:
    if job.error:
        return f"The job failed without a schedule. {job.error.message}"
    if job.is_finished:
        return "The job was cancelled before it had a schedule."
    return f"The job is {job.state}, and has no schedule yet."
